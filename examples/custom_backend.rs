//! A back end of your own: it implements two methods and passes the conformance suite. Regions,
//! progress, cancellation, supersampling and colouring come with the library.

use mandel::{
    Backend, Batch, Complex, Description, Escape, Float, Params, Precision, Renderer, Scene,
};

struct Textbook;

impl Backend for Textbook {
    fn describe(&self) -> Description {
        Description::new("textbook", &[Precision::F64])
    }

    fn run(&self, batch: &Batch<'_>, out: &mut [Escape]) -> mandel::Result<()> {
        for (c, result) in batch.points::<f64>().zip(out) {
            *result = iterate(c, batch.params());
        }
        Ok(())
    }
}

/// Exactly these operations, fused where they are here, give the bits of every other back end.
fn iterate(c: Complex<f64>, params: &Params) -> Escape {
    let (mut x, mut y) = (0.0_f64, 0.0_f64);
    for count in 1..=params.iterations() {
        (x, y) = (x.fma(x, (-y).fma(y, c.re)), (x + x).fma(y, c.im));
        let norm = x.fma(x, y * y);
        if norm > params.bailout() * params.bailout() || norm.is_nan() {
            return Escape::new(count, norm);
        }
    }
    Escape::INSIDE
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    mandel::conformance::check(&Textbook)?;
    let scene = Scene::new(Scene::default().viewport().resized(200, 150)?).with_supersample(2)?;
    assert!(Renderer::new(&Textbook).render(&scene)? == mandel::render(&scene)?);
    println!("The back end conforms, and draws the same pixels as the built-in ones.");
    Ok(())
}
