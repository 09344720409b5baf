//! What is read from another program's file, and the scene file that it makes.

use mandel_core::keys::{Chosen, Record};
use mandel_core::limits::{BAILOUT, ITERATIONS};
use mandel_core::{Coloring, Decimal, Formula, Params, Point, Result, Scene, Viewport};

use crate::scene::file::SceneFile;

pub(crate) struct Location {
    pub(crate) view: Viewport,
    /// The zoom of the view. If it is set, a change of size keeps the view's height and not its
    /// width.
    pub(crate) zoom: Option<Decimal>,
    /// The formula, as far as its power goes.
    pub(crate) formula: Formula,
    /// The c of a Julia set, with all its digits.
    pub(crate) julia: Option<Point>,
    /// The iteration limit. For a program that leaves its defaults out of a file, it may be that default.
    pub(crate) limit: Option<u64>,
    /// The bailout radius.
    pub(crate) radius: Option<f64>,
    pub(crate) coloring: Option<Coloring>,
    pub(crate) warnings: Vec<String>,
}

impl Location {
    /// A location of z² + c that sets nothing but the view.
    pub(crate) fn new(view: Viewport) -> Self {
        Self {
            view,
            zoom: None,
            formula: Formula::MANDELBROT,
            julia: None,
            limit: None,
            radius: None,
            coloring: None,
            warnings: Vec::new(),
        }
    }

    /// A location of z² + c that sets nothing but the view, whose height in the plane is 4 /
    /// `zoom`.
    pub(crate) fn from_zoom(center: Point, zoom: Decimal, size: (u32, u32)) -> Result<Self> {
        let view = Viewport::from_zoom(center, &zoom, size.0, size.1)?;
        Ok(Self { zoom: Some(zoom), ..Self::new(view) })
    }

    /// Sets the [rotation](Viewport::rotation) of the view.
    pub(crate) fn set_rotation(&mut self, degrees: f64) -> Result<()> {
        self.view = self.view.with_rotation(degrees)?;
        Ok(())
    }

    /// Sets the bailout radius that `key` gives, or the nearest that there is with a warning.
    pub(crate) fn set_radius(&mut self, radius: f64, key: &str) {
        let nearest = radius.clamp(*BAILOUT.start(), *BAILOUT.end());
        self.radius = Some(nearest);
        if nearest != radius {
            self.warnings.push(format!("the nearest bailout radius, {nearest}, stands for {key}"));
        }
    }

    /// Turns the picture upside down, as a program whose imaginary axis points down draws it.
    /// Conjugating z and c conjugates the whole orbit, so that picture is the view of the conjugate
    /// centre, turned the other way, with the conjugate of a Julia set's c.
    pub(crate) fn flip(&mut self) -> Result<()> {
        let conjugate = |point: &Point| Point::new(point.re().clone(), -point.im());
        self.view = self.view.with_center(conjugate(self.view.center()))?.reanchored();
        self.julia = self.julia.as_ref().map(conjugate);
        self.set_rotation(-self.view.rotation())
    }

    /// If `is_set`, warns that the view is drawn without the `feature` that `key` asks for.
    pub(crate) fn lacks(&mut self, is_set: bool, feature: &str, key: &str) {
        self.warnings
            .extend(is_set.then(|| format!("the view is drawn without {feature} ({key})")));
    }

    /// A limit that is past our highest becomes that, with a warning.
    pub(super) fn into_file(self) -> Result<SceneFile> {
        let (mut params, mut warnings) = (Params::default(), self.warnings);
        if let Some(limit) = self.limit {
            let most = *ITERATIONS.end();
            params = params.with_iterations(limit.min(most))?;
            if limit > most {
                warnings.push(format!("the highest iteration limit, {most}, stands for {limit}"));
            }
        }
        if let Some(radius) = self.radius {
            params = params.with_bailout(radius)?;
        }
        let chosen = Chosen {
            iterations: self.limit.is_some(),
            coloring: self.coloring.is_some(),
            ..Chosen::default()
        };
        let scene = Scene::new(self.view).with_params(params).with_formula(self.formula);
        let scene = self.julia.into_iter().try_fold(scene, Scene::with_julia)?;
        let scene = self.coloring.into_iter().fold(scene, Scene::with_coloring);
        Ok(SceneFile(Record { zoom: self.zoom, warnings, chosen, ..scene.into() }))
    }
}
