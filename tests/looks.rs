//! The automatic limit, looks, shading and adaptive supersampling.

#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use std::sync::{Arc, Mutex};

use mandel::{
    Backend, Batch, Coloring, Control, Cpu, Description, Error, Escape, Image, Job, Look, Mapping,
    Palette, Precision, Region, Renderer, Samples, Scene, Shading, SlopeSource, Stage, Viewport,
    Zoom,
};
use proptest::prelude::*;
use proptest::sample::select;
use sha2::{Digest, Sha256};

/// A back end that declares nothing but its precisions, and knows two kinds of samples.
struct Bare(Cpu);

impl Backend for Bare {
    fn describe(&self) -> Description {
        Description::new("bare", self.0.describe().precisions()).with_self_paced(true)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> mandel::Result<()> {
        assert!(matches!(batch.samples(), Samples::Pixels { .. } | Samples::Points(_)));
        self.0.run(batch, out)
    }
}

fn render(scene: &Scene) -> Image {
    mandel::render(scene).unwrap()
}

fn home(width: u32, height: u32) -> Scene {
    Scene::new(Viewport::default().resized(width, height).unwrap())
}

/// The mean difference of the channels, in levels.
fn difference(a: &Image, b: &Image) -> f64 {
    let differences = a.as_raw().iter().zip(b.as_raw()).map(|(a, b)| f64::from(a.abs_diff(*b)));
    differences.sum::<f64>() / a.as_raw().len() as f64
}

fn locations() -> impl Iterator<Item = (String, Scene)> {
    let quick =
        scenes::locations().into_iter().filter(|known| !["wfs", "shark28"].contains(&&*known.name));
    quick.map(|known| {
        (known.name, Scene::new(known.view.resized(240, 135).unwrap()).with_params(known.params))
    })
}

#[test]
fn the_automatic_limit_leaves_next_to_nothing_black_that_the_artists_limit_shows() {
    let cpu = Cpu::new();
    for (name, scene) in locations() {
        let found = Renderer::new(&cpu).settle(&scene.clone().with_auto_iterations()).unwrap();
        assert!(!found.has_auto_iterations());
        let field = cpu.compute(&Job::view(scene.viewport(), scene.params())).unwrap();
        let escaped = field.counts().filter(|&count| count > 0).count();
        let lost = field.counts().filter(|&count| count > found.params().iterations()).count();
        assert!(200 * lost < escaped, "{name}: {lost} of {escaped}");
    }
}

#[test]
fn the_automatic_limit_depends_on_no_size_keeps_to_its_bound_and_gives_up_inside() {
    let cpu = Cpu::new();
    let limit = |scene: &Scene| Renderer::new(&cpu).settle(scene).unwrap().params().iterations();
    let [small, large] = [home(4, 3), home(40_000, 30_000)].map(Scene::with_auto_iterations);
    assert_eq!(limit(&small), limit(&large));
    assert_eq!(limit(&small.clone().with_params(small.params().with_iterations(70).unwrap())), 70);
    for span in ["0.01", "1e-300"] {
        assert_eq!(
            limit(&small.clone().with_viewport(Viewport::new("-0.2,0.1", span, 4, 3).unwrap())),
            1000
        );
    }
}

#[test]
fn fitted_colours_are_neither_flat_nor_noise_nor_dark() {
    for ((name, scene), look) in locations().zip([Look::Fitted, Look::Relief].into_iter().cycle()) {
        let image = render(&scene.with_coloring(look.into()));
        let grey: Vec<f64> = image
            .pixels()
            .iter()
            .map(|pixel| pixel.map(f64::from).iter().sum::<f64>() / 3.0)
            .collect();
        let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / grey.len() as f64;
        let brightness = mean(&mut grey.iter().copied());
        let contrast = mean(&mut grey.iter().map(|grey| (grey - brightness).abs()));
        let noise = mean(&mut grey.windows(2).map(|pair| (pair[0] - pair[1]).abs()));
        assert!(
            brightness > 50.0 && contrast > 25.0 && noise < contrast,
            "{name}: {brightness} {contrast} {noise}"
        );
    }
}

/// No sample falls on the antenna, which has no width.
#[test]
fn in_ink_no_filament_vanishes_at_any_size() {
    for (height, slopes) in [4, 30, 400]
        .into_iter()
        .flat_map(|height| [(height, SlopeSource::Derivative), (height, SlopeSource::Neighbours)])
    {
        let (view, ink) = (
            Viewport::new((-1.99, 0.0), 1e-9, 3 * height, height).unwrap(),
            Coloring::from(Look::Ink),
        );
        let image = render(
            &Scene::new(view)
                .with_coloring(ink.clone().with_shading(ink.shading().with_slopes(slopes))),
        );
        let darkest = |x: u32| (0..height).map(|y| image.get(x, y).unwrap()[0]).min().unwrap();
        assert!((0..3 * height).all(|x| darkest(x) < 128), "{height} rows by {slopes}");
        assert!(height < 30 || image.get(0, 0) == Some([255; 3]));
    }
}

#[test]
fn light_falls_from_its_angle_and_neighbours_agree_with_the_derivative() {
    let lit = |angle: f64, slopes: SlopeSource| {
        let shading = Shading::default().with_light(1.0).unwrap().with_light_angle(angle).unwrap();
        render(
            &home(200, 150).with_coloring(
                Coloring::new(Palette::named("grey").unwrap())
                    .with_shading(shading.with_slopes(slopes)),
            ),
        )
    };
    let (from_above, from_the_left) =
        (lit(90.0, SlopeSource::Derivative), lit(180.0, SlopeSource::Derivative));
    assert!(from_above.get(100, 5) > from_above.get(100, 144));
    assert!(from_the_left.get(30, 40) > lit(0.0, SlopeSource::Derivative).get(30, 40));
    assert!(difference(&from_above, &lit(90.0, SlopeSource::Neighbours)) < 4.0);
}

#[test]
fn a_back_end_without_the_derivative_shades_by_neighbours_and_the_scene_says_so() {
    let (bare, scene) = (Bare(Cpu::new()), home(60, 40).with_coloring(Look::Relief.into()));
    let settled = Renderer::new(&bare).settle(&scene).unwrap();
    assert_eq!(settled.coloring().shading().slopes(), Some(SlopeSource::Neighbours));
    assert_eq!(Renderer::new(&bare).render(&scene).unwrap(), render(&settled));
    let by_derivative = Renderer::new(&Cpu::new()).settle(&scene).unwrap();
    assert!(matches!(Renderer::new(&bare).render(&by_derivative), Err(Error::Unsupported { .. })));
}

#[test]
fn adaptive_supersampling_is_nearly_as_good_as_the_plain_kind_on_any_back_end() {
    for known in
        scenes::shallow().iter().filter(|known| ["home", "seahorse"].contains(&&*known.name))
    {
        let scene = Scene::new(known.view.scaled(0.15).unwrap()).with_supersample(4).unwrap();
        let (truth, adaptive) = (
            render(&scene.clone().with_supersample(8).unwrap()),
            scene.clone().with_adaptive(true),
        );
        assert!(
            difference(&render(&adaptive), &truth) < 1.15 * difference(&render(&scene), &truth)
        );
        assert_ne!(render(&adaptive), render(&scene));
    }
    for precision in [Precision::F32, Precision::F64, Precision::Deep] {
        let scene = home(24, 18).with_supersample(2).unwrap().with_adaptive(true);
        let scene = scene.clone().with_params(scene.params().with_precision(precision));
        assert_eq!(Renderer::new(&Bare(Cpu::new())).render(&scene).unwrap(), render(&scene));
    }
}

#[test]
fn dither_keeps_the_mean_of_a_gentle_gradient_and_leaves_the_interior_alone() {
    let scene = Scene::new(Viewport::new((0.6, 0.0), 1e-4, 64, 64).unwrap());
    let dithered =
        |scene: &Scene| render(&scene.clone().with_coloring(Coloring::default().with_dither(true)));
    let mut exact = Image::<u16>::default();
    Renderer::new(&Cpu::new()).render_into(&scene, scene.viewport().region(), &mut exact).unwrap();
    let error = |image: &Image| {
        let errors = image
            .pixels()
            .iter()
            .zip(exact.pixels())
            .map(|(a, b)| f64::from(a[1]) - f64::from(b[1]) / 257.0);
        (errors.sum::<f64>() / 4096.0).abs()
    };
    assert!(error(&dithered(&scene)) < 0.03 && error(&dithered(&scene)) < error(&render(&scene)));
    assert!(
        dithered(&Scene::new(Viewport::new((0.0, 0.0), 0.1, 30, 30).unwrap()))
            .as_raw()
            .iter()
            .all(|&level| level == 0)
    );
}

#[test]
fn the_perceptual_palettes_never_change_and_have_no_edge_where_they_repeat() {
    let mut hash = Sha256::new();
    for palette in &Palette::builtins()[8..] {
        (0..=255)
            .for_each(|at| hash.update(<[u8; 3]>::from(palette.color_at(f64::from(at) / 255.0))));
        let coloring =
            Coloring::new(palette.clone()).with_mapping(Mapping::Linear).with_smooth(false);
        let coloring = coloring.with_period(190.0).unwrap();
        let counts = (1..=400).map(|count| Escape::new(count, 5.0)).collect();
        let strip =
            coloring.paint(&mandel::Field::from_escapes(counts, 400, 1, 400).unwrap()).unwrap();
        assert!(
            strip
                .pixels()
                .windows(2)
                .all(|pair| (0..3).all(|c| pair[0][c].abs_diff(pair[1][c]) < 20))
        );
    }
    let viridis = Palette::named("viridis").unwrap();
    assert_eq!([0.0, 1.0].map(|at| viridis.color_at(at).to_string()), ["#440154", "#fde725"]);
    assert_eq!(format!("{:x}", hash.finalize())[..16].to_owned(), "ec74116f8c16c90e");
}

/// The view hardly moves between frames, so only the colours can make a difference.
#[test]
fn a_fit_drifts_smoothly_through_a_zoom_and_ends_as_the_targets_own() {
    let (cpu, (_, target)) = (Cpu::new(), locations().next().unwrap());
    let (renderer, target) = (Renderer::new(&cpu), target.with_coloring(Look::Fitted.into()));
    let target = renderer
        .settle(&target.clone().with_viewport(target.viewport().scaled(0.2).unwrap()))
        .unwrap();
    let zoom =
        Zoom::new(target.clone(), target.viewport().zoomed_out(20.0).unwrap().span().clone())
            .unwrap();
    let frames: Vec<Scene> =
        (0..zoom.frames()).map(|index| zoom.settled_frame(index, &renderer).unwrap()).collect();
    for pair in frames.windows(2) {
        let recoloured = pair[0].clone().with_coloring(pair[1].coloring().clone());
        assert!(difference(&render(&pair[0]), &render(&recoloured)) < 20.0);
    }
    assert_ne!(frames[0].coloring(), target.coloring());
    assert_eq!(frames.last(), Some(&target));
}

proptest! {
    #![proptest_config(views::config(120))]

    #[test]
    fn any_look_has_the_same_pixels_in_any_region_and_progress_that_ends_at_its_total(
        (center, span) in select(&[("-0.7,0", "3"), ("-0.7435,0.1315", "0.002"), ("0,1", "1e-30")]),
        (look, slopes) in (select(Look::ALL), select(&[SlopeSource::Derivative, SlopeSource::Neighbours])),
        (by_distance, dither, adaptive, auto) in any::<(bool, bool, bool, bool)>(),
        (samples, x, y, width, height) in (1..4_u32, 0..20_u32, 0..12_u32, 1..=20_u32, 1..=12_u32),
    ) {
        let coloring = Coloring::from(look).with_dither(dither);
        let coloring = if by_distance { coloring.with_mapping(Mapping::Distance) } else { coloring };
        let scene = Scene::new(Viewport::new(center, span, 39, 23)?).with_supersample(samples)?.with_adaptive(adaptive);
        let scene = scene.with_coloring(coloring.clone().with_shading(coloring.shading().with_slopes(slopes)));
        let scene = if auto { scene.with_auto_iterations() } else { scene };
        let reports = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&reports);
        let control = Control::new().on_progress(move |p| sink.lock().unwrap().extend((p.stage == Stage::Samples).then_some((p.done, p.total))));
        let cpu = Cpu::new();
        let part = Renderer::new(&cpu).with_control(&control).render_region(&scene, Region::new(x, y, width, height))?;
        let whole = render(&scene);
        let expected = whole.rows().skip(y as usize).map(|row| &row[x as usize..][..width as usize]);
        prop_assert!(part.rows().zip(expected).all(|(a, b)| a == b));
        let (reports, total) = (reports.lock().unwrap(), u64::from(width * height * samples * samples));
        prop_assert!(reports.is_sorted() && reports.last() == Some(&(total, total)), "{reports:?}");
    }
}
