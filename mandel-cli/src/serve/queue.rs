//! Taking turns at the back end.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use mandel::Control;
use tokio::sync::Semaphore;

use super::limits::Limits;
use super::reply::Refusal;

/// The largest file that a client may send, and the most such files in memory at once.
const MAX_UPLOAD_BYTES: usize = 64 << 20;
const MAX_UPLOADS: usize = 4;

pub(super) struct Queue {
    /// A permit for each request that is running or waiting, and one for each that is running.
    admitted: Arc<Semaphore>,
    running: Arc<Semaphore>,
    /// A permit for each file that is being received or read.
    uploads: Arc<Semaphore>,
    timeout: Duration,
}

/// The request's future is dropped when its client leaves or its time is up.
struct CancelOnDrop(Control);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Queue {
    pub(super) fn new(limits: &Limits) -> Self {
        let running = usize::from(limits.max_concurrent);
        let waiting = usize::from(limits.max_queue);
        Self {
            admitted: Arc::new(Semaphore::new(running + waiting)),
            running: Arc::new(Semaphore::new(running)),
            uploads: Arc::new(Semaphore::new(MAX_UPLOADS)),
            timeout: Duration::from_secs(limits.timeout.into()),
        }
    }

    /// Receives the file in `body`, and then [runs](Self::run) `work` on it.
    pub(super) async fn run_on_upload<T: Send + 'static>(
        &self,
        body: Body,
        work: impl FnOnce(Bytes, &Control) -> mandel::Result<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let permit = Arc::clone(&self.uploads).try_acquire_owned();
        let permit =
            permit.map_err(|_| Refusal::busy("too many files are being opened; try again"))?;
        let received =
            tokio::time::timeout(self.timeout, axum::body::to_bytes(body, MAX_UPLOAD_BYTES));
        let late = format!("the file took longer than {} s to arrive", self.timeout.as_secs());
        let large =
            format!("the file is incomplete, or larger than {} MiB", MAX_UPLOAD_BYTES >> 20);
        let bytes = (received.await.map_err(|_| Refusal(StatusCode::REQUEST_TIMEOUT, late))?)
            .map_err(|_| Refusal(StatusCode::PAYLOAD_TOO_LARGE, large))?;
        self.run(move |control: &Control| {
            let _permit = permit;
            work(bytes, control)
        })
        .await
    }

    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Control) -> mandel::Result<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let admitted = Arc::clone(&self.admitted).try_acquire_owned();
        let admitted =
            admitted.map_err(|_| Refusal::busy("the queue is full; try again in a moment"))?;
        let guard = CancelOnDrop(Control::new());
        let control = guard.0.clone();
        let turn = async {
            let running = Arc::clone(&self.running).acquire_owned().await;
            // The permits go with the work, so that they are free only when it has really stopped.
            tokio::task::spawn_blocking(move || {
                let _permits = (admitted, running);
                work(&control)
            })
            .await
        };
        let late = |_| {
            Refusal::busy(format!(
                "the work took longer than this server's limit of {} s",
                self.timeout.as_secs()
            ))
        };
        Ok(tokio::time::timeout(self.timeout, turn)
            .await
            .map_err(late)?
            .map_err(Refusal::broken)??)
    }
}
