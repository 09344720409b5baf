//! Colours against their formulas, and the renderer.

use mandel_core::reference::Reference;
use mandel_core::{
    Backend, Coloring, Escape, Field, Gradient, Image, Interpolation, Job, Mapping, Palette,
    Region, Renderer, Rgb, Scene, Viewport,
};

/// A field with these counts, all with a norm for which the smooth value is the count less 3.5.
fn field(counts: impl Iterator<Item = u64>, iterations: u64) -> Field {
    let escapes: Vec<Escape> =
        counts.map(|count| Escape::new(count, 2_f64.powf(2_f64.powf(4.5)))).collect();
    Field::from_escapes(escapes.clone(), escapes.len() as u32, 1, iterations).unwrap()
}

fn assert_near(actual: [u8; 3], expected: impl Into<[u8; 3]>) {
    let expected = expected.into();
    assert!((0..3).all(|c| actual[c].abs_diff(expected[c]) <= 1), "{actual:?} is not {expected:?}");
}

#[test]
fn ultra_passes_through_its_stops_with_its_slopes() {
    let ultra = Palette::default();
    for (position, rgb) in [
        (0.0, 0x000764),
        (0.16, 0x206bcb),
        (0.42, 0xedffff),
        (0.6425, 0xffaa00),
        (0.8575, 0x000200),
        (1.0, 0x000764),
    ] {
        assert_eq!(ultra.color_at(position), Rgb::hex(rgb));
    }
    // Halfway, a Hermite curve is the mean plus an eighth of the length times the slopes' difference.
    assert_eq!(ultra.color_at(0.08), Rgb::new(10, 58, 156));
}

#[test]
fn ultra_follows_its_formula_also_in_the_billions() {
    let counts =
        (4..300).chain((1_110_000..1_200_000).step_by(997)).chain(4_000_000_000..4_000_000_009);
    let field = field(counts, 1);
    for (escape, &pixel) in
        field.escapes().iter().zip(Coloring::default().paint(&field).unwrap().pixels())
    {
        let v = escape.smooth().unwrap();
        assert!((v - (escape.count() as f64 - 3.5)).abs() < 1e-6);
        assert_near(
            pixel,
            Palette::default().color_at((v.sqrt() * 256.0 + 1664.0) % 2048.0 / 2048.0),
        );
    }
}

#[test]
fn blue_and_hsv_follow_their_formulas() {
    let blue = Coloring::new(Palette::named("blue").unwrap()).paint(&field(0..200, 1000)).unwrap();
    assert_eq!(blue.pixels()[0], [0; 3]);
    for count in 1..200 {
        let level = ((count - 1) * 255 / 50).min(255) as u8;
        assert_eq!(blue.pixels()[count], [level, level, 255]);
    }
    // s = 0.5 with the hue 180 + 60 is blue, and s = 0.75 with 90 + 60 lies between green and cyan.
    let hsv = Coloring::new(Palette::hsv(60.0).unwrap()).with_smooth(false);
    let image = hsv.paint(&field([500, 750, 1000].into_iter(), 1000)).unwrap();
    image
        .pixels()
        .iter()
        .zip([[64, 64, 128], [143, 191, 167], [255; 3]])
        .for_each(|(&a, b)| assert_near(a, b));
}

#[test]
fn each_mapping_places_values_as_documented() {
    let ramp =
        Gradient::new([(0.0, Rgb::BLACK), (1.0, Rgb::WHITE)], Interpolation::Linear).unwrap();
    type Curve = fn(f64) -> f64;
    let curves: [(Mapping, Curve); 4] = [
        (Mapping::Linear, |v| v),
        (Mapping::Sqrt, f64::sqrt),
        (Mapping::Log, |v| (1.0 + v).log2()),
        (Mapping::Histogram, |v| (v - 0.5) / 1000.0),
    ];
    for (mapping, curve) in curves {
        let coloring = Coloring::new(ramp.clone())
            .with_mapping(mapping)
            .with_smooth(false)
            .with_interior(Rgb::hex(0x123456));
        let image = coloring
            .with_period(7.0)
            .unwrap()
            .with_offset(-20.3)
            .unwrap()
            .paint(&field(0..1001, 1))
            .unwrap();
        assert_eq!(Rgb::from(image.pixels()[0]), Rgb::hex(0x123456));
        for (count, &pixel) in (0..).zip(image.pixels()).skip(1) {
            assert_near(
                pixel,
                Rgb::from_unit([((curve(f64::from(count)) - 20.3) / 7.0).rem_euclid(1.0); 3]),
            );
        }
    }
}

#[test]
fn a_cubic_gradient_never_overshoots_and_bad_stops_are_refused() {
    let stops = [(0.1, 0), (0.15, 200), (0.7, 210), (0.7, 90), (0.9, 20)]
        .map(|(at, v)| (at, Rgb::new(v, v, v)));
    let palette = Palette::from(Gradient::new(stops, Interpolation::Cubic).unwrap());
    let levels = |from: u32, to: u32| {
        (from..to).map(|i| palette.color_at(f64::from(i) / 1000.0).r).collect::<Vec<_>>()
    };
    assert!(levels(100, 700).is_sorted() && levels(700, 1000).iter().rev().is_sorted());
    assert_eq!((levels(699, 701), palette.color_at(0.0)), (vec![210, 90], palette.color_at(1.0)));
    for positions in [&[][..], &[0.5, 0.4], &[f64::NAN], &[1.5]] {
        assert!(
            Gradient::new(positions.iter().map(|&at| (at, Rgb::BLACK)), Interpolation::Linear)
                .is_err()
        );
    }
}

#[test]
fn samples_are_averaged_in_linear_light() {
    // The left samples are inside the cardioid, and the right ones far outside.
    let white = Gradient::even([Rgb::WHITE], Interpolation::Linear).unwrap();
    let scene = Scene::new(Viewport::new((0.3, 0.0), 1.2, 1, 1).unwrap())
        .with_palette(white)
        .with_supersample(2)
        .unwrap();
    assert_eq!(Renderer::new(&Reference).render(&scene).unwrap().pixels(), [[188; 3]]);
    let mut wide = Image::<u16>::default();
    Renderer::new(&Reference).render_into(&scene, scene.viewport().region(), &mut wide).unwrap();
    assert!(wide.pixels()[0][0].abs_diff(48_192) <= 1);
}

#[test]
fn regions_have_the_pixels_of_the_whole_also_with_a_histogram() {
    let scene =
        Scene::new(Viewport::default().resized(90, 70).unwrap()).with_iterations(60).unwrap();
    let scene = scene.with_coloring(Coloring::default().with_mapping(Mapping::Histogram));
    let renderer = Renderer::new(&Reference);
    let field = Reference.compute(&Job::view(scene.viewport(), scene.params())).unwrap();
    assert_eq!(scene.coloring().paint(&field).unwrap(), renderer.render(&scene).unwrap());
    let scene = scene.with_supersample(3).unwrap();
    let (whole, part) = (
        renderer.render(&scene).unwrap(),
        renderer.render_region(&scene, Region::new(11, 30, 79, 5)).unwrap(),
    );
    assert!(part.rows().eq(whole.rows().skip(30).take(5).map(|row| &row[11..])));
}

#[test]
fn a_picture_too_large_for_memory_is_an_error() {
    let scene = Scene::new(Viewport::default().resized(1 << 20, 1 << 20).unwrap());
    assert!(matches!(
        Renderer::new(&Reference).render(&scene),
        Err(mandel_core::Error::OutOfMemory { .. })
    ));
}
