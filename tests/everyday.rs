//! What an application asks every day: its own buffers and colours, single points, and Rust's conventions.

#[path = "support/direct.rs"]
mod direct;

use std::error::Error as _;
use std::io::ErrorKind;

use mandel::reference::Reference;
use mandel::{
    Backend, Canvas, Coloring, Complex, Control, Cpu, Decimal, Error, Formula, Image, Job, Look,
    Params, Point, Precision, Region, Renderer, Rgb, Sample, Scene, Viewport,
};

fn scene() -> Scene {
    Scene::new(Viewport::new((-0.7435, 0.1315), 0.01, 40, 30).unwrap())
}

#[test]
fn a_canvas_gets_the_pixels_in_its_order_and_keeps_its_padding() {
    let (cpu, region) = (Cpu::new(), Region::new(3, 4, 20, 10));
    let renderer = Renderer::new(&cpu);
    let image = renderer.render_region(&scene(), region).unwrap();
    let (mut rgba, mut bgra, mut xrgb) = (vec![7; 9 * 91 + 80], vec![7; 910], vec![7; 230]);
    renderer
        .render_to(&scene(), region, &mut Canvas::rgba(&mut rgba, 20, 10, 91).unwrap())
        .unwrap();
    Canvas::bgra(&mut bgra, 20, 10, 91).unwrap().copy_from(&image).unwrap();
    Canvas::xrgb(&mut xrgb, 20, 10, 23).unwrap().copy_from(&image).unwrap();
    for (y, row) in image.rows().enumerate() {
        for (x, &[r, g, b]) in row.iter().enumerate() {
            assert_eq!(rgba[91 * y + 4 * x..][..4], [r, g, b, 255]);
            assert_eq!(bgra[91 * y + 4 * x..][..4], [b, g, r, 255]);
            assert_eq!(xrgb[23 * y + x].to_be_bytes(), [0, r, g, b]);
        }
        assert!(bgra[91 * y + 80..][..11] == [7; 11] && xrgb[23 * y + 20..][..3] == [7; 3]);
    }
    assert!(Canvas::rgba(&mut rgba, 20, 10, 79).unwrap_err().to_string().contains("takes 80"));
    assert!(Canvas::rgba(&mut rgba, 20, 10, usize::MAX).is_err());
    assert!(Canvas::xrgb(&mut xrgb, 20, 9, 23).unwrap().copy_from(&image).is_err());
    assert_eq!(Image::from_raw(image.as_raw(), 20, 10).unwrap(), image);
    assert!(Image::from_raw(image.as_raw(), 20, 11).is_err());
}

#[test]
fn own_colours_are_kept_exactly_and_averaged_in_linear_light() {
    let cpu = Cpu::new();
    let by_count = |sample: Sample| Rgb::hex(sample.escape.count() as u32 * 0x01_0305);
    let field = cpu.compute(&Job::view(scene().viewport(), Params::default())).unwrap();
    let image = Renderer::new(&cpu)
        .with_colors(&by_count)
        .render(&scene().with_coloring(Look::Relief.into()))
        .unwrap();
    assert!(
        image
            .pixels()
            .iter()
            .zip(field.counts())
            .all(|(&pixel, count)| Rgb::hex(count as u32 * 0x01_0305) == pixel.into())
    );

    // One pixel, whose left half is inside.
    let halved =
        Scene::new(Viewport::new((0.5, 0.0), 2.0, 1, 1).unwrap()).with_supersample(2).unwrap();
    let outside = |sample: Sample| if sample.smooth.is_some() { Rgb::WHITE } else { Rgb::BLACK };
    assert_eq!(
        Renderer::new(&cpu).with_colors(&outside).render(&halved).unwrap().as_raw(),
        [188; 3]
    );
}

#[cfg(feature = "io")]
#[test]
fn own_colours_get_distances_in_pixels_and_go_into_files() {
    let shade = |sample: Sample| Rgb::from_unit([sample.distance.unwrap().length / 200.0; 3]);
    let far = Scene::new(Viewport::new((1, 0), 0.04, 4, 4).unwrap()).with_supersample(3).unwrap();
    let (cpu, mut bytes) = (Cpu::new(), Vec::new());
    let renderer = Renderer::new(&cpu).with_colors_by_distance(&shade);
    mandel::io::Export::new(&far).write(&renderer, &mut bytes).unwrap();
    let pixels = image::load_from_memory(&bytes).unwrap().into_rgb8().into_raw();
    assert_eq!(pixels, renderer.render(&far).unwrap().as_raw());
    // At c = 1 the distance is 0.648, or 64.8 pixels.
    assert!(pixels.iter().all(|level| (79..87).contains(level)), "{pixels:?}");
}

#[test]
fn one_result_has_the_colour_of_its_pixel() {
    let params = Params::default().with_formula(Formula::MANDELBROT.with_power(3).unwrap());
    let field = Cpu::new()
        .compute(&Job::view(&Viewport::default().resized(20, 20).unwrap(), params))
        .unwrap();
    let image = Coloring::default().paint(&field).unwrap();
    for (&escape, &pixel) in field.escapes().iter().zip(image.pixels()) {
        assert_eq!(Coloring::default().color_of(escape, params).unwrap(), pixel.into());
    }
    assert!(Coloring::from(Look::Fitted).color_of(field.escapes()[0], params).is_err());
}

