//! What only the emulator can show: leaks, misuse of the driver, faults and corrupted code.
#![cfg(any(target_os = "linux", windows))]

#[path = "support/cuda.rs"]
mod cuda;

use std::sync::{Mutex, MutexGuard, PoisonError};

use mandel::{
    Backend, BackendKind, Complex, Control, Cpu, Cuda, Error, Field, Formula, Job, Params,
    Precision, Team, Viewport,
};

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
    let expected = compute(&Cpu::new(), &Control::new()).unwrap();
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
fn one_corrupted_instruction_fails_the_trial_or_the_conformance_suite() {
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
            !Cuda::new().is_ok_and(|cuda| mandel::conformance::check(&cuda).is_ok()),
            "{from:?} as {to:?} went unnoticed"
        );
        cuda::restart();
    }
    cuda::corrupt(c"fma.rn.f32", c"fmx.rn.f32");
    assert!(Cuda::new().unwrap_err().to_string().contains("InvalidPtx"));
}

#[test]
fn a_wrong_kernel_fails_the_jobs_that_need_it_and_no_others() {
    let _turn = alone();
    let view = Viewport::default().resized(8, 6).unwrap();
    let cubic_julia =
        Formula::MANDELBROT.with_power(3).unwrap().with_julia(Complex::new(0.4, 0.1)).unwrap();
    let job = |formula, precision, distance| {
        let params = Params::new(50).unwrap().with_formula(formula).with_precision(precision);
        Job::view(&view, params).with_distance(distance)
    };
    let (square, cubic) = (Formula::MANDELBROT, cubic_julia.without_julia());
    let parts = [
        (c"square_f32", job(square, Precision::F32, false), "for z^2 + c in f32 precision;"),
        (c"square_f32_slopes", job(square, Precision::F32, true), "f32 precision with distances"),
        (c"square_f64_slopes", job(square, Precision::F64, true), "f64 precision with distances"),
        (c"power_f32", job(cubic_julia, Precision::F32, false), "Julia sets of z^3 + c in f32"),
        (c"power_f32_slopes", job(cubic_julia, Precision::F32, true), "with distances"),
        (c"power_f64", job(cubic_julia, Precision::F64, false), "Julia sets of z^3 + c in f64"),
        (c"power_f64_slopes", job(cubic_julia, Precision::F64, true), "with distances"),
        (c"deep_f64", job(square, Precision::Deep, false), "deep precision;"),
        (c"deep_f64_slopes", job(square, Precision::Deep, true), "deep precision with distances"),
        (c"deep_power_f64", job(cubic, Precision::Deep, false), "for z^3 + c in deep"),
        (
            c"deep_power_f64_slopes",
            job(cubic_julia, Precision::Deep, true),
            "sets of z^3 + c in deep",
        ),
    ];
    for (wrong_kernel, ..) in &parts {
        cuda::unfuse(wrong_kernel);
        let cuda = Cuda::new().unwrap();
        for (kernel, job, words) in &parts {
            if kernel != wrong_kernel {
                assert_eq!(cuda.compute(job).unwrap(), Cpu::new().compute(job).unwrap());
                continue;
            }
            for _ in 0..2 {
                let message = cuda.compute(job).unwrap_err().to_string();
                assert!(message.contains("PTX emulator") && message.contains(words), "{message}");
            }
        }
    }
    assert_clean();
}

#[test]
fn a_device_that_fails_its_opening_trial_is_listed_as_inexact_and_does_not_open() {
    let _turn = alone();
    assert!(Cuda::devices().unwrap()[0].is_exact());
    cuda::unfuse(c"square_f64");
    assert!(!Cuda::devices().unwrap()[0].is_exact());
    let message = BackendKind::Cuda.open().unwrap_err().to_string();
    assert!(message.contains("wrong results for z^2 + c in f64"), "{message}");
    assert_clean();
}

