//! Times one square image on CUDA. The arguments, all optional, are the blocks, the threads per
//! block, the side of the image and the depth (the iteration limit).

#[path = "support/arguments.rs"]
mod arguments;

use std::time::Instant;

use mandel::{BackendKind, Job};

fn main() -> std::process::ExitCode {
    arguments::run_with(|options, scene| {
        let (cuda, job) =
            (BackendKind::Cuda.open_with(options)?, Job::view(scene.viewport(), scene.params()));
        // The first run allocates the buffers.
        let mut field = cuda.compute(&job)?;
        let start = Instant::now();
        cuda.compute_into(&job, &mut field)?;
        let (side, depth) = (field.width(), field.iterations());
        println!("{}: {side}x{side} at depth {depth} in {:.2?}", cuda.describe(), start.elapsed());
        Ok(())
    })
}
