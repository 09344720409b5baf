//! A small picture of the Julia set of the point under the cursor.

use mandel::{Coloring, Cpu, Formula, Image, Renderer, Scene};
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// The size and the iteration limit are small enough to draw the preview between two events.
const SIZE: (u32, u32) = (160, 120);
const ITERATIONS: u64 = 300;

pub(super) struct Preview {
    /// A thread for the preview alone, since the others may be busy with a long frame.
    pool: ThreadPool,
    drawn: Option<(Formula, Image)>,
}

impl Preview {
    pub(super) fn new() -> Result<Self, ThreadPoolBuildError> {
        Ok(Self { pool: ThreadPoolBuilder::new().num_threads(1).build()?, drawn: None })
    }

    pub(super) fn of(&mut self, formula: Formula) -> mandel::Result<&Image> {
        let drawn = match self.drawn.take().filter(|(drawn, _)| *drawn == formula) {
            Some(drawn) => drawn,
            None => {
                let scene = Scene::new(formula.whole_view(SIZE.0, SIZE.1)?).with_formula(formula);
                let scene = scene
                    .with_coloring(Coloring::default().with_fade(true))
                    .with_iterations(ITERATIONS)?;
                (formula, self.pool.install(|| Renderer::new(&Cpu::new()).render(&scene))?)
            }
        };
        Ok(&self.drawn.insert(drawn).1)
    }
}
