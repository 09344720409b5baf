//! The classic experiment: a list of points on the CPU and on OpenCL. It prints both times and the
//! share of points that differ, and writes `compare.ppm`.

use std::time::Instant;

use mandel::{
    Agreement, Backend, Coloring, Complex, Cpu, Field, Job, OpenCl, Palette, Params, Precision,
};

/// The square from -2 to 2 in steps of 0.002.
const SIDE: u32 = 2000;
const STEP: f64 = 0.002;

fn timed(backend: &dyn Backend, points: &[Complex<f64>], params: Params) -> mandel::Result<Field> {
    // The first job compiles the kernel.
    backend.compute(&Job::points(&points[..1], params))?;
    let start = Instant::now();
    let field = backend.compute(&Job::points(points, params))?;
    println!("{}: {:.1?}", backend.describe(), start.elapsed());
    Ok(field)
}

fn run() -> mandel::Result<()> {
    let at = |index: u32| -2.0 + STEP * f64::from(index);
    let points: Vec<Complex<f64>> =
        (0..SIDE * SIDE).map(|i| Complex::new(at(i % SIDE), -at(i / SIDE))).collect();
    let params = Params::new(10_000)?.with_bailout(2.0)?.with_precision(Precision::F32);
    let (on_cpu, on_gpu) =
        (timed(&Cpu::new(), &points, params)?, timed(&OpenCl::new()?, &points, params)?);
    let agreement = Agreement::between(on_cpu.escapes(), on_gpu.escapes());
    println!("error: {}%", 100.0 * agreement.different as f64 / agreement.points as f64);

    // The field of a list is one long row.
    let square = Field::from_escapes(on_gpu.escapes().to_vec(), SIDE, SIDE, params.iterations())?;
    mandel::io::save_image(&Coloring::new(Palette::named("blue")?).paint(&square)?, "compare.ppm")
}

fn main() -> std::process::ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("{error}");
            1.into()
        },
        |()| 0.into(),
    )
}
