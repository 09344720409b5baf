//! Kalles Fraktaler's colours, against a plain statement of them that iterates for itself.

use std::f64::consts::{PI, SQRT_2};

use mandel_core::reference::Reference;
use mandel_core::{Backend, Complex, Job, Look, Region, Renderer, Scene, Strips, Zoom};
use mandel_io::{Export, Format, PaletteFormat, SceneFile, Settings, parse_palette};

const WIDTH: i32 = 48;
const HEIGHT: i32 = 30;
const LIMIT: u32 = 25;
const KEYS: [[f64; 3]; 3] = [[200.0, 30.0, 0.0], [10.0, 250.0, 90.0], [60.0, 60.0, 255.0]];

/// The first of two equal keys counts.
fn file(keys: &str) -> SceneFile {
    let text = format!(
        "{keys}\nRe: -0.6\nIm: 0.3\nZoom: 2\nIterations: {LIMIT}\nColors: 0,30,200,90,250,10,255,60,60,\nInteriorColor: 9,8,7,"
    );
    let mut settings = Settings::new();
    settings.set("size", &format!("{WIDTH}x{HEIGHT}")).unwrap();
    settings.apply(text.parse::<SceneFile>().unwrap()).unwrap()
}

fn draw(scene: &Scene) -> Vec<u8> {
    Renderer::new(&Reference).render(scene).unwrap().into_raw()
}

/// The value of a pixel, and the inverse of its distance estimate. The imaginary axis points down.
fn iterate(x: i32, y: i32) -> Option<(f64, Complex<f64>)> {
    let step = 2.0 / f64::from(HEIGHT);
    let offset = Complex::new(f64::from(2 * x + 1 - WIDTH), f64::from(2 * y + 1 - HEIGHT));
    let (c, mut z, mut dz) =
        (Complex::new(-0.6, 0.3) + offset * step / 2.0, Complex::from(0.0), Complex::from(0.0));
    (1..=LIMIT).find_map(|n| {
        (z, dz) = (z * z + c, 2.0 * z * dz + step);
        let value = f64::from(n) - (z.norm().ln() / 1e4_f64.ln()).log2();
        (z.norm() > 256.0).then(|| (value, (dz / z).conj() / z.norm().ln()))
    })
}

#[derive(Clone, Copy, Debug)]
struct Case {
    method: u8,
    differences: u8,
    divisor: f64,
    flat: bool,
    smooth: bool,
    slopes: bool,
}

impl Case {
    fn keys(self) -> String {
        let [flat, smooth, slopes] = [self.flat, self.smooth, self.slopes].map(u8::from);
        format!(
            "ColorMethod: {}\nDifferences: {}\nIterDiv: {}\nColorOffset: 300\nFlat: {flat}\nSmooth: {smooth}\n\
             Slopes: {slopes}\nSlopePower: 20\nSlopeRatio: 60\nSlopeAngle: 110",
            self.method, self.differences, self.divisor
        )
    }

    fn color(self, x: i32, y: i32, (lowest, highest): (f64, f64)) -> [f64; 3] {
        let Some((own, inverse)) = iterate(x, y) else { return [7.0, 8.0, 9.0] };
        let value = |x, y| iterate(x, y).map_or(f64::from(LIMIT + 1), |found| found.0);
        let rise = |dx: i32, dy: i32| match (0..WIDTH).contains(&(x + dx))
            && (0..HEIGHT).contains(&(y + dy))
        {
            true => value(x + dx, y + dy) - own,
            false => own - value(x - dx, y - dy),
        };
        let slope = |&(dx, dy): &(i32, i32)| rise(dx, dy) / f64::from(dx).hypot(dy.into());
        let all = [(-1, 0), (0, -1), (-1, -1), (-1, 1), (1, 0), (0, 1), (1, 1), (1, -1)];
        let central = |&(dx, dy): &(i32, i32)| (slope(&(dx, dy)) - slope(&(-dx, -dy))) / 2.0;
        let sum = |weight: &dyn Fn(i32, i32) -> i32| {
            all.iter().map(|&(dx, dy)| f64::from(weight(dx, dy)) * rise(dx, dy)).sum::<f64>()
        };
        let (left, up, corner, gain) = (rise(-1, 0), rise(0, -1), rise(-1, -1), 2.0 * SQRT_2);
        let scale = f64::from(WIDTH) / 640.0;
        let g = scale
            * match self.differences {
                0 => all[..4].iter().map(|way| SQRT_2 * slope(way).abs()).sum(),
                1 => gain * (all.iter().map(|way| slope(way).powi(2)).sum::<f64>() / 4.0).sqrt(),
                2 => {
                    gain * (all[..4].iter().map(|way| central(way).powi(2)).sum::<f64>() / 2.0)
                        .sqrt()
                }
                3 => 2.0 * corner.hypot(left - up),
                4 => gain * (up - left - corner).hypot(left - up - corner) / 2.0,
                5 => gain * sum(&|dx, _| dx).hypot(sum(&|_, dy| dy)) / 6.0,
                6 => {
                    gain * (sum(&|dx, dy| if dx * dy == 0 { 4 } else { 1 }).abs()
                        / 6.0
                        / 2_f64.ln())
                    .sqrt()
                }
                _ => inverse.norm(),
            };
        let v = if self.flat { own.floor() } else { own };
        let u = match self.method {
            0 => v,
            1 => v.sqrt(),
            2 => v.cbrt(),
            3 => v.max(1.0).ln(),
            4 => 1024.0 * (v - lowest) / (highest - lowest),
            5 => g.min(1024.0),
            6 if g.sqrt() > self.divisor => own,
            6 | 8 => g.sqrt(),
            7 => g.ln_1p(),
            9 => v.ln_1p().ln_1p(),
            10 => v.atan(),
            _ => v.powf(0.25),
        };
        let entry = |i: f64, channel: usize| {
            let place = i % 1024.0 * 3.0 / 1024.0;
            let (from, to) =
                (KEYS[place as usize][channel], KEYS[(place as usize + 1) % 3][channel]);
            (from + (to - from) * (1.0 - (PI * place.fract()).cos()) / 2.0 + 1e-9).floor()
        };
        let index = u / self.divisor + 300.0;
        let share = if self.smooth { index.fract() } else { 0.0 };
        let fall = if self.differences == 7 { inverse } else { Complex::new(left, up) };
        let angle = 110_f64.to_radians();
        let d = (fall.re * angle.cos() + fall.im * angle.sin()) * 20.0 * scale;
        let s = if self.slopes { 2.0 / PI * d.abs().atan() * 0.6 } else { 0.0 };
        [0, 1, 2].map(|channel| {
            let level = (1.0 - share) * entry(index.floor(), channel)
                + share * entry(index.floor() + 1.0, channel);
            (1.0 - s) * level + if d < 0.0 { 255.0 * s } else { 0.0 }
        })
    }
}

