//! The CPU alone, and in a team with a stand-in for a device that needs no core.
//!
//! `cargo bench --bench team` prints the table. Every result is checked.

#[path = "../tests/support/paced.rs"]
mod paced;
#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/timings.rs"]
mod timings;

use std::sync::Arc;
use std::time::Duration;

use mandel::{Backend, Cpu, Field, Job, Team};
use paced::Paced;
use timings::{ROUNDS, Timings, print_table};

fn main() {
    let mut timings = Timings::new();
    let heads = ["scene", "CPU alone", "with one 30 times slower", "with one as fast"];
    let mut rows = vec![heads.map(String::from).to_vec()];
    for scene in scenes::shallow() {
        let view = scene.view.scaled(3840.0 / f64::from(scene.view.width())).unwrap();
        let job = Job::view(&view, scene.params);
        let expected = Arc::new(Cpu::new().compute(&job).unwrap());
        let mut measure = |name: &str, backend: &dyn Backend| {
            let work = |field: &mut Field| backend.compute_into(&job, field).unwrap();
            timings.measure((&scene.name, name), Field::new(), work, |field| {
                assert!(*field == *expected)
            });
            timings.seconds(&scene.name, name)
        };
        let mut times = [0.0; 3];
        for _ in 0..ROUNDS {
            times[0] = measure("alone", &Cpu::new());
            let whole = Duration::try_from_secs_f64(times[0]).unwrap_or_default();
            for (at, name, slowness) in [(1, "slower", 30), (2, "equal", 1)] {
                let members: Vec<Box<dyn Backend>> =
                    vec![Box::new(Cpu::new()), Box::new(Paced::new(&expected, whole * slowness))];
                times[at] = measure(name, &Team::new(members).unwrap());
            }
        }
        let (alone, [_, slower, equal]) =
            (times[0], times.map(|time| format!("{:.2}x", times[0] / time)));
        rows.push(vec![scene.name, format!("{:.0} ms", 1e3 * alone), slower, equal]);
    }
    println!("\nSpeeds against {} alone, 3840 pixels wide:", Cpu::new().describe());
    print_table(&rows);
}
