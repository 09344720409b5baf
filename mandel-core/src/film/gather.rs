//! The inner loop of resampling: the mean of the texels under each pixel of a block.

use multiversion::multiversion;

use super::band::{MARGIN, TAPS, Texels};

/// Footprints that go through each step together, so that the steps are vector code.
pub(super) const BLOCK: usize = 64;
/// The numbers in one [`Texels`].
const LANES: usize = 12;
/// For each quarter of the turn, anticlockwise from the right, its index in [`Texels`].
const IMAGE_OF_QUARTER: [usize; 4] = [0, 1, 3, 2];

/// Where [`BLOCK`] pixels of the top right quarter lie at one level of the map, in texels.
pub(super) struct Footprints {
    pub(super) level: usize,
    /// The most texels that one of them touches along an axis.
    pub(super) taps: usize,
    pub(super) columns: [f32; BLOCK],
    /// The rows, counted from the one that is one pixel from the centre.
    pub(super) rows: [f32; BLOCK],
    /// Half the side of each one's square.
    pub(super) halves: [f32; BLOCK],
}

/// The rows of one level that a frame needs.
pub(super) struct Window<'a> {
    pub(super) rows: Vec<&'a [Texels]>,
    /// The position in `rows`, with its fraction, of the row that is one pixel from the centre.
    pub(super) origin: f32,
    /// The columns in a quarter of the turn.
    pub(super) quarter: usize,
    /// How far the frame is turned against the map, in quarters of a turn from 0 up to 4.
    pub(super) spin: f64,
}

/// The linear light of each footprint's four pixels, in the order of [`Texels`].
pub(super) type Lights = [[[f32; 3]; 4]; BLOCK];

/// The working memory of one thread.
pub(super) struct Gatherer {
    /// The columns that each footprint touches, each blended from its rows.
    sums: [[f32; LANES * TAPS]; BLOCK],
    means: Lights,
    /// The lights of a frame that is turned, which are picked from two sets of means.
    picked: Lights,
}

impl Gatherer {
    pub(super) fn new() -> Self {
        let none = [[[0.0; 3]; 4]; BLOCK];
        Self { sums: [[0.0; LANES * TAPS]; BLOCK], means: none, picked: none }
    }

    /// The light of the pixels of `block`.
    pub(super) fn gather(&mut self, block: &Footprints, window: &Window<'_>) -> &Lights {
        if window.spin == 0.0 {
            average(block, &block.columns, window, self);
            return &self.means;
        }
        // In a frame that is turned, only opposite pixels still share their weights. So the top right pixels and the
        // top left ones each have a pass. A column in any quarter is that of a mirror image in the first.
        let (quarter, whole) = (window.quarter as f32, window.spin as usize);
        let shift = (window.spin - whole as f64) as f32 * quarter;
        for (start, direction, [top, bottom]) in
            [(shift, 1.0, [0, 3]), (shift + 2.0 * quarter, -1.0, [1, 2])]
        {
            let (mut columns, mut quarters) = ([0.0; BLOCK], [0; BLOCK]);
            for at in 0..BLOCK {
                let column = start + direction * block.columns[at];
                let passed = u32::from(column >= quarter) + u32::from(column >= 2.0 * quarter);
                let within = column - passed as f32 * quarter;
                quarters[at] = (whole as u32 + passed) % 4;
                columns[at] = if quarters[at] % 2 == 0 { within } else { quarter - within };
            }
            average(block, &columns, window, self);
            for ((picked, means), quarter) in self.picked.iter_mut().zip(&self.means).zip(quarters)
            {
                // The index of the opposite image is the complement.
                let image = IMAGE_OF_QUARTER[quarter as usize % 4];
                (picked[top], picked[bottom]) = (means[image], means[3 - image]);
            }
        }
        &self.picked
    }
}

/// For each square of a block, the first texel that it touches along an axis, and its share of each.
struct Coverage<const N: usize> {
    first: [u32; BLOCK],
    shares: [[f32; BLOCK]; N],
}

