//! Julia sets and higher powers in views that only deep precision resolves.
//!
//! The orbit of each view's centre is at a repelling fixed point after one step. So it is known without high
//! precision, and plain perturbation in `f64` gives the right counts.

use num_complex::Complex;

use super::Outcome;
use crate::{Backend, Error, Formula, Job, Params, Precision, Result, Scene, Viewport};

const SPAN: f64 = 1e-40;
const LIMIT: u64 = 400;
/// The share of a view's counts that may differ, since some pixels are chaotic.
const MOST_WRONG: f64 = 0.05;
/// How far the real part of a Julia set's c is from a whole number. It moves the picture by several pixels.
const FAR_DIGITS: f64 = 3e-41;

/// A pixel whose |z^N| is below this is rebased to the start of the centre's orbit, since it comes back close to c.
const REBASE_BELOW: f64 = 0.25;

struct Case {
    power: u32,
    center: &'static str,
    /// The c of a Julia set, which is `FAR_DIGITS` to the right of the one that has the fixed point.
    julia: Option<&'static str>,
}

const CASES: [Case; 6] = [
    // c^(N-1) + 1 is an N-th root of 1.
    Case {
        power: 3,
        center: "0.34062501931660664019439424403783088897721010254913,\
            1.27122987841870623913561299102106497672841432822678",
        julia: None,
    },
    Case {
        power: 8,
        center: "-1.10408951367381233764950538762334472132532660078012,0",
        julia: None,
    },
    Case {
        power: 64,
        center: "-1.01106308448689561001218558907329750305416221578293,0",
        julia: None,
    },
    // The fixed point is i.
    Case { power: 2, center: "0,-1", julia: Some("1.00000000000000000000000000000000000000003,1") },
    Case { power: 7, center: "0,1", julia: Some("3e-41,2") },
    Case {
        power: 52,
        center: "1,0",
        julia: Some("-0.99999999999999999999999999999999999999997,1"),
    },
];

impl Case {
    fn scene(&self) -> Result<Scene> {
        let view = Viewport::new(self.center, SPAN, 24, 15)?.with_rotation(33.0)?;
        let params = Params::new(LIMIT)?.with_formula(Formula::MANDELBROT.with_power(self.power)?);
        let scene = Scene::new(view).with_params(params.with_precision(Precision::Deep));
        self.julia.into_iter().try_fold(scene, Scene::with_julia)
    }

    /// The count of the point at `offset` from the centre of `scene`.
    fn count(&self, scene: &Scene, offset: Complex<f64>) -> u64 {
        let (center, params) = (scene.viewport().center().to_complex(), scene.params());
        // In the plane of c, the orbit is at the centre after the first iteration.
        let (c, dc, done) = match params.formula().julia() {
            Some(c) => (c, FAR_DIGITS.into(), 0),
            None => (center, offset, 1),
        };
        let (mut z, mut dz) = (center, offset);
        let escapes = |_: &u64| {
            // In these Julia sets, a pixel that comes near 0 soon escapes, and needs no rebasing.
            let is_rebased =
                self.julia.is_none() && (z + dz).powu(self.power).norm() < REBASE_BELOW;
            if is_rebased {
                (z, dz) = (Complex::ZERO, z + dz);
            }
            // (z + dz)^N - z^N is dz times the sum of (z + dz)^k · z^(N-1-k).
            let sum = (1..self.power).fold(Complex::from(1.0), |sum, k| sum * (z + dz) + z.powu(k));
            (z, dz) = (if is_rebased { c } else { center.powu(self.power) + c }, dz * sum + dc);
            let is_within = (z + dz).norm() <= params.bailout();
            !is_within
        };
        (done + 1..=LIMIT).find(escapes).unwrap_or(0)
    }
}

pub(super) fn check(backend: &dyn Backend, precision: Precision) -> Outcome {
    let description = backend.describe();
    for case in CASES.iter().filter(|_| precision == Precision::Deep) {
        let scene = case.scene()?;
        let (view, formula) = (scene.viewport(), scene.params().formula());
        let outcome = backend.compute(&Job::view(view, scene.params()));
        if !(description.has_deep_formulas() && description.has_formula(formula)) {
            match outcome {
                Err(Error::Unsupported { .. }) => continue,
                _ => return Err(format!("{formula} is not declared, but was not refused").into()),
            }
        }
        let (field, grid) = (outcome?, view.grid::<f64>());
        let pixels = view.region().tiles(1, 1).map(|pixel| grid.offset(pixel.x(), pixel.y()));
        let expected = pixels.map(|(u, v)| case.count(&scene, grid.step() * Complex::new(u, v)));
        let wrong = expected.zip(field.counts()).filter(|(right, found)| right != found).count();
        let all = field.escapes().len();
        if wrong as f64 > MOST_WRONG * all as f64 {
            return Err(format!("{formula}: {wrong} of {all} counts differ").into());
        }
    }
    Ok(())
}
