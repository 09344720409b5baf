//! The colours of the built-in palettes. Scene files store these by name, so they never change.

use super::gradient::{Gradient, Interpolation, Stop};
use super::rgb::Rgb;

pub(super) fn ultra() -> Gradient {
    const STOPS: [(f64, Rgb, [f64; 3]); 5] = [
        (0.0, Rgb::new(0, 7, 100), [0.7843138, 2.4509804, 2.52451]),
        (0.16, Rgb::new(32, 107, 203), [1.93816, 2.341629, 1.6544118]),
        (0.42, Rgb::new(237, 255, 255), [1.7046283, 0.0, 0.0]),
        (0.6425, Rgb::new(255, 170, 0), [0.0, -2.2812111, 0.0]),
        (0.8575, Rgb::new(0, 2, 0), [0.0, 0.0, 0.0]),
    ];
    let stops = STOPS.map(|(position, color, _)| Stop { position, color });
    Gradient::with_slopes(stops.to_vec(), STOPS.map(|(_, _, slopes)| slopes).to_vec())
}

/// The palettes that are a plain cubic gradient.
pub(super) fn gradient(name: &str) -> Option<Gradient> {
    let stops: &[(f64, u32)] = match name {
        "grey" => &[(0.0, 0x101010), (0.5, 0xffffff)],
        "ember" => &[
            (0.0, 0x14060e),
            (0.2, 0x6b1022),
            (0.4, 0xe0531a),
            (0.56, 0xffc85a),
            (0.66, 0xfff6dc),
            (0.84, 0x5c3550),
        ],
        "glacier" => &[
            (0.0, 0x061426),
            (0.22, 0x11547a),
            (0.42, 0x4fc1d0),
            (0.58, 0xf2fdff),
            (0.8, 0x5d6fb0),
        ],
        "orchid" => {
            &[(0.0, 0x160a33), (0.2, 0x5a2391), (0.4, 0xd6509f), (0.58, 0xffe0c4), (0.78, 0x2f9c9a)]
        }
        "moss" => &[
            (0.0, 0x08170f),
            (0.22, 0x1f5c38),
            (0.42, 0x9ab84a),
            (0.58, 0xfbf3cb),
            (0.8, 0x96562a),
        ],
        _ => return perceptual(name),
    };
    let stops = stops.iter().map(|&(position, rgb)| Stop { position, color: Rgb::hex(rgb) });
    Some(Gradient::from_valid(stops.collect(), Interpolation::Cubic))
}

/// Colour maps that are even to the eye. All but `rainbow` have two different ends.
fn perceptual(name: &str) -> Option<Gradient> {
    let map = match name {
        "viridis" => colorous::VIRIDIS,
        "magma" => colorous::MAGMA,
        "inferno" => colorous::INFERNO,
        "plasma" => colorous::PLASMA,
        "cividis" => colorous::CIVIDIS,
        "turbo" => colorous::TURBO,
        "rainbow" => colorous::RAINBOW,
        _ => return None,
    };
    let positions = (0..=u8::MAX).map(|index| f64::from(index) / 255.0);
    let stop =
        |position: f64| Stop { position, color: map.eval_continuous(position).as_array().into() };
    Some(Gradient::from_valid(positions.map(stop).collect(), Interpolation::Linear))
}

/// Blue to white. The level is rounded down, as the integer formula `(count - 1) * 255 / 50` does.
pub(super) fn blue(position: f64) -> [f64; 3] {
    let level = (position * 255.0 + 1e-9).floor() / 255.0;
    [level, level, 1.0]
}

/// Hue `(1 - s) * 360 + offset`, saturation `1 - s` and value `s`.
pub(super) fn hsv(s: f64, hue_offset: f64) -> [f64; 3] {
    let sixths = ((1.0 - s) * 360.0 + hue_offset.rem_euclid(360.0)) / 60.0;
    [5.0, 3.0, 1.0].map(|phase: f64| {
        let k = (phase + sixths) % 6.0;
        s * (1.0 - (1.0 - s) * k.min(4.0 - k).clamp(0.0, 1.0))
    })
}
