//! From linear light to the channels of a picture.

use std::sync::LazyLock;

use super::rgb::from_linear;
use crate::image::Channel;

/// The sRGB level of light in 65,535ths, which is fine enough to err by 0.03 of a level.
fn table<T>(entry: fn(f32) -> T) -> Vec<T> {
    (0..=u16::MAX).map(|light| entry(from_linear(f32::from(light) / 65535.0) * 255.0)).collect()
}

static LEVELS: LazyLock<Vec<u8>> = LazyLock::new(|| table(|level| (level + 0.5) as u8));
/// In 256ths of a level.
static FINE_LEVELS: LazyLock<Vec<u16>> =
    LazyLock::new(|| table(|level| (level * 256.0 + 0.5) as u16));

fn index(light: f32) -> usize {
    usize::from((light * 65535.0 + 0.5) as u16)
}

/// The nearest levels.
#[inline]
pub(crate) fn encode<C: Channel>(light: [f32; 3]) -> [C; 3] {
    if C::NARROW {
        let levels = &LEVELS[..=u16::MAX.into()];
        light.map(|light| C::from_byte(levels[index(light)]))
    } else {
        light.map(|light| C::from_unit(from_linear(light)))
    }
}

/// The same for many pixels in eight bits, whose light has a fourth number.
pub(super) fn encode_bytes<C: Channel>(light: &[[f32; 4]], pixels: &mut [[C; 3]]) {
    /// Adding this leaves the nearest whole number in the low bits, without the checks of a cast.
    const ROUNDER: f32 = (1 << 23) as f32;
    let levels = &LEVELS[..=u16::MAX.into()];
    for (pixels, light) in pixels.chunks_mut(64).zip(light.chunks(64)) {
        let mut places = [[0_u32; 4]; 64];
        for (place, &light) in places.as_flattened_mut().iter_mut().zip(light.as_flattened()) {
            *place = ((if light < 1.0 { light } else { 1.0 }) * 65535.0 + ROUNDER).to_bits();
        }
        for (pixel, [r, g, b, _]) in pixels.iter_mut().zip(places) {
            let level = |place: u32| C::from_byte(levels[usize::from(place as u16)]);
            *pixel = [level(r), level(g), level(b)];
        }
    }
}

/// In eight bits, the level above or below, so that the pixels around have the right mean. The choice
/// depends on the pixel's place in the whole view, so regions agree.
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
