//! A small picture of the Julia set of the point under the cursor.

use mandel::{Coloring, Cpu, Formula, Image, Renderer, Scene};

/// The size and the iteration limit are small enough to draw the preview between two events.
const SIZE: (u32, u32) = (160, 120);
const ITERATIONS: u64 = 300;

#[derive(Default)]
pub(super) struct Preview {
    drawn: Option<(Formula, Image)>,
}

impl Preview {
    pub(super) fn of(&mut self, formula: Formula) -> mandel::Result<&Image> {
        let drawn = match self.drawn.take().filter(|(drawn, _)| *drawn == formula) {
            Some(drawn) => drawn,
            None => {
                let scene = Scene::new(formula.whole_view(SIZE.0, SIZE.1)?).with_formula(formula);
                let scene = scene
                    .with_coloring(Coloring::default().with_fade(true))
                    .with_iterations(ITERATIONS)?;
                (formula, Renderer::new(&Cpu::new()).render(&scene)?)
            }
        };
        Ok(&self.drawn.insert(drawn).1)
    }
}
