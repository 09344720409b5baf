//! Iterates escaping orbits again, and collects their tails.
//!
//! The counts are known, so nothing has to be tested. Orbits with about as many steps to go make a group, and each
//! starts so late that all escape in the same step. The last steps then give the rows of their tails.

use mandel_core::{Complex, Control, Escape, Tails};

use super::Direct;
use super::power::{Parts, power_plus};
use crate::simd::{self, Element, Isa, Task, Vector};
use crate::tile::Place;
use crate::traces::Bands;

const LANES: usize = Tails::LANES;
/// The vectors that are iterated together, which hides the latency of a step.
const WIDTH: usize = 4;
/// The most steps between two checks for cancellation.
const MAX_RUN: u32 = 1 << 16;
/// The steps to go are sorted into 2 to this power classes for each doubling, after this number is added to them.
const CLASS_BITS: u32 = 3;
const CLASS_OFFSET: f32 = 16.0;
/// An orbit has strayed if its last norm is off by more than this share.
const NORM_TOLERANCE: f64 = 1e-6;

/// An orbit that escapes after `steps` more iterations. Unless it begins at z₀, they are at least a whole tail.
#[derive(Clone, Copy)]
pub(crate) struct Ending<T> {
    pub(crate) z: Complex<T>,
    pub(crate) c: Complex<T>,
    pub(crate) steps: u32,
    pub(crate) escape: Escape,
    pub(crate) slot: u64,
}

/// Endings that wait to be iterated together.
#[derive(Clone)]
struct Group<T> {
    z: [[T; LANES]; 2],
    c: [[T; LANES]; 2],
    steps: [u32; LANES],
    escapes: [Escape; LANES],
    slots: [u64; LANES],
    len: usize,
}

impl<T: Element> Group<T> {
    fn new() -> Self {
        let (zeros, escapes) = ([[T::default(); LANES]; 2], [Escape::INSIDE; LANES]);
        Self { z: zeros, c: zeros, steps: [0; LANES], escapes, slots: [0; LANES], len: 0 }
    }

    /// Adds an ending, and returns whether the group is now full.
    #[inline(always)]
    fn push(&mut self, Ending { z, c, steps, escape, slot }: Ending<T>) -> bool {
        let at = self.len % LANES;
        (self.z[0][at], self.z[1][at], self.c[0][at], self.c[1][at]) = (z.re, z.im, c.re, c.im);
        (self.steps[at], self.escapes[at], self.slots[at], self.len) =
            (steps, escape, slot, at + 1);
        self.len == LANES
    }

    #[inline(always)]
    fn get(&self, at: usize) -> Ending<T> {
        let [z, c] = [&self.z, &self.c].map(|[re, im]| Complex::new(re[at], im[at]));
        Ending { z, c, steps: self.steps[at], escape: self.escapes[at], slot: self.slots[at] }
    }
}

/// Takes endings one by one, and writes their traces in time.
pub(crate) struct Finisher<'k, T> {
    power: u32,
    control: &'k Control,
    classes: Vec<Group<T>>,
    tails: Box<Tails>,
    /// The slots of the orbits that did not end with their known norms, and so got no right trace. It is `None` where
    /// the arithmetic is that of the first pass, so that none can stray.
    pub(crate) strays: Option<Vec<u64>>,
}

impl<'k, T: Element> Finisher<'k, T> {
    pub(crate) fn new(power: u32, control: &'k Control, may_stray: bool) -> Self {
        let strays = may_stray.then(Vec::new);
        Self { power, control, classes: Vec::new(), tails: Box::default(), strays }
    }

    #[inline(always)]
    pub(crate) fn push<I: Isa>(&mut self, isa: I, bands: &mut Bands<'_, '_>, ending: Ending<T>) {
        let bits = (ending.steps as f32 + CLASS_OFFSET).to_bits() - CLASS_OFFSET.to_bits();
        let class = (bits >> (f32::MANTISSA_DIGITS - 1 - CLASS_BITS)) as usize;
        if class >= self.classes.len() {
            self.classes.resize(class + 1, Group::new());
        }
        if self.classes[class].push(ending) {
            self.finish(isa, bands, class);
        }
    }

