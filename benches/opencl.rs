//! The OpenCL back end beside the textbook kernel on the same device, and beside the CPU back end.
//!
//! `cargo bench --bench opencl --features opencl` prints the table. Every result is checked.
#![allow(unsafe_code, reason = "the textbook kernel is run through OpenCL directly")]

#[path = "../tests/support/scenes.rs"]
mod scenes;
#[path = "support/timings.rs"]
mod timings;

use std::ffi::CString;

use mandel::{Backend, Cpu, Field, OpenCl, Precision};
use ocl::core::{self as cl, ArgVal, Event};
use scenes::Known;
use timings::{Timings, print_table};

/// One point a work item, and a test at every iteration.
const TEXTBOOK: &str = "
#pragma OPENCL FP_CONTRACT OFF
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
kernel void textbook(global uint *counts, double re, double im, double step, double r2, uint limit) {
    size_t column = get_global_id(0), row = get_global_id(1), width = get_global_size(0);
    double cr = fma(column + 0.5 - width / 2.0, step, re), ci = fma(get_global_size(1) / 2.0 - row - 0.5, step, im);
    double x = 0, y = 0;
    uint count = 0;
    for (uint n = 0; n < limit; n++) {
        double t = fma(-y, y, cr);
        y = fma(x + x, y, ci);
        x = fma(x, x, t);
        if (!(fma(x, x, y * y) <= r2)) { count = n + 1; break; }
    }
    counts[row * width + column] = count;
}";

/// Builds the textbook kernel for `scene` on the first device, and returns what runs it.
fn textbook(scene: &Known) -> cl::Result<impl Fn(&mut Vec<u32>)> {
    let device = cl::get_device_ids(cl::get_platform_ids()?[0], None, None)?[0];
    let context = cl::create_context(None, &[device], None, None)?;
    let queue = cl::create_command_queue(&context, device, None)?;
    let program = cl::create_program_with_source(&context, &[CString::new(TEXTBOOK)?])?;
    cl::build_program(&program, Some(&[device]), &CString::default(), None, None)?;
    let kernel = cl::create_kernel(&program, "textbook")?;
    let (size, grid) =
        ([scene.view.width() as usize, scene.view.height() as usize, 1], scene.view.grid::<f64>());
    // SAFETY: no host memory is involved.
    let counts = unsafe {
        cl::create_buffer::<_, u32>(&context, cl::MEM_WRITE_ONLY, size[0] * size[1], None)
    }?;
    cl::set_kernel_arg(&kernel, 0, ArgVal::mem(&counts))?;
    for (index, value) in (1..).zip([
        grid.center().re,
        grid.center().im,
        grid.step().re,
        scene.params.bailout().powi(2),
    ]) {
        cl::set_kernel_arg(&kernel, index, ArgVal::scalar(&value))?;
    }
    cl::set_kernel_arg(&kernel, 5, ArgVal::scalar(&(scene.params.iterations() as u32)))?;
    Ok(move |out: &mut Vec<u32>| {
        out.resize(size[0] * size[1], 0);
        // SAFETY: the kernel writes one count for each work item, and the read blocks.
        unsafe {
            cl::enqueue_kernel(
                &queue,
                &kernel,
                2,
                None,
                &size,
                None,
                None::<Event>,
                None::<&mut Event>,
            )
            .unwrap();
            cl::enqueue_read_buffer(
                &queue,
                &counts,
                true,
                0,
                out,
                None::<Event>,
                None::<&mut Event>,
            )
            .unwrap();
        }
    })
}

fn main() {
    let (mut timings, opencl) = (Timings::new(), OpenCl::open(0).unwrap());
    let mut rows = vec![
        ["scene", "textbook", "mandel", "speed-up", "of the CPU's speed"]
            .map(String::from)
            .to_vec(),
    ];
    for scene in scenes::shallow() {
        let check = |counts: &Vec<u32>| {
            scene.assert_counts(Precision::F64, counts.iter().map(|&n| n.into()), "textbook")
        };
        timings.measure((&scene.name, "textbook"), Vec::new(), textbook(&scene).unwrap(), check);
        for (name, backend) in [("opencl", &opencl as &dyn Backend), ("cpu", &Cpu::new())] {
            let work = |field: &mut Field| {
                backend.compute_into(&scene.job(Precision::F64), field).unwrap()
            };
            timings.measure((&scene.name, name), Field::new(), work, |field| {
                scene.assert_counts(Precision::F64, field.counts(), name)
            });
        }
        let [textbook, ours, cpu] =
            ["textbook", "opencl", "cpu"].map(|name| 1e3 * timings.seconds(&scene.name, name));
        let ratios = [format!("{:.1}x", textbook / ours), format!("{:.0}%", 100.0 * cpu / ours)];
        rows.push(
            [
                [scene.name.clone(), format!("{textbook:.0} ms"), format!("{ours:.1} ms")]
                    .as_slice(),
                &ratios,
            ]
            .concat(),
        );
    }
    for scene in &scenes::deep()[..3] {
        for (name, backend) in [("opencl", &opencl as &dyn Backend), ("cpu", &Cpu::new())] {
            let work = |field: &mut Field| {
                backend.compute_into(&scene.job(Precision::Auto), field).unwrap()
            };
            timings.measure((&scene.name, name), Field::new(), work, |field| {
                assert_eq!(scene.misses(field), 0)
            });
        }
        let [ours, cpu] = ["opencl", "cpu"].map(|name| 1e3 * timings.seconds(&scene.name, name));
        let (none, share) = ("-".to_owned(), format!("{:.0}%", 100.0 * cpu / ours));
        rows.push(vec![scene.name.clone(), none.clone(), format!("{ours:.0} ms"), none, share]);
    }
    println!("\nBest times of {}:", opencl.describe());
    print_table(&rows);
}