#[test]
fn every_method_kind_of_differences_and_switch_gives_the_programs_colours() {
    let plain = Case {
        method: 0,
        differences: 3,
        divisor: 0.004,
        flat: false,
        smooth: true,
        slopes: false,
    };
    let divisor = |method| match method {
        4 => 1.0,
        6 => 0.15,
        _ => plain.divisor,
    };
    let methods = (0..12).map(|method| Case { method, divisor: divisor(method), ..plain });
    let kinds = (0..8).map(|differences| Case { method: 7, differences, slopes: true, ..plain });
    let switches = [Case { flat: true, ..plain }, Case { smooth: false, divisor: 0.1, ..plain }];
    let pixels = || (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y)));
    let whole = pixels().filter_map(|(x, y)| Some(iterate(x, y)?.0.floor()));
    let range = whole.fold((f64::MAX, 0.0_f64), |(low, high), v| (low.min(v), high.max(v)));
    for case in methods.chain(kinds).chain(switches) {
        let file = file(&case.keys());
        assert_eq!(file.warnings(), [""; 0]);
        let drawn = draw(file.scene());
        // The program has no rule for two of the neighbours of a corner.
        let is_corner = |x: i32, y: i32| x % (WIDTH - 1) == 0 && y % (HEIGHT - 1) == 0;
        for ((x, y), pixel) in pixels().zip(drawn.chunks(3)).filter(|&((x, y), _)| !is_corner(x, y))
        {
            let expected = case.color(x, y, range);
            let is_near = pixel.iter().zip(expected).all(|(&a, b)| (f64::from(a) - b).abs() < 0.8);
            assert!(is_near, "{case:?} at {x},{y}: {pixel:?}, not {expected:?}");
        }
        assert!(drawn.chunks(3).collect::<std::collections::HashSet<_>>().len() > 15, "{case:?}");
    }
}

const HARD: [&str; 3] = [
    "ColorMethod: 4\nSlopes: 1\nFlat: 1",
    "ColorMethod: 7\nDifferences: 1\nIterDiv: 0.01\nSmooth: 0\nSmoothMethod: 1",
    "ColorMethod: 8\nDifferences: 7\nIterDiv: 0.01\nSlopes: 1\nColorOffset: 77",
];

#[test]
fn regions_agree_with_the_whole() {
    for (keys, factor, is_adaptive) in
        HARD.into_iter().flat_map(|keys| [(keys, 1, false), (keys, 2, false), (keys, 3, true)])
    {
        let scene =
            file(keys).into_scene().with_supersample(factor).unwrap().with_adaptive(is_adaptive);
        let renderer = Renderer::new(&Reference);
        let whole = renderer.render(&scene).unwrap();
        for region in
            [Region::new(0, 0, 1, 30), Region::new(13, 9, 35, 1), Region::new(20, 4, 7, 9)]
        {
            let part = renderer.render_region(&scene, region).unwrap();
            let rows = whole.rows().skip(region.y() as usize).zip(part.rows());
            assert!(
                rows.into_iter().all(|(all, row)| all[region.x() as usize..].starts_with(row)),
                "{keys}"
            );
        }
    }
}

