//! From linear light to the channels of a picture.

use std::sync::LazyLock;

use multiversion::multiversion;

use super::BLOCK;
use super::rgb::from_linear;
use crate::image::Channel;

/// Builds a table from linear light, in 65,535ths, to `entry` of its sRGB level. Steps this fine
/// err by at most 0.03 of a level.
fn table<T>(entry: fn(f32) -> T) -> Vec<T> {
    (0..=u16::MAX).map(|light| entry(from_linear(f32::from(light) / 65535.0) * 255.0)).collect()
}

static LEVELS: LazyLock<Vec<u8>> = LazyLock::new(|| table(|level| (level + 0.5) as u8));
/// The sRGB levels in 256ths of a level, for dithering.
static FINE_LEVELS: LazyLock<Vec<u16>> =
    LazyLock::new(|| table(|level| (level * 256.0 + 0.5) as u16));

fn index(light: f32) -> usize {
    usize::from((light * 65535.0 + 0.5) as u16)
}

/// Converts linear light to the nearest sRGB levels.
#[inline(always)]
pub(crate) fn encode<C: Channel>(light: [f32; 3]) -> [C; 3] {
    if C::NARROW {
        let levels = &LEVELS[..=u16::MAX.into()];
        let level = |light: f32| C::from_byte(levels[index(light)]);
        [level(light[0]), level(light[1]), level(light[2])]
    } else {
        light.map(|light| C::from_unit(from_linear(light)))
    }
}

/// Multiplies each channel of `light` by `weight`, and rounds the product to 65,535ths.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(super) fn quantize(light: &[f32], weight: f32, to: &mut [u16]) {
    /// Adding this leaves the nearest whole number in the low bits, without the checks of a cast.
    const ROUNDER: f32 = (1 << 23) as f32;
    for (to, &light) in to.iter_mut().zip(light) {
        let light = if light > 0.0 { light * weight } else { 0.0 };
        *to = ((if light < 1.0 { light } else { 1.0 }) * 65535.0 + ROUNDER).to_bits() as u16;
    }
}

/// [`encode`] for many channels in eight bits.
pub(super) fn encode_bytes<C: Channel>(light: &[f32], channels: &mut [C]) {
    let (levels, mut places) = (&LEVELS[..=u16::MAX.into()], [0; 3 * BLOCK]);
    for (channels, light) in channels.chunks_mut(places.len()).zip(light.chunks(places.len())) {
        quantize(light, 1.0, &mut places);
        for (channel, &place) in channels.iter_mut().zip(&places) {
            *channel = C::from_byte(levels[usize::from(place)]);
        }
    }
}

/// Like [`encode`], but in eight bits it picks the level above or below so that neighbouring pixels
/// have the right mean. The choice depends on the pixel's place in the whole view, so regions
/// agree.
#[inline]
pub(crate) fn dither<C: Channel>(light: [f32; 3], (x, y): (u32, u32)) -> [C; 3] {
    /// 2^32 over the plastic number and over its square, whose multiples spread evenly in a plane.
    const STEPS: [u32; 2] = [3_242_174_889, 2_447_445_414];
    if !C::NARROW {
        return encode(light);
    }
    let noise = (x.wrapping_mul(STEPS[0]).wrapping_add(y.wrapping_mul(STEPS[1])) >> 24) as u16;
    light.map(|light| C::from_byte(((FINE_LEVELS[index(light)] + noise) >> 8) as u8))
}
