//! The checks that compare results with the reference loop.

use num_complex::Complex;

use super::Outcome;
use crate::reference::Reference;
use crate::{Agreement, Backend, Formula, Job, Params, Precision, Result, Viewport};

struct Case {
    name: &'static str,
    center: (f64, f64),
    span: f64,
    size: (u32, u32),
    iterations: u64,
    bailout: f64,
    rotation: f64,
    /// Whether the case is only for exact back ends, because it is chaotic or at the edge of the
    /// number range.
    delicate: bool,
}

impl Case {
    fn scene(&self) -> Result<(Viewport, Params)> {
        let view = Viewport::new(self.center, self.span, self.size.0, self.size.1)?;
        Ok((
            view.with_rotation(self.rotation)?,
            Params::new(self.iterations)?.with_bailout(self.bailout)?,
        ))
    }
}

const HOME: Case = Case {
    name: "the whole set",
    center: (-0.7, 0.0),
    span: 3.067,
    size: (61, 47),
    iterations: 300,
    bailout: 256.0,
    rotation: 0.0,
    delicate: false,
};
const DELICATE: Case = Case { size: (24, 15), delicate: true, ..HOME };

const CASES: &[Case] = &[
    HOME,
    Case { name: "one pixel", center: (0.4, 0.3), size: (1, 1), ..HOME },
    Case { name: "seven by three", size: (7, 3), ..HOME },
    Case { name: "a long row", center: (-0.7, 0.7), size: (2500, 1), iterations: 60, ..HOME },
    Case { name: "a long column", center: (0.3, 0.0), span: 0.003, size: (1, 700), ..HOME },
    Case { name: "bailout 2", center: (0.0, 0.0), span: 4.5, size: (40, 40), bailout: 2.0, ..HOME },
    Case { name: "bailout 1e9", size: (31, 20), bailout: 1e9, ..HOME },
    Case { name: "limit 1", span: 6.0, size: (20, 20), iterations: 1, bailout: 2.0, ..HOME },
    Case { name: "limit 13", size: (33, 21), iterations: 13, ..HOME },
    Case { name: "rotated", size: (40, 30), rotation: 33.0, ..HOME },
    Case { name: "just off the axis", center: (-0.7, 1e-4), size: (32, 24), ..HOME },
    Case {
        name: "a minibrot",
        center: (-1.7549, 0.0),
        span: 0.08,
        size: (32, 18),
        iterations: 2000,
        ..HOME
    },
    Case {
        name: "seahorses",
        center: (-0.7435, 0.1315),
        span: 0.002,
        iterations: 1000,
        ..DELICATE
    },
    Case { name: "the cusp", center: (0.25, 0.0), span: 0.001, iterations: 3000, ..DELICATE },
    Case { name: "the neck", center: (-0.75, 0.0), span: 0.02, iterations: 3000, ..DELICATE },
    Case { name: "the tip", center: (-2.0, 0.0), span: 1e-5, bailout: 2.0, ..DELICATE },
    Case {
        name: "the tip, in last bits",
        center: (-2.0, 0.0),
        span: 1e-14,
        bailout: 2.0,
        ..DELICATE
    },
    Case { name: "huge coordinates", center: (1e30, -1e200), span: 1e25, ..DELICATE },
    Case { name: "a huge span", span: 1e300, ..DELICATE },
];

/// Powers above 8 whose binary digits differ in number and in pattern.
const HIGH_POWERS: [u32; 4] = [9, 22, 63, 64];

pub(super) fn views(backend: &dyn Backend, precision: Precision) -> Outcome {
    // Deep arithmetic has its own rounding, so against f64 it counts as inexact.
    let exact = backend.describe().is_exact() && precision != Precision::Deep;
    for case in CASES.iter().filter(|case| exact || !case.delicate) {
        let (view, params) = case.scene()?;
        let job = |precision: Precision| Job::view(&view, params.with_precision(precision));
        compare(case.name, backend, &job(precision), &job(plain(precision)), exact)?;
    }
    Ok(())
}

pub(super) fn distances(backend: &dyn Backend, precision: Precision) -> Outcome {
    let exact = backend.describe().is_exact() && precision != Precision::Deep;
    let has_distance = backend.describe().has_distance();
    for case in CASES.iter().filter(|case| has_distance && (exact || !case.delicate)) {
        let (view, params) = case.scene()?;
        let job = |precision: Precision| {
            Job::view(&view, params.with_precision(precision)).with_distance(true)
        };
        let actual = backend.compute(&job(precision))?;
        let expected = Reference.compute(&job(plain(precision)))?;
        // Other rounding does not show in a point that is far from the set.
        let is_close = |(x, y): (u32, u32)| match (actual.distance(x, y), expected.distance(x, y)) {
            (Some(a), Some(b)) if b.length > 2.0 => {
                (a.direction * a.length / b.length - b.direction).norm() < 0.1
            }
            (a, b) => a.is_some() || b.is_none_or(|b| b.length <= 2.0),
        };
        let mut pixels = view.region().tiles(1, 1).map(|pixel| (pixel.x(), pixel.y()));
        if if exact { actual != expected } else { !pixels.all(is_close) } {
            return Err(format!("{}: they differ", case.name).into());
        }
    }
    Ok(())
}

