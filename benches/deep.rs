//! The deep scenes and the valleys in the precision `Best`: from nothing, and with the table of jumps already
//! there. Where `f64` resolves a view, its time is given too. A second table has Julia sets and higher powers.
//!
//! `cargo bench --bench deep` prints the table. Every result is checked against its known pixels.

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/timings.rs"]
mod timings;

use mandel::{Backend, Complex, Cpu, Field, Job, Params, Precision, Viewport};
use timings::{Timings, print_table};

fn main() {
    let mut timings = Timings::new();
    let mut rows =
        vec![["scene", "from nothing", "table cached", "in f64"].map(String::from).to_vec()];
    for scene in scenes::deep().into_iter().chain(scenes::locations()).chain(scenes::valleys()) {
        let (job, warm) = (scene.job(Precision::Best), Cpu::new());
        let check = |field: &Field| assert_eq!(scene.misses(field), 0, "{}", scene.name);
        timings.measure(
            (&scene.name, "cold"),
            Field::new(),
            |field| Cpu::new().compute_into(&job, field).unwrap(),
            check,
        );
        timings.measure(
            (&scene.name, "warm"),
            Field::new(),
            |field| warm.compute_into(&job, field).unwrap(),
            check,
        );
        let time = |contender: &str| format!("{:.3} s", timings.seconds(&scene.name, contender));
        let mut row = vec![scene.name.clone(), time("cold"), time("warm"), String::new()];
        if Precision::F64.resolves(&scene.view) {
            // The rounding of `f64` can change a listed pixel.
            let check = |field: &Field| assert!(scene.misses(field) <= 1, "{}", scene.name);
            let compute =
                |field: &mut Field| warm.compute_into(&scene.job(Precision::F64), field).unwrap();
            timings.measure((&scene.name, "f64"), Field::new(), compute, check);
            row[3] = format!("{:.3} s", timings.seconds(&scene.name, "f64"));
        }
        rows.push(row);
    }
    let formulas = formulas(&mut timings);
    println!("\nBest times of {}:", Cpu::new().describe());
    print_table(&rows);
    println!();
    print_table(&formulas);
}

/// Julia sets and higher powers from nothing, beside the time that the direct kernel takes for as many iterations as
/// their escaping pixels have.
fn formulas(timings: &mut Timings) -> Vec<Vec<String>> {
    let mut rows =
        vec![["scene", "mean count", "from nothing", "direct", "share"].map(String::from).to_vec()];
    for scene in scenes::formulas() {
        let job = scene.job(Precision::Deep);
        let counts: Vec<u64> =
            Cpu::new().compute(&job).unwrap().counts().filter(|&count| count > 0).collect();
        let iterations = counts.iter().sum::<u64>() as f64;
        timings.measure(
            (&scene.name, "cold"),
            Field::new(),
            |field| Cpu::new().compute_into(&job, field).unwrap(),
            |field| assert_eq!(scene.misses(field), 0, "{}", scene.name),
        );
        let time = timings.seconds(&scene.name, "cold");
        let direct = iterations * direct_iteration_time(timings, &scene);
        let mean = iterations / counts.len() as f64;
        rows.push(vec![
            scene.name,
            format!("{mean:.0}"),
            format!("{time:.3} s"),
            format!("{direct:.3} s"),
            format!("{:.2}", time / direct),
        ]);
    }
    rows
}

/// The seconds for one iteration of the scene's formula in `f64`, at its fastest: on points that never escape, with
/// no shortcuts.
fn direct_iteration_time(timings: &mut Timings, scene: &scenes::Known) -> f64 {
    let formula = scene.params.formula();
    let formula =
        formula.julia().map_or(formula, |_| formula.with_julia(Complex::new(0.1, 0.2)).unwrap());
    let params = Params::new(2000).unwrap().with_formula(formula).with_precision(Precision::F64);
    let (view, cpu) =
        (Viewport::new((0.3, 0.3), 0.01, 256, 256).unwrap(), Cpu::new().with_shortcuts(false));
    timings.measure(
        (&scene.name, "direct"),
        Field::new(),
        |field| cpu.compute_into(&Job::view(&view, params), field).unwrap(),
        |field| assert!(field.counts().all(|count| count == 0), "{}", scene.name),
    );
    timings.seconds(&scene.name, "direct") / (view.region().area() * params.iterations()) as f64
}
