//! The hot loops: the three ways in which a pool of pixels moves along the orbit.

use mandel_core::Escape;
use mandel_deep::{Jump, LEAF, Leaf, Wide};

use super::number::{NEGLIGIBLE, Plain, Scaled, exp2, log2_bound};
use super::pool::{Bounds, Pixels, Pool, WIDTH};
use crate::simd::{Doubles, Mask};

/// A pixel is rebased when |z|² is less than this share of |Z|². The usual rule, |z| < |dz|, would
/// break up a wave every few iterations once dz is large; this one costs at most four bits.
const CLOSE: f64 = 1.0 / 256.0;
/// At a return, pixels with |z|² outside these shares of |Z|² are rebased. Their dz is as large
/// as z, so they lose nothing, and the orbit need not grow as long as their counts.
const AT_RETURN: (f64, f64) = (0.5, 2.0);
/// Exponents below this become 0 in a plain step, which keeps subnormal numbers out of it.
const PLAIN_LEAST: f64 = -700.0;

/// The job's constants.
#[derive(Clone, Copy)]
pub(super) struct Rules<V: Doubles> {
    pub(super) isa: V::Isa,
    pub(super) r2: f64,
    pub(super) limit: f64,
    pub(super) dc_exponent: f64,
}

/// Where pixels go that leave a wave.
pub(super) struct Exits<'a, V> {
    pub(super) rebased: &'a mut Pool<V>,
    pub(super) results: &'a mut [Escape],
}

impl<V: Doubles> Rules<V> {
    /// Takes the pixels from `from` on through a jump; `bounds` are theirs.
    #[inline(always)]
    pub(super) fn jump(
        &self,
        pool: &mut Pool<V>,
        from: usize,
        bounds: Bounds<f64>,
        jump: &Jump,
    ) -> Bounds<f64> {
        let isa = self.isa;
        let (gain, drift, radius) = jump.exponents();
        let drift = drift + self.dc_exponent;
        let (a, b) = (jump.a(), jump.b(self.dc_exponent));
        let (constant, linear, square) = jump.stretch();
        let is_linear = bounds.largest - radius < NEGLIGIBLE;
        let needs_dc = drift - (bounds.smallest + gain) >= NEGLIGIBLE;
        let mut after = Bounds::<V>::new(isa);
        for at in (from..pool.len).step_by(V::LANES) {
            let mut pixels = pool.load(isa, at);
            let dz = pixels.dz;
            let (mut factor, mut for_dc) = (Plain::splat(isa, a[0]), Plain::splat(isa, b[0]));
            let mut stretch = V::splat(isa, constant);
            if !is_linear {
                let u = dz.in_units(isa, V::splat(isa, radius));
                factor = u.evaluate(isa, a);
                if needs_dc {
                    for_dc = u.evaluate(isa, b);
                }
                stretch = u
                    .im
                    .fnma(V::splat(isa, linear.im), u.re.fma(V::splat(isa, linear.re), stretch));
                stretch = u.norm().fma(V::splat(isa, square), stretch);
            }
            let mut dz = Scaled {
                mantissa: dz.mantissa.times(factor),
                exponent: dz.exponent + V::splat(isa, gain),
            };
            if needs_dc {
                dz = dz.plus(
                    isa,
                    Scaled { mantissa: pixels.dc.times(for_dc), exponent: V::splat(isa, drift) },
                );
            }
            (pixels.dz, pixels.stretch) = (dz.normalised(isa), pixels.stretch + stretch);
            after.include(&pixels, V::mask(isa, pool.lanes(at)));
            pool.update(at, &pixels);
        }
        after.finish()
    }

    /// The shares of |Z|² between which |z|² must lie for a pixel to go on past this value.
    #[inline(always)]
    fn shares(leaf: &Leaf, step: usize) -> (f64, f64) {
        if step >= leaf.len {
            (f64::INFINITY, f64::INFINITY)
        } else if leaf.returns >> step & 1 == 1 {
            AT_RETURN
        } else {
            (CLOSE, f64::INFINITY)
        }
    }

