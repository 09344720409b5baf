//! How much one request to a service may ask for.

use super::Scene;
use crate::error::{Error, Result};
use crate::view::{Decimal, Point, Region};

/// A decimal digit is less than this many bits.
const BITS_PER_DIGIT: u64 = 4;
/// An anchor has up to this many bits beyond the span of its view.
const SPARE_BITS: u64 = 256;

/// How much one request to a service may ask for. The defaults are those of `mandel serve`.
///
/// Pass each value of a request to [`check_value`](Self::check_value) before it is used, and the resulting scene to
/// [`admit`](Self::admit). That bounds the memory, and the work that cannot be cancelled. A scene within the limits
/// can still take hours, so also draw it [with a time-out](crate::Control::cancel_after).
///
/// ```
/// let mut limits = mandel::RequestLimits::default();
/// limits.max_samples = 1_000_000;
/// assert!(limits.check_value("span", "1e-999999").is_err());
/// let scene = mandel::Scene::default();
/// assert!(limits.admit(&scene, scene.viewport().region()).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RequestLimits {
    /// The samples in a picture: its pixels times the square of the supersampling. The default is 2^25.
    pub max_samples: u64,
    /// The iteration limit. The default is 5,000,000.
    pub max_iterations: u64,
    /// The digits of a number, the size of its exponent, and the level of a tile. The default is 12,000.
    pub max_digits: u32,
}

impl Default for RequestLimits {
    fn default() -> Self {
        Self { max_samples: 1 << 25, max_iterations: 5_000_000, max_digits: 12_000 }
    }
}

impl RequestLimits {
    /// Checks the `value` of a request's `key` before any arithmetic is done on it, in a time that is proportional to
    /// its length. Text that is no number or point passes.
    ///
    /// # Errors
    ///
    /// Fails if a number has too many digits, or too large an exponent.
    pub fn check_value(&self, key: &str, value: &str) -> Result<()> {
        let (key, most) = (key.escape_debug(), self.max_digits.into());
        let point = value.parse::<Point>().ok();
        let parts = point.iter().flat_map(|point| [point.re().clone(), point.im().clone()]);
        parts.chain(value.parse().ok()).try_for_each(|number: Decimal| {
            within(&format!("number of digits in {key}"), number.digits().len() as u64, most)?;
            within(&format!("exponent in {key}"), number.order().unsigned_abs(), most)
        })
    }

    /// Checks the level of a [`MapTile`](crate::MapTile) before the tile is made.
    ///
    /// # Errors
    ///
    /// Fails if the tile's coordinates, which have about one digit for each level, would be too long.
    pub fn check_tile_level(&self, level: u32) -> Result<()> {
        within("tile level", level.into(), self.max_digits.into())
    }

    /// Returns the scene to draw for a request for `region` of `scene`. It is the same scene, except that an
    /// automatic iteration limit looks no further than `max_iterations`.
    ///
    /// # Errors
    ///
    /// Fails if the region has too many samples, if the scene's iteration limit is too high, or if its reference
    /// orbit would have more digits than a number may.
    pub fn admit(&self, scene: &Scene, region: Region) -> Result<Scene> {
        let samples = region.area().saturating_mul(scene.supersample().pow(2).into());
        within("number of samples", samples, self.max_samples)?;
        let mut params = scene.params();
        if scene.has_auto_iterations() {
            params = params.with_iterations(params.iterations().min(self.max_iterations))?;
        }
        within("iterations", params.iterations(), self.max_iterations)?;
        let most_bits = BITS_PER_DIGIT * u64::from(self.max_digits) + SPARE_BITS;
        within("anchor bits", scene.viewport().anchor().bits().into(), most_bits)?;
        Ok(scene.clone().with_params(params))
    }
}

fn within(what: &str, value: u64, most: u64) -> Result<()> {
    if value <= most {
        Ok(())
    } else {
        Err(Error::invalid(what, value, format!("this server's limit is {most}")))
    }
}
