//! The CPU back end on the six shallow scenes, beside a plain AVX2 loop and the machine's peak, and
//! on a Julia set.
//!
//! `cargo bench --bench shallow` prints the table of ratios. Every contender's counts are checked.

#[cfg(target_arch = "x86_64")]
#[path = "support/baseline.rs"]
mod baseline;
#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/timings.rs"]
mod timings;

use mandel::{Backend, Cpu, Field, Precision, Simd};
use scenes::Known;
use timings::{ROUNDS, Timings, print_table};

fn main() {
    let mut timings = Timings::new();
    let scenes = scenes::shallow();
    for scene in (0..ROUNDS).flat_map(|_| &scenes) {
        #[cfg(target_arch = "x86_64")]
        yardsticks(&mut timings, scene);
        let mut contenders = vec![
            ("f64", Cpu::new(), Precision::F64),
            ("one-thread", Cpu::new().with_threads(1).unwrap(), Precision::F64),
        ];
        if scene.precisions().contains(&Precision::F32) {
            contenders.push(("f32", Cpu::new(), Precision::F32));
        }
        contenders
            .extend(Cpu::new().with_simd(Simd::Avx2).map(|cpu| ("avx2", cpu, Precision::F64)));
        for (name, cpu, precision) in contenders {
            timings.measure(
                (&scene.name, name),
                Field::new(),
                |field| cpu.compute_into(&scene.job(precision), field).unwrap(),
                |field| scene.assert_counts(precision, field.counts(), name),
            );
        }
    }
    #[cfg(target_arch = "x86_64")]
    julia(&mut timings);
    report(&timings, &scenes);
}

/// All of a Julia set whose c lies just outside the Mandelbrot set, so that every orbit escapes, late.
#[cfg(target_arch = "x86_64")]
fn julia(timings: &mut Timings) {
    use mandel::reference::Reference;
    use mandel::{Complex, Formula, Job, Params};

    let formula = Formula::MANDELBROT.with_julia(Complex::new(-0.75, 0.005)).unwrap();
    let (view, cpu) = (formula.whole_view(960, 540).unwrap(), Cpu::new());
    let job = Job::view(&view, Params::new(1_000_000).unwrap().with_formula(formula));
    let expected = Reference.compute(&job).unwrap();
    assert!(expected.counts().all(|count| count > 0));
    let iterations = expected.counts().sum();
    for _ in 0..ROUNDS {
        let work = |field: &mut Field| cpu.compute_into(&job, field).unwrap();
        timings.measure(("julia", "f64"), Field::new(), work, |field| assert!(*field == expected));
        timings.measure(
            ("julia", "peak"),
            (),
            |()| baseline::peak(iterations, cpu.threads()),
            |()| {},
        );
    }
}

#[cfg(target_arch = "x86_64")]
fn yardsticks(timings: &mut Timings, scene: &Known) {
    let threads = Cpu::new().threads();
    timings.measure(
        (&scene.name, "baseline"),
        vec![0; scene.view.region().area() as usize],
        |counts| baseline::plain_avx2(&scene.view, &scene.params, threads, counts),
        |counts| scene.assert_counts(Precision::F64, counts.iter().map(|&n| n.into()), "baseline"),
    );
    // The peak is a fair bound only where no shortcut saves an iteration.
    let field = Cpu::new().compute(&scene.job(Precision::F64)).unwrap();
    if field.counts().all(|count| count > 0) {
        let iterations = field.counts().sum();
        timings.measure(
            (&scene.name, "peak"),
            (),
            |()| baseline::peak(iterations, threads),
            |()| {},
        );
    }
}

fn report(timings: &Timings, scenes: &[Known]) {
    let heads = [
        "scene",
        "baseline",
        "mandel",
        "speed-up",
        "with AVX2",
        "f32 / f64",
        "threads / one",
        "of peak",
    ];
    let mut rows = vec![heads.map(String::from).to_vec()];
    for name in scenes.iter().map(|scene| scene.name.as_str()).chain(["julia"]) {
        let time = |contender: &str| timings.seconds(name, contender);
        rows.push(vec![
            name.to_owned(),
            format!("{:.1} ms", 1e3 * time("baseline")),
            format!("{:.1} ms", 1e3 * time("f64")),
            format!("{:.1}x", time("baseline") / time("f64")),
            format!("{:.1}x", time("baseline") / time("avx2")),
            format!("{:.2}x", time("f64") / time("f32")),
            format!("{:.2}x", time("one-thread") / time("f64")),
            format!("{:.0}%", 100.0 * time("peak") / time("f64")),
        ]);
    }
    println!("\nBest times of {}:", Cpu::new().describe());
    print_table(&rows);
}
