//! Which runs go into the table.
//!
//! A pixel takes the longest run that holds for it. If the next run's radius is far smaller, the
//! pixel may end with a difference that is tiny beside the orbit's value, and lose bits in their
//! sum. If the next run is far longer, the pixel has that much more to iterate. Against both stand
//! memory, and the time of sorting pixels into many small heaps.

/// The most bits by which the radius falls from one run to the next.
const PASSING_BITS: f64 = 3.0;
/// The same after a run that goes once round a minibrot. Pixels take that again and again, and only
/// few of them come so near to 0.
const CYCLING_BITS: f64 = 6.0;
/// The same in a table that has grown large, as only one of a hundred thousand digits does.
const SPARSE_BITS: f64 = 16.0;
const LARGE_BYTES: usize = 32 << 20;
/// The fewest bits by which it falls.
const FEWEST_BITS: f64 = 0.25;
/// Jumps that a pixel has to save to repay the change to another run.
const WORTHWHILE: f64 = 24.0;
/// log2 of the g·y from which an iteration counts as one that a pixel would need a jump for.
const COUNTED_BEND_LOG2: f64 = -7.0;
/// A run ends only where g is within these bits of the largest lately, since that is where a pixel's
/// difference is largest beside the orbit's value. Lately is while the radius fell by the other.
const NEAR_PEAK_BITS: f64 = 1.0;
const WINDOW_BITS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// The radius just after the last run.
    log2_radius: f64,
    most_bits: f64,
    jumps: f64,
    /// The radius at which the present window began, and log2 of the largest g in it and in the last.
    window: f64,
    peaks: [f64; 2],
}

impl Spacing {
    /// After the first run, a single iteration that leaves `log2_radius`.
    pub(super) fn new(log2_radius: f64, is_cycle: bool) -> Self {
        let peaks = [f64::NEG_INFINITY; 2];
        let mut spacing =
            Self { log2_radius, most_bits: 0.0, jumps: 0.0, window: log2_radius, peaks };
        spacing.restart(log2_radius, is_cycle, 0);
        spacing
    }

    /// After a run whose end brought the series down to `log2_radius`.
    pub(super) fn restart(&mut self, log2_radius: f64, is_cycle: bool, table_bytes: usize) {
        self.log2_radius = log2_radius;
        (self.most_bits, self.jumps) = match (table_bytes > LARGE_BYTES, is_cycle) {
            (true, _) => (SPARSE_BITS, f64::NEG_INFINITY),
            (false, true) => (CYCLING_BITS, 0.0),
            (false, false) => (PASSING_BITS, 0.0),
        };
    }

    /// Whether a run should end before an iteration that leaves this `log2_radius`. `g` and `y` are log2
    /// of the iteration's g and of the largest y before it.
    #[inline(always)]
    pub(super) fn is_due(&mut self, log2_radius: f64, g: f64, y: f64) -> bool {
        let is_near_peak = g >= self.peaks[0].max(self.peaks[1]) - NEAR_PEAK_BITS;
        if self.window - log2_radius > WINDOW_BITS {
            (self.window, self.peaks) = (log2_radius, [f64::NEG_INFINITY, self.peaks[0]]);
        }
        self.peaks[0] = self.peaks[0].max(g);
        self.jumps += if g + y >= COUNTED_BEND_LOG2 || is_near_peak { 1.0 } else { 0.0 };
        let fall = self.log2_radius - log2_radius;
        is_near_peak && (fall > self.most_bits || (self.jumps >= WORTHWHILE && fall >= FEWEST_BITS))
    }
}
