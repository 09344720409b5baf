//! From the keys that a scene is written with back to the scene.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use crate::keys::VERSION;
use crate::{
    Anchor, Coloring, Error, Formula, Gradient, Interpolation, Palette, Params, Point, Result,
    Scene, Shading, Stop, Viewport, limits,
};

/// Those that are not yet read.
pub(super) struct Keys(pub(super) BTreeMap<String, String>);

fn parsed<T: FromStr<Err: Display>>(key: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| Error::invalid(key, text, error))
}

impl Keys {
    /// What `read` makes of them, if it leaves none.
    pub(super) fn read_all<T>(mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<T> {
        let value = read(&mut self)?;
        let reason =
            "it is not one that this is written with; `SceneFile` and `Settings` read the others";
        self.0.keys().next().map_or(Ok(value), |key| Err(Error::invalid("key", key, reason)))
    }

    fn take<T: FromStr<Err: Display>>(&mut self, key: &str) -> Result<Option<T>> {
        self.0.remove(key).map(|text| parsed(key, &text)).transpose()
    }

    /// `base` as `change` leaves it, if there is a value for `key`.
    fn apply<B, T: FromStr<Err: Display>>(
        &mut self,
        base: B,
        key: &str,
        change: impl FnOnce(B, T) -> Result<B>,
    ) -> Result<B> {
        match self.take(key)? {
            Some(value) => change(base, value),
            None => Ok(base),
        }
    }

    pub(super) fn scene(&mut self) -> Result<Scene> {
        limits::check("version", self.take("version")?.unwrap_or(1), 1..=VERSION)?;
        let formula = self.apply(Formula::MANDELBROT, "power", Formula::with_power)?;
        let formula =
            self.apply(formula, "julia", |formula, c: Point| formula.with_julia(c.to_complex()))?;
        let params =
            self.apply(Params::default().with_formula(formula), "bailout", Params::with_bailout)?;
        let params = params.with_precision(self.take("precision")?.unwrap_or_default());
        let params = params.with_border_tracing(self.take("border_tracing")?.unwrap_or_default());
        let scene =
            Scene::new(self.view(formula)?).with_params(params).with_coloring(self.coloring()?);
        let scene = scene.with_adaptive(self.take("adaptive")?.unwrap_or(false));
        let scene = self.apply(scene, "supersample", Scene::with_supersample)?;
        self.apply(scene, "iterations", |scene, text: String| match text.strip_prefix("auto") {
            Some("") => Ok(scene.with_auto_iterations()),
            Some(most) => {
                let most =
                    params.with_iterations(parsed("iterations", most.trim_start_matches(':'))?)?;
                Ok(scene.with_auto_iterations().with_params(most))
            }
            None => scene.with_iterations(parsed("iterations", &text)?),
        })
    }

    pub(super) fn view(&mut self, formula: Formula) -> Result<Viewport> {
        let size = self.apply(Viewport::default(), "size", |view, text: String| {
            let (width, height) = text.split_once('x').unwrap_or((&text, ""));
            view.resized(parsed("width", width)?, parsed("height", height)?)
        })?;
        let view = formula.whole_view(size.width(), size.height())?;
        let view = self.apply(view, "center", |view, text: String| view.with_center(text))?;
        let view = self.apply(view, "span", |view, text: String| view.with_span(text))?;
        let view =
            self.apply(view.reanchored(), "rotate", |view, degrees| view.with_rotation(degrees))?;
        let point = self.take("anchor")?.unwrap_or_else(|| view.center().clone());
        let anchor = Anchor::new(point, self.take("anchor_bits")?.unwrap_or(view.anchor().bits()))?;
        Ok(view.with_anchor(anchor))
    }

    pub(super) fn coloring(&mut self) -> Result<Coloring> {
        let shading = self.apply(Shading::default(), "outline", Shading::with_outline)?;
        let shading = self.apply(shading, "outline_strength", Shading::with_outline_strength)?;
        let shading = self.apply(shading, "light", Shading::with_light)?;
        let shading = self.apply(shading, "light_angle", Shading::with_light_angle)?;
        let shading = self.take("slopes")?.into_iter().fold(shading, Shading::with_slopes);
        let coloring = Coloring::new(self.palette()?).with_shading(shading);
        let coloring = self.take("mapping")?.into_iter().fold(coloring, Coloring::with_mapping);
        let coloring = self.take("fit")?.into_iter().fold(coloring, Coloring::with_fit);
        let coloring = self.take("kalles")?.into_iter().fold(coloring, Coloring::with_kalles);
        let coloring = self.take("smooth")?.into_iter().fold(coloring, Coloring::with_smooth);
        let coloring = self.take("interior")?.into_iter().fold(coloring, Coloring::with_interior);
        let coloring = self.apply(coloring, "period", Coloring::with_period)?;
        let coloring = self.apply(coloring, "offset", Coloring::with_offset)?;
        Ok(coloring.with_dither(self.take("dither")?.unwrap_or(false)))
    }

    fn palette(&mut self) -> Result<Palette> {
        let stop = |text: &str| {
            let (position, color) = text.split_once(' ').unwrap_or((text, ""));
            Ok(Stop { position: parsed("position of a stop", position)?, color: color.parse()? })
        };
        match self.take::<String>("palette")?.as_deref() {
            Some("hsv") => Palette::hsv(self.take("hue")?.unwrap_or(0.0)),
            Some(stops) if stops.contains(' ') => {
                let stops = stops.split(',').map(stop).collect::<Result<Vec<Stop>>>()?;
                Ok(Gradient::new(
                    stops,
                    self.take("interpolation")?.unwrap_or(Interpolation::Linear),
                )?
                .into())
            }
            Some(name) => Palette::named(name),
            None => self.apply(Palette::default(), "gradient", |_, name: String| {
                let gradient = Palette::named(&name)?.gradient().cloned();
                gradient
                    .map(Palette::from)
                    .ok_or_else(|| Error::invalid("gradient", name, "that palette is a formula"))
            }),
        }
    }
}
