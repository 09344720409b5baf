//! Hands the reference orbit to the table in chunks of values, each with its derivative.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;

use mandel_core::{Error, Formula, Point, Result};
use multiversion::multiversion;

use crate::compensated::Compensated;
use crate::orbit::{Orbit, escape_radius};
use crate::wide::exp2;

/// The most bits of an orbit: about those of the smallest span.
const MAX_BITS: i64 = 3_400_000;
/// The estimated time of a chunk. It is short, since the rest of a chunk may be wasted once the
/// table has enough.
const CHUNK_NANOS: usize = 1 << 17;
/// The estimated time of a chunk from a second thread. It is longer, since waking the receiver can
/// take a tenth of a millisecond.
const THREAD_CHUNK_NANOS: usize = 1 << 21;
/// A second thread is started only after this many chunks, since a short orbit does not repay it.
const CHUNKS_BEFORE_THREAD: usize = 128;
/// The most chunks that may wait between the two threads.
const CHUNKS_AHEAD: usize = 2;
/// If an orbit step takes longer than this, the table's share of the work is too small to repay a
/// second thread.
const MAX_SHARED_NANOS: usize = 200;

#[derive(Clone, Copy, Debug)]
pub(crate) struct OrbitValue {
    pub(crate) z: Compensated,
    /// The product of N·Z^(N-1) up to and including this `z`; `None` if the orbit ends here.
    pub(crate) derivative: Option<Compensated>,
}

#[derive(Debug)]
pub(crate) struct OrbitStream {
    source: Source,
    /// The constant of a Julia set, if the orbit takes on more bits as its derivative falls below 1.
    widens_with: Option<Point>,
    /// Values that are computed and not yet taken.
    ahead: VecDeque<OrbitValue>,
}

#[derive(Debug)]
struct Source {
    orbit: Orbit,
    formula: Formula,
    /// The bits that a step needs where the derivative is 1.
    bits: i64,
    derivative: Compensated,
    /// Whether the orbit's value has been handed on, so that a step comes next.
    is_taken: bool,
}

impl Source {
    /// The bits that the next step needs. The pixels have moved apart by the derivative, so a rounding error matters
    /// less by as much.
    #[inline(always)]
    fn needed_bits(&self) -> i64 {
        self.bits - self.derivative.exponent
    }
}

/// Fails if an orbit of `formula` would need more `bits` than any may have.
pub(crate) fn check_bits(formula: Formula, bits: i64) -> Result<i64> {
    if bits <= MAX_BITS {
        return Ok(bits);
    }
    let reason = format!(
        "its orbits pass so near 0 that z^{} takes {bits} bits, and the most is {MAX_BITS}; zoom in less far",
        formula.power()
    );
    Err(Error::invalid("view of", formula, reason))
}

impl OrbitStream {
    /// The values of `orbit`, which iterates `formula`, from its present one on.
    pub(crate) fn new(orbit: Orbit, formula: Formula) -> Self {
        let (bits, derivative) = (orbit.bits(), Compensated::ONE);
        let source = Source { orbit, formula, bits, derivative, is_taken: false };
        Self { source, widens_with: None, ahead: VecDeque::new() }
    }

    /// Lets the orbit in the Julia set of `c` take on more bits. Unlike an offset in c, an offset in the first z
    /// shrinks with the derivative, by any amount.
    pub(crate) fn widening(self, c: Point) -> Self {
        Self { widens_with: Some(c), ..self }
    }

    /// About the most memory that the orbit and the values ahead take.
    pub(crate) fn bytes(&self) -> usize {
        self.source.orbit.bytes() + self.ahead.capacity() * size_of::<OrbitValue>()
    }

    /// The first value. It must be called before any value is taken.
    pub(crate) fn first(&self) -> Compensated {
        self.source.orbit.value()
    }

    /// Passes values to `take` until it returns false. It may return true, which asks for more,
    /// only after consuming all that it was given. The orbit is serial, so a second thread can only
    /// compute it ahead of `take`.
    pub(crate) fn follow(
        &mut self,
        threads: usize,
        mut take: impl FnMut(&mut VecDeque<OrbitValue>) -> Result<bool>,
    ) -> Result<()> {
        let mut may_share =
            mandel_core::threads::EXIST && threads > 1 && self.widens_with.is_none();
        for chunks in 0.. {
            if !take(&mut self.ahead)? {
                break;
            }
            if may_share
                && chunks >= CHUNKS_BEFORE_THREAD
                && self.source.orbit.cost() <= MAX_SHARED_NANOS
            {
                may_share = false;
                self.follow_a_thread(&mut take)?;
            } else {
                self.widen()?;
                let widens = self.widens_with.is_some();
                self.ahead = chunk(&mut self.source, CHUNK_NANOS, widens).into();
            }
        }
        Ok(())
    }

    /// Gives the orbit room for its next step, and to spare, if it widens.
    fn widen(&mut self) -> Result<()> {
        let (needed, source) = (self.source.needed_bits(), &mut self.source);
        if let Some(c) = self.widens_with.as_ref().filter(|_| needed > source.orbit.bits()) {
            source.orbit = source.orbit.widened(c, check_bits(source.formula, needed)? * 3 / 2);
        }
        Ok(())
    }

    /// Like [`follow`](Self::follow), with the orbit on a second thread. It does nothing if no
    /// thread can be started.
    fn follow_a_thread(
        &mut self,
        mut take: impl FnMut(&mut VecDeque<OrbitValue>) -> Result<bool>,
    ) -> Result<()> {
        let (Self { source, ahead, .. }, is_wanted) = (self, &AtomicBool::new(true));
        std::thread::scope(|scope| {
            let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
            let run = move || {
                while is_wanted.load(Ordering::Relaxed)
                    && sender.send(chunk(source, THREAD_CHUNK_NANOS, false)).is_ok()
                {
                }
            };
            let _ =
                std::thread::Builder::new().name("mandel-orbit".into()).spawn_scoped(scope, run);
            let mut outcome = Ok(true);
            // Chunks that arrive after `take` has had enough are kept for the next call.
            for chunk in chunks {
                ahead.extend(chunk);
                if matches!(outcome, Ok(true)) {
                    outcome = take(ahead);
                    is_wanted.store(matches!(outcome, Ok(true)), Ordering::Relaxed);
                }
            }
            outcome.map(drop)
        })
    }
}

/// The next values, for about `most_work` nanoseconds. If the orbit `widens`, they end before a step that needs that.
#[multiversion(targets("x86_64+avx2+fma"))]
fn chunk(source: &mut Source, most_work: usize, widens: bool) -> Vec<OrbitValue> {
    let len = most_work.div_ceil(source.orbit.cost());
    let (mut values, mut work) = (Vec::with_capacity(len), 0);
    let (power, radius) = (source.formula.power(), escape_radius(source.formula));
    while work < most_work {
        if source.is_taken {
            let spare_bits = source.orbit.bits() - source.needed_bits();
            if widens && spare_bits < 0 {
                break;
            }
            source.orbit.step(spare_bits);
        }
        let z = source.orbit.value();
        source.is_taken = z.high.norm_sqr() * exp2(2 * z.exponent) <= radius * radius;
        if !source.is_taken {
            values.push(OrbitValue { z, derivative: None });
            break;
        }
        source.derivative = source.derivative.times(z.derivative_of_power(power));
        values.push(OrbitValue { z, derivative: Some(source.derivative) });
        work += source.orbit.cost();
    }
    values
}
