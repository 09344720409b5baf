//! Changes to a scene, given as text.

use std::collections::BTreeMap;
use std::path::Path;

use mandel_core::{Anchor, Coloring, Decimal, Error, Point, Result, Scene, Viewport, limits};

use super::colors::replaced;
use super::file::{QUALITY, SceneFile};
use super::formula;
use crate::number::{self, number, whole};
use crate::palette;
use crate::text;

/// Every key, in the order in which they take effect, except that `look` comes before a palette file.
const KEYS: [&str; 37] = [
    "power",
    "julia",
    "size",
    "center",
    "span",
    "zoom",
    "scale",
    "rotate",
    "anchor",
    "anchor_bits",
    "region",
    "iterations",
    "bailout",
    "precision",
    "border_tracing",
    "supersample",
    "adaptive",
    "look",
    "palette",
    "gradient",
    "interpolation",
    "hue",
    "mapping",
    "fit",
    "kalles",
    "period",
    "offset",
    "smooth",
    "interior",
    "outline",
    "outline_strength",
    "light",
    "light_angle",
    "slopes",
    "dither",
    "bits",
    "quality",
];

/// Changes to a scene, as keys and text. Scene files, command-line options and the queries of the
/// server are all read through this, so they take the same keys and values, in any order.
///
/// A new palette comes with its own mapping, period and offset, and a new mapping with its own
/// period and offset, unless these are given too. A fitted mapping stays with a new palette, and is
/// fitted anew to a new centre, span or formula. A new formula brings its whole view if the old view was
/// whole, or if it leads to or from a Julia set. No value ever names a file.
///
/// ```
/// let mut settings = mandel_io::Settings::new();
/// settings.set("center", "-0.75 + 0.1i")?;
/// settings.set("zoom", "1e3")?;
/// let scene = settings.apply(mandel_core::Scene::default())?.into_scene();
/// assert_eq!(scene.viewport().center().to_string(), "-0.75,0.1");
/// # Ok::<(), mandel_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The text, and its line if it comes from a file.
    values: BTreeMap<&'static str, (String, Option<usize>)>,
    coloring: Option<Coloring>,
    /// What `coloring` lacks of the file that it comes from.
    coloring_warnings: Vec<String>,
    /// The version of the scene file that the values come from, if they do.
    version: Option<u64>,
}

