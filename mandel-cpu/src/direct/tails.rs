//! Iterates escaped points again, and collects the tails of their orbits.
//!
//! The counts are known, so nothing has to be tested. Points with about the same count make a group, and each
//! starts so late that all escape in the same step. The last steps then give the rows of their tails.

use mandel_core::{Complex, Escape, Tails};

use super::Direct;
use super::power::{Parts, power_plus};
use crate::simd::{self, Element, Isa, Task, Vector};
use crate::tile::Place;
use crate::traces::{Band, Bands};

const LANES: usize = Tails::LANES;
/// The vectors that are iterated together, which hides the latency of a step.
const WIDTH: usize = 4;
/// The most steps between two checks for cancellation.
const MAX_RUN: u32 = 1 << 16;
/// Counts are sorted into 2 to this power classes for each doubling, after this number is added to them.
const CLASS_BITS: u32 = 3;
const CLASS_OFFSET: f32 = 16.0;
const CLASSES: usize = 29 << CLASS_BITS;

/// Points that wait to be iterated together.
#[derive(Clone)]
struct Group<T> {
    re: [T; LANES],
    im: [T; LANES],
    escapes: [Escape; LANES],
    slots: [u64; LANES],
    len: usize,
}

impl<T: Element> Group<T> {
    fn new() -> Self {
        let (zeros, escapes) = ([T::default(); LANES], [Escape::INSIDE; LANES]);
        Self { re: zeros, im: zeros, escapes, slots: [0; LANES], len: 0 }
    }

    /// Adds a point, and returns whether the group is now full.
    #[inline(always)]
    fn push(&mut self, point: Complex<T>, escape: Escape, slot: u64) -> bool {
        let at = self.len % LANES;
        (self.re[at], self.im[at], self.escapes[at]) = (point.re, point.im, escape);
        (self.slots[at], self.len) = (slot, at + 1);
        self.len == LANES
    }
}

#[inline(always)]
fn class_of(escape: Escape) -> usize {
    let bits = (escape.count() as f32 + CLASS_OFFSET).to_bits() - CLASS_OFFSET.to_bits();
    (bits >> (f32::MANTISSA_DIGITS - 1 - CLASS_BITS)) as usize
}

impl<T: Element> Direct<'_, T> {
    /// Writes the traces of all the `bands` that this thread gets.
    pub(crate) fn trace(&self, bands: &mut Bands<'_, '_>) {
        simd::dispatch(self.simd, Tracer { kernel: self, bands, tails: Box::default() });
    }
}

struct Tracer<'k, 'r, 'a, T> {
    kernel: &'k Direct<'k, T>,
    bands: &'k mut Bands<'r, 'a>,
    tails: Box<Tails>,
}

impl<T: Element> Task for Tracer<'_, '_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(mut self, isa: I) {
        let mut classes = vec![Group::new(); CLASSES];
        while let Some(band) = self.bands.take() {
            self.sort(isa, band, &mut classes);
        }
        // What is left of neighbouring classes goes together.
        let mut rest = Group::new();
        for class in classes.iter().rev() {
            for at in 0..class.len {
                let point = Complex::new(class.re[at], class.im[at]);
                if rest.push(point, class.escapes[at], class.slots[at]) {
                    self.finish(isa, &mut rest);
                }
            }
        }
        self.finish(isa, &mut rest);
    }
}

