//! Several back ends on one job.

#[path = "support/agreement.rs"]
mod agreement;
#[path = "support/paced.rs"]
mod paced;
#[path = "support/scenes.rs"]
mod scenes;
#[path = "support/views.rs"]
mod views;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use mandel::reference::Reference;
use mandel::{
    Backend, Batch, Cpu, Description, DeviceKind, Error, Escape, Job, Params, Precision, Region,
    Result, Team, Viewport,
};
use paced::Paced;
use proptest::prelude::*;

/// Asks `before` about each batch, and then computes it.
struct Scripted<F>(F);

impl<F: Fn() -> Result<()> + Send + Sync> Backend for Scripted<F> {
    fn describe(&self) -> Description {
        Description::new("scripted", &[Precision::F64]).with_self_paced(true)
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
        out.fill(Escape::new(77, 5.0));
        self.0().and_then(|()| Reference.run(batch, out))
    }
}

fn view() -> Viewport {
    Viewport::new((-0.7435, 0.1315), 0.01, 160, 120).unwrap()
}

fn assert_right(backend: &dyn Backend) {
    let view = view();
    let job = Job::view(&view, Params::default());
    assert_eq!(backend.compute(&job).unwrap(), Cpu::new().compute(&job).unwrap());
}

/// Holds its first batch back until `go` has a message or is closed.
fn waiting_for(go: Receiver<()>) -> Box<dyn Backend> {
    let go = Mutex::new(Some(go));
    Box::new(Scripted(move || {
        go.lock().unwrap().take().map(|go| go.recv());
        Ok(())
    }))
}

#[test]
fn a_team_conforms_and_agrees_with_the_reference() {
    let team = || Team::new(vec![Box::new(Cpu::new()), Box::new(Reference), Box::new(Cpu::new())]);
    mandel::conformance::check(&team().unwrap()).unwrap();
    agreement::assert_agreement(Just(Arc::new(team().unwrap())), 150, 150, 300);
}

#[test]
fn any_region_of_a_symmetric_view_is_right() {
    let team = Team::new(vec![Box::new(Reference), Box::new(Reference)]).unwrap();
    for height in [60, 61] {
        let view = Viewport::default().resized(200, height).unwrap();
        for (top, rows) in
            [(0, height), (0, 40), (7, 30), (20, height - 20), (29, 9), (30, 30), (0, 30)]
        {
            let region = Region::new(3, top, 190, rows);
            let job = Job::region(&view, region, Params::new(50).unwrap()).with_distance(true);
            assert_eq!(team.compute(&job).unwrap(), Reference.compute(&job).unwrap(), "{region}");
        }
    }
}

#[test]
fn a_job_ends_while_a_member_is_stuck() {
    let ((began, has_begun), (release, released)) = (channel(), channel::<()>());
    let released = Mutex::new(released);
    let stuck = Scripted(move || {
        let _ = (began.send(()), released.lock().unwrap().recv());
        Ok(())
    });
    let team = Team::new(vec![waiting_for(has_begun), Box::new(stuck)]).unwrap();
    assert_right(&team);
    assert_right(&team);
    drop(release);
}

#[test]
fn a_thread_waits_for_no_member_that_is_stuck_in_the_job_of_another() {
    let ((began, has_begun), (release, released)) = (channel(), channel::<()>());
    let released = Mutex::new(released);
    let stuck = Scripted(move || {
        let _ = (began.send(()), released.lock().unwrap().recv());
        Ok(())
    });
    let team = Arc::new(Team::new(vec![waiting_for(has_begun), Box::new(stuck)]).unwrap());
    assert_right(&team);
    let (other, (done, is_done)) = (Arc::clone(&team), channel());
    std::thread::spawn(move || {
        assert_right(&other);
        other.wait_for_own_jobs();
        done.send(())
    });
    let outcome = is_done.recv_timeout(Duration::from_secs(120));
    drop(release);
    outcome.unwrap();
}