    /// Takes all pixels through a leaf that begins at iteration `first`, in plain `f64`.
    ///
    /// There is no branch on a pixel: one that stops keeps its z and its count under a mask.
    #[inline(always)]
    pub(super) fn plain_leaf(
        &self,
        pool: &mut Pool<V>,
        leaf: &Leaf,
        first: f64,
        exits: &mut Exits<'_, V>,
    ) -> Bounds<f64> {
        let isa = self.isa;
        let mut steps = [Default::default(); LEAF];
        for (step, entry) in steps.iter_mut().enumerate() {
            let (z, (low, high)) = (leaf.z[step].to_complex(), Self::shares(leaf, step));
            *entry = (z, z * 2.0, low * z.norm_sqr(), self.r2.min(high * z.norm_sqr()));
        }
        let (zero, one) = (V::splat(isa, 0.0), V::splat(isa, 1.0));
        let dc_scale = exp2(isa, V::splat(isa, self.dc_exponent), PLAIN_LEAST);
        let (mut kept, mut after) = (0, Bounds::<V>::new(isa));
        for group in (0..pool.len).step_by(WIDTH * V::LANES) {
            let mut z = [Plain { re: zero, im: zero }; WIDTH];
            let (mut dz, mut dc, mut live) = (z, z, [V::mask(isa, 0); WIDTH]);
            let (mut survived, mut product) = ([zero; WIDTH], [one; WIDTH]);
            for i in 0..WIDTH {
                let at = group + i * V::LANES;
                let pixels = pool.load(isa, at);
                live[i] = V::mask(isa, pool.lanes(at));
                dz[i] = pixels.dz.mantissa.scaled(exp2(isa, pixels.dz.exponent, PLAIN_LEAST));
                dc[i] = pixels.dc.scaled(dc_scale);
            }
            for &(reference, twice, low, high) in &steps {
                for i in 0..WIDTH {
                    let here = Plain::splat(isa, reference).plus(dz[i]);
                    z[i] = Plain {
                        re: here.re.when(live[i], z[i].re),
                        im: here.im.when(live[i], z[i].im),
                    };
                    let norm = z[i].norm();
                    live[i] =
                        live[i].and(V::splat(isa, low).le(norm)).and(norm.le(V::splat(isa, high)));
                    survived[i] = (survived[i] + one).when(live[i], survived[i]);
                    product[i] = (product[i] * norm).when(live[i], product[i]);
                    dz[i] = Plain::splat(isa, twice).plus(dz[i]).times_plus(dz[i], dc[i]);
                }
            }
            for i in 0..WIDTH {
                let at = group + i * V::LANES;
                let mut pixels = pool.load(isa, at);
                pixels.stretch =
                    pixels.stretch + (survived[i] + survived[i] + log2_bound(isa, product[i]));
                let stopped = pool.lanes(at) & !live[i].bits();
                if stopped != 0 {
                    let z = Scaled { mantissa: z[i], exponent: zero };
                    self.leave(pixels, z, V::splat(isa, first) + survived[i], stopped, exits);
                }
                pixels.dz = Scaled { mantissa: dz[i], exponent: zero }.normalised(isa);
                after.include(&pixels, live[i]);
                pool.keep(at, &mut kept, &pixels, live[i].bits());
            }
        }
        pool.len = kept;
        after.finish()
    }