impl<const N: usize> Coverage<N> {
    /// For the squares of `block`, whose `centers` along the axis are counted from `origin`.
    #[inline(always)]
    fn new(block: &Footprints, origin: f32, centers: &[f32; BLOCK]) -> Self {
        /// Adding this rounds to a whole number, which is then in the low bits.
        const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
        let mut coverage = Self { first: [0; BLOCK], shares: [[0.0; BLOCK]; N] };
        for at in 0..BLOCK {
            let (low, side) = (origin + centers[at] - block.halves[at], 2.0 * block.halves[at]);
            let first = (low - 0.5) + ROUNDER;
            coverage.first[at] = first.to_bits() - ROUNDER.to_bits();
            let low = low - (first - ROUNDER);
            let (high, scale) = (low + side, side.recip());
            for (shares, edge) in coverage.shares.iter_mut().zip([0.0, 1.0, 2.0, 3.0]) {
                let end = if high < edge + 1.0 { high } else { edge + 1.0 };
                let covered = end - if low > edge { low } else { edge };
                shares[at] = if covered > 0.0 { covered * scale } else { 0.0 };
            }
        }
        coverage
    }

    /// The mean of the first `N` of `values` under the square `at`.
    #[inline(always)]
    fn blend(&self, at: usize, values: [f32; TAPS]) -> f32 {
        let shares = &self.shares[..];
        let near = shares[0][at] * values[0] + shares[1][at] * values[1];
        match N {
            2 => near,
            3 => near + shares[2][at] * values[2],
            _ => near + (shares[2][at] * values[2] + shares[3][at] * values[3]),
        }
    }
}

/// Averages the texels under each footprint of `block`, at these `columns`, into `to.means`. No operation is fused,
/// so all targets give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
#[allow(clippy::needless_lifetimes, reason = "the macro cannot take an unnamed one")]
fn average<'a>(block: &Footprints, columns: &[f32; BLOCK], window: &Window<'a>, to: &mut Gatherer) {
    // Most pixels are too small to reach the last of the taps.
    match block.taps {
        2 => average_taps::<2>(block, columns, window, to),
        3 => average_taps::<3>(block, columns, window, to),
        _ => average_taps::<TAPS>(block, columns, window, to),
    }
}

#[inline(always)]
fn average_taps<const N: usize>(
    block: &Footprints,
    columns: &[f32; BLOCK],
    window: &Window<'_>,
    to: &mut Gatherer,
) {
    let down = Coverage::<N>::new(block, window.origin, &block.rows);
    let across = Coverage::<N>::new(block, MARGIN as f32, columns);
    // A number of columns that fills whole vectors is faster than one that leaves a rest.
    let len = (N * LANES).next_multiple_of(8);
    for (at, sum) in to.sums.iter_mut().enumerate() {
        let rows = &window.rows[down.first[at] as usize..][..N];
        let row = |row: usize| {
            &rows[row.min(N - 1)][across.first[at] as usize..][..TAPS].as_flattened().as_flattened()
                [..len]
        };
        let (a, b, c, d) = (row(0), row(1), row(2), row(3));
        let mut blended = [0.0; LANES * TAPS];
        for (k, blended) in blended[..len].iter_mut().enumerate() {
            *blended = down.blend(at, [a[k].into(), b[k].into(), c[k].into(), d[k].into()]);
        }
        sum[..len].copy_from_slice(&blended[..len]);
    }
    for (at, (sum, light)) in to.sums.iter().zip(&mut to.means).enumerate() {
        let mut means = [0.0; LANES];
        for (k, mean) in means.iter_mut().enumerate() {
            let taps = [sum[k], sum[LANES + k], sum[2 * LANES + k], sum[3 * LANES + k]];
            *mean = across.blend(at, taps) * (1.0 / 65535.0);
        }
        light.as_flattened_mut().copy_from_slice(&means);
        // Without this barrier the compiler vectorises across footprints, with gather instructions,
        // which is slower.
        std::hint::black_box(());
    }
}
