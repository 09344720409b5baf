//! The conformance suite passes a right back end and fails wrong ones.

use mandel_core::reference::{self, Reference};
use mandel_core::{
    Backend, Batch, Complex, Description, Escape, Params, Precision, Result, Samples, conformance,
};

struct Altered {
    exact: bool,
    /// It gets the point and the way to the next pixel.
    escape: fn(Complex<f32>, Complex<f32>, &Params) -> Escape,
}

impl Backend for Altered {
    fn describe(&self) -> Description {
        Description::new("altered", &[Precision::F32]).with_exact(self.exact)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        let step = match batch.samples() {
            Samples::Pixels { viewport, .. } => viewport.grid().step(),
            _ => Complex::default(),
        };
        batch.points().zip(out).for_each(|(c, out)| *out = (self.escape)(c, step, batch.params()));
        Ok(())
    }
}

fn unfused(c: Complex<f32>, _: Complex<f32>, params: &Params) -> Escape {
    let orbit =
        std::iter::successors(Some(c), |z| Some(z * z + c)).map(|z| f64::from(z.norm_sqr()));
    let escaped =
        (1..=params.iterations()).zip(orbit).find(|&(_, norm)| norm > params.bailout().powi(2));
    escaped.map_or(Escape::INSIDE, |(count, norm)| Escape::new(count, norm))
}

#[test]
fn the_reference_conforms() {
    conformance::check(&Reference).unwrap();
}

#[test]
fn other_rounding_passes_only_if_the_back_end_admits_to_it() {
    conformance::check(&Altered { exact: false, escape: unfused }).unwrap();
    assert!(conformance::check(&Altered { exact: true, escape: unfused }).is_err());
}

#[test]
fn half_a_pixel_or_one_count_is_beyond_the_tolerance() {
    let shifted = Altered {
        exact: false,
        escape: |c, step, params| reference::escape(c + step / 2.0, params),
    };
    let late = Altered {
        exact: false,
        escape: |c, _, params| {
            let right = reference::escape(c, params);
            Escape::new(right.count() + u64::from(!right.is_inside()), right.norm())
        },
    };
    for backend in [shifted, late] {
        assert_eq!(conformance::check(&backend).unwrap_err().check, "views match the reference");
    }
}