impl Settings {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records a value, which is checked by [`apply`](Self::apply). An unknown key is an error
    /// that names the nearest known one.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_at(key, value, None)
    }

    /// Replaces the colouring, as a palette file does. The interior stays unless `coloring` sets
    /// one, and the keys for colouring apply on top.
    pub fn set_coloring(&mut self, coloring: Coloring) {
        self.coloring = Some(coloring);
        self.coloring_warnings.clear();
    }

    /// Replaces the colouring with what [`open_palette`](crate::open_palette) reads. What cannot be
    /// followed in the file joins the [`warnings`](SceneFile::warnings) of the scene.
    pub fn set_palette_file(&mut self, path: impl AsRef<Path>, entry: Option<&str>) -> Result<()> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        self.set_coloring(palette::open(path, entry, &mut warnings)?);
        let located = warnings.iter().map(|warning| format!("{}: {warning}", path.display()));
        self.coloring_warnings.extend(located);
        Ok(())
    }

    /// Whether a value was given for `key`.
    pub fn has(&self, key: &str) -> bool {
        Self::known(key).is_ok_and(|key| self.values.contains_key(key))
    }

    pub(super) fn of_version(version: u64) -> Self {
        Self { version: Some(version), ..Self::default() }
    }

    pub(super) fn is_version_1(&self) -> bool {
        self.version == Some(1)
    }

    pub(super) fn has_palette(&self) -> bool {
        self.has("palette") || self.coloring.is_some()
    }

    pub(super) fn set_at(&mut self, key: &str, value: &str, line: Option<usize>) -> Result<()> {
        if key == "banded" {
            return self.set_at(
                "smooth",
                &(!value.is_empty() && !truth(key, value)?).to_string(),
                line,
            );
        }
        self.values.insert(Self::known(key)?, (value.trim().to_owned(), line));
        Ok(())
    }

    /// The key's usual spelling.
    fn known(key: &str) -> Result<&'static str> {
        let usual = match key {
            "iter" => "iterations".to_owned(),
            _ => key.replace('-', "_"),
        };
        KEYS.into_iter().find(|known| *known == usual).ok_or_else(|| {
            let nearest = text::nearest(key, KEYS.into_iter().chain(["version"]));
            Error::invalid(
                "key",
                key,
                format!("it is unknown; the nearest known key is `{nearest}`"),
            )
        })
    }

    /// Applies the changes to a [`Scene`](mandel_core::Scene) or a [`SceneFile`]. What cannot be
    /// followed is added to its [`warnings`](SceneFile::warnings).
    pub fn apply(&self, base: impl Into<SceneFile>) -> Result<SceneFile> {
        let mut file: SceneFile = base.into();
        let apply = |file: &mut SceneFile, key: &str| {
            let Some((value, line)) = self.values.get(key) else { return Ok(()) };
            self.apply_one(file, key, value).map_err(|error| match line {
                Some(line) => text::at_line(*line)(error),
                None => error,
            })
        };
        let is_moved = ["center", "span", "zoom", "power", "julia"].iter().any(|key| self.has(key));
        if is_moved {
            file.scene =
                file.scene.clone().with_coloring(file.scene.coloring().clone().without_fit());
        }
        apply(&mut file, "look")?;
        if let Some(coloring) = &self.coloring {
            file.scene =
                file.scene.clone().with_coloring(replaced(file.scene.coloring(), coloring.clone()));
            file.warnings.extend_from_slice(&self.coloring_warnings);
            file.chosen.coloring = true;
        }
        let before = file.scene.clone();
        for key in KEYS.into_iter().filter(|&key| key != "look") {
            apply(&mut file, key)?;
            if key == "size" {
                file.scene = formula::framed(file.scene, &before)?;
            }
        }
        Ok(file)
    }

    fn apply_one(&self, file: &mut SceneFile, key: &str, value: &str) -> Result<()> {
        let scene = file.scene.clone();
        let params = scene.params();
        match key {
            "size" | "center" | "span" | "zoom" | "scale" | "rotate" | "anchor" | "anchor_bits" => {
                file.scene = scene.with_viewport(self.changed_view(file, key, value)?);
            }
            "power" | "julia" => {
                file.scene = scene.with_formula(formula::changed(params.formula(), key, value)?)
            }
            "region" => {
                let region = value.parse()?;
                scene.viewport().check_region(region)?;
                file.region = Some(region);
            }
            "iterations" => {
                (file.scene, file.chosen.iterations) = (with_limit(scene, value)?, true)
            }
            "bailout" => {
                file.scene =
                    scene.with_params(params.with_bailout(number("bailout radius", value)?)?)
            }
            "precision" => file.scene = scene.with_params(params.with_precision(value.parse()?)),
            "border_tracing" => {
                file.scene = scene.with_params(params.with_border_tracing(value.parse()?))
            }
            "supersample" => {
                file.scene = scene.with_supersample(whole(key, value, limits::SUPERSAMPLE)?)?
            }
            "adaptive" => file.scene = scene.with_adaptive(truth(key, value)?),
            "bits" => file.set_bits(number(key, value)?)?,
            "quality" => file.set_quality(whole(key, value, QUALITY)?)?,
            _ => {
                let coloring = self.changed_coloring(
                    scene.coloring().clone(),
                    (key, value),
                    &mut file.warnings,
                )?;
                file.scene = scene.with_coloring(coloring);
                file.chosen.coloring |= key != "dither";
            }
        }
        Ok(())
    }

    fn changed_view(&self, file: &mut SceneFile, key: &str, value: &str) -> Result<Viewport> {
        let view = file.scene.viewport();
        let by_zoom = |zoom: &Decimal, width: u32, height: u32| {
            let span = Viewport::from_zoom(view.center(), zoom, width, height)?.span().clone();
            view.resized(width, height)?.with_span(span)
        };
        match key {
            "size" => {
                let (width, height) = number::size(value)?;
                file.region.take_if(|_| (width, height) != (view.width(), view.height()));
                file.zoom.as_ref().map_or_else(
                    || view.resized(width, height),
                    |zoom| by_zoom(zoom, width, height).map(|view| view.reanchored()),
                )
            }
            // A view that is given anew must not depend on the one it replaces.
            "center" => Ok(view.with_center(value)?.reanchored()),
            "span" if self.has("zoom") => {
                Err(Error::invalid(key, value, "give a span or a zoom, not both"))
            }
            "span" => {
                file.zoom = None;
                Ok(view.with_span(value)?.reanchored())
            }
            "zoom" => {
                Viewport::from_zoom(view.center(), value, view.width(), view.height())?;
                Ok(by_zoom(file.zoom.insert(value.parse()?), view.width(), view.height())?
                    .reanchored())
            }
            "scale" => {
                let factor = number(key, value)?;
                file.region.take_if(|_| factor != 1.0);
                let scaled = view.scaled(factor)?;
                if f64::from(view.width().max(view.height())) * factor < 0.5 {
                    return Err(Error::invalid(key, value, "it leaves less than a pixel"));
                }
                Ok(scaled)
            }
            "rotate" => view.with_rotation(number("rotation", value)?),
            _ => {
                let anchor = match key {
                    "anchor" => Anchor::new(value.parse::<Point>()?, view.anchor().bits())?,
                    _ => Anchor::new(view.anchor().point().clone(), number("anchor bits", value)?)?,
                };
                Ok(view.clone().with_anchor(anchor))
            }
        }
    }
}

/// `text` is a number, `auto`, or `auto:MOST`.
fn with_limit(scene: Scene, text: &str) -> Result<Scene> {
    if text.eq_ignore_ascii_case("auto") {
        return Ok(scene.with_auto_iterations());
    }
    let Some(most) = text.strip_prefix("auto:") else {
        return scene.with_iterations(number::iterations(text)?);
    };
    let params = scene.params().with_iterations(number::iterations(most)?)?;
    Ok(scene.with_auto_iterations().with_params(params))
}

pub(super) fn truth(key: &str, text: &str) -> Result<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "t" | "1" => Ok(true),
        "false" | "f" | "0" => Ok(false),
        _ => Err(Error::invalid(key, text, "must be true or false")),
    }
}
