//! Several back ends on one job.
//!
//! One member, the leader, works on the calling thread and writes its results in place. Each of the
//! others has a thread that owns a copy of the job, so that nobody has to wait for it: when no work
//! is left, the leader also computes the pieces that a helper still holds, and the first to finish
//! stops the other.

mod helper;
mod mirror;
mod scheduler;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{JoinHandle, ThreadId};

use crate::backend::{Backend, OrbitPass, feed};
use crate::sync::{lock, try_lock};
use crate::{Batch, Description, DeviceKind, Error, Escape, Precision, Result, Slope};
use helper::{Shared, Spare};
use scheduler::Scheduler;

/// A job with fewer samples does not repay a thread.
const FEWEST_SHARED: u64 = 1024;

/// A back end that shares each job among others. Each takes work as fast as it proves to be, a job never
/// waits for a slow one, and one that fails hands its work back. Since all are exact, who computes a
/// pixel changes no bit.
///
/// It has every ability that a member has; members that lack what a job needs sit it out. A member whose
/// device has failed is not used again while another can do the job.
///
/// Threads can share a team. A GPU serves one job at a time, so while it is taken, a member that computes on the CPU
/// leads the other jobs.
///
/// ```
/// use mandel::{Backend, Job, Params, Team, Viewport, reference::Reference};
///
/// let team = Team::new(vec![Box::new(Reference), Box::new(Reference)])?;
/// let view = Viewport::default().resized(160, 120)?;
/// let job = Job::view(&view, Params::default());
/// assert_eq!(team.compute(&job)?, Reference.compute(&job)?);
/// # Ok::<(), mandel::Error>(())
/// ```
pub struct Team {
    members: Vec<Arc<Member>>,
    /// The index of the member that leads the next job. It is 0 until another has clearly been faster.
    leader: AtomicUsize,
    helpers: Mutex<Vec<HelperThread>>,
    spare: Arc<Spare>,
    /// Whether the rows below the real axis of a symmetric view are copied from those above it.
    mirrors: bool,
}

struct HelperThread {
    handle: JoinHandle<()>,
    /// The thread whose job it helps with.
    caller: ThreadId,
}

struct Member {
    backend: Box<dyn Backend>,
    has_failed: AtomicBool,
    /// The member's helper thread holds this lock, since it may still be busy with a job that is over. So does a
    /// job that the member leads, unless it computes on the CPU.
    turn: Mutex<()>,
}

impl Member {
    fn record_failure(&self, error: &Error) {
        if matches!(error, Error::Device { .. } | Error::Unavailable { .. }) {
            self.has_failed.store(true, Ordering::Relaxed);
        }
    }

    fn is_working(&self) -> bool {
        !self.has_failed.load(Ordering::Relaxed)
    }
}

impl Team {
    /// A team of one or more [exact](Description::is_exact) back ends. The first member should be
    /// the one that is likely to be the fastest, or else the CPU.
    ///
    /// # Errors
    ///
    /// Fails if `members` is empty, or if one of them is not exact.
    pub fn new(members: Vec<Box<dyn Backend>>) -> Result<Self> {
        if members.is_empty() {
            return Err(Error::invalid("number of back ends in a team", 0, "must be at least 1"));
        }
        if let Some(inexact) = members.iter().map(Backend::describe).find(|d| !d.is_exact()) {
            let reason = "it is not exact, so the picture would depend on who was quicker";
            return Err(Error::invalid("member of a team", inexact, reason));
        }
        let member = |backend: Box<dyn Backend>| {
            Arc::new(Member { backend, has_failed: false.into(), turn: Mutex::new(()) })
        };
        let members = members.into_iter().map(member).collect();
        Ok(Self {
            members,
            leader: 0.into(),
            helpers: Mutex::default(),
            spare: Arc::default(),
            mirrors: true,
        })
    }

    /// Switches the team's own shortcut, mirroring, on or off. The members keep their settings.
    #[doc(hidden)]
    #[must_use]
    pub fn with_mirroring(mut self, mirrors: bool) -> Self {
        self.mirrors = mirrors;
        self
    }

    /// Waits for members that are still busy with work that another has finished. Dropping the team does
    /// this too. Call it before a program ends with a team alive, since a driver may not survive that.
    pub fn wait(&self) {
        self.join_helpers(|_| true);
    }

    /// Like [`wait`](Self::wait), but only for the jobs of the calling thread.
    #[doc(hidden)]
    pub fn wait_for_own_jobs(&self) {
        let caller = std::thread::current().id();
        self.join_helpers(|helper| helper.caller == caller);
    }

    fn join_helpers(&self, is_wanted: impl FnMut(&mut HelperThread) -> bool) {
        let helpers: Vec<HelperThread> = lock(&self.helpers).extract_if(.., is_wanted).collect();
        // A helper that panicked has had its work done by another.
        helpers.into_iter().for_each(|helper| _ = helper.handle.join());
    }

