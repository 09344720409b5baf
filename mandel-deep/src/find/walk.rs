//! An orbit in high precision, with its derivatives in low precision.

use mandel_core::{Control, Point, Result, Stage, Viewport};

use super::power::Power;
use crate::orbit::Orbit;
use crate::wide::Wide;

/// The estimated nanoseconds of work between two reports of progress.
const REPORT_WORK: usize = 1 << 22;

/// The orbit of one candidate c, which is advanced one iteration at a time.
pub(super) struct Walk {
    pub(super) orbit: Orbit,
    pub(super) power: Power,
    /// The iterations so far, and z after them.
    pub(super) count: u64,
    pub(super) z: Wide,
    /// The derivatives of z by c, and by the first z.
    pub(super) derivative_by_c: Wide,
    pub(super) derivative: Wide,
    /// The estimated nanoseconds that the iterations so far have taken.
    pub(super) work: usize,
}

impl Walk {
    pub(super) fn new(orbit: Orbit, power: Power) -> Self {
        Self {
            z: orbit.value().rounded(),
            orbit,
            power,
            count: 1,
            derivative_by_c: Wide::ONE,
            derivative: Wide::ONE,
            work: 0,
        }
    }

    /// The orbit of `center`, with the bits that `view` needs.
    pub(super) fn from_center(center: &Point, view: &Viewport, power: Power) -> Self {
        Self::new(Orbit::of_point(power.n, center, view.reanchored().anchor().bits().into()), power)
    }

    pub(super) fn has_escaped(&self) -> bool {
        self.power.has_escaped(self.z)
    }

    /// Does one iteration, and now and then reports the count as progress towards `total`.
    #[inline]
    pub(super) fn step(&mut self, control: &Control, stage: Stage, total: u64) -> Result<()> {
        let slope = self.power.slope(self.z);
        (self.derivative_by_c, self.derivative) =
            (self.derivative_by_c.times(slope).plus(Wide::ONE), self.derivative.times(slope));
        self.orbit.step(self.derivative.exponent);
        (self.z, self.count) = (self.orbit.value().rounded(), self.count + 1);
        let before = self.work;
        self.work += self.orbit.cost();
        if before / REPORT_WORK != self.work / REPORT_WORK {
            control.report(stage, self.count, total);
        }
        control.check()
    }

    /// The size estimate of a minibrot whose period is the count and whose nucleus is near c. Its
    /// modulus is the scale, and its argument is the rotation.
    pub(super) fn size(&self) -> Wide {
        Wide::ONE.over(self.derivative_by_c.times(self.power.root(self.derivative))).normalized()
    }
}