#[test]
fn teams_and_auto_carry_on_without_a_device_that_fails_a_trial() {
    let _turn = alone();
    let view = Viewport::new((-0.7435, 0.1315), 0.01, 48, 32).unwrap();
    let job = Job::view(&view, Params::default()).with_distance(true);
    // The estimate of this job is enough for `auto` to start the GPUs, though it is all inside the cardioid.
    let inside = Viewport::new((0.0, 0.0), 0.1, 200, 200).unwrap();
    let large = Job::view(&inside, Params::new(4_000_000_000).unwrap());
    for (kernel, opens) in [(c"square_f64_slopes", true), (c"square_f64", false)] {
        cuda::unfuse(kernel);
        let auto = BackendKind::Auto.open().unwrap();
        auto.compute(&large).unwrap();
        assert_eq!(auto.describe().device().contains("cuda"), opens);
        let large = large.clone().with_distance(true);
        assert_eq!(auto.compute(&large).unwrap(), Cpu::new().compute(&large).unwrap());
    }
    cuda::unfuse(c"square_f64_slopes");
    let team = Team::new(vec![Box::new(Cuda::new().unwrap()), Box::new(Cpu::new())]).unwrap();
    // Too small to share, so the device leads it and certainly comes to its verdict.
    let small =
        Job::region(&view, mandel::Region::new(0, 0, 8, 8), Params::default()).with_distance(true);
    for job in [small, job] {
        assert_eq!(team.compute(&job).unwrap(), Cpu::new().compute(&job).unwrap());
        assert!(!team.describe().device().contains("cuda"));
    }
}

#[test]
fn a_trial_that_is_cancelled_or_interrupted_runs_again() {
    let _turn = alone();
    let cancelled = Control::new();
    cancelled.cancel();
    assert!(matches!(Cuda::open_with_control(&0.into(), &cancelled), Err(Error::Cancelled)));
    cuda::unfuse(c"square_f32");
    let (cuda, view) = (Cuda::new().unwrap(), Viewport::default().resized(8, 6).unwrap());
    let job = Job::view(&view, Params::default().with_precision(Precision::F32));
    cuda::fail_call(c"cuLaunchKernel", 999);
    for words in ["error 999", "in a trial"] {
        let message = cuda.compute(&job).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_card_below_compute_capability_5_is_not_listed() {
    let _turn = alone();
    cuda::set_capability(3, 7);
    for error in [Cuda::devices().unwrap_err(), Cuda::new().unwrap_err()] {
        assert!(matches!(error, Error::Unavailable { .. }), "{error}");
        assert!(error.to_string().contains("5.0 or later, and PTX emulator has 3.7"), "{error}");
    }
}

#[test]
fn a_card_tells_its_pci_address() {
    let _turn = alone();
    let address = Cuda::untried_devices().unwrap()[0].card().pci_address.unwrap();
    assert_eq!((address.domain, address.bus, address.device), (Some(1), 0x65, 2));
}

#[test]
#[cfg(target_os = "linux")]
fn with_one_thread_the_reference_orbit_gets_no_second() {
    use std::sync::atomic::{AtomicU32, Ordering};

    let _turn = alone();
    let view = Viewport::new("-0.1,0.1", "1e-20", 4, 4).unwrap();
    let has_orbit_thread = || {
        let tasks = std::fs::read_dir("/proc/self/task").unwrap();
        tasks
            .filter_map(|task| std::fs::read_to_string(task.ok()?.path().join("comm")).ok())
            .any(|name| name.trim() == "mandel-orbit")
    };
    for threads in [1, 2] {
        let mut options = mandel::BackendOptions::default();
        (options.threads, options.shortcuts) = (Some(threads), false);
        let (stop, (report, reports)) = (Control::new(), std::sync::mpsc::channel());
        // A second thread starts after the fifth report of progress, so six are enough.
        let count = AtomicU32::new(1);
        let control = stop.clone().on_progress(move |_| {
            report.send(has_orbit_thread()).unwrap();
            if count.fetch_add(1, Ordering::Relaxed) == 6 {
                stop.cancel();
            }
        });
        let job = Job::view(&view, Params::new(1_000_000_000).unwrap()).with_control(&control);
        let outcome = BackendKind::Cuda.open_with(&options).unwrap().compute(&job);
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert_eq!(reports.try_iter().any(|seen| seen), threads == 2);
    }
}
