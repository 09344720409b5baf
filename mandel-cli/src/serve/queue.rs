//! Taking turns at the back end.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use mandel::Control;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::Semaphore;

use super::limits::Limits;
use super::reply::Refusal;
use crate::failure::{Failure, Outcome};

pub(super) struct Queue {
    /// A permit for each request that is running or waiting, and one for each that is running.
    admitted: Arc<Semaphore>,
    running: Arc<Semaphore>,
    /// A pool for each running request, so that a long one cannot hold another's threads.
    pools: Arc<Mutex<Vec<ThreadPool>>>,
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
    pub(super) fn new(limits: &Limits) -> Outcome<Self> {
        let running = usize::from(limits.max_concurrent);
        let waiting = usize::from(limits.max_queue);
        let pool = |_| ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pools =
            (0..running).map(pool).collect::<Result<Vec<_>, _>>().map_err(Failure::other)?;
        Ok(Self {
            admitted: Arc::new(Semaphore::new(running + waiting)),
            running: Arc::new(Semaphore::new(running)),
            pools: Arc::new(Mutex::new(pools)),
            timeout: Duration::from_secs(limits.timeout.into()),
        })
    }

    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Control) -> mandel::Result<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let admitted = Arc::clone(&self.admitted).try_acquire_owned();
        let admitted =
            admitted.map_err(|_| Refusal::busy("the queue is full; try again in a moment"))?;
        let guard = CancelOnDrop(Control::new());
        let (control, pools) = (guard.0.clone(), Arc::clone(&self.pools));
        let turn = async {
            let running = Arc::clone(&self.running).acquire_owned().await;
            // The permits go with the work, so that they are free only when it has really stopped.
            tokio::task::spawn_blocking(move || {
                let _permits = (admitted, running);
                let pool = pools.lock().unwrap_or_else(PoisonError::into_inner).pop();
                let result = match &pool {
                    Some(pool) => pool.install(|| work(&control)),
                    None => work(&control),
                };
                pools.lock().unwrap_or_else(PoisonError::into_inner).extend(pool);
                result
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