    /// Reserves the first of the `able` members, if it is a device on which jobs would wait for one another. If
    /// another job has it, a member that computes on the CPU moves to the front.
    fn reserve_leader(&self, able: &mut [usize]) -> Option<MutexGuard<'_, ()>> {
        let is_cpu = |&at: &usize| self.members[at].backend.describe().kind() == DeviceKind::Cpu;
        let cpu = able.iter().position(is_cpu).filter(|&place| place > 0)?;
        let turn = try_lock(&self.members[able[0]].turn);
        if turn.is_none() {
            able[..=cpu].rotate_right(1);
        }
        turn
    }

    /// The members that can do `batch`, the leader first.
    fn able_members(&self, batch: &Batch<'_>, slopes: bool) -> Result<Vec<usize>> {
        let admit = |at: usize| self.members[at].backend.describe().admit(batch.params(), slopes);
        let mut able: Vec<usize> =
            (0..self.members.len()).filter(|&at| admit(at).is_ok()).collect();
        if able.is_empty() {
            admit(0)?;
        }
        if able.iter().any(|&at| self.members[at].is_working()) {
            able.retain(|&at| self.members[at].is_working());
        }
        let leader = self.leader.load(Ordering::Relaxed);
        able.sort_by_key(|&at| at != leader);
        Ok(able)
    }

    fn share(&self, batch: &Batch<'_>, out: &mut [Escape], slopes: &mut [Slope]) -> Result<()> {
        let mut able = self.able_members(batch, !slopes.is_empty())?;
        let _turn = self.reserve_leader(&mut able);
        let is_shared = able.len() > 1 && batch.samples().count() >= FEWEST_SHARED;
        let mirrored = if is_shared && self.mirrors { mirror::rows(batch) } else { 0..0 };
        let scheduler =
            Scheduler::new(batch.samples(), &mirrored, if is_shared { able.len() } else { 1 });
        let shared = Arc::new(Shared::new(batch, !slopes.is_empty(), scheduler, &self.spare));
        // The first piece of a deep view waits for the orbit, and only the leader reports its progress.
        let mut pieces_before_helpers =
            is_shared.then_some(u32::from(batch.params().precision() == Precision::Deep));
        let mut outcome = Ok(());
        for (place, &at) in able.iter().enumerate() {
            let mut between_pieces = || {
                if pieces_before_helpers == Some(0) {
                    self.start_helpers(&shared, &able, place + 1);
                }
                pieces_before_helpers =
                    pieces_before_helpers.and_then(|pieces| pieces.checked_sub(1));
            };
            let place = if is_shared { place } else { 0 };
            outcome =
                lead(&self.members[at], &shared, place, batch, out, slopes, &mut between_pieces);
            if matches!(outcome, Ok(()) | Err(Error::Cancelled)) {
                break;
            }
        }
        shared.control.cancel();
        outcome?;
        if let Some(place) = shared.scheduler().clearly_fastest() {
            self.leader.store(able[place], Ordering::Relaxed);
        }
        mirror::fill(batch.samples(), mirrored, out, slopes);
        Ok(())
    }

    fn start_helpers(&self, shared: &Arc<Shared>, able: &[usize], from: usize) {
        let mut helpers = lock(&self.helpers);
        helpers.retain(|helper| !helper.handle.is_finished());
        let caller = std::thread::current().id();
        for (place, &at) in able.iter().enumerate().skip(from) {
            let (shared, member) = (Arc::clone(shared), Arc::clone(&self.members[at]));
            // If no thread can be started, the other members do this one's share.
            let started = std::thread::Builder::new().spawn(move || shared.help(&member, place));
            helpers.extend(started.map(|handle| HelperThread { handle, caller }));
        }
    }
}

/// Has `member`, at `place` in the scheduler, compute pieces and copy in the helpers' results, until the job is
/// done or the member fails.
fn lead(
    member: &Member,
    shared: &Shared,
    place: usize,
    batch: &Batch<'_>,
    out: &mut [Escape],
    slopes: &mut [Slope],
    between_pieces: &mut dyn FnMut(),
) -> Result<()> {
    loop {
        let (piece, finished) = {
            let mut scheduler = shared.scheduler();
            (scheduler.take(place, true, &shared.control), std::mem::take(&mut scheduler.finished))
        };
        between_pieces();
        for (start, field) in finished {
            out[start..][..field.escapes().len()].copy_from_slice(field.escapes());
            if let Some(slopes) = slopes.get_mut(start..start + field.slopes().len()) {
                slopes.copy_from_slice(field.slopes());
            }
            batch.advance(field.escapes().len() as u64);
            shared.spare.keep(field);
        }
        let Some(piece) = piece else { return batch.check() };
        let out = &mut out[piece.range.clone()];
        let slopes = slopes.get_mut(piece.range.clone()).unwrap_or_default();
        let part = batch.part(batch.samples().slice(piece.range.clone()), &piece.control);
        match feed(&member.backend, &part, out, slopes) {
            Ok(()) => _ = shared.scheduler().finish(&piece, out),
            Err(error) => {
                batch.check()?;
                shared.scheduler().hand_back(&piece);
                if !piece.control.is_cancelled() {
                    member.record_failure(&error);
                    return Err(error);
                }
            }
        }
    }
}

impl Backend for Team {
    fn describe(&self) -> Description {
        let all: Vec<Description> = self.members.iter().map(|m| m.backend.describe()).collect();
        let working = all.iter().zip(&self.members).filter(|(_, member)| member.is_working());
        let devices: Vec<String> =
            working.map(|(description, _)| description.to_string()).collect();
        Description::union("team", &all).with_device(devices.join("; "), all[0].kind())
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        self.share(batch, out, &mut [])
    }

    fn run_with_slopes(
        &self,
        batch: &Batch<'_>,
        out: &mut [Escape],
        slopes: &mut [Slope],
    ) -> Result<()> {
        self.share(batch, out, slopes)
    }

    fn orbit_pass(&self) -> Option<&dyn OrbitPass> {
        // Only some have deep precision.
        let by_reach = |member: &&Arc<Member>| member.backend.describe().precisions().len();
        let able = self.members.iter().filter(|member| member.backend.orbit_pass().is_some());
        able.rev().max_by_key(by_reach)?.backend.orbit_pass()
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.wait();
    }
}

impl std::fmt::Debug for Team {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Team").field(&self.describe().device()).finish()
    }
}