#[test]
fn the_cpu_leads_a_job_while_the_gpu_is_taken_by_another() {
    struct OnGpu(Box<dyn Backend>);
    impl Backend for OnGpu {
        fn describe(&self) -> Description {
            self.0.describe().with_device("a card", DeviceKind::Gpu)
        }
        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            self.0.run(batch, out)
        }
    }
    let ((began, has_begun), (release, released)) = (channel(), channel::<()>());
    let released = Mutex::new(released);
    let gpu = Scripted(move || {
        let _ = (began.send(()), released.lock().unwrap().recv());
        Ok(())
    });
    let team = &Team::new(vec![Box::new(OnGpu(Box::new(gpu))), Box::new(Cpu::new())]).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| assert_right(team));
        has_begun.recv().unwrap();
        let (done, is_done) = channel();
        scope.spawn(move || {
            assert_right(team);
            done.send(())
        });
        let outcome = is_done.recv_timeout(Duration::from_secs(120));
        drop(release);
        outcome.unwrap();
    });
}

#[test]
fn a_member_that_fails_hands_its_work_back_and_is_left_out_from_then_on() {
    for leads in [false, true] {
        let ((failing, has_failed), tries) = (channel(), Arc::new(AtomicU64::new(0)));
        let counted = Arc::clone(&tries);
        let broken = Scripted(move || {
            let _ = (counted.fetch_add(1, Ordering::Relaxed), failing.send(()));
            Err(Error::device("scripted", "on purpose"))
        });
        let mut members = vec![waiting_for(has_failed), Box::new(broken)];
        members.rotate_left(leads.into());
        let team = Team::new(members).unwrap();
        assert_right(&team);
        team.wait();
        assert_right(&team);
        assert_eq!(tries.load(Ordering::Relaxed), 1);
    }
}

#[test]
fn if_all_fail_the_job_does() {
    let broken = || Box::new(Scripted(|| Err(Error::device("scripted", "on purpose"))));
    let team = Team::new(vec![broken(), broken()]).unwrap();
    for _ in 0..2 {
        let error = team.compute(&Job::view(&view(), Params::default())).unwrap_err();
        assert!(error.to_string().contains("on purpose"), "{error}");
    }
}

#[test]
fn a_leader_that_is_far_slower_is_stopped_and_replaced() {
    let view = view();
    let field = Arc::new(Cpu::new().compute(&Job::view(&view, Params::default())).unwrap());
    let slow = Paced::new(&field, Duration::from_secs(1_000_000));
    let done = Arc::clone(&slow.done);
    // Only the leader works on the calling thread.
    let (caller, (led, has_led)) = (std::thread::current().id(), channel());
    let fast = Scripted(move || {
        let _ = led.send(std::thread::current().id() == caller);
        Ok(())
    });
    let team = Team::new(vec![Box::new(slow), Box::new(fast)]).unwrap();
    for fast_leads in [false, true] {
        assert_right(&team);
        team.wait();
        let batches: Vec<bool> = has_led.try_iter().collect();
        assert!(
            !batches.is_empty() && batches.iter().all(|&leads| leads == fast_leads),
            "{batches:?}"
        );
    }
    assert_eq!(done.load(Ordering::Relaxed), 0);
}

#[test]
fn a_member_sits_out_what_it_lacks_and_an_inexact_one_is_refused() {
    let members: Vec<Box<dyn Backend>> =
        vec![Box::new(Scripted(|| panic!("it got a deep view"))), Box::new(Cpu::new())];
    let deep = Viewport::new("0,1", "1e-40", 64, 48).unwrap();
    let job = Job::view(&deep, Params::default());
    assert_eq!(
        Team::new(members).unwrap().compute(&job).unwrap(),
        Cpu::new().compute(&job).unwrap()
    );

    struct Inexact;
    impl Backend for Inexact {
        fn describe(&self) -> Description {
            Reference.describe().with_exact(false)
        }
        fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> Result<()> {
            Reference.run(batch, out)
        }
    }
    assert!(Team::new(vec![Box::new(Inexact)]).unwrap_err().to_string().contains("not exact"));
    assert!(Team::new(Vec::new()).is_err());
}

#[cfg(feature = "opencl")]
#[test]
#[ignore = "needs an OpenCL device"]
fn all_devices_together_conform() {
    let all = mandel::BackendKind::All.open().unwrap();
    assert!(all.describe().name() == "all" && all.describe().device().contains("opencl"));
    mandel::conformance::check(&all).unwrap();
}