    /// Takes all pixels through value `step` of a leaf that begins at iteration `first`, with
    /// exponents throughout.
    #[inline(always)]
    pub(super) fn steep_step(
        &self,
        pool: &mut Pool<V>,
        (leaf, step): (&Leaf, usize),
        first: f64,
        exits: &mut Exits<'_, V>,
    ) -> Bounds<f64> {
        let isa = self.isa;
        let (Wide { mantissa, exponent, .. }, (low, high)) =
            (leaf.z[step], Self::shares(leaf, step));
        let reference = Scaled {
            mantissa: Plain::<V>::splat(isa, mantissa),
            exponent: V::splat(isa, exponent as f64),
        };
        let (mut kept, mut after) = (0, Bounds::<V>::new(isa));
        for at in (0..pool.len).step_by(V::LANES) {
            let mut pixels = pool.load(isa, at);
            let z = reference.plus(isa, pixels.dz);
            let (aligned, norm) = (reference.in_units(isa, z.exponent), z.mantissa.norm());
            let mut live = (V::splat(isa, low) * aligned.norm()).le(norm).bits() & pool.lanes(at);
            if high.is_finite() {
                live &= norm.le(V::splat(isa, high) * aligned.norm()).bits();
            }
            live &= self.true_norm(z).le(V::splat(isa, self.r2)).bits();
            let stopped = pool.lanes(at) & !live;
            if stopped != 0 {
                self.leave(pixels, z, V::splat(isa, first + step as f64), stopped, exits);
            }
            self.multiply(&mut pixels, z, z.mantissa.plus(aligned));
            after.include(&pixels, V::mask(isa, live));
            pool.keep(at, &mut kept, &pixels, live);
        }
        pool.len = kept;
        after.finish()
    }

    /// The first step of a wave, where Z is 0 and so dz is z. Fresh pixels have a z of 0.
    #[inline(always)]
    pub(super) fn first_step(&self, pool: &mut Pool<V>, fresh: bool) -> Bounds<f64> {
        let isa = self.isa;
        let mut after = Bounds::<V>::new(isa);
        for at in (0..pool.len).step_by(V::LANES) {
            let mut pixels = pool.load(isa, at);
            if fresh {
                pixels.dz =
                    Scaled { mantissa: pixels.dc, exponent: V::splat(isa, self.dc_exponent) }
                        .normalised(isa);
            } else {
                let z = pixels.dz;
                self.multiply(&mut pixels, z, z.mantissa);
            }
            after.include(&pixels, V::mask(isa, pool.lanes(at)));
            pool.update(at, &pixels);
        }
        after.finish()
    }

    /// dz ← `factor` · dz + dc at the value `z`; the factor has the exponent of `z`.
    #[inline(always)]
    fn multiply(&self, pixels: &mut Pixels<V>, z: Scaled<V>, factor: Plain<V>) {
        let isa = self.isa;
        let log_twice_z = z.exponent + V::splat(isa, 1.0);
        pixels.stretch =
            pixels.stretch + (log_twice_z + log_twice_z + log2_bound(isa, z.mantissa.norm()));
        let product = Scaled {
            mantissa: pixels.dz.mantissa.times(factor),
            exponent: pixels.dz.exponent + z.exponent,
        };
        let dc = Scaled { mantissa: pixels.dc, exponent: V::splat(isa, self.dc_exponent) };
        pixels.dz = product.plus(isa, dc).normalised(isa);
    }

    #[inline(always)]
    fn true_norm(&self, z: Scaled<V>) -> V {
        z.mantissa.norm() * exp2(self.isa, z.exponent + z.exponent, PLAIN_LEAST)
    }

    /// Records the `lanes` that stopped with the value `z` at this `iteration` of the wave: each
    /// has either escaped or is rebased.
    #[inline(always)]
    fn leave(
        &self,
        mut pixels: Pixels<V>,
        z: Scaled<V>,
        iteration: V,
        lanes: u32,
        exits: &mut Exits<'_, V>,
    ) {
        let norm = self.true_norm(z);
        let within = norm.le(V::splat(self.isa, self.r2)).bits();
        pixels.age = pixels.age + iteration;
        pixels.dz = z.normalised(self.isa);
        exits.rebased.push(&pixels, lanes & within);
        let mut escaped = lanes & !within & pixels.age.le(V::splat(self.isa, self.limit)).bits();
        if escaped != 0 {
            let (count, norm, slot) =
                (pixels.age.to_array(), norm.to_array(), pixels.slot.to_array());
            while escaped != 0 {
                let lane = escaped.trailing_zeros() as usize;
                exits.results[slot[lane] as usize] = Escape::new(count[lane] as u64, norm[lane]);
                escaped &= escaped - 1;
            }
        }
    }
}
