//! Pixels in flight, packed with no gaps.

use std::marker::PhantomData;

use super::number::{Plain, Scaled};
use crate::simd::{Doubles, MAX_LANES};

/// Vectors that a pass takes at once, to hide the latency of its arithmetic.
pub(super) const WIDTH: usize = 3;
const COLUMNS: usize = 8;

/// A vector of pixels.
#[derive(Clone, Copy)]
pub(super) struct Pixels<V> {
    /// The difference from the reference orbit.
    pub(super) dz: Scaled<V>,
    /// A bound on log2 of the squared derivative of the orbit; it falls without end inside the set.
    pub(super) stretch: V,
    /// The difference from the anchor, without the view's exponent.
    pub(super) dc: Plain<V>,
    /// Iterations before this wave.
    pub(super) age: V,
    /// The pixel's place in the tile.
    pub(super) slot: V,
}

/// Bounds on a set of pixels, which let a whole pass be decided without a look at each.
#[derive(Clone, Copy)]
pub(super) struct Bounds<T> {
    pub(super) smallest: T,
    pub(super) largest: T,
    pub(super) least_stretch: T,
}

impl Bounds<f64> {
    pub(super) const EMPTY: Self =
        Self { smallest: f64::INFINITY, largest: f64::NEG_INFINITY, least_stretch: f64::INFINITY };

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            smallest: self.smallest.min(other.smallest),
            largest: self.largest.max(other.largest),
            least_stretch: self.least_stretch.min(other.least_stretch),
        }
    }
}

impl<V: Doubles> Bounds<V> {
    #[inline(always)]
    pub(super) fn new(isa: V::Isa) -> Self {
        let (high, low) = (V::splat(isa, f64::INFINITY), V::splat(isa, f64::NEG_INFINITY));
        Self { smallest: high, largest: low, least_stretch: high }
    }

    #[inline(always)]
    pub(super) fn include(&mut self, pixels: &Pixels<V>, lanes: V::Mask) {
        self.smallest = self.smallest.min(pixels.dz.exponent).when(lanes, self.smallest);
        self.largest = self.largest.max(pixels.dz.exponent).when(lanes, self.largest);
        self.least_stretch = self.least_stretch.min(pixels.stretch).when(lanes, self.least_stretch);
    }

    #[inline(always)]
    pub(super) fn finish(self) -> Bounds<f64> {
        let (smallest, largest) = (self.smallest.to_array(), self.largest.to_array());
        let least_stretch = self.least_stretch.to_array();
        let mut all = Bounds::EMPTY;
        for lane in 0..V::LANES {
            let (smallest, largest, least_stretch) =
                (smallest[lane], largest[lane], least_stretch[lane]);
            all = all.union(Bounds { smallest, largest, least_stretch });
        }
        all
    }
}

/// One column of numbers for each part of [`Pixels`].
pub(super) struct Pool<V> {
    numbers: Vec<f64>,
    /// The length of a column, and where the first begins so that vectors are aligned.
    stride: usize,
    start: usize,
    pub(super) len: usize,
    vector: PhantomData<V>,
}

impl<V: Doubles> Pool<V> {
    pub(super) fn new() -> Self {
        Self { numbers: Vec::new(), stride: 0, start: 0, len: 0, vector: PhantomData }
    }

    /// Empties it and makes room for `capacity` pixels.
    pub(super) fn reset(&mut self, capacity: usize) {
        // An odd number of cache lines, so that the columns do not compete for the same sets.
        self.stride = (capacity + (WIDTH + 1) * MAX_LANES).next_multiple_of(16) + 8;
        self.numbers.resize(self.numbers.len().max(COLUMNS * self.stride + 8), 0.0);
        self.start = self.numbers.as_ptr().align_offset(64).min(8);
        self.len = 0;
    }

    /// The lanes of the vector at `at` that hold pixels.
    #[inline(always)]
    pub(super) fn lanes(&self, at: usize) -> u32 {
        (1 << self.len.saturating_sub(at).min(V::LANES)) - 1
    }

    #[inline(always)]
    fn column(&self, isa: V::Isa, column: usize, at: usize) -> V {
        V::load(isa, &self.numbers[self.start + column * self.stride + at..])
    }

    #[inline(always)]
    pub(super) fn load(&self, isa: V::Isa, at: usize) -> Pixels<V> {
        let mantissa = Plain { re: self.column(isa, 0, at), im: self.column(isa, 1, at) };
        Pixels {
            dz: Scaled { mantissa, exponent: self.column(isa, 2, at) },
            stretch: self.column(isa, 3, at),
            dc: Plain { re: self.column(isa, 4, at), im: self.column(isa, 5, at) },
            age: self.column(isa, 6, at),
            slot: self.column(isa, 7, at),
        }
    }

    #[inline(always)]
    fn columns(pixels: &Pixels<V>) -> [V; COLUMNS] {
        let Pixels { dz, stretch, dc, age, slot } = *pixels;
        [dz.mantissa.re, dz.mantissa.im, dz.exponent, stretch, dc.re, dc.im, age, slot]
    }

    /// Writes back what iterating changes.
    #[inline(always)]
    pub(super) fn update(&mut self, at: usize, pixels: &Pixels<V>) {
        for (column, value) in Self::columns(pixels)[..4].iter().enumerate() {
            value.store(&mut self.numbers[self.start + column * self.stride + at..]);
        }
    }

    /// Writes the `lanes` of `pixels` at `*at`, which it moves on. It overwrites a whole vector.
    #[inline(always)]
    pub(super) fn put(&mut self, at: &mut usize, pixels: &Pixels<V>, lanes: u32) {
        if lanes != 0 {
            for (column, value) in Self::columns(pixels).iter().enumerate() {
                value
                    .pack(lanes)
                    .store(&mut self.numbers[self.start + column * self.stride + *at..]);
            }
            *at += lanes.count_ones() as usize;
        }
    }

    /// Keeps the `lanes` of the vector read at `from`, in a pass that has kept `*kept` so far.
    #[inline(always)]
    pub(super) fn keep(&mut self, from: usize, kept: &mut usize, pixels: &Pixels<V>, lanes: u32) {
        if from == *kept && lanes == V::ALL {
            self.update(from, pixels);
            *kept += V::LANES;
        } else {
            self.put(kept, pixels, lanes);
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, pixels: &Pixels<V>, lanes: u32) {
        let mut len = self.len;
        self.put(&mut len, pixels, lanes);
        self.len = len;
    }

    /// Adds a pixel that has not yet started.
    pub(super) fn push_fresh(&mut self, dc: mandel_core::Complex<f64>) {
        let values = [0.0, 0.0, 0.0, 0.0, dc.re, dc.im, 0.0, self.len as f64];
        for (column, value) in values.into_iter().enumerate() {
            self.numbers[self.start + column * self.stride + self.len] = value;
        }
        self.len += 1;
    }

    /// Moves the pixels from `from` on to the end of `to`.
    pub(super) fn move_tail(&mut self, from: usize, to: &mut Self) {
        let count = self.len - from;
        for column in 0..COLUMNS {
            let source = &self.numbers[self.start + column * self.stride + from..][..count];
            to.numbers[to.start + column * to.stride + to.len..][..count].copy_from_slice(source);
        }
        (self.len, to.len) = (from, to.len + count);
    }
}
