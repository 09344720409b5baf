//! Progress and cancellation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::sync::{lock, try_lock};

/// The part of the work that a [`Progress`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Iterations of a deep view's reference orbit. The total is the iteration limit; the orbit
    /// grows only as far as the pixels need it, so this stage may recur and may end early.
    Orbit,
    /// Samples finished. The count never falls, and it ends at the total.
    Samples,
    /// Iterations in the search for a minibrot's period. The total doubles as it goes on, and the count
    /// starts again for each part of the view.
    Period,
    /// Iterations in one step of Newton's method, of which a nucleus takes several.
    Newton,
}

/// How far the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is counted.
    pub stage: Stage,
    /// The units of the stage that are finished.
    pub done: u64,
    /// The units that the stage has in all.
    pub total: u64,
}

impl Progress {
    /// The finished share of the stage, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        if self.total == 0 { 1.0 } else { self.done as f64 / self.total as f64 }
    }
}

/// Watches and cancels work. Clones share the cancellation, so one can go to another thread.
///
/// ```
/// let control = mandel::Control::new().on_progress(|p| eprintln!("{:.0}%", 100.0 * p.fraction()));
/// let handle = control.clone();
/// std::thread::spawn(move || handle.cancel()).join().unwrap();
/// assert!(control.is_cancelled());
/// ```
#[doc(alias("cancel", "progress"))]
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<Flag>,
    /// The cancellation flags of this control's ancestors.
    inherited: Vec<Arc<Flag>>,
    pub(super) callback: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

#[derive(Default)]
struct Flag {
    is_set: AtomicBool,
    /// Nothing is sent through these. Dropping them ends the threads of [`Control::cancel_after`].
    timers: Mutex<Vec<Sender<()>>>,
}

impl Control {
    /// A control that is not cancelled and reports to nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `callback` as the work advances. The calls of one job come from its worker threads,
    /// one at a time, and hold the work up, so keep them short.
    #[must_use]
    pub fn on_progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { callback: Some(Arc::new(callback)), ..self }
    }

    /// Makes all work under this control and its clones end with [`Error::Cancelled`], for good.
    pub fn cancel(&self) {
        self.cancelled.is_set.store(true, Ordering::Relaxed);
    }

    /// Calls [`cancel`](Self::cancel) once `timeout` has passed. A thread sleeps until then, or until the control
    /// and its clones are dropped.
    ///
    /// # Errors
    ///
    /// Fails if the thread cannot be started, as in a browser.
    #[doc(alias("timeout", "deadline"))]
    pub fn cancel_after(&self, timeout: Duration) -> Result<()> {
        let (flag, (timer, dropped)) = (Arc::downgrade(&self.cancelled), channel());
        let sleep = move || {
            if dropped.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout)
                && let Some(flag) = flag.upgrade()
            {
                flag.is_set.store(true, Ordering::Relaxed);
            }
        };
        let started = std::thread::Builder::new().name("mandel-timeout".into()).spawn(sleep);
        started.map_err(|cause| Error::io("start the thread of a time-out", cause))?;
        lock(&self.cancelled.timers).push(timer);
        Ok(())
    }

    /// Whether [`cancel`](Self::cancel) was called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        let is_set = |flag: &Arc<Flag>| flag.is_set.load(Ordering::Relaxed);
        is_set(&self.cancelled) || self.inherited.iter().any(is_set)
    }

    /// Reports the progress of work that has one thread.
    #[doc(hidden)]
    pub fn report(&self, stage: Stage, done: u64, total: u64) {
        self.callback.iter().for_each(|callback| callback(Progress { stage, done, total }));
    }

    /// A control that reports to nobody, and is cancelled with this one or on its own.
    #[doc(hidden)]
    #[must_use]
    pub fn child(&self) -> Self {
        let inherited = self.inherited.iter().chain([&self.cancelled]).cloned().collect();
        Self { inherited, ..Self::new() }
    }

    /// Checks for cancellation, for use with `?` in a long loop.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Cancelled`] once [`cancel`](Self::cancel) was called.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Waits for a lock that another job may hold for long, and gives up when cancelled.
    #[doc(hidden)]
    pub fn lock<'a, T>(&self, mutex: &'a Mutex<T>) -> Result<MutexGuard<'a, T>> {
        const POLL: Duration = Duration::from_micros(200);
        loop {
            self.check()?;
            match try_lock(mutex) {
                Some(guard) => return Ok(guard),
                None => std::thread::sleep(POLL),
            }
        }
    }
}

impl std::fmt::Debug for Control {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Control").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
