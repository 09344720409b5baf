//! What an explorer has drawn and its caller has not polled yet.

use super::frame::Frame;
use crate::Error;

/// The newest results. The full frame and the failure come with the number of their request. A
/// coarse frame, if there is one, is newer than the full frame.
#[derive(Default)]
pub(super) struct Results {
    pub(super) coarse: Option<Frame>,
    pub(super) full: Option<(u64, Frame)>,
    pub(super) failure: Option<(u64, Error)>,
}

impl Results {
    /// Replaces all older results by the full frame of a request.
    pub(super) fn set_full(&mut self, number: u64, frame: Frame) {
        *self = Self { full: Some((number, frame)), ..Self::default() };
    }
}
