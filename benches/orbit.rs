//! One step of the reference orbit, at its full precision.
//!
//! `cargo bench --bench orbit` prints the table. Each orbit is checked against its cycle in `f64`.

#[path = "support/timings.rs"]
mod timings;

use mandel::{Anchor, Complex};
use mandel_deep::Orbit;
use timings::{Timings, print_table};

/// Within the bulb of period 3, so it never escapes, and dense in binary.
const C: Complex<f64> = Complex::new(-0.1, 0.75);
/// A whole number of periods.
const STEPS: u32 = 60;

fn main() {
    let mut timings = Timings::new();
    let mut rows = vec![vec!["bits".to_owned(), "a step".to_owned()]];
    let cycle = (0..10 * STEPS).fold(C, |z, _| z * z + C);
    for bits in [512, 2400, 5000, 10_000, 20_000, 27_000, 75_000, 175_000] {
        let orbit = Orbit::new(&Anchor::new(C.try_into().unwrap(), bits).unwrap());
        timings.measure(
            (&bits.to_string(), "steps"),
            orbit,
            |orbit| (0..STEPS).for_each(|_| orbit.step(0)),
            |orbit| assert!((orbit.to_complex() - cycle).norm() < 1e-12),
        );
        let seconds = timings.seconds(&bits.to_string(), "steps") / f64::from(STEPS);
        rows.push(vec![bits.to_string(), format!("{:.2} us", seconds * 1e6)]);
    }
    print_table(&rows);
}
