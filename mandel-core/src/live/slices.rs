//! Driving the refinement of an explorer's scenes on the caller's thread, in slices of time.

use std::sync::Arc;
use std::time::Duration;

use super::frame::Frame;
use super::refinement::{Memory, Refinement, Request};
use super::results::Results;
use super::resumable::{Clock, Resumable};
use crate::{Control, Result};

pub(super) struct Slices {
    clock: Clock,
    memory: Memory,
    /// The request that is not finished yet.
    order: Option<Order>,
    pub(super) results: Results,
}

struct Order {
    number: u64,
    start: Duration,
    refinement: Refinement,
    backend: Resumable,
}

impl Slices {
    pub(super) fn new(clock: Clock) -> Self {
        Self { clock, memory: Memory::default(), order: None, results: Results::default() }
    }

    /// Gives up the last request for this one.
    pub(super) fn request(&mut self, number: u64, request: Request) {
        let backend = Resumable::new(Arc::clone(&request.backend), Arc::clone(&self.clock));
        let (start, refinement) = ((self.clock)(), Refinement::new(request));
        self.order = Some(Order { number, start, refinement, backend });
    }

    pub(super) fn work(&mut self, slice: Duration) {
        let Some(mut order) = self.order.take() else { return };
        match self.advance(&mut order, slice) {
            Ok(Some(full)) => self.results.set_full(order.number, full),
            Err(error) if !order.backend.is_interrupted() => {
                self.results.failure = Some((order.number, error));
            }
            _ => self.order = Some(order),
        }
    }

    /// Does stages until the time is up, and returns the full frame if it gets that far.
    fn advance(&mut self, order: &mut Order, slice: Duration) -> Result<Option<Frame>> {
        order.backend.resume(slice)?;
        loop {
            // A stage that is interrupted starts again from the same state.
            let mut attempt = order.refinement.clone();
            let frame = attempt.step(&order.backend, &mut self.memory, &Control::new())?;
            order.refinement = attempt;
            order.backend.forget();
            let time = (self.clock)().saturating_sub(order.start);
            match frame.map(|frame: Frame| Frame { time, ..frame }) {
                Some(frame) if frame.is_coarse => self.results.coarse = Some(frame),
                Some(frame) => return Ok(Some(frame)),
                None => {}
            }
            if !order.backend.has_time() {
                return Ok(None);
            }
        }
    }
}
