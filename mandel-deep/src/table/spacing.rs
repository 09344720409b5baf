//! Decides at which iterations a segment goes into the table.
//!
//! A pixel takes the longest segment that is valid for it. If the next segment's radius is far
//! smaller, the pixel may end with a dz that is tiny beside Z, and lose bits in their sum. If the
//! next segment is far longer, the pixel has that much more to iterate. Both call for many
//! segments, but each costs memory, and time for sorting pixels into more buckets.

/// A new segment is due once the radius has fallen by this many bits since the last.
const MAX_FALL_BITS: f64 = 3.0;
/// The fall that is allowed after a segment that is one period of a minibrot. Pixels repeat that
/// segment, and few of them come near enough to 0 for the next.
const MAX_FALL_BITS_AFTER_CYCLE: f64 = 6.0;
/// The fall that is allowed in a table of more than `LARGE_BYTES`, which takes an anchor of about a
/// hundred thousand digits.
const MAX_FALL_BITS_IF_LARGE: f64 = 16.0;
const LARGE_BYTES: usize = 32 << 20;
/// No segment ends before the radius has fallen by this many bits.
const MIN_FALL_BITS: f64 = 0.25;
/// A segment may end early if it saves a pixel this many jumps, which repays the change of bucket.
const MIN_JUMPS_SAVED: f64 = 24.0;
/// An iteration whose nonlinearity |g·y| is at least 2 to this power counts as one jump saved.
const COUNTED_NONLINEARITY_LOG2: f64 = -7.0;
/// A segment ends only where |g| is within this many bits of its recent peak, since that is where
/// dz is largest beside Z.
const NEAR_PEAK_BITS: f64 = 1.0;
/// The peak is taken over the present window and the one before. A window lasts while the radius
/// falls by this many bits.
const WINDOW_BITS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// log2 of the radius just after the last segment.
    log2_radius: f64,
    /// The bits by which the radius may fall before the next segment is due.
    max_fall: f64,
    /// An estimate of the jumps that a pixel would need for the iterations since the last segment.
    jumps_saved: f64,
    /// log2 of the radius at which the present window began.
    window: f64,
    /// log2 of the largest |g| in the present window and in the one before.
    peaks: [f64; 2],
}

impl Spacing {
    /// The state after the first segment, a single iteration that leaves the series with
    /// `log2_radius`.
    pub(super) fn new(log2_radius: f64, is_cycle: bool) -> Self {
        let peaks = [f64::NEG_INFINITY; 2];
        let mut spacing =
            Self { log2_radius, max_fall: 0.0, jumps_saved: 0.0, window: log2_radius, peaks };
        spacing.restart(log2_radius, is_cycle, 0);
        spacing
    }

    /// Starts counting anew after a segment. `log2_radius` is what the next iteration leaves of the
    /// radius, and `is_cycle` says whether the segment is one period of a minibrot.
    pub(super) fn restart(&mut self, log2_radius: f64, is_cycle: bool, table_bytes: usize) {
        self.log2_radius = log2_radius;
        (self.max_fall, self.jumps_saved) = match (table_bytes > LARGE_BYTES, is_cycle) {
            (true, _) => (MAX_FALL_BITS_IF_LARGE, f64::NEG_INFINITY),
            (false, true) => (MAX_FALL_BITS_AFTER_CYCLE, 0.0),
            (false, false) => (MAX_FALL_BITS, 0.0),
        };
    }

    /// Whether a segment should end before an iteration that leaves the series with `log2_radius`.
    /// `log2_g` is for that iteration, and `log2_y` for the largest |y| before it.
    #[inline(always)]
    pub(super) fn is_due(&mut self, log2_radius: f64, log2_g: f64, log2_y: f64) -> bool {
        let is_near_peak = log2_g >= self.peaks[0].max(self.peaks[1]) - NEAR_PEAK_BITS;
        if self.window - log2_radius > WINDOW_BITS {
            (self.window, self.peaks) = (log2_radius, [f64::NEG_INFINITY, self.peaks[0]]);
        }
        self.peaks[0] = self.peaks[0].max(log2_g);
        self.jumps_saved +=
            if log2_g + log2_y >= COUNTED_NONLINEARITY_LOG2 || is_near_peak { 1.0 } else { 0.0 };
        let fall = self.log2_radius - log2_radius;
        is_near_peak
            && (fall > self.max_fall
                || (self.jumps_saved >= MIN_JUMPS_SAVED && fall >= MIN_FALL_BITS))
    }
}