#[test]
fn one_point_is_iterated_in_the_precision_that_it_needs() {
    let params = Params::new(20_000).unwrap();
    let c = Complex::new(-0.7435, 0.1315);
    assert_eq!(mandel::escape(c, params).unwrap(), mandel::reference::escape(c, &params));
    let narrow = mandel::reference::escape(Complex::new(-0.7435_f32, 0.1315), &params);
    assert_eq!(mandel::escape(c, params.with_precision(Precision::F32)).unwrap(), narrow);
    for point in [
        "1e-400,1",
        "-2.00000000000000000000000000000001,0",
        "-0.743643887037158704752191506114774,0.131825904205311970493132056385139",
        "-0.74364388703715870475219,0.131825904205311",
    ] {
        let expected =
            direct::count(&Viewport::new(point, "1e-500", 1, 1).unwrap(), 0.5, 0.5, params);
        assert_eq!(mandel::escape(point, params).unwrap().count(), expected, "{point}");
    }
}

#[test]
fn a_raised_limit_gives_the_field_of_that_limit_at_any_depth() {
    let deep = Viewport::new("0,1", "1e-100", 40, 30).unwrap();
    let (points, pixels) =
        ([Complex::new(-0.75, 0.01), Complex::new(1.0, 1.0)], [(20, 15), (0, 0)]);
    let shallow = scene().viewport().clone();
    let jobs = |limit: u64| {
        let params = Params::new(limit).unwrap();
        [
            Job::region(&shallow, Region::new(3, 4, 30, 20), params).with_distance(true),
            Job::view(&deep, params),
            Job::pixels(&deep, &pixels, params),
            Job::points(&points, params),
        ]
    };
    for (low, high) in jobs(273).iter().zip(jobs(2000)) {
        let mut field = Cpu::new().compute(low).unwrap();
        assert!(field.counts().any(|count| count == 0));
        field.raise_limit(&Cpu::new(), &high).unwrap();
        assert_eq!(field, Cpu::new().compute(&high).unwrap());
        assert!(field.raise_limit(&Cpu::new(), low).is_err());
        assert!(
            field
                .raise_limit(
                    &Cpu::new(),
                    &Job::view(&Viewport::default(), Params::new(5000).unwrap())
                )
                .is_err()
        );
    }
}

#[test]
fn the_one_line_render_can_be_cancelled() {
    let control = Control::new();
    assert_eq!(
        mandel::render_with_control(&scene(), &control).unwrap(),
        mandel::render(&scene()).unwrap()
    );
    control.cancel();
    assert!(matches!(mandel::render_with_control(&scene(), &control), Err(Error::Cancelled)));
}

#[test]
fn errors_have_their_sources_and_pass_through_io_errors() {
    let missing = Error::from(std::io::Error::from(ErrorKind::NotFound));
    assert!(missing.source().unwrap().is::<std::io::Error>());
    assert_eq!(std::io::Error::from(missing).kind(), ErrorKind::NotFound);
    assert!(matches!(Error::from(std::io::Error::from(Error::Cancelled)), Error::Cancelled));
    assert_eq!(
        Error::device("mine", "it broke").with_source("code 7").source().unwrap().to_string(),
        "code 7"
    );
    assert_eq!(format!("{:?}", Box::new(Reference) as Box<dyn Backend>), "Backend(reference)");
}

#[test]
fn values_compare_and_convert_as_expected() {
    let rising =
        ["-1e9000", "-12", "-1.5", "-1e-9000", "0", "1e-9000", "0.09", "0.1", "0.11", "2", "10"];
    let rising = rising.map(|text| text.parse::<Decimal>().unwrap());
    for (i, a) in rising.iter().enumerate() {
        assert!(rising.iter().enumerate().all(|(j, b)| a.cmp(b) == i.cmp(&j)), "{a}");
    }
    assert_eq!(
        ["#00D4ff", " 0af "].map(|text| text.parse::<Rgb>().unwrap()),
        [0x00_d4ff, 0x00_aaff].map(Rgb::hex)
    );
    assert!(
        ["", "#12345", "+12345", "#ggg", "é12"].iter().all(|text| text.parse::<Rgb>().is_err())
    );
    assert_eq!(Point::from((-2, 0)), "-2,0".parse().unwrap());
    assert_eq!(
        Viewport::new((0, 1), 3, 2000, 3).unwrap().scaled(0.1).unwrap().region(),
        Region::new(0, 0, 200, 1)
    );
}

#[test]
fn a_job_with_the_parameters_of_an_automatic_limit_finds_the_limit() {
    let (cpu, scene) = (Cpu::new(), scene().with_auto_iterations());
    let settled = Renderer::new(&cpu).settle(&scene).unwrap();
    let field = |scene: &Scene| cpu.compute(&Job::view(scene.viewport(), scene.params())).unwrap();
    assert!(field(&scene) == field(&settled) && field(&scene).iterations() < 1_000_000);
    let capped = scene.with_params(Params::new(77).unwrap());
    assert!(capped.has_auto_iterations() && field(&capped).iterations() == 77);
}
