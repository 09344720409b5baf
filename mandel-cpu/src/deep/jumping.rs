//! The hot loops: a group takes a jump, once or again and again.

use mandel_core::Complex;
use mandel_deep::Jump;

use super::group::{DC, Group, Lanes, WIDTH, Z, of_vector};
use super::number::Complexes;
use crate::simd::{Doubles, Mask};

/// The most jumps between two looks for a cycle. A cycle shows once a multiple of this is a multiple
/// of its length, so the number has many divisors.
const CYCLE_STRIDE: u32 = 120;
/// The price of sorting a vector onto the heaps and taking it up again, in operations.
const SORTING: usize = 80;
/// The operations of a jump besides its terms, each of which takes four.
const OVERHEAD: usize = 10;

type Vectors<V> = [Complexes<V>; WIDTH];

/// Where the pixels of a group have come.
pub(super) struct Landing<V> {
    pub(super) z: Vectors<V>,
    /// How often each took the jump.
    pub(super) times: [V; WIDTH],
}

/// Takes the `lanes` through `jump`, and through it again while it is their next.
#[inline(always)]
pub(super) fn take<V: Doubles>(
    isa: V::Isa,
    jump: &Jump,
    group: &Group,
    lanes: Lanes,
) -> Landing<V> {
    match &jump.rows[..] {
        [row] if jump.is_plain() => repeat::<V, 2>(isa, jump, Sum(row[0]), (group, lanes), 0),
        [row] if row.len() == 2 => {
            repeat::<V, 1>(isa, jump, Line([row[0], row[1]]), (group, lanes), 1)
        }
        rows => repeat::<V, 1>(isa, jump, Rows { rows, group }, (group, lanes), rows[0].len()),
    }
}

/// A lane that has left idles until the group stops, and stopping has a price too. So it stops once
/// the idling has cost as much as a stop. It looks every `CHUNK` jumps.
#[inline(always)]
fn repeat<V: Doubles, const CHUNK: u32>(
    isa: V::Isa,
    jump: &Jump,
    polynomial: impl Polynomial<V>,
    (group, lanes): (&Group, Lanes),
    terms: usize,
) -> Landing<V> {
    let (drift, shift) = (Complexes::splat(isa, jump.drift), Complexes::splat(isa, jump.shift));
    let (low, high) = (V::splat(isa, jump.again.0), V::splat(isa, jump.again.1));
    let (mut z, mut offset, mut live) = ([shift; WIDTH], [shift; WIDTH], [V::mask(isa, 0); WIDTH]);
    for i in 0..WIDTH {
        z[i] = group.complexes(isa, Z, i);
        offset[i] = group.complexes(isa, DC, i).times_plus(drift, shift);
        live[i] = V::mask(isa, of_vector::<V>(lanes, i));
    }
    let (mut times, one) = ([V::splat(isa, 0.0); WIDTH], V::splat(isa, 1.0));
    let price = (CHUNK as usize * (OVERHEAD + 4 * terms)) as i32;
    let mut patience = (SORTING * WIDTH * V::LANES) as i32;
    for _ in 0..CYCLE_STRIDE / CHUNK {
        for _ in 0..CHUNK {
            let mut t = z;
            for i in 0..WIDTH {
                t[i] = z[i].square_plus(offset[i]);
            }
            let after = polynomial.at(isa, &t);
            for i in 0..WIDTH {
                z[i] = after[i].when(live[i], z[i]);
                times[i] = (times[i] + one).when(live[i], times[i]);
                let norm = z[i].norm();
                live[i] = live[i].and(low.le(norm)).and(norm.le(high));
            }
        }
        let mut left = 0;
        for i in 0..WIDTH {
            left += live[i].bits().count_ones();
        }
        patience -= price * (lanes.count_ones() - left) as i32;
        if left == 0 || patience < 0 {
            break;
        }
    }
    Landing { z, times }
}

/// The shapes of a jump's polynomial. The simple ones keep their coefficients in registers.
trait Polynomial<V: Doubles> {
    fn at(&self, isa: V::Isa, t: &Vectors<V>) -> Vectors<V>;
}

/// t plus a constant: a single iteration.
struct Sum(Complex<f64>);

impl<V: Doubles> Polynomial<V> for Sum {
    #[inline(always)]
    fn at(&self, isa: V::Isa, t: &Vectors<V>) -> Vectors<V> {
        let mut sum = *t;
        for i in 0..WIDTH {
            sum[i] = t[i].plus(Complexes::splat(isa, self.0));
        }
        sum
    }
}

/// Two terms: once round a minibrot that lies far from all others.
struct Line([Complex<f64>; 2]);

impl<V: Doubles> Polynomial<V> for Line {
    #[inline(always)]
    fn at(&self, isa: V::Isa, t: &Vectors<V>) -> Vectors<V> {
        horner(isa, &self.0, t)
    }
}

struct Rows<'a> {
    rows: &'a [Vec<Complex<f64>>],
    group: &'a Group,
}

impl<V: Doubles> Polynomial<V> for Rows<'_> {
    #[inline(always)]
    fn at(&self, isa: V::Isa, t: &Vectors<V>) -> Vectors<V> {
        let mut sum = horner(isa, &self.rows[self.rows.len() - 1], t);
        for row in self.rows.iter().rev().skip(1) {
            let row = horner(isa, row, t);
            for i in 0..WIDTH {
                sum[i] = sum[i].times_plus(self.group.complexes(isa, DC, i), row[i]);
            }
        }
        sum
    }
}

#[inline(always)]
fn horner<V: Doubles>(isa: V::Isa, terms: &[Complex<f64>], t: &Vectors<V>) -> Vectors<V> {
    let mut sum = [Complexes::splat(isa, terms[terms.len() - 1]); WIDTH];
    for &term in terms[..terms.len() - 1].iter().rev() {
        for i in 0..WIDTH {
            sum[i] = sum[i].times_plus(t[i], Complexes::splat(isa, term));
        }
    }
    sum
}
