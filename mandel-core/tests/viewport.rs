//! Numbers, views and navigation.

use mandel_core::{Complex, Decimal, Point, Precision, Region, Scene, Viewport, Zoom};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn decimals_print_back_without_loss_and_round_as_f64_does(text in "[+-]?[0-9]{1,40}(\\.[0-9]{0,900})?([eE][+-]?[0-9]{1,3})?") {
        let number: Decimal = text.parse()?;
        prop_assert_eq!(&number.to_string().parse::<Decimal>()?, &number);
        prop_assert_eq!(number.to_f64(), text.parse::<f64>()?);
    }

    #[test]
    fn no_text_makes_a_parser_panic(text in "[-+−0-9eEij.,; ()*é]{0,14}") {
        if let Ok(point) = text.parse::<Point>() {
            prop_assert_eq!(point.to_string().parse::<Point>()?, point);
        }
    }

    #[test]
    fn a_zoom_keeps_the_point_under_the_pointer(x in 0.0..640.0, y in 0.0..480.0, factor in 0.01..100.0, angle in 0.0..360.0, depth in 0..900) {
        let view = Viewport::new("-0.3,0.7", format!("1e-{depth}"), 640, 480)?.with_rotation(angle)?;
        let (after_x, after_y) = view.zoomed_in_at(x, y, factor)?.position_of(&view.point_at(x, y)?);
        prop_assert!((after_x - x).abs() < 1e-9 && (after_y - y).abs() < 1e-9);
    }

    #[test]
    fn the_grid_and_navigation_agree_on_where_a_pixel_is(column in 0..64_u32, row in 0..48_u32, angle in -720.0..720.0) {
        let view = Viewport::new((-0.5, 0.25), 3.0, 64, 48)?.with_rotation(angle)?;
        let exact = view.point_at(f64::from(column) + 0.5, f64::from(row) + 0.5)?.to_complex();
        prop_assert!((view.grid::<f64>().point(column, row) - exact).norm() < 1e-14);
        prop_assert!((view.direction() - Complex::cis(f64::to_radians(angle))).norm() < 1e-14);
    }
}

#[test]
fn points_parse_as_people_paste_them() {
    for text in [
        "-0.75,0.1",
        "(-0.75, +0.1)",
        "-0.75 0.1",
        "-0.75 + 0.1i",
        "−0.75+.1j",
        "-7.5e-1+1e-1*i",
        " -0.75; 0.1 ",
        "-0.75, 0.1i",
    ] {
        assert_eq!(text.parse::<Point>().unwrap().to_string(), "-0.75,0.1", "{text}");
    }
    for (text, point) in [
        ("i", "0,1"),
        ("-i", "0,-1"),
        ("1 - 2i", "1,-2"),
        ("1e-3i", "0,0.001"),
        ("1 + -2i", "1,-2"),
    ] {
        assert_eq!(text.parse::<Point>().unwrap().to_string(), point);
    }
    assert!("-1 2 5i".parse::<Point>().is_err());
    for text in ["-0,75,0,1", "-0,75 0,1", "-0,75; 0,1", "-0,75 + 0,1i", "-0,75 + 0.1i"] {
        assert!(text.parse::<Point>().unwrap_err().to_string().contains("decimal comma"), "{text}");
    }
}

#[test]
fn a_value_past_a_limit_is_named_with_the_limit() {
    let message = |center: &str, span: &str, width| {
        Viewport::new(center, span, width, 1).unwrap_err().to_string()
    };
    assert_eq!(message("0,0", "1", 0), "invalid width `0`: must be from 1 to 1048576");
    assert_eq!(message("0,0", "-1", 1), "invalid span `-1`: must be greater than 0");
    assert!(
        message("0,0", "1e-999999999", 1)
            .contains("span `1e-999999999`: its exponent must be from -1000000")
    );
    assert!(message("0,0", "1e-99999999999999999999999", 1).contains("exponent"));
    assert!(message("nan,0", "1", 1).contains("real part `nan`"));
    let long = message(&format!("0.{},0", "3".repeat(1_000_001)), "1", 1);
    assert!(long.contains("1000001 digits") && long.len() < 200);
    assert!(Viewport::new((f64::NAN, 0.0), 1.0, 1, 1).is_err());
    assert!(Viewport::default().check_region(Region::new(1, 0, u32::MAX, 1)).is_err());
}

#[test]
fn the_three_constructors_describe_the_same_view() {
    let view = Viewport::new((-0.5, 0.0), 3.0, 300, 200).unwrap();
    assert_eq!(Viewport::from_zoom((-0.5, 0.0), 2.0, 300, 200).unwrap(), view);
    assert_eq!(Viewport::from_corners((1.0, -1.0), (-2.0, 1.0), 300, 200).unwrap(), view);
    assert_eq!(Viewport::from_corners((-1.0, -1.0), (0.0, 1.0), 300, 200).unwrap(), view);
    assert_eq!(view.zoom().to_string(), "2");
    assert_eq!(view.point_at(0.0, 0.0).unwrap().to_string(), "-2,1");
    assert_eq!(
        view.with_rotation(90.0).unwrap().point_at(300.0, 100.0).unwrap().to_string(),
        "-0.5,1.5"
    );
}

#[test]
fn zooming_in_to_1e_minus_400_and_out_again_returns_to_the_same_view() {
    for factor in [2.0, 1.7] {
        let (start, mut steps) = (Viewport::default(), 0);
        let mut view = start.clone();
        while view.span().log10() > -400.0 {
            (view, steps) = (view.zoomed_in_at(123.0, 456.0, factor).unwrap(), steps + 1);
        }
        assert_eq!(
            (0..steps).fold(view, |view, _| view.zoomed_out_at(123.0, 456.0, factor).unwrap()),
            start
        );
    }
}

#[test]
fn auto_precision_turns_deep_when_the_samples_get_too_close() {
    let scene = |span: f64| Scene::new(Viewport::new((-0.74, 0.13), span, 960, 540).unwrap());
    assert_eq!(scene(3e-10).precision(), Precision::F64);
    assert_eq!(scene(3e-10).with_supersample(32).unwrap().precision(), Precision::Deep);
    assert_eq!(scene(1e-13).precision(), Precision::Deep);
}

#[test]
fn a_zoom_shrinks_by_one_ratio_to_exactly_its_target_with_one_anchor() {
    let target = Scene::new(Viewport::new("0,1", "1e-100", 16, 9).unwrap());
    let zoom = Zoom::new(target.clone(), 1.0).unwrap().with_frames(41).unwrap();
    for index in 0..41 {
        let frame = zoom.frame(index).unwrap();
        assert!((frame.viewport().span().log10() + 2.5 * f64::from(index)).abs() < 1e-7);
        assert_eq!(frame.viewport().anchor(), target.viewport().anchor());
    }
    assert!(zoom.frame(40).unwrap() == target && zoom.frame(41).is_err());
}