    /// Finishes all endings that still wait. What is left of neighbouring classes goes together.
    #[inline(always)]
    pub(crate) fn flush<I: Isa>(&mut self, isa: I, bands: &mut Bands<'_, '_>) {
        for class in std::mem::replace(&mut self.classes, vec![Group::new()]) {
            for at in 0..class.len {
                if self.classes[0].push(class.get(at)) {
                    self.finish(isa, bands, 0);
                }
            }
        }
        self.finish(isa, bands, 0);
    }

    /// Iterates the group of a `class`, writes its traces, and empties it.
    #[inline(always)]
    fn finish<I: Isa>(&mut self, isa: I, bands: &mut Bands<'_, '_>, class: usize) {
        let (group, tails, control) = (&mut self.classes[class], &mut *self.tails, self.control);
        let (len, power, rows) = (std::mem::take(&mut group.len), self.power, bands.rows());
        group.steps[len..].fill(0);
        isa.outline(
            #[inline(always)]
            || {
                for first in (0..len).step_by(WIDTH * <T::Vector<I>>::LANES) {
                    match power {
                        2 => follow::<T::Vector<I>>(isa, control, 2, rows, group, first, tails),
                        _ => follow::<T::Vector<I>>(isa, control, power, rows, group, first, tails),
                    }
                }
            },
        );
        tails.escapes = group.escapes;
        if let Some(strays) = &mut self.strays {
            for lane in 0..len {
                let norm = Complex::new(tails.re[0][lane], tails.im[0][lane]).norm_sqr();
                let is_right = (norm / group.escapes[lane].norm() - 1.0).abs() <= NORM_TOLERANCE;
                if !is_right {
                    tails.escapes[lane] = Escape::INSIDE;
                    strays.push(group.slots[lane]);
                }
            }
        }
        if !control.is_cancelled() {
            bands.finish(tails, &group.slots[..len]);
        }
    }
}

impl<T: Element> Direct<'_, T> {
    /// Writes the traces of all the `bands` that this thread gets.
    pub(crate) fn trace(&self, bands: &mut Bands<'_, '_>) {
        simd::dispatch(self.simd, Tracer { kernel: self, bands });
    }
}

struct Tracer<'k, 'r, 'a, T> {
    kernel: &'k Direct<'k, T>,
    bands: &'k mut Bands<'r, 'a>,
}

impl<T: Element> Task for Tracer<'_, '_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa, const GROUP: usize>(self, isa: I) {
        let (formula, grid) = (self.kernel.params.formula(), self.kernel.grid);
        let rounded = |c: Complex<f64>| Complex::new(T::from_f64(c.re), T::from_f64(c.im));
        let (julia, zero) = (formula.julia().map(rounded), rounded(Complex::ZERO));
        let mut finisher = Finisher::new(formula.power(), self.kernel.control, false);
        while let Some(band) = self.bands.take() {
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
                    let (z, c) = julia.map_or((zero, point), |c: Complex<T>| (point, c));
                    let (steps, slot) = (escape.count() as u32, first_slot + x as u64);
                    finisher.push(isa, self.bands, Ending { z, c, steps, escape, slot });
                }
            }
        }
        finisher.flush(isa, self.bands);
    }
}

/// Iterates up to `WIDTH` vectors of `group` from the lane `first` on, and fills in those lanes of so many `rows` of `tails`.
#[inline(always)]
fn follow<V: Vector>(
    isa: V::Isa,
    control: &Control,
    power: u32,
    rows: usize,
    group: &Group<V::T>,
    first: usize,
    tails: &mut Tails,
) {
    let width = WIDTH.min(LANES / V::LANES);
    let zeros = ([V::constant(isa, 0.0); WIDTH], [V::constant(isa, 0.0); WIDTH]);
    let (mut start, mut c) = (zeros, zeros);
    for i in 0..width {
        let at = first + i * V::LANES;
        (start.0[i], start.1[i]) =
            (V::load(isa, &group.z[0][at..]), V::load(isa, &group.z[1][at..]));
        (c.0[i], c.1[i]) = (V::load(isa, &group.c[0][at..]), V::load(isa, &group.c[1][at..]));
    }
    store(&c, first, &mut tails.c_re, &mut tails.c_im);
    let counts = &group.steps[first..][..width * V::LANES];
    let mut to_go = counts.iter().copied().fold(0, u32::max);

    let (mut z, mut next_start) = (start, to_go);
    while !control.is_cancelled() {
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
        while to_go > end.max(rows as u32 - 1) {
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
