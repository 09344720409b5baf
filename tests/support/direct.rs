//! Direct iteration in fixed point with bits to spare: the truth about a pixel at any depth.
#![allow(dead_code, reason = "each test uses its own part")]

use dashu_int::IBig;
use mandel::{Complex, Decimal, Params, Viewport};

/// The orbit of a position of the view, as far as its escape or the limit: each z, and whether it is outside.
fn orbit(
    view: &Viewport,
    x: f64,
    y: f64,
    params: Params,
) -> impl Iterator<Item = ([IBig; 2], bool)> {
    let bits = bits(view);
    let fixed = |number: &Decimal| {
        let digits: IBig = number.digits().parse().unwrap_or_default();
        let power = IBig::from(10).pow(number.exponent().unsigned_abs() as usize);
        let size =
            if number.exponent() < 0 { (digits << bits) / power } else { (digits << bits) * power };
        if number.is_negative() { -size } else { size }
    };
    let c = view.point_at(x, y).unwrap();
    let r2 = IBig::from((params.bailout().powi(2) * 1024.0) as u128) << (bits - 10);
    let (cr, ci) = (fixed(c.re()), fixed(c.im()));
    let (mut re, mut im, mut re2, mut im2) = (IBig::ZERO, IBig::ZERO, IBig::ZERO, IBig::ZERO);
    (0..params.iterations()).map(move |_| {
        (re, im) = (&re2 - &im2 + &cr, ((&re * &im) >> (bits - 1)) + &ci);
        (re2, im2) = ((&re * &re) >> bits, (&im * &im) >> bits);
        ([re.clone(), im.clone()], &re2 + &im2 > r2)
    })
}

fn bits(view: &Viewport) -> usize {
    (200.0 - 3.33 * view.span().log10()) as usize
}

/// The count at a position of the view.
pub(crate) fn count(view: &Viewport, x: f64, y: f64, params: Params) -> u64 {
    orbit(view, x, y, params).position(|(_, is_outside)| is_outside).map_or(0, |at| at as u64 + 1)
}

/// The way from the set to a position of the view in pixels, if that escapes.
pub(crate) fn distance(view: &Viewport, x: f64, y: f64, params: Params) -> Option<Complex<f64>> {
    // The derivative by c is kept as a direction and a logarithm, since it outgrows `f64`.
    let (mut direction, mut log) = (Complex::from(1.0), 0.0_f64);
    for (z, is_outside) in orbit(view, x, y, params) {
        let [re, im] = z.map(|part| (part >> (bits(view).saturating_sub(900))).to_f64().value());
        let z = Complex::new(re, im) * 2_f64.powi(-(bits(view).min(900) as i32));
        if is_outside {
            let pixel =
                view.span().log10() * std::f64::consts::LN_10 - f64::from(view.width()).ln();
            return Some(
                z * (direction * view.direction()).conj() * z.norm().ln() * (-log - pixel).exp(),
            );
        }
        let next = 2.0 * z * direction + (-log).exp();
        (direction, log) = (next / next.norm(), log + next.norm().ln());
    }
    None
}
