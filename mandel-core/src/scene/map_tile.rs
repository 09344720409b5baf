//! The z/x/y tiles of a web map.

use std::fmt::Display;

use dashu_int::{IBig, UBig};

use super::Scene;
use crate::color::{Look, Mapping};
use crate::error::{Error, Result};
use crate::limits;
use crate::view::{Region, Viewport};

/// Pixels on a side of a tile.
const SIDE: u32 = 256;
/// A block has 2^`BLOCK_LEVELS` tiles on a side.
const BLOCK_LEVELS: usize = 6;

/// A tile of 256 × 256 pixels at the address z/x/y, as Leaflet and OpenLayers ask for it, at any depth.
///
/// The one tile of level 0 shows the square of side 4 around -0.75, and each level halves the side. Columns count
/// from the left and rows from the top. All positions are exact, so neighbours meet without a seam.
///
/// A tile is a [region](Self::region) of a larger [scene](Self::scene), a block of 64 × 64 tiles, so that all tiles
/// of a block share one reference orbit. With a [`Viewport`] for each tile, each would compute its own.
///
/// ```
/// use mandel::{Cpu, MapTile, Renderer, Scene};
///
/// let (cpu, tile) = (Cpu::new(), MapTile::new(3, 2, 3)?);
/// let image = Renderer::new(&cpu).render_region(&tile.scene(&Scene::default())?, tile.region())?;
/// assert_eq!((image.width(), image.height()), (256, 256));
/// # Ok::<(), mandel::Error>(())
/// ```
#[doc(alias("tile", "slippy map", "XYZ"))]
#[derive(Clone, Debug, PartialEq)]
pub struct MapTile {
    block: Viewport,
    region: Region,
}

impl MapTile {
    /// The tile `level`/`column`/`row`. The column and the row may be integers of any type, or text of any length.
    ///
    /// # Errors
    ///
    /// Fails unless `column` and `row` are whole numbers below 2^`level`, or if the tile's coordinates would have
    /// more than [`limits::MAX_DIGITS`] digits; they have about one for each level.
    pub fn new(level: u32, column: impl Display, row: impl Display) -> Result<Self> {
        let level = limits::check("tile level", level as usize, 0..=limits::MAX_DIGITS)?;
        let index = |what: &str, text: String| {
            let number = text.parse::<UBig>().ok().filter(|number| (number >> level).is_zero());
            number.ok_or_else(|| {
                Error::invalid(what, text, format!("must be a whole number below 2^{level}"))
            })
        };
        let (x, y) =
            (index("tile column", column.to_string())?, index("tile row", row.to_string())?);
        let (inner, outer) = (level.min(BLOCK_LEVELS), level.saturating_sub(BLOCK_LEVELS));
        // Lengths are in sixteenths of a block, or 2^-n with n = outer + 2. That is 5^n / 10^n, an exact decimal.
        let unit = UBig::from(5_u8).pow(outer + 2);
        let decimal = |units: IBig| format!("{}e-{}", units * &unit, outer + 2);
        let middle = |tile: &UBig| IBig::from(16_u8 * (tile >> inner) + 8_u8);
        let re = decimal(middle(&x) - (IBig::from(11) << outer));
        let im = decimal((IBig::from(8) << outer) - middle(&y));
        let side = SIDE << inner;
        let block = Viewport::new((re.as_str(), im.as_str()), decimal(16.into()), side, side)?;
        let within = |tile: &UBig| SIDE * (tile % (1_u32 << inner));
        Ok(Self { block, region: Region::new(within(&x), within(&y), SIDE, SIDE) })
    }

    /// The scene of the tile's block: `style` with its view replaced. Draw only the tile's [`region`](Self::region)
    /// of it.
    ///
    /// An [automatic limit](Scene::with_auto_iterations) is found for the whole block. It can differ from that of
    /// the next block, which shows if the colours depend on the limit, as those of `hsv` without a period do.
    ///
    /// # Errors
    ///
    /// Fails if the colours of `style` would be chosen from each block's view, and so leave seams: with
    /// [`Look::Best`], [`Mapping::Histogram`], or [`Mapping::Fitted`] without a [`Fit`](crate::Fit).
    pub fn scene(&self, style: &Scene) -> Result<Scene> {
        const SEAMS: &str = "it would leave seams";
        let coloring = style.coloring();
        let refuse = |reason: &str| Error::invalid("mapping for tiles", coloring.mapping(), reason);
        match coloring.mapping() {
            _ if coloring.is_look_open() => {
                Err(Error::invalid("look for tiles", Look::Best, SEAMS))
            }
            Mapping::Histogram => Err(refuse(SEAMS)),
            Mapping::Fitted if coloring.fit().is_none() => {
                Err(refuse(&format!("{SEAMS}, unless one `fit` is given for all")))
            }
            _ => Ok(style.clone().with_viewport(self.block.clone())),
        }
    }

    /// The tile's pixels within its [`scene`](Self::scene).
    pub fn region(&self) -> Region {
        self.region
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_on_both_sides_of_a_block_share_their_edge() {
        let corner = |level: u32, index: &UBig, across: u32| {
            let MapTile { block, region } = MapTile::new(level, index, index).unwrap();
            block.point_at((region.x() + across).into(), (region.y() + across).into()).unwrap()
        };
        assert_eq!(corner(0, &UBig::ZERO, 0).to_string(), "-2.75,2");
        for level in [1, 7, 30] {
            let half = UBig::ONE << (level as usize - 1);
            assert_eq!(corner(level, &half, 0).to_string(), "-0.75,0");
            assert_eq!(corner(level, &(&half - 1_u8), SIDE).to_string(), "-0.75,0");
        }
    }
}
