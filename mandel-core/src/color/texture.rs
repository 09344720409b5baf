//! How the value of a pattern changes a colour.

use multiversion::multiversion;

use super::BLOCK;
use crate::field::Trace;

/// At full strength, this much light is added to every channel first, so that a pattern shows on black too.
const GLOW: f32 = 0.01;

/// The `light` of the first `len` samples of a block, with an array for each channel.
#[inline(always)]
pub(super) fn by_channel(len: usize, light: impl Fn(usize) -> [f32; 3]) -> [[f32; BLOCK]; 3] {
    let mut lights = [[0.0; BLOCK]; 3];
    let [red, green, blue] = &mut lights;
    for (at, ((red, green), blue)) in red.iter_mut().zip(green).zip(blue).enumerate().take(len) {
        [*red, *green, *blue] = light(at);
    }
    lights
}

/// Darkens each of the `lights` where the pattern of its trace is below one half, and brightens it above that.
///
/// The factor is a square, so that the brightness that one sees follows the value about evenly. Bright colours
/// are first dimmed, by as much as keeps them from clipping. No operation is fused, so all targets give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn apply(strength: f32, traces: &[Trace], lights: &mut [[f32; BLOCK]; 3]) {
    let (glow, headroom) = (GLOW * strength, strength * (2.0 + strength));
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let [red, green, blue] = lights;
    for (((trace, red), green), blue) in traces.iter().zip(red).zip(green).zip(blue) {
        let value = larger(trace.pattern(), 0.0);
        let gain = 1.0 + strength * (2.0 * if value < 1.0 { value } else { 1.0 } - 1.0);
        let brightest = larger(larger(*red, *green), *blue);
        let factor = gain * gain / (1.0 + glow + headroom * (brightest + glow));
        for channel in [red, green, blue] {
            *channel = (*channel + glow) * factor;
        }
    }
}
