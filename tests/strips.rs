//! Frames from the exponential map, against supersampled ones.

use mandel::{
    Coloring, Complex, Cpu, Formula, Image, Look, Precision, Region, Renderer, Rgb, Sample, Scene,
    Shading, Strips, Viewport, Zoom,
};

const SPIRAL: &str = "-0.743643887037158704752191506114774,0.131825904205311970493132056385139";

fn frame(strips: &mut Strips<'_>, index: u32) -> Image {
    let mut image = Image::default();
    strips.render_into(index, &mut image).unwrap();
    image
}

fn error(image: &Image, truth: &Image, region: Region) -> f64 {
    let pixels = region.rows().flat_map(|y| region.columns().map(move |x| (x, y)));
    let channels = pixels
        .flat_map(|(x, y)| image.get(x, y).unwrap().into_iter().zip(truth.get(x, y).unwrap()));
    (channels.map(|(a, b)| f64::from(a.abs_diff(b)).powi(2)).sum::<f64>()
        / (3 * region.area()) as f64)
        .sqrt()
}

#[test]
fn a_frame_is_no_further_from_a_supersampled_one_than_a_plain_frame_is_even_in_its_middle() {
    let view = |center: &str, span: &str| Scene::new(Viewport::new(center, span, 160, 90).unwrap());
    let julia = Formula::MANDELBROT.with_julia(Complex::new(-0.8, 0.156)).unwrap();
    let cpu = Cpu::new();
    let renderer = Renderer::new(&cpu);
    for (target, start) in [
        (view(SPIRAL, "1e-6").with_iterations(3000).unwrap(), "4"),
        (
            view(SPIRAL, "1e-6").with_iterations(3000).unwrap().with_coloring(Look::Relief.into()),
            "4",
        ),
        (view("0,1", "1e-60").with_coloring(Look::Ink.into()), "1e-9"),
        (view("0,1", "1e-3").with_coloring(Look::Relief.into()), "1e-40"),
        (
            Scene::new(Viewport::new((0, 1), 1e-15, 75, 121).unwrap().with_rotation(40.0).unwrap())
                .with_coloring(Look::Relief.into()),
            "1e-12",
        ),
        (view("0.1,0.1", "0.1").with_formula(julia).with_supersample(2).unwrap(), "3"),
        (
            view("0,0", "1e-10")
                .with_julia("1e-21,1.000000000000000000001")
                .unwrap()
                .with_coloring(Look::Relief.into())
                .with_precision(Precision::Best),
            "1e-7",
        ),
    ] {
        let zoom = Zoom::new(target, start).unwrap().with_frames(4).unwrap();
        let mut strips = Strips::new(&zoom, &renderer).unwrap();
        for index in 0..4 {
            let scene = strips.scene(index).unwrap();
            let [plain, truth] = [1, 6]
                .map(|n| renderer.render(&scene.clone().with_supersample(n).unwrap()).unwrap());
            let (image, whole) = (frame(&mut strips, index), scene.viewport().region());
            for region in
                [whole, Region::new(whole.width() / 2 - 12, whole.height() / 2 - 12, 24, 24)]
            {
                let (own, plain) = (error(&image, &truth, region), error(&plain, &truth, region));
                assert!(own <= plain, "{:?}, {region}: {own} against {plain}", scene.viewport());
            }
        }
    }
}

/// Light that turned with the picture, or colours that stood still, would be far off.
#[test]
fn a_frame_that_spins_and_cycles_is_as_near_to_a_supersampled_one() {
    let cpu = Cpu::new();
    let by_direction = |sample: Sample| match sample.distance {
        Some(distance) => Rgb::new((127.0 * (1.0 + distance.direction.re)) as u8, 0, 0),
        None => Rgb::BLACK,
    };
    let lit = Shading::default().with_light(1.0).unwrap();
    let plain = Renderer::new(&cpu);
    for (coloring, renderer) in [
        (Coloring::default(), &plain),
        (Look::Relief.into(), &plain),
        (Coloring::from(Look::Silk).with_shading(lit), &plain),
        (Coloring::default(), &plain.clone().with_colors_by_distance(&by_direction)),
    ] {
        let view = Viewport::new(SPIRAL, 0.01, 81, 46).unwrap().with_rotation(20.0).unwrap();
        let target = Scene::new(view).with_coloring(coloring).with_iterations(300).unwrap();
        let zoom = Zoom::new(target, 2.0).unwrap().with_frames(6).unwrap();
        let zoom = zoom.with_spin(-370.0).unwrap().with_cycle(1.3).unwrap();
        let mut strips = Strips::new(&zoom, renderer).unwrap();
        for index in 0..6 {
            let scene = strips.scene(index).unwrap();
            let [plain, truth] = [1, 5]
                .map(|n| renderer.render(&scene.clone().with_supersample(n).unwrap()).unwrap());
            let whole = scene.viewport().region();
            let (own, plain) =
                (error(&frame(&mut strips, index), &truth, whole), error(&plain, &truth, whole));
            assert!(own <= plain, "{:?}, frame {index}: {own} against {plain}", scene.coloring());
        }
    }
}

