//! All that the keys describe.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::limits;
use crate::scene::Scene;
use crate::view::{Decimal, Region};

/// A scene, with what else a file records of the picture that was written.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// The scene.
    pub scene: Scene,
    /// The part of the scene to draw, if not all of it.
    pub region: Option<Region>,
    /// The bits a channel.
    pub bits: Option<u8>,
    /// The JPEG quality.
    pub quality: Option<u8>,
    /// The zoom, if the view was given by that. A new size then keeps the view's height and not its width.
    pub zoom: Option<Decimal>,
    /// What would change the picture and could not be followed.
    pub warnings: Vec<String>,
    /// Which parts of the scene somebody chose.
    pub chosen: Chosen,
}

/// Which parts of a scene somebody chose. That is no part of the picture, so all values compare as equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chosen {
    /// The iteration limit.
    pub iterations: bool,
    /// Any part of the colouring but the dither and the fade.
    pub coloring: bool,
    /// The fade.
    pub fade: bool,
    /// The precision.
    pub precision: bool,
}

impl PartialEq for Chosen {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl From<Scene> for Record {
    fn from(scene: Scene) -> Self {
        Self { scene, ..Self::default() }
    }
}

impl Record {
    /// The qualities of JPEG.
    pub(super) const QUALITY: RangeInclusive<u32> = 1..=100;

    /// Sets the JPEG quality, or fails if it is not from 1 to 100.
    pub fn set_quality(&mut self, quality: u32) -> Result<()> {
        self.quality = Some(limits::check("quality", quality, Self::QUALITY)? as u8);
        Ok(())
    }

    /// Sets the bits a channel, or fails if they are neither 8 nor 16.
    pub fn set_bits(&mut self, bits: i64) -> Result<()> {
        if bits != 8 && bits != 16 {
            return Err(Error::invalid("bits", bits, "must be 8 or 16"));
        }
        self.bits = Some(bits as u8);
        Ok(())
    }
}
