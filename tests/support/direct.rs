//! Direct iteration in fixed point with bits to spare: the truth about a pixel at any depth.
#![allow(dead_code, reason = "each test uses its own part")]

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use mandel::{Backend, Complex, Cpu, Decimal, Job, Params, Point, Precision, Scene, Viewport};

/// A complex number as a multiple of 2^-`bits`.
#[derive(Clone)]
struct Fixed {
    parts: [IBig; 2],
    bits: usize,
}

impl Fixed {
    fn new(point: &Point, bits: usize) -> Self {
        let fixed = |number: &Decimal| {
            let digits: IBig = number.digits().parse().unwrap_or_default();
            let power = IBig::from(10).pow(number.exponent().unsigned_abs() as usize);
            let size = if number.exponent() < 0 {
                (digits << bits) / power
            } else {
                (digits << bits) * power
            };
            if number.is_negative() { -size } else { size }
        };
        Self { parts: [point.re(), point.im()].map(fixed), bits }
    }

    fn plus(self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (self.parts, &other.parts);
        Self { parts: [a + c, b + d], ..*other }
    }

    fn minus(&self, other: &Self) -> Self {
        Self { parts: [0, 1].map(|k| &self.parts[k] - &other.parts[k]), ..*self }
    }

    fn times(&self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (&self.parts, &other.parts);
        Self { parts: [(a * c - b * d) >> self.bits, (a * d + b * c) >> self.bits], ..*self }
    }

    fn squared(&self) -> Self {
        let [a, b] = &self.parts;
        Self { parts: [((a + b) * (a - b)) >> self.bits, (a * b) >> (self.bits - 1)], ..*self }
    }

    fn over(&self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (&self.parts, &other.parts);
        Self {
            parts: [a * c + b * d, b * c - a * d].map(|part| (part << self.bits) / (c * c + d * d)),
            ..*self
        }
    }

    fn raised(&self, power: u32) -> Self {
        match power {
            1 => self.clone(),
            2 => self.squared(),
            _ if power % 2 == 1 => self.raised(power - 1).times(self),
            _ => self.squared().raised(power / 2),
        }
    }

    /// The natural logarithm, which holds any size.
    fn ln(&self) -> Complex<f64> {
        let dropped = self.parts.iter().map(IBig::bit_len).max().unwrap().saturating_sub(64);
        let [re, im] = self.parts.each_ref().map(|part| (part >> dropped).to_f64().value());
        Complex::new(re, im).ln() + (dropped as f64 - self.bits as f64) * std::f64::consts::LN_2
    }

    fn to_point(&self) -> Point {
        let places = self.bits * 3 / 10;
        let [re, im] =
            self.parts.each_ref().map(|part| (part * IBig::from(10).pow(places)) >> self.bits);
        format!("{re}e-{places},{im}e-{places}").parse().unwrap()
    }
}

/// The orbit of a position of the view, from before its first iteration to the limit: each z, and whether it has
/// escaped there.
fn orbit(view: &Viewport, x: f64, y: f64, params: Params) -> impl Iterator<Item = (Fixed, bool)> {
    let (julia, power) =
        (Scene::new(view.clone()).with_params(params).julia(), params.formula().power());
    // Near 0, a Julia set's z^N is as small as that power of the span.
    let depth = (-3.33 * view.span().log10()).max(0.0) + 8.0;
    let bits = 200 + depth as usize * if julia.is_some() { power as usize } else { 1 };
    let point = Fixed::new(&view.point_at(x, y).unwrap(), bits);
    let (start, c) = match julia {
        Some(c) => (point, Fixed::new(&c, bits)),
        None => (Fixed::new(&Point::default(), bits), point),
    };
    let radius2 = UBig::from((params.bailout().powi(2) * 1024.0) as u128) << (2 * bits - 10);
    let next = move |(z, is_outside): &(Fixed, bool)| {
        let z = (!is_outside).then(|| z.raised(power).plus(&c))?;
        let is_large = z.parts.iter().any(|part| part.bit_len() > bits);
        let is_outside = is_large && z.parts[0].sqr() + z.parts[1].sqr() > radius2;
        Some((z, is_outside))
    };
    std::iter::successors(Some((start, false)), next).take(params.iterations() as usize + 1)
}

