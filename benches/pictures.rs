//! What distances, patterns, the interior, the automatic limit and adaptive supersampling cost and give.
//!
//! `cargo bench --bench pictures` prints the tables. Every result is checked.

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/timings.rs"]
mod timings;

use mandel::{
    Backend, Coloring, Cpu, Field, Image, InteriorStyle, Job, Pattern, Precision, Renderer, Scene,
};
use scenes::Known;
use timings::{Timings, print_table};

fn main() {
    let mut timings = Timings::new();
    let (shallow, deep) = (scenes::shallow(), scenes::locations());
    let formulas = scenes::formulas();
    let tables = [
        (
            vec!["scene", "stripes", "triangle", "trap", "angle", "interior"],
            shallow
                .iter()
                .chain(&deep)
                .chain(&formulas)
                .map(|scene| orbit_colors(&mut timings, scene))
                .collect(),
        ),
        (
            vec!["scene", "with distances"],
            shallow
                .iter()
                .chain(&deep)
                .map(|scene| distance(&mut timings, scene))
                .collect::<Vec<_>>(),
        ),
        (
            vec!["scene", "limit", "found", "time", "left black"],
            deep.iter().map(|scene| limit(&mut timings, scene)).collect(),
        ),
        (
            vec!["scene", "adaptive time", "mean error", "RMS error"],
            [&shallow[0], &shallow[2]].map(|scene| adaptive(&mut timings, scene)).to_vec(),
        ),
    ];
    println!("\nRatios of the best times of {}:", Cpu::new().describe());
    for (heads, mut rows) in tables {
        rows.insert(0, heads.into_iter().map(String::from).collect());
        print_table(&rows);
    }
}

fn ratio(timings: &Timings, scene: &Known, contender: &str, baseline: &str) -> String {
    format!(
        "{:.2}x",
        timings.seconds(&scene.name, contender) / timings.seconds(&scene.name, baseline)
    )
}

fn distance(timings: &mut Timings, scene: &Known) -> Vec<String> {
    let cpu = Cpu::new();
    let expected = cpu.compute(&scene.job(Precision::Auto)).unwrap();
    for (contender, distance) in [("counts", false), ("distances", true)] {
        let job = scene.job(Precision::Auto).with_distance(distance);
        timings.measure(
            (&scene.name, contender),
            Field::new(),
            |field| cpu.compute_into(&job, field).unwrap(),
            |field| {
                assert!(
                    field.escapes() == expected.escapes() && field.slopes().is_empty() != distance
                )
            },
        );
    }
    vec![scene.name.clone(), ratio(timings, scene, "distances", "counts")]
}

/// Whole pictures with each pattern, and with a coloured interior, beside the plain one.
fn orbit_colors(timings: &mut Timings, known: &Known) -> Vec<String> {
    let (cpu, plain) = (Cpu::new(), Coloring::default());
    let scene =
        Scene::new(known.view.clone()).with_params(known.params.with_bailout(256.0).unwrap());
    let contenders = [
        ("picture", plain.clone()),
        ("stripes", plain.clone().with_pattern(Pattern::STRIPES)),
        ("triangle", plain.clone().with_pattern(Pattern::TRIANGLE)),
        ("trap", plain.clone().with_pattern(Pattern::TRAP)),
        ("angle", plain.clone().with_pattern(Pattern::ANGLE)),
        ("interior", plain.with_interior_style(InteriorStyle::Distance)),
    ];
    for (contender, coloring) in &contenders {
        let (renderer, scene) =
            (Renderer::new(&cpu), scene.clone().with_coloring(coloring.clone()));
        let job = Job::view(scene.viewport(), scene.params()).with_pattern(coloring.pattern());
        let field = cpu.compute(&job.with_cycles(*contender == "interior")).unwrap();
        let expected = coloring.paint(&field).unwrap();
        timings.measure(
            (&known.name, contender),
            Image::default(),
            |image| renderer.render_into(&scene, known.view.region(), image).unwrap(),
            |image| assert!(*image == expected),
        );
    }
    let ratios =
        contenders[1..].iter().map(|(contender, _)| ratio(timings, known, contender, "picture"));
    std::iter::once(known.name.clone()).chain(ratios).collect()
}

/// From nothing, beside the limit that the location was published with.
fn limit(timings: &mut Timings, scene: &Known) -> Vec<String> {
    let given = Scene::new(scene.view.clone()).with_params(scene.params);
    let compute = |scene: &Scene| {
        let cpu = Cpu::new();
        let params = Renderer::new(&cpu).settle(scene).unwrap().params();
        cpu.compute(&Job::view(scene.viewport(), params)).unwrap()
    };
    let [own, found] = [("given", given.clone()), ("auto", given.with_auto_iterations())].map(
        |(contender, given)| {
            let expected = compute(&given);
            timings.measure(
                (&scene.name, contender),
                Field::new(),
                |field| *field = compute(&given),
                |field| assert_eq!(*field, expected),
            );
            expected
        },
    );
    assert_eq!(scene.misses(&own), 0);
    let lost =
        own.counts().zip(found.counts()).filter(|&(own, found)| own > 0 && found == 0).count();
    let share = 100.0 * lost as f64 / own.counts().filter(|&count| count > 0).count() as f64;
    let limits = [own.iterations().to_string(), found.iterations().to_string()];
    [
        [scene.name.clone()].as_slice(),
        &limits,
        &[ratio(timings, scene, "auto", "given"), format!("{share:.3}%")],
    ]
    .concat()
}

/// With 4 x 4 samples beside the plain kind; errors are against 8 x 8.
fn adaptive(timings: &mut Timings, known: &Known) -> Vec<String> {
    let (cpu, scene) = (
        Cpu::new(),
        Scene::new(known.view.clone()).with_iterations(known.params.iterations()).unwrap(),
    );
    let render = |samples: u32, is_adaptive: bool| {
        Renderer::new(&cpu)
            .render(&scene.clone().with_supersample(samples).unwrap().with_adaptive(is_adaptive))
            .unwrap()
    };
    let truth = render(8, false);
    let [plain, adaptive] =
        [("plain", false), ("adaptive", true)].map(|(contender, is_adaptive)| {
            let expected = render(4, is_adaptive);
            timings.measure(
                (&known.name, contender),
                Image::default(),
                |image| *image = render(4, is_adaptive),
                |image| assert_eq!(*image, expected),
            );
            let errors = || {
                expected.as_raw().iter().zip(truth.as_raw()).map(|(a, b)| f64::from(a.abs_diff(*b)))
            };
            [errors().sum::<f64>(), errors().map(|error| error * error).sum::<f64>().sqrt()]
        });
    let error = |kind: usize| format!("{:.3}x", adaptive[kind] / plain[kind]);
    vec![known.name.clone(), ratio(timings, known, "adaptive", "plain"), error(0), error(1)]
}
