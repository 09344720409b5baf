//! The deep scenes and the valleys in the precision `Best`: from nothing, and with the table of jumps already
//! there. Where `f64` resolves a view, its time is given too.
//!
//! `cargo bench --bench deep` prints the table. Every result is checked against its known pixels.

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/timings.rs"]
mod timings;

use mandel::{Backend, Cpu, Field, Precision};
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
    println!("\nBest times of {}:", Cpu::new().describe());
    print_table(&rows);
}
