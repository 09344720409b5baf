//! The anchor's orbit as a table takes it in: chunks of values, each with the derivative after it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;

use mandel_core::{Anchor, Result};
use multiversion::multiversion;

use crate::compensated::Compensated;
use crate::orbit::{ESCAPE_RADIUS, Orbit};
use crate::wide::{Wide, exp2};

/// About the nanoseconds that a chunk takes. Some of it is in vain when the table has enough.
const CHUNK_WORK: usize = 1 << 17;
/// The same for one from a second thread. Waking the first can take a tenth of a millisecond.
const SENT_WORK: usize = 1 << 21;
/// Chunks before a second thread repays its start, and those that it may be ahead.
const ALONE: usize = 128;
const AHEAD: usize = 2;
/// Beside a step of more nanoseconds than this, the table is too little work to share.
const SHARED_COST: usize = 200;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub(crate) z: Compensated,
    /// The product of 2Z up to and with this one; `None` if the orbit ends here.
    pub(crate) derivative: Option<Compensated>,
}

#[derive(Debug)]
pub(crate) struct OrbitStream {
    source: Source,
    /// Values that are computed and not yet taken.
    ahead: VecDeque<Value>,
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

    /// Z₁, before anything is taken.
    pub(crate) fn first(&self) -> Compensated {
        self.source.orbit.value()
    }

    /// Lets `take` have values until it wants no more. It returns true only after taking all that it
    /// was given. The orbit is serial, so all that a second thread can do is run ahead with it.
    pub(crate) fn follow(
        &mut self,
        threads: usize,
        mut take: impl FnMut(&mut VecDeque<Value>) -> Result<bool>,
    ) -> Result<()> {
        let mut may_share = threads > 1;
        for chunks in 0.. {
            if !take(&mut self.ahead)? {
                break;
            }
            if may_share && chunks >= ALONE && self.source.orbit.cost() <= SHARED_COST {
                may_share = false;
                self.follow_a_thread(&mut take)?;
            } else {
                self.ahead = chunk(&mut self.source, CHUNK_WORK).into();
            }
        }
        Ok(())
    }

    /// Does nothing if no thread can be started.
    fn follow_a_thread(
        &mut self,
        mut take: impl FnMut(&mut VecDeque<Value>) -> Result<bool>,
    ) -> Result<()> {
        let (Self { source, ahead }, is_wanted) = (self, &AtomicBool::new(true));
        std::thread::scope(|scope| {
            let (sender, chunks) = sync_channel(AHEAD);
            let run = move || {
                while is_wanted.load(Ordering::Relaxed)
                    && sender.send(chunk(source, SENT_WORK)).is_ok()
                {}
            };
            let _ =
                std::thread::Builder::new().name("mandel-orbit".into()).spawn_scoped(scope, run);
            let mut outcome = Ok(true);
            // Those that come too late are kept for the next time.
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
fn chunk(source: &mut Source, most_work: usize) -> Vec<Value> {
    let len = most_work.div_ceil(source.orbit.cost());
    let (mut values, mut work) = (Vec::with_capacity(len), 0);
    while work < most_work {
        let z = source.orbit.value();
        if z.high.norm_sqr() * exp2(2 * z.exponent) > ESCAPE_RADIUS * ESCAPE_RADIUS {
            values.push(Value { z, derivative: None });
            break;
        }
        source.derivative = source.derivative.times(Compensated { exponent: z.exponent + 1, ..z });
        values.push(Value { z, derivative: Some(source.derivative) });
        work += source.orbit.cost();
        source.orbit.step(source.derivative.exponent);
    }
    values
}
