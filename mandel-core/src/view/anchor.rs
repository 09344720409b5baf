//! The point whose orbit a deep view follows.

use std::ops::RangeInclusive;

use super::decimal::Decimal;
use super::point::Point;
use crate::error::Result;
use crate::limits;

/// Bits below a view's span that its orbit must have: 25 for the finest grid of samples, and the
/// rest so that the orbit's rounding stays far below that of `f64`.
const GUARD_BITS: f64 = 96.0;
/// The allowed precisions of an orbit, in bits. The highest is enough for the smallest span.
const BITS: RangeInclusive<u32> = 64..=3_400_000;
/// How many spans the centre may be from the anchor. The rounding errors of the pixels grow in
/// proportion to the distance.
const REACH: f64 = 4.0;

/// The point whose high-precision orbit a deep view is computed from, and the orbit's precision.
///
/// A new view is anchored at its centre. Navigation keeps the anchor for as long as it serves, so
/// that pans and zoom frames share one orbit. The choice can change the count of a chaotic pixel,
/// so it belongs to the view and goes into scene files: a picture never depends on what happened
/// to be in a cache. Few programs need to touch it.
#[doc(alias("reference point", "reference orbit"))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    point: Point,
    bits: u32,
}

impl Anchor {
    /// An anchor whose orbit is computed with `bits` binary places.
    ///
    /// # Errors
    ///
    /// Fails unless `bits` is from 64 to 3,400,000.
    pub fn new(point: Point, bits: u32) -> Result<Self> {
        Ok(Self { point, bits: limits::check("anchor bits", bits, BITS)? })
    }

    /// The reference point.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// The binary places of its orbit.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub(super) fn for_view(center: &Point, span: &Decimal) -> Self {
        Self { point: center.clone(), bits: bits_for(span) }
    }

    pub(super) fn serves(&self, center: &Point, span: &Decimal) -> bool {
        self.bits >= bits_for(span) && center.relative_to(&self.point, span).norm() <= REACH
    }
}

/// The bits of precision that a view of this span needs. They are rounded up to whole 64-bit words,
/// which also lets one orbit serve some further zooming.
fn bits_for(span: &Decimal) -> u32 {
    let depth = (-span.order()).max(0) as f64 * std::f64::consts::LOG2_10;
    ((depth + GUARD_BITS) as u32).next_multiple_of(64)
}