/// The count at a position of the view.
pub(crate) fn count(view: &Viewport, x: f64, y: f64, params: Params) -> u64 {
    orbit(view, x, y, params).position(|(_, is_outside)| is_outside).unwrap_or(0) as u64
}

/// The natural logarithms of the last `len` values of z at a position of the view, if that escapes. They may
/// begin with z₀.
pub(crate) fn ln_tail(
    view: &Viewport,
    x: f64,
    y: f64,
    params: Params,
    len: usize,
) -> Option<Vec<Complex<f64>>> {
    let mut last = std::collections::VecDeque::new();
    for (z, is_outside) in orbit(view, x, y, params) {
        last.drain(..usize::from(last.len() == len));
        last.push_back(z);
        if is_outside {
            return Some(last.iter().map(Fixed::ln).collect());
        }
    }
    None
}

/// The way from the set to a position of the view in pixels, if that escapes.
pub(crate) fn distance(view: &Viewport, x: f64, y: f64, params: Params) -> Option<Complex<f64>> {
    let (is_julia, power) =
        (params.formula().julia().is_some(), f64::from(params.formula().power()));
    // The derivative is kept as its logarithm, since it outgrows `f64`. By c, it is 1 after the first iteration.
    let mut derivative = Complex::from(0.0);
    for (z, is_outside) in orbit(view, x, y, params).skip(usize::from(!is_julia)) {
        let z = z.ln();
        if is_outside {
            let pixel =
                view.span().log10() * std::f64::consts::LN_10 - f64::from(view.width()).ln();
            return Some((z - derivative - pixel).exp() * z.re / view.direction());
        }
        derivative += power.ln() + (power - 1.0) * z;
        if !is_julia && derivative.re < 50.0 {
            derivative = (derivative.exp() + 1.0).ln();
        }
    }
    None
}

/// A point that z^`power` + `c` takes to 0 in one iteration for each of the `branches` of the root.
pub(crate) fn preimage_of_zero(c: &Point, power: u32, branches: &[u32], bits: usize) -> Point {
    let (c, factor) =
        (Fixed::new(c, bits), Fixed::new(&(f64::from(power), 0.0).try_into().unwrap(), bits));
    let before = |z: Fixed, &branch: &u32| {
        let target = z.minus(&c);
        let turn = Complex::new(0.0, std::f64::consts::TAU * f64::from(branch));
        let guess = ((target.ln() + turn) / f64::from(power)).exp();
        (0..bits.ilog2()).fold(Fixed::new(&guess.try_into().unwrap(), bits), |z, _| {
            let lower = z.raised(power - 1);
            z.minus(&lower.times(&z).minus(&target).over(&lower.times(&factor)))
        })
    };
    branches.iter().fold(Fixed::new(&Point::default(), bits), before).to_point()
}

/// Every pixel must be right in deep precision, unless it is so chaotic that a millionth of a pixel changes its count.
pub(crate) fn assert_counts(view: &Viewport, params: Params) {
    let field =
        Cpu::new().compute(&Job::view(view, params.with_precision(Precision::Deep))).unwrap();
    for (index, actual) in (0..).zip(field.counts()) {
        let (x, y) = (f64::from(index % view.width()) + 0.5, f64::from(index / view.width()) + 0.5);
        let expected = count(view, x, y, params);
        let is_chaotic = || {
            [(1e-6, 0.0), (0.0, 1e-6)]
                .iter()
                .any(|(dx, dy)| count(view, x + dx, y + dy, params) != expected)
        };
        assert!(
            actual == expected || is_chaotic(),
            "({x}, {y}) of {view:?} with {params:?} is {actual}, not {expected}"
        );
    }
}
