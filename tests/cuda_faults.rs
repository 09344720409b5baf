//! What only the emulator can show: leaks, misuse of the driver, faults and corrupted code.
#![cfg(any(target_os = "linux", windows))]

#[path = "support/cuda.rs"]
mod cuda;

use std::sync::{Mutex, MutexGuard, PoisonError};

use mandel::{Backend, Control, Cuda, Error, Field, Job, Params, Viewport};

/// The emulator's counts are for the whole process.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    cuda::corrupt(c"", c"");
    cuda::restart();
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
fn a_failed_allocation_is_an_error_that_leaks_nothing_and_spoils_no_later_job() {
    let _turn = alone();
    let expected = compute(&mandel::Cpu::new(), &Control::new()).unwrap();
    for after in 0..6 {
        let cuda = Cuda::new().unwrap();
        cuda::fail("allocation", after);
        let error = compute(&cuda, &Control::new()).unwrap_err();
        assert!(error.to_string().contains("memory"), "{error}");
        assert_eq!(compute(&cuda, &Control::new()).unwrap(), expected);
        drop(cuda);
        assert_clean();
    }
}

#[test]
fn after_a_faulted_launch_every_use_says_to_start_again() {
    let _turn = alone();
    let assert_lost = |error: Error| {
        assert!(matches!(error, Error::Device { .. }), "{error}");
        assert!(error.to_string().contains("until this program is started again"), "{error}");
    };
    for after in 0..4 {
        let cuda = Cuda::new().unwrap();
        cuda::fail("launch", after);
        for _ in 0..2 {
            assert_lost(compute(&cuda, &Control::new()).unwrap_err());
        }
        drop(cuda);
        assert_lost(Cuda::new().unwrap_err());
        assert_clean();
        cuda::restart();
    }
}

#[test]
fn a_drivers_error_says_what_to_do() {
    let _turn = alone();
    for (function, code, advice) in [
        (c"cuInit", 803, "reboot"),
        (c"cuInit", 34, "stub"),
        (c"cuInit", 100, "NVIDIA GPU"),
        (c"cuDevicePrimaryCtxRetain", 46, "busy"),
        (c"cuModuleLoadDataEx", 222, "update the NVIDIA driver"),
        (c"cuModuleLoadDataEx", 221, "PTX compiler"),
        (c"cuLaunchKernel", 914, "CUresult"),
        (c"cuMemcpyHtoDAsync_v2", 999, "nvidia-smi"),
    ] {
        cuda::fail_call(function, code);
        let outcome = Cuda::new().and_then(|cuda| compute(&cuda, &Control::new()));
        let message = outcome.unwrap_err().to_string();
        assert!(
            message.contains(&format!("error {code}")) && message.contains(advice),
            "{message}"
        );
        assert_clean();
    }
}

#[test]
fn no_code_of_the_driver_is_lost() {
    let _turn = alone();
    for code in 1..1100 {
        cuda::fail_call(c"cuInit", code);
        let message = Cuda::new().unwrap_err().to_string();
        assert!(
            message.split([' ', ':']).any(|word| word == code.to_string()),
            "{code}: {message}"
        );
    }
}

#[test]
fn ptx_that_the_driver_or_the_device_is_too_old_for_is_refused() {
    let _turn = alone();
    for (from, to, code) in [
        (c".version 4.0", c".version 7.8", "error 222"),
        (c".version 4.0", c".version 3.2", "error 218"),
        (c".target sm_50", c".target sm_52", "error 218"),
    ] {
        cuda::corrupt(from, to);
        let message = Cuda::new().unwrap_err().to_string();
        assert!(message.contains(code), "{to:?}: {message}");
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
        cuda::restart();
    }
    cuda::corrupt(c"fma.rn.f32", c"fmx.rn.f32");
    assert!(Cuda::new().unwrap_err().to_string().contains("InvalidPtx"));
}
