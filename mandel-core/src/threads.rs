//! Sharing work among threads, so that no caller waits for another's work.
//!
//! A task that borrows from its caller cannot be withdrawn from a rayon pool. If it is queued behind a long one, its
//! caller has to wait for that, even with nothing left to do. So the calling thread takes the items of its job
//! itself, and calls on a *helper* thread only when one is idle. Between two items, a job with more than an equal
//! share of the helpers gives one up, and a job with fewer looks for more.
//!
//! A caller that is itself a thread of a rayon pool has that pool's threads as its helpers. It needs no such care,
//! since it runs the tasks that nobody has started.

use std::iter::Peekable;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use rayon::{Scope, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::sync::lock;

/// Whether the target has threads at all. Where it has none, testing this leaves the code for them out of the program.
pub const EXIST: bool = !cfg!(all(target_family = "wasm", not(target_feature = "atomics")));

/// The helpers of all callers outside a rayon pool. With one caller, they are as many as the global pool's threads.
static COMMON: LazyLock<Option<Helpers>> = LazyLock::new(|| {
    let count = rayon::current_num_threads() - 1;
    (count > 0).then(|| Helpers::new(count).ok()).flatten()
});

/// The jobs that are running in this process.
static JOBS: AtomicUsize = AtomicUsize::new(0);

/// Threads that help callers with their jobs.
#[derive(Debug)]
pub struct Helpers {
    pool: ThreadPool,
    /// The threads that work on a job, or have been called to one.
    busy: AtomicUsize,
    /// The jobs that still have items to give out.
    jobs: AtomicUsize,
}

impl Helpers {
    /// Starts `count` threads, which must be at least 1. It fails if the system cannot start them.
    pub fn new(count: usize) -> Result<Self, ThreadPoolBuildError> {
        let builder = ThreadPoolBuilder::new().thread_name(|_| "mandel-helper".into());
        Ok(Self { pool: builder.num_threads(count).build()?, busy: 0.into(), jobs: 0.into() })
    }

    /// Reserves a thread, if one is idle.
    fn reserve(&self) -> Option<Counted<'_>> {
        let one_more = |busy: usize| (busy < self.pool.current_num_threads()).then_some(busy + 1);
        self.busy.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more).ok()?;
        Some(Counted(&self.busy))
    }

    fn equal_share(&self) -> usize {
        self.pool.current_num_threads().div_ceil(self.jobs.load(Ordering::Relaxed).max(1))
    }
}

/// One unit of a count, which is taken off again when this is dropped.
struct Counted<'a>(&'a AtomicUsize);

impl<'a> Counted<'a> {
    fn new(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, Ordering::Relaxed);
        Self(count)
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

/// The threads that a job may use.
#[derive(Clone, Copy, Debug)]
pub struct Workers<'a> {
    /// The most threads at a time, of which the calling thread is one.
    pub threads: usize,
    /// Where the others come from, if not from the caller's rayon pool or the common helpers.
    pub helpers: Option<&'a Helpers>,
}

impl Workers<'_> {
    /// As many threads as the current rayon pool has.
    pub fn all() -> Self {
        Self { threads: count(), helpers: None }
    }

    /// Runs `work` on the calling thread and on each helper that joins in, with an iterator that takes from the
    /// shared `items`. A helper's iterator may end early; the caller's ends when no item is left.
    pub fn share<I: Iterator<Item: Send> + Send>(
        self,
        mut items: I,
        work: impl Fn(&mut dyn Iterator<Item = I::Item>) + Sync,
    ) {
        let _running = Counted::new(&JOBS);
        let helpers = match self.helpers {
            _ if !EXIST || self.threads == 1 => return work(&mut items),
            Some(own) => Some(own),
            None if rayon::current_thread_index().is_some() => None,
            None if COMMON.is_some() => COMMON.as_ref(),
            None => return work(&mut items),
        };
        let claim = helpers.map(|helpers| Counted::new(&helpers.jobs));
        let queue = Mutex::new(Queue { items: items.peekable(), helping: 0, claim });
        let job = SharedJob { queue, work: &work, max_helping: self.threads - 1, helpers };
        match helpers {
            Some(helpers) => helpers.pool.in_place_scope(|scope| job.run(scope, Role::Caller)),
            None => rayon::in_place_scope(|scope| job.run(scope, Role::Caller)),
        }
    }
}

/// The number of threads in the current rayon pool.
pub fn count() -> usize {
    if EXIST { rayon::current_num_threads() } else { 1 }
}

/// Calls `work` for each of `items`, on all threads. An item should be worth some tens of microseconds.
pub fn for_each<I: Iterator<Item: Send> + Send>(items: I, work: impl Fn(I::Item) + Sync) {
    Workers::all().share(items, |items| items.for_each(&work));
}