#[test]
fn a_method_is_kept_in_scene_files_and_in_kfr() {
    for (keys, format) in
        HARD.into_iter().flat_map(|keys| [(keys, Format::Scene), (keys, Format::Kfr)])
    {
        let (scene, mut bytes) = (file(keys).into_scene(), Vec::new());
        Export::new(&scene)
            .with_format(format)
            .write(&Renderer::new(&Reference), &mut bytes)
            .unwrap();
        let read = SceneFile::from_bytes(&bytes).unwrap().into_scene();
        assert_eq!(draw(&read.with_viewport(scene.viewport().clone())), draw(&scene), "{keys}");
    }
}

#[test]
fn a_kfr_of_our_own_is_drawn_as_its_scene_was() {
    let scene: SceneFile =
        "size = \"16x9\"\npalette = [[0, \"red\"], [0.5, \"blue\"]]\ninterpolation = \"cubic\"\nmapping = \"sqrt\"\nsmooth = false".parse().unwrap();
    let mut bytes = Vec::new();
    Export::from(scene.clone())
        .with_format(Format::Kfr)
        .write(&Renderer::new(&Reference), &mut bytes)
        .unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.contains("Smooth: 1\r\n") && text.contains("Flat: 1\r\n"));
    let released = text.replace("Flat: 1\r\n", "").replace("Smooth: 1", "Smooth: 0");
    for text in [text, released] {
        let read = text.parse::<SceneFile>().unwrap().into_scene();
        assert_eq!(
            draw(&read.with_viewport(scene.scene().viewport().clone())),
            draw(scene.scene())
        );
    }
}

#[test]
fn a_method_replaces_a_fitted_mapping_unless_it_is_plain() {
    for (keys, stays) in [("ColorMethod: 7", true), ("Slopes: 1", true), ("IterDiv: 2", false)] {
        let (text, mut settings) = (format!("Colors: 1,2,3,\n{keys}"), Settings::new());
        settings.set_coloring(parse_palette(text.as_bytes(), PaletteFormat::Kfp, None).unwrap());
        let file = settings.apply(Scene::default().with_coloring(Look::Relief.into())).unwrap();
        assert_eq!(file.scene().coloring().kalles().is_some(), stays, "{keys}");
    }
}

#[test]
fn one_result_has_its_colour_unless_the_method_needs_more() {
    let scene = file("ColorMethod: 2\nIterDiv: 0.01").into_scene();
    let field = Reference.compute(&Job::view(scene.viewport(), scene.params())).unwrap();
    let color = |scene: &Scene, &escape| scene.coloring().color_of(escape, scene.params());
    let colors =
        field.escapes().iter().flat_map(|escape| <[u8; 3]>::from(color(&scene, escape).unwrap()));
    assert_eq!(colors.collect::<Vec<u8>>(), draw(&scene));
    assert!(color(file("ColorMethod: 5").scene(), &field.escapes()[0]).is_err());
}

#[test]
fn strips_follow_the_steepness_by_the_derivative() {
    let scene = file("ColorMethod: 7\nDifferences: 2\nIterDiv: 0.001\nSlopes: 1").into_scene();
    let scene = scene.clone().with_viewport(scene.viewport().with_center((1.0, 2.0)).unwrap());
    let (zoom, mut image) = (Zoom::new(scene.clone(), 5.0).unwrap(), Default::default());
    let mut strips = Strips::new(&zoom, &Renderer::new(&Reference)).unwrap();
    strips.render_into::<u8>(zoom.frames() - 1, &mut image).unwrap();
    let errors = image.as_raw().iter().zip(draw(&scene)).map(|(a, b)| u32::from(a.abs_diff(b)));
    assert!(errors.sum::<u32>() < image.as_raw().len() as u32);
}

#[test]
fn what_is_left_out_is_named() {
    for (keys, name) in [
        ("ColorMethod: 12", "ColorMethod `12`"),
        ("ColorPhaseStrength: 50", "(ColorPhaseStrength)"),
        ("SmoothMethod: 1", "(SmoothMethod)"),
        ("SmoothMethod: 0\nSmoothingMethod: 1", "(SmoothingMethod)"),
        ("BailoutNormPreset: 2", "(BailoutNormPreset)"),
        ("UseOpenGL: 1\nGLSL: vec3\\ colour()\\ {\\ return\\ vec3(1.0);\\ }", "(UseOpenGL)"),
    ] {
        assert!(matches!(file(keys).warnings(), [warning] if warning.contains(name)), "{keys}");
    }
    assert!(
        file("UseOpenGL: 1\nGLSL: vec3\\ colour()\\ {\\ return\\ KF_Colour();\\ }\\n")
            .warnings()
            .is_empty()
    );
    assert!("Re: 0\nSlopes: 1".parse::<SceneFile>().unwrap().warnings()[0].contains("no Colors"));
}
