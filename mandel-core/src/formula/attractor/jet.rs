//! A z with its derivatives, at any depth.

use num_complex::Complex;

/// The bits of the mantissa of |z|² that count in the rank of z.
const RANK_BITS: u32 = 20;
/// A rank rises by this much where z doubles.
pub(super) const RANKS_PER_BIT: i64 = 2 << RANK_BITS;

/// The number `value` × 2^`unit`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scaled {
    /// The number as a multiple of its unit.
    pub value: Complex<f64>,
    /// The binary exponent of the unit.
    pub unit: i64,
}

impl Scaled {
    /// The number as a multiple of 2^`unit`; 0 if that is tiny.
    #[inline(always)]
    pub fn in_units(self, unit: i64) -> Complex<f64> {
        if unit == self.unit { self.value } else { self.value * exp2(self.unit - unit) }
    }

    /// log2 of the magnitude to within 0.05, in multiples of 1 / [`RANKS_PER_BIT`]. It never falls as the magnitude
    /// rises, and takes no time.
    #[inline(always)]
    pub(super) fn rank(self) -> i64 {
        let norm =
            (self.value.norm_sqr().to_bits() >> (52 - RANK_BITS)) as i64 - (1023 << RANK_BITS);
        norm + self.unit * RANKS_PER_BIT
    }

    /// Whether it is beyond 2, or NaN. No orbit comes back from there if c has an attracting cycle.
    #[inline(always)]
    pub fn has_escaped(self) -> bool {
        self.rank() > RANKS_PER_BIT
    }
}

impl From<Complex<f64>> for Scaled {
    #[inline(always)]
    fn from(value: Complex<f64>) -> Self {
        Self { value, unit: 0 }
    }
}

/// A z, and its derivatives by the first z of its orbit and by c. All five are multiples of 2^`unit`. The first z
/// counts in the unit that it had, and c in that of the [`Dynamics`](super::Dynamics).
#[derive(Clone, Copy, Debug, Default)]
pub struct Jet {
    /// The value.
    pub z: Complex<f64>,
    /// Its derivative by the first z.
    pub by_z: Complex<f64>,
    /// Its derivative by c.
    pub by_c: Complex<f64>,
    /// The derivative of `by_z` by the first z.
    pub by_zz: Complex<f64>,
    /// The derivative of `by_z` by c.
    pub by_zc: Complex<f64>,
    /// The binary exponent of the unit.
    pub unit: i64,
}

impl Jet {
    /// The start of the orbit of `z`.
    #[inline(always)]
    pub fn at(z: Scaled) -> Self {
        Self { z: z.value, by_z: Complex::ONE, unit: z.unit, ..Self::default() }
    }

    /// The value with its unit.
    #[inline(always)]
    pub fn point(&self) -> Scaled {
        Scaled { value: self.z, unit: self.unit }
    }

    /// The same in multiples of 2^`unit`.
    #[inline(always)]
    #[must_use]
    pub fn in_units(self, unit: i64) -> Self {
        if unit == self.unit { self } else { Self { unit, ..self.times(exp2(self.unit - unit)) } }
    }

    /// All five numbers times `factor`.
    #[inline(always)]
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        let [z, by_z, by_c, by_zz, by_zc] =
            [self.z, self.by_z, self.by_c, self.by_zz, self.by_zc].map(|part| part * factor);
        Self { z, by_z, by_c, by_zz, by_zc, ..self }
    }

    /// The jet of g(z), by the chain rule from the `value` of g and its `first` and `second` derivatives.
    #[inline(always)]
    #[must_use]
    pub fn through(self, value: Complex<f64>, first: Complex<f64>, second: Complex<f64>) -> Self {
        let first_by_z = second * self.by_z;
        Self {
            z: value,
            by_z: first * self.by_z,
            by_c: first * self.by_c,
            by_zz: first * self.by_zz + first_by_z * self.by_z,
            by_zc: first * self.by_zc + first_by_z * self.by_c,
            ..self
        }
    }

    /// The jet of z + `offset`, where the offset has the derivative `offset_by_c`.
    #[inline(always)]
    #[must_use]
    pub fn plus(self, offset: Complex<f64>, offset_by_c: Complex<f64>) -> Self {
        Self { z: self.z + offset, by_c: self.by_c + offset_by_c, ..self }
    }

    /// The jet of z^`power`. It leaves `unit` as it is.
    #[inline(always)]
    #[must_use]
    pub fn raised(self, power: u32) -> Self {
        let Self { z, by_z, by_c, by_zz, by_zc, unit } = self;
        if power == 2 {
            let (twice, twice_by_z) = (z + z, by_z + by_z);
            return Self {
                z: z * z,
                by_z: twice * by_z,
                by_c: twice * by_c,
                by_zz: twice * by_zz + twice_by_z * by_z,
                by_zc: twice * by_zc + twice_by_z * by_c,
                unit,
            };
        }
        let (n, lowest) = (f64::from(power), z.powu(power - 2));
        let lower = lowest * z;
        self.through(lower * z, lower * n, lowest * (n * (n - 1.0)))
    }
}

/// 2^`exponent`; 0 below the normal range, and at most 2^1023.
#[inline(always)]
fn exp2(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52)
}
