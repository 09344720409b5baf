//! The OpenCL back end on whatever device there is, on Oclgrind, and with no platform at all.

use std::process::Command;

use mandel_core::reference::Reference;
use mandel_core::{
    Backend, Complex, Control, Error, Job, Params, Precision, Viewport, conformance,
};
use mandel_opencl::OpenCl;

const CHILD: &str = "MANDEL_TEST_CHILD";

/// Runs one test again in a process that finds only these OpenCL drivers, and returns what it
/// printed. In that process it returns `None`.
fn rerun_with_drivers(test: &str, drivers: &[&str]) -> Option<String> {
    if std::env::var_os(CHILD).is_some() {
        return None;
    }
    let vendors = tempfile::tempdir().unwrap();
    for driver in drivers {
        std::fs::write(vendors.path().join("test.icd"), driver).unwrap();
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([test, "--exact", "--include-ignored", "--nocapture"]).env(CHILD, "1");
    command.env("OCL_ICD_VENDORS", vendors.path()).env_remove("OCL_ICD_FILENAMES");
    let output =
        command.env("OCLGRIND_DATA_RACES", "1").env("OCLGRIND_CHECK_API", "1").output().unwrap();
    let text = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{text}");
    Some(text)
}

#[test]
#[ignore = "needs an OpenCL device"]
fn it_conforms() {
    conformance::check(&OpenCl::new().unwrap()).unwrap();
}

#[test]
#[ignore = "needs an OpenCL device"]
fn devices_are_chosen_by_index_or_name_from_many_threads_at_once() {
    let threads: Vec<_> =
        (0..6).map(|_| std::thread::spawn(|| OpenCl::open(0).unwrap().describe())).collect();
    let first = threads.into_iter().map(|thread| thread.join().unwrap()).next_back().unwrap();
    assert_eq!(OpenCl::open(first.device().to_uppercase().as_str()).unwrap().describe(), first);
    assert!(OpenCl::open(99).unwrap_err().to_string().contains(first.device()));
    assert!(matches!(
        OpenCl::new().unwrap().with_work_group_size(1 << 30),
        Err(Error::Invalid { .. })
    ));
}

/// Uncancelled, it would run for hours.
#[test]
#[ignore = "needs an OpenCL device"]
fn a_hundred_million_iterations_inside_the_set_are_cancelled_between_launches() {
    let (opencl, control) = (OpenCl::new().unwrap().with_shortcuts(false), Control::new());
    let view = Viewport::new((0.0, 0.0), 0.1, 1000, 1000).unwrap();
    opencl.compute(&Job::view(&view, Params::new(1).unwrap())).unwrap();
    std::thread::scope(|scope| {
        let job = scope.spawn(|| {
            opencl.compute(
                &Job::view(&view, Params::new(100_000_000).unwrap()).with_control(&control),
            )
        });
        std::thread::sleep(std::time::Duration::from_millis(300));
        control.cancel();
        assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
    });
}

/// Oclgrind gets the kernel's shape for GPUs, which PoCL does not.
#[test]
#[ignore = "needs Oclgrind"]
fn oclgrind_finds_no_race_and_no_access_out_of_bounds() {
    let driver = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";
    if let Some(complaints) =
        rerun_with_drivers("oclgrind_finds_no_race_and_no_access_out_of_bounds", &[driver])
    {
        return assert_eq!(complaints.trim(), "");
    }
    let opencl = OpenCl::open("oclgrind").unwrap().with_work_group_size(8).unwrap();
    let view = Viewport::new((-0.74, 0.13), 0.1, 13, 7).unwrap().with_rotation(10.0).unwrap();
    let points = [(-2.0, 1e-9), (0.0, 1.0), (-1.755, 0.0), (-0.75, 0.01), (9.0, 9.0)]
        .map(|(re, im)| Complex::new(re, im));
    for precision in [Precision::F32, Precision::F64] {
        let params = Params::new(800).unwrap().with_bailout(2.0).unwrap().with_precision(precision);
        for job in [Job::view(&view, params), Job::points(&points, params)] {
            for job in [job.clone(), job.with_distance(true)] {
                assert_eq!(opencl.compute(&job).unwrap(), Reference.compute(&job).unwrap());
            }
        }
    }
    let minibrot = "-0.743643887037158870778064543493642575,0.131825904205312292821097354874767265";
    for (center, span, bailout) in [(minibrot, "3e-15", 256.0), ("-1.99999,0", "1e-14", 2.0)] {
        let view = Viewport::new(center, span, 5, 3).unwrap().with_rotation(10.0).unwrap();
        let params = Params::new(20_000).unwrap().with_bailout(bailout).unwrap();
        for distance in [false, true] {
            let job = Job::view(&view, params).with_distance(distance);
            assert_eq!(
                opencl.compute(&job).unwrap(),
                mandel_cpu::Cpu::new().compute(&job).unwrap()
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_platform_the_error_says_what_to_install() {
    if rerun_with_drivers("with_no_platform_the_error_says_what_to_install", &[]).is_none() {
        let error = OpenCl::new().unwrap_err();
        assert!(
            matches!(error, Error::Unavailable { .. })
                && error.to_string().contains("pocl-opencl-icd")
        );
    }
}

/// With so many points no launch is as long as the cycle, and they would run for hours.
#[test]
#[ignore = "needs an OpenCL device"]
fn a_cycle_that_is_longer_than_a_launch_is_found() {
    let period_429 = "-0.743643548211444998870372602,0.1318273616612667912975694401";
    let (view, control) = (Viewport::new(period_429, 1e-9, 256, 256).unwrap(), Control::new());
    let job = Job::view(&view, Params::new(u32::MAX.into()).unwrap()).with_control(&control);
    let deadline = control.clone();
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_secs(300));
        deadline.cancel();
    });
    assert!(OpenCl::new().unwrap().compute(&job).unwrap().counts().all(|count| count == 0));
}