#[test]
fn a_half_turn_of_spin_turns_the_picture_upside_down() {
    let cpu = Cpu::new();
    let still = Zoom::new(Scene::new(Viewport::new(SPIRAL, 0.01, 64, 36).unwrap()), 0.01).unwrap();
    let zoom = still.with_frames(2).unwrap().with_spin(180.0).unwrap();
    let mut strips = Strips::new(&zoom, &Renderer::new(&cpu)).unwrap();
    let (first, last) = (frame(&mut strips, 0), frame(&mut strips, 1));
    let pairs = first.pixels().iter().flatten().zip(last.pixels().iter().rev().flatten());
    assert!(pairs.map(|(a, b)| a.abs_diff(*b)).max() <= Some(1) && first != last);
}

#[test]
fn a_frame_depends_on_its_number_alone() {
    let cpu = Cpu::new();
    for (look, turns, precision) in [
        (Look::Classic, 0.0, Precision::Auto),
        (Look::Classic, 0.7, Precision::Best),
        (Look::Relief, 0.0, Precision::Best),
        (Look::Relief, 0.7, Precision::Auto),
    ] {
        let target =
            Scene::new(Viewport::new("0,1", "1e-14", 48, 27).unwrap()).with_coloring(look.into());
        let zoom =
            Zoom::new(target.with_precision(precision), 1e-11).unwrap().with_frames(40).unwrap();
        let zoom = zoom.with_spin(360.0 * turns).unwrap().with_cycle(turns).unwrap();
        let fresh = || Strips::new(&zoom, &Renderer::new(&cpu)).unwrap();
        let mut strips = fresh();
        let all: Vec<Image> = (0..40).map(|index| frame(&mut strips, index)).collect();
        for index in [39, 0, 17, 16] {
            assert!(
                frame(&mut fresh(), index) == all[index as usize]
                    && frame(&mut strips, index) == all[index as usize]
            );
        }
    }
}

/// In noise, a plain frame is all new after the least step. One from strips moves with the picture.
#[test]
fn a_small_step_changes_a_frame_little() {
    let cpu = Cpu::new();
    let renderer = Renderer::new(&cpu);
    let target =
        Scene::new(Viewport::new(SPIRAL, 1e-9, 96, 54).unwrap()).with_iterations(5000).unwrap();
    let zoom = Zoom::new(target.clone(), 1.001e-9).unwrap().with_frames(2).unwrap();
    let (mut strips, whole) = (Strips::new(&zoom, &renderer).unwrap(), target.viewport().region());
    let plain = [0, 1].map(|index| renderer.render(&zoom.frame(index).unwrap()).unwrap());
    assert!(
        error(&frame(&mut strips, 0), &frame(&mut strips, 1), whole)
            < error(&plain[0], &plain[1], whole) / 10.0
    );
}

#[test]
fn every_pixel_of_any_size_is_drawn() {
    let cpu = Cpu::new();
    let inside = Rgb::new(255, 1, 128);
    for (width, height, supersample) in
        [(1, 1, 1), (2, 1, 1), (3, 200, 1), (201, 2, 1), (33, 33, 3), (320, 180, 1), (5, 4, 17)]
    {
        // In relief, only what a frame reads is painted.
        for (look, spin) in [(Look::Classic, 0.0), (Look::Relief, 0.0), (Look::Relief, 400.0)] {
            let scene = Scene::new(Viewport::new((-0.1, 0.0), 0.001, width, height).unwrap())
                .with_coloring(Coloring::from(look).with_interior(inside))
                .with_supersample(supersample);
            let zoom = Zoom::new(scene.unwrap(), 0.0005).unwrap().with_spin(spin).unwrap();
            let fresh = || Strips::new(&zoom, &Renderer::new(&cpu)).unwrap();
            let mut strips = fresh();
            for index in 0..zoom.frames() {
                let image = frame(&mut strips, index);
                let is_whole = image.pixels().iter().all(|&pixel| pixel == [255, 1, 128]);
                assert!(is_whole, "{width}x{height} in {look}, frame {index}");
                // What earlier frames painted could hide a gap.
                assert!(index % 7 != 0 || frame(&mut fresh(), index) == image);
            }
        }
    }
}
