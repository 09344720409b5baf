//! Hands the reference orbit to the table in chunks of values, each with its derivative.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;

use mandel_core::{Anchor, Result};
use multiversion::multiversion;

use crate::compensated::Compensated;
use crate::orbit::{ESCAPE_RADIUS, Orbit};
use crate::wide::{Wide, exp2};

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
    /// The product of 2·Z up to and including this `z`; `None` if the orbit escapes here.
    pub(crate) derivative: Option<Compensated>,
}

#[derive(Debug)]
pub(crate) struct OrbitStream {
    source: Source,
    /// Values that are computed and not yet taken.
    ahead: VecDeque<OrbitValue>,
}

#[derive(Debug)]
struct Source {
    orbit: Orbit,
    derivative: Compensated,
}

impl OrbitStream {
    pub(crate) fn new(anchor: &Anchor) -> Self {
        Self {
            source: Source { orbit: Orbit::new(anchor), derivative: Wide::ONE.into() },
            ahead: VecDeque::new(),
        }
    }

    /// Z₁. It must be called before any value is taken.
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
        let mut may_share = threads > 1;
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
                self.ahead = chunk(&mut self.source, CHUNK_NANOS).into();
            }
        }
        Ok(())
    }

    /// Like [`follow`](Self::follow), with the orbit on a second thread. It does nothing if no
    /// thread can be started.
    fn follow_a_thread(
        &mut self,
        mut take: impl FnMut(&mut VecDeque<OrbitValue>) -> Result<bool>,
    ) -> Result<()> {
        let (Self { source, ahead }, is_wanted) = (self, &AtomicBool::new(true));
        std::thread::scope(|scope| {
            let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
            let run = move || {
                while is_wanted.load(Ordering::Relaxed)
                    && sender.send(chunk(source, THREAD_CHUNK_NANOS)).is_ok()
                {}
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

#[multiversion(targets("x86_64+avx2+fma"))]
fn chunk(source: &mut Source, most_work: usize) -> Vec<OrbitValue> {
    let len = most_work.div_ceil(source.orbit.cost());
    let (mut values, mut work) = (Vec::with_capacity(len), 0);
    while work < most_work {
        let z = source.orbit.value();
        if z.high.norm_sqr() * exp2(2 * z.exponent) > ESCAPE_RADIUS * ESCAPE_RADIUS {
            values.push(OrbitValue { z, derivative: None });
            break;
        }
        source.derivative = source.derivative.times(z.doubled());
        values.push(OrbitValue { z, derivative: Some(source.derivative) });
        work += source.orbit.cost();
        source.orbit.step(source.derivative.exponent);
    }
    values
}