impl<T: Element> Tracer<'_, '_, '_, T> {
    /// Puts each escaped point of `band` into the group of its class, and finishes the groups that become full.
    #[inline(always)]
    fn sort<I: Isa>(&mut self, isa: I, band: Band<'_>, classes: &mut [Group<T>]) {
        let grid = self.kernel.grid;
        for (y, escapes) in band.escapes.chunks(band.width).enumerate() {
            let first_slot = band.first_slot + (y * band.width) as u64;
            for (x, &escape) in escapes.iter().enumerate() {
                if escape.is_inside() {
                    continue;
                }
                let point = match band.place {
                    Place::Row { column, row } => grid.point(column + x as u32, row + y as u32),
                    place => place.point(&grid, x),
                };
                let class = &mut classes[class_of(escape)];
                if class.push(point, escape, first_slot + x as u64) {
                    self.finish(isa, class);
                }
            }
        }
    }

    /// Iterates the points of `group`, writes their traces, and empties it.
    #[inline(always)]
    fn finish<I: Isa>(&mut self, isa: I, group: &mut Group<T>) {
        let (kernel, tails, len) = (self.kernel, &mut *self.tails, std::mem::take(&mut group.len));
        group.escapes[len..].fill(Escape::INSIDE);
        isa.outline(
            #[inline(always)]
            || {
                for first in (0..len).step_by(WIDTH * <T::Vector<I>>::LANES) {
                    match kernel.params.formula().power() {
                        2 => follow::<T::Vector<I>>(isa, kernel, 2, group, first, tails),
                        power => follow::<T::Vector<I>>(isa, kernel, power, group, first, tails),
                    }
                }
            },
        );
        if !kernel.control.is_cancelled() {
            tails.escapes = group.escapes;
            self.bands.finish(tails, &group.slots[..len]);
        }
    }
}

/// Iterates up to `WIDTH` vectors of `group` from the lane `first` on, and fills in those lanes of `tails`.
#[inline(always)]
fn follow<V: Vector>(
    isa: V::Isa,
    kernel: &Direct<'_, V::T>,
    power: u32,
    group: &Group<V::T>,
    first: usize,
    tails: &mut Tails,
) {
    let width = WIDTH.min(LANES / V::LANES);
    let zeros = ([V::constant(isa, 0.0); WIDTH], [V::constant(isa, 0.0); WIDTH]);
    let (mut start, mut c, mut counts) = (zeros, zeros, [0_u32; LANES]);
    for i in 0..width {
        c.0[i] = V::load(isa, &group.re[first + i * V::LANES..]);
        c.1[i] = V::load(isa, &group.im[first + i * V::LANES..]);
    }
    if let Some(julia) = kernel.params.formula().julia() {
        start = c;
        c = ([V::constant(isa, julia.re); WIDTH], [V::constant(isa, julia.im); WIDTH]);
    }
    store(&c, first, &mut tails.c_re, &mut tails.c_im);
    let (counts, mut to_go) = (&mut counts[..width * V::LANES], 0);
    for (count, escape) in counts.iter_mut().zip(&group.escapes[first..]) {
        *count = escape.count() as u32;
        to_go = to_go.max(*count);
    }

    let (mut z, mut next_start) = (start, to_go);
    while !kernel.control.is_cancelled() {
        if to_go == next_start {
            let mut starting = 0_u32;
            next_start = 0;
            for (lane, &count) in counts.iter().enumerate() {
                starting |= u32::from(count == to_go) << lane;
                next_start = next_start.max(if count < to_go { count } else { 0 });
            }
            for i in 0..width {
                let mask = V::mask(isa, starting >> (i * V::LANES) & V::ALL);
                (z.0[i], z.1[i]) = (start.0[i].when(mask, z.0[i]), start.1[i].when(mask, z.1[i]));
            }
        }
        let end = next_start.max(to_go.saturating_sub(MAX_RUN));
        while to_go > end.max(Tails::ROWS as u32 - 1) {
            (z, to_go) = (power_plus(&z, power, &c, 0..width), to_go - 1);
        }
        while to_go > end {
            store(&z, first, &mut tails.re[to_go as usize], &mut tails.im[to_go as usize]);
            (z, to_go) = (power_plus(&z, power, &c, 0..width), to_go - 1);
        }
        if to_go == 0 {
            return store(&z, first, &mut tails.re[0], &mut tails.im[0]);
        }
    }
}

/// Writes the vectors of `z` that are in use to the lanes from `first` on.
#[inline(always)]
fn store<V: Vector>(
    z: &Parts<V, WIDTH>,
    first: usize,
    re: &mut [f64; LANES],
    im: &mut [f64; LANES],
) {
    let width = WIDTH.min(LANES / V::LANES);
    let (re, im) = (&mut re[first..][..width * V::LANES], &mut im[first..][..width * V::LANES]);
    for i in 0..width {
        let (x, y) = (z.0[i].to_array(), z.1[i].to_array());
        for lane in 0..V::LANES {
            (re[i * V::LANES + lane], im[i * V::LANES + lane]) = (x[lane].into(), y[lane].into());
        }
    }
}
