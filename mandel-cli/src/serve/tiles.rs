//! Where map tiles lie.

use dashu_int::{IBig, UBig};
use mandel::{Error, Region, Result, Viewport};

/// Pixels on a side of a tile.
const SIDE: u32 = 256;
/// Tiles are regions of larger views, called blocks, so that they share a reference orbit. A block
/// has 2^`BLOCK_LEVELS` tiles on a side.
const BLOCK_LEVELS: usize = 6;

/// The view that holds a tile, and the tile within it. At level 0, one tile shows the square of
/// side 4 around -0.75. All numbers are exact, so neighbours meet without a seam.
pub(super) fn locate(z: usize, x: &str, y: &str) -> Result<(Viewport, Region)> {
    let index = |what: &str, text: &str| {
        let number = text.parse::<UBig>().ok().filter(|number| (number >> z).is_zero());
        number.ok_or_else(|| {
            Error::invalid(what, text, format!("must be a whole number below 2^{z}"))
        })
    };
    let (x, y) = (index("tile column", x)?, index("tile row", y)?);
    let (inner, level) = (z.min(BLOCK_LEVELS), z.saturating_sub(BLOCK_LEVELS));
    // Lengths are in units of 2^-n with n = level + 2. That is 5^n / 10^n, an exact decimal.
    let decimal =
        |units: IBig| format!("{}e-{}", units * UBig::from(5_u8).pow(level + 2), level + 2);
    let middle = |tile: &UBig| IBig::from(16_u8 * (tile >> inner) + 8_u8);
    let re = decimal(middle(&x) - (IBig::from(11) << level));
    let im = decimal((IBig::from(8) << level) - middle(&y));
    let view = Viewport::new(
        (re.as_str(), im.as_str()),
        decimal(16.into()).as_str(),
        SIDE << inner,
        SIDE << inner,
    )?;
    let within = |tile: &UBig| SIDE * (tile % (1_u32 << inner));
    Ok((view, Region::new(within(&x), within(&y), SIDE, SIDE)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_on_both_sides_of_a_block_share_their_edge() {
        let corner = |z, x: &UBig, y: &UBig, across: u32| {
            let (view, tile) = locate(z, &x.to_string(), &y.to_string()).unwrap();
            view.point_at((tile.x() + across).into(), (tile.y() + across).into()).unwrap()
        };
        assert_eq!(corner(0, &UBig::ZERO, &UBig::ZERO, 0).to_string(), "-2.75,2");
        for z in [1, 7, 30] {
            let half = UBig::ONE << (z - 1);
            assert_eq!(corner(z, &half, &half, 0).to_string(), "-0.75,0");
            assert_eq!(corner(z, &(&half - 1_u8), &(&half - 1_u8), SIDE).to_string(), "-0.75,0");
        }
    }
}
