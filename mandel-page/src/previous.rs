//! What was chosen for a client's previous picture. Nothing is kept between requests, so each picture
//! comes with its choices, and a client that wants steady pictures hands them back with the next request.

use std::fmt;
use std::str::FromStr;

use mandel::{Coloring, Decimal, Error, Fit, Look, Precision, Renderer, Result, Scene};

/// What was chosen for a picture.
///
/// It is written as `SPAN_LIMIT_LOOK`, or `SPAN_LIMIT_LOOK_FIT`. It has no centre, which may be very long; the
/// client vouches that the two views are near each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Previous {
    span: Decimal,
    limit: u64,
    /// `Relief` if the picture had an outline and light, and otherwise `Classic`.
    look: Look,
    fit: Option<Fit>,
}

impl Previous {
    /// The choices in a settled scene.
    pub fn of(scene: &Scene) -> Self {
        /// The digits of the span. Their rounding is too small to count as a zoom.
        const SPAN_DIGITS: usize = 8;
        let shading = scene.coloring().shading();
        let is_shaded = shading.light() > 0.0 && shading.outline() > 0.0;
        Self {
            span: scene.viewport().span().rounded(SPAN_DIGITS),
            limit: scene.params().iterations(),
            look: if is_shaded { Look::Relief } else { Look::Classic },
            fit: scene.coloring().fit(),
        }
    }

    /// Settles `scene` as the next picture after this one. It fails as [`Renderer::settle`] does.
    pub fn settle_next(&self, scene: &Scene, renderer: &Renderer<'_>) -> Result<Scene> {
        let shaded = Coloring::default().with_shading(Coloring::from(self.look).shading());
        let previous = Scene::new(scene.viewport().with_span(self.span.clone())?)
            .with_formula(scene.params().formula())
            .with_iterations(self.limit)?
            .with_coloring(self.fit.into_iter().fold(shaded, Coloring::with_fit));
        // The best precision depends on the size, so that of a coarse picture would not suit the full one.
        let precision = scene.params().precision();
        let fixed = if precision == Precision::Best { Precision::Auto } else { precision };
        let steady = renderer.settle_after(&scene.clone().with_precision(fixed), &previous)?;
        renderer.settle(&steady.with_precision(precision))
    }
}

impl fmt::Display for Previous {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_{}_{}", self.span, self.limit, self.look)?;
        self.fit.iter().try_for_each(|fit| write!(f, "_{fit}"))
    }
}

impl FromStr for Previous {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed =
            || Error::invalid("previous", text, "expected the header Mandel-Choices of a picture");
        let parts: Vec<&str> = text.splitn(4, '_').collect();
        let [span, limit, look, fit @ ..] = parts.as_slice() else { return Err(malformed()) };
        Ok(Self {
            span: span.parse().map_err(|_| malformed())?,
            limit: limit.parse().map_err(|_| malformed())?,
            look: look.parse().map_err(|_| malformed())?,
            fit: fit.first().map(|fit| fit.parse()).transpose()?,
        })
    }
}