/// Like [`for_each`], and returns the results in the order of the items.
pub fn map<I: ExactSizeIterator<Item: Send> + Send, T: Send>(
    items: I,
    work: impl Fn(I::Item) -> T + Sync,
) -> Vec<T> {
    let mut results: Vec<Option<T>> = (0..items.len()).map(|_| None).collect();
    for_each(results.iter_mut().zip(items), |(result, item)| *result = Some(work(item)));
    results.into_iter().flatten().collect()
}

/// Whether any job is running, and so may be holding threads of the current rayon pool.
pub(crate) fn has_running_jobs() -> bool {
    JOBS.load(Ordering::Relaxed) > 0
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Caller,
    Helper,
}

struct SharedJob<'a, I: Iterator> {
    queue: Mutex<Queue<'a, I>>,
    work: &'a Work<'a, I::Item>,
    max_helping: usize,
    /// `None` for the threads of the caller's own rayon pool.
    helpers: Option<&'a Helpers>,
}

type Work<'a, T> = dyn Fn(&mut dyn Iterator<Item = T>) + Sync + 'a;

struct Queue<'a, I: Iterator> {
    items: Peekable<I>,
    /// The helpers that have been called, less those that were given up.
    helping: usize,
    /// Counts the job among those that share the helpers, until its last item is taken.
    claim: Option<Counted<'a>>,
}

impl<I: Iterator<Item: Send> + Send> SharedJob<'_, I> {
    fn run<'s>(&'s self, scope: &Scope<'s>, role: Role) {
        (self.work)(&mut std::iter::from_fn(|| self.take(scope, role)).fuse());
    }

    /// Takes the next item, and brings the number of helpers nearer to the job's share.
    fn take<'s>(&'s self, scope: &Scope<'s>, role: Role) -> Option<I::Item> {
        let share = self.helpers.map_or(usize::MAX, Helpers::equal_share).min(self.max_helping);
        let mut queue = lock(&self.queue);
        if role == Role::Helper && queue.helping > share {
            queue.helping -= 1;
            return None;
        }
        let item = queue.items.next();
        if queue.items.peek().is_none() {
            queue.claim = None;
            return item;
        }
        let wanted = share.min(queue.items.size_hint().1.unwrap_or(usize::MAX));
        let reserve = |_| self.helpers.map_or(Some(None), |helpers| helpers.reserve().map(Some));
        let reserved: Vec<Option<Counted<'_>>> =
            (queue.helping..wanted).map_while(reserve).collect();
        queue.helping += reserved.len();
        drop(queue);
        for reservation in reserved {
            scope.spawn(move |scope| {
                self.run(scope, Role::Helper);
                drop(reservation);
            });
        }
        item
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;
    use std::sync::atomic::AtomicBool;
    use std::time::Duration;

    use super::*;

    /// Works on an endless job, until `is_over` says so. It is told how many threads are at work.
    fn work_until(workers: Workers<'_>, is_over: impl Fn(usize) -> bool + Sync) {
        let (at_work, has_ended) = (AtomicUsize::new(0), AtomicBool::new(false));
        let items = (0..100_000).take_while(|_| !has_ended.load(Ordering::Relaxed));
        workers.share(items, |items| {
            let _at_work = Counted::new(&at_work);
            for _ in items {
                has_ended.fetch_or(is_over(at_work.load(Ordering::Relaxed)), Ordering::Relaxed);
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        assert!(has_ended.into_inner());
    }

    #[test]
    fn two_jobs_share_the_helpers_equally_and_the_last_gets_them_all() {
        let helpers = Helpers::new(4).unwrap();
        let workers = Workers { threads: 5, helpers: Some(&helpers) };
        let (first_has, second_is_over) = (AtomicUsize::new(0), AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                work_until(workers, |threads| {
                    first_has.store(threads, Ordering::Relaxed);
                    second_is_over.load(Ordering::Relaxed) && threads == 5
                });
            });
            while first_has.load(Ordering::Relaxed) < 5 {
                std::thread::yield_now();
            }
            work_until(workers, |threads| threads == 3 && first_has.load(Ordering::Relaxed) == 3);
            second_is_over.store(true, Ordering::Relaxed);
        });
    }

    #[test]
    fn a_job_keeps_to_its_number_of_threads() {
        let (helpers, barrier) = (Helpers::new(6).unwrap(), Barrier::new(3));
        let threads = Mutex::new(HashSet::new());
        Workers { threads: 3, helpers: Some(&helpers) }.share(0..3000, |items| {
            items.next();
            lock(&threads).insert(std::thread::current().id());
            barrier.wait();
            items.for_each(drop);
        });
        assert_eq!(lock(&threads).len(), 3);
    }

    #[test]
    fn a_panic_reaches_the_caller_and_frees_the_helpers() {
        let helpers = Helpers::new(2).unwrap();
        let workers = Workers { threads: 3, helpers: Some(&helpers) };
        let job = || workers.share(0..9, |items| panic!("at {:?}", items.next()));
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)).is_err());
        assert_eq!((helpers.busy.into_inner(), helpers.jobs.into_inner()), (0, 0));
    }
}
