//! What only the emulator can show: leaks, misuse of the driver, faults and corrupted code.
#![cfg(target_os = "linux")]

#[path = "support/cuda.rs"]
mod cuda;

use std::sync::{Mutex, MutexGuard, PoisonError};

use mandel::{Backend, Control, Cuda, Error, Field, Job, Params, Viewport};

/// The emulator's counts are for the whole process.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    cuda::corrupt(c"", c"");
    cuda::report();
    turn
}

/// Several chunks, so that a read is under way during a launch.
fn compute(backend: &dyn Backend, control: &Control) -> mandel::Result<Field> {
    backend.compute(
        &Job::view(&Viewport::default().resized(120, 90)?, Params::new(300)?).with_control(control),
    )
}

fn assert_clean() {
    assert_eq!(cuda::report()[..2], [0, 0], "leaks and misuses");
}

#[test]
fn it_can_be_opened_used_and_dropped_on_three_threads() {
    let _turn = alone();
    let cuda = Cuda::new().unwrap().with_blocks(7).unwrap().with_threads_per_block(3).unwrap();
    let cuda = std::thread::spawn(move || compute(&cuda, &Control::new()).map(|_| cuda))
        .join()
        .unwrap()
        .unwrap();
    let [live, _, blocks, threads] = cuda::report();
    assert!(live > 0 && blocks <= 7 && threads == 3);
    std::thread::spawn(move || drop(cuda)).join().unwrap();
    assert_clean();
}

#[test]
fn a_second_job_allocates_nothing() {
    let _turn = alone();
    let cuda = Cuda::new().unwrap();
    let view = Viewport::default().resized(30, 20).unwrap();
    let job = Job::view(&view, Params::default());
    cuda.compute(&job).unwrap();
    cuda::fail("allocation", 0);
    let second = cuda.compute(&job);
    cuda::fail("allocation", u64::MAX);
    second.unwrap();
}

#[test]
fn every_fault_is_an_error_that_leaks_nothing_and_spoils_no_later_job() {
    let _turn = alone();
    let expected = compute(&mandel::Cpu::new(), &Control::new()).unwrap();
    for (what, after) in
        (0..6).map(|after| ("allocation", after)).chain((0..4).map(|after| ("launch", after)))
    {
        let cuda = Cuda::new().unwrap();
        cuda::fail(what, after);
        let error = compute(&cuda, &Control::new()).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { .. } | Error::Device { .. }), "{error}");
        assert_eq!(compute(&cuda, &Control::new()).unwrap(), expected);
        drop(cuda);
        assert_clean();
    }
}

#[test]
fn a_job_of_a_hundred_million_iterations_inside_the_set_is_cancelled_between_launches() {
    let _turn = alone();
    let (cuda, control) = (Cuda::new().unwrap().with_shortcuts(false), Control::new());
    let view = Viewport::new((0.0, 0.0), 0.1, 16, 16).unwrap();
    std::thread::scope(|scope| {
        let job = scope.spawn(|| {
            cuda.compute(
                &Job::view(&view, Params::new(100_000_000).unwrap()).with_control(&control),
            )
        });
        std::thread::sleep(std::time::Duration::from_millis(300));
        control.cancel();
        assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
    });
    drop(cuda);
    assert_clean();
}

#[test]
fn one_corrupted_instruction_fails_the_conformance_suite() {
    let _turn = alone();
    let corruptions = [
        (c"neg.f32", c"mov.f32"),
        (c"fma.rn.f64", c"mul.rn.f64"),
        (c"setp.ge.u32", c"setp.gt.u32"),
        (c"%ntid.x", c"%nctaid.x"),
    ];
    for (from, to) in corruptions {
        cuda::corrupt(from, to);
        assert!(
            mandel::conformance::check(&Cuda::new().unwrap()).is_err(),
            "{from:?} as {to:?} went unnoticed"
        );
    }
    cuda::corrupt(c"fma.rn.f32", c"fmx.rn.f32");
    assert!(Cuda::new().unwrap_err().to_string().contains("InvalidPtx"));
}
