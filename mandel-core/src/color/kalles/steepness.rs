//! How fast the values change at a sample, by each of Kalles Fraktaler's `Differences`.

use std::f64::consts::{LOG2_E, SQRT_2};

/// On an even slope, most kinds of differences give `GAIN` times the rise from one sample to the
/// next.
const GAIN: f64 = 2.0 * SQRT_2;

/// The finite differences of Kalles Fraktaler, in the order of its setting `Differences`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Differences {
    OneSided,
    AllAround,
    Central,
    Diagonal,
    FittedToFour,
    FittedToNine,
    Laplacian,
    /// From the distance estimate.
    Analytic,
}

/// The values of a sample and its neighbours, in rows from the top.
pub(super) type Square = [[f64; 3]; 3];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Steepness {
    pub(super) size: f64,
    /// How far the values fall to the right, and downwards.
    pub(super) fall: [f64; 2],
}

impl Differences {
    pub(super) const ALL: [Self; 8] = [
        Self::OneSided,
        Self::AllAround,
        Self::Central,
        Self::Diagonal,
        Self::FittedToFour,
        Self::FittedToNine,
        Self::Laplacian,
        Self::Analytic,
    ];

    /// The steepness of the middle sample, per step from one sample to the next. The neighbours are
    /// named as on a compass.
    #[inline]
    pub(super) fn of_square(self, [[nw, n, ne], [w, own, e], [sw, s, se]]: Square) -> Steepness {
        let squares = |parts: &[f64]| parts.iter().map(|part| part * part).sum::<f64>();
        let from_own = |values: [f64; 4]| values.map(|value| value - own);
        let (sides, corners) = (from_own([w, n, e, s]), from_own([nw, sw, ne, se]));
        let squared = match self {
            Self::OneSided => {
                let first_two = |rises: [f64; 4]| rises[0].abs() + rises[1].abs();
                let sum = first_two(sides) + first_two(corners) / SQRT_2;
                sum * sum / 4.0
            }
            Self::AllAround => squares(&sides) / 4.0 + squares(&corners) / 8.0,
            Self::Central => squares(&[e - w, s - n]) / 8.0 + squares(&[se - nw, sw - ne]) / 16.0,
            // A plane that is fitted to four samples has the slopes of their diagonals.
            Self::Diagonal | Self::FittedToFour => squares(&[nw - own, w - n]) / 2.0,
            Self::FittedToNine | Self::Analytic => {
                squares(&[(ne - nw) + (e - w) + (se - sw), (sw - nw) + (s - n) + (se - ne)]) / 36.0
            }
            Self::Laplacian => {
                let sum = 4.0 * sides.iter().sum::<f64>() + corners.iter().sum::<f64>();
                sum.abs() / 6.0 * LOG2_E
            }
        };
        Steepness { size: GAIN * squared.sqrt(), fall: [sides[0], sides[1]] }
    }

    /// The steepness per pixel of a sample at `distance` pixels from the set, in the direction
    /// (`right`, `up`). For a power N the values fall by 1 / ln N over that distance, which stands
    /// in for the finite differences.
    #[inline]
    pub(super) fn of_distance(
        self,
        distance: f32,
        [right, up]: [f32; 2],
        ln_power: f32,
    ) -> Steepness {
        let (gain, unit) = if self == Self::Analytic { (1.0, 1.0) } else { (GAIN, ln_power) };
        let fall = f64::from(distance * unit).recip();
        Steepness { size: gain * fall, fall: [f64::from(right) * fall, f64::from(-up) * fall] }
    }
}

/// Fills in the missing neighbours by linear extrapolation. `has` tells which of the three columns,
/// and which of the three rows, exist.
#[inline]
pub(super) fn completed(mut square: Square, has: [[bool; 3]; 2]) -> Square {
    let (own, is_there) = (square[1][1], |x: usize, y: usize| has[0][x] && has[1][y]);
    // The sides come first, since a corner whose opposite is missing too follows from them.
    for (x, y) in [(0, 1), (2, 1), (1, 0), (1, 2), (0, 0), (2, 0), (0, 2), (2, 2)] {
        square[y][x] = match (is_there(x, y), is_there(2 - x, 2 - y)) {
            (true, _) => continue,
            (_, true) => 2.0 * own - square[2 - y][2 - x],
            _ if x == 1 || y == 1 => own,
            _ => square[1][x] + square[y][1] - own,
        };
    }
    square
}