pub(super) fn formulas(backend: &dyn Backend, precision: Precision) -> Outcome {
    let description = backend.describe();
    // After the Mandelbrot set come Julia sets: one with an interior, one with a real c, one with
    // |c| = 2, and one whose c brings escaped orbits back.
    let constants =
        [None, Some((-0.12, 0.65)), Some((0.3, 0.0)), Some((-2.0, 0.0)), Some((-16.0, 0.0))];
    for (power, julia) in
        (2..=8).chain(HIGH_POWERS).flat_map(|power| constants.map(|julia| (power, julia))).skip(1)
    {
        let formula = Formula::MANDELBROT.with_power(power)?;
        let formula =
            julia.map_or(Ok(formula), |(re, im)| formula.with_julia(Complex::new(re, im)))?;
        if precision == Precision::Deep || !description.has_formula(formula) {
            continue;
        }
        // The view's pixels lie on whole numbers too, so that some orbits are exact.
        let view =
            Viewport::new((0.0, 0.0), if julia == constants[4] { 8.25 } else { 4.125 }, 33, 17)?;
        for bailout in [2.0, 256.0, 1e9] {
            let params = Params::new(70)?.with_bailout(bailout)?.with_precision(precision);
            let distance = description.has_distance() && description.is_exact();
            let job = Job::view(&view, params.with_formula(formula)).with_distance(distance);
            compare(
                &format!("{formula} at the radius {bailout}"),
                backend,
                &job,
                &job,
                description.is_exact(),
            )?;
        }
    }
    Ok(())
}

/// The precision in which the reference loop is run to check a back end's `precision`.
fn plain(precision: Precision) -> Precision {
    if precision == Precision::Deep { Precision::F64 } else { precision }
}

pub(super) fn points(backend: &dyn Backend, precision: Precision) -> Outcome {
    if precision == Precision::Deep {
        return Ok(());
    }
    let exact = backend.describe().is_exact();
    // A spiral that crosses the cardioid, the bulbs and the outside.
    let spiral =
        (0..1001).map(|k| Complex::from_polar(f64::from(k) / 500.0, f64::from(k) * 2.4) - 0.5);
    let mut points: Vec<Complex<f64>> = spiral.collect();
    if exact {
        let edges =
            [0.0, 0.25, -0.75, 1.0, -1.0, 2.0, -2.0, 1e-8, 1e39, f64::MAX, f64::INFINITY, f64::NAN];
        points.extend(edges.iter().flat_map(|&re| edges.map(|im| Complex::new(re, im))));
        // Orbits that graze the radius 2: rounding can bring them back within it.
        points.extend((1..60).map(|k| Complex::new(-2.0, 0.7_f64.powi(k))));
        // A count past 65,535, where some shader compilers end a loop.
        let slow = [Complex::new(-0.75, 4e-5)];
        let job = Job::points(&slow, Params::new(100_000)?.with_precision(precision));
        compare("a slow point", backend, &job, &job, exact)?;
    }
    for (list, bailout) in
        [(&points[..], 2.0), (&points[..], 256.0), (&points[900..901], 4.0), (&[], 4.0)]
    {
        let params = Params::new(200)?.with_bailout(bailout)?.with_precision(precision);
        let job = Job::points(list, params);
        compare(&format!("{} points", list.len()), backend, &job, &job, exact)?;
    }
    Ok(())
}

fn compare(
    name: &str,
    backend: &dyn Backend,
    job: &Job<'_>,
    plain: &Job<'_>,
    exact: bool,
) -> Outcome {
    let (actual, expected) = (backend.compute(job)?, Reference.compute(plain)?);
    let agreement = Agreement::between(expected.escapes(), actual.escapes());
    if (agreement.is_exact() && actual.slopes() == expected.slopes())
        || (!exact && agreement.is_close())
    {
        return Ok(());
    }
    let mut pairs = expected.escapes().iter().zip(actual.escapes()).enumerate();
    let first = pairs.find(|(_, (expected, actual))| expected != actual);
    let first =
        first.map(|(i, (expected, actual))| format!("; point {i} is {actual:?}, not {expected:?}"));
    let Agreement { different, points, .. } = agreement;
    Err(format!("{name}: {different} of {points} points differ{}", first.unwrap_or_default())
        .into())
}
