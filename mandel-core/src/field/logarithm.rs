//! Logarithms in plain arithmetic: they vectorise, and give the same bits on every platform.

/// Adding this rounds an `f64` to a whole number, which is then in its low bits. `floor` would be
/// a library call on a plain x86-64.
pub(crate) const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// log2 of a positive number, to about 1e-7; 128 for infinity.
#[inline(always)]
pub(crate) fn log2(x: f32) -> f32 {
    // x = m × 2^e with m between √½ and √2, where the series of artanh((m - 1) / (m + 1)) is short.
    let exponent =
        (x.to_bits() as i32).wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = f32::from_bits((x.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let series = 1.0 + s2 * (1.0 / 3.0 + s2 * (1.0 / 5.0 + s2 * (1.0 / 7.0)));
    exponent as f32 + 2.0 * std::f32::consts::LOG2_E * s * series
}

/// log2 with the digits that a large count needs, of a number from 1 up.
#[inline(always)]
pub(crate) fn wide_log2(x: f64) -> f64 {
    let exponent = (x.to_bits() >> 52) as i32 - 1023;
    let m = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1.0_f64.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    // The terms are written out, so that they are constants also in a build that unrolls no loop.
    macro_rules! horner {
        ($last:literal) => { 1.0 / $last };
        ($first:literal $($rest:literal)+) => { horner!($($rest)+) * (s * s) + 1.0 / $first };
    }
    let series = horner!(1.0 3.0 5.0 7.0 9.0 11.0 13.0 15.0 17.0 19.0 21.0 23.0 25.0);
    f64::from(exponent) + 2.0 * std::f64::consts::LOG2_E * s * series
}
