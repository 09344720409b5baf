//! The deep scenes: from nothing, and with the table of jumps already there.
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
    let mut rows = vec![["scene", "from nothing", "table cached"].map(String::from).to_vec()];
    for scene in scenes::deep().into_iter().chain(scenes::locations()) {
        let (job, warm) = (scene.job(Precision::Auto), Cpu::new());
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
        rows.push(vec![scene.name.clone(), time("cold"), time("warm")]);
    }
    println!("\nBest times of {}:", Cpu::new().describe());
    print_table(&rows);
}
