//! Changes to a scene, given as text.

use std::path::Path;

use mandel_core::keys::number::truth;
use mandel_core::keys::{self, Changes, ColorSyntax, KEYS};
use mandel_core::{Coloring, Error, Result};

use super::file::SceneFile;
use super::native;
use crate::palette::{self, css, parse_color};
use crate::text;

/// Changes to a scene, as keys and text. Scene files, command-line options and the queries of the
/// server are all read through this, so they take the same keys and values, in any order.
///
/// Some changes bring others with them. A new palette comes with its own mapping, period and
/// offset, and a new mapping with its own period and offset, unless these are given too. A fitted
/// mapping stays with a new palette, and is fitted anew to a new centre, span or formula. A new
/// formula resets the view to show its whole set if the old view showed the whole set, or if the
/// change leads to or from a Julia set.
///
/// No value is ever taken as the name of a file.
///
/// ```
/// let mut settings = mandel::io::Settings::new();
/// settings.set("center", "-0.75 + 0.1i")?;
/// settings.set("zoom", "1e3")?;
/// let scene = settings.apply(mandel::Scene::default())?.into_scene();
/// assert_eq!(scene.viewport().center().to_string(), "-0.75,0.1");
/// # Ok::<(), mandel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    changes: Changes,
    /// The warnings from the palette file that the colouring in `changes` was read from.
    coloring_warnings: Vec<String>,
    /// The version of the scene file that the values come from, if they do.
    version: Option<u64>,
}

impl Settings {
    /// Settings that change nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records a value for `key`. The value is not checked until [`apply`](Self::apply), except for a palette that is
    /// given as a list of stops, such as `[[0, "navy"], [0.5, "gold"]]`.
    ///
    /// # Errors
    ///
    /// Fails if `key` is unknown, with an error that names the nearest known key, or if a list of stops is malformed.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_at(key, value, None)
    }

    /// Replaces the colouring, as a palette file does. The interior colour stays unless `coloring`
    /// sets one, and the keys for colouring apply on top.
    pub fn set_coloring(&mut self, coloring: Coloring) {
        self.changes.coloring = Some(coloring);
        self.coloring_warnings.clear();
    }

    /// Replaces the colouring with what [`open_palette`](crate::open_palette) reads. The file's
    /// unsupported features are added to the [`warnings`](SceneFile::warnings) of the scene.
    ///
    /// # Errors
    ///
    /// Fails if [`open_palette`](crate::open_palette) does. The settings then stay as they were.
    pub fn set_palette_file(&mut self, path: impl AsRef<Path>, entry: Option<&str>) -> Result<()> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        self.set_coloring(palette::open(path, entry, &mut warnings)?);
        let located = warnings.iter().map(|warning| format!("{}: {warning}", path.display()));
        self.coloring_warnings.extend(located);
        Ok(())
    }

    /// Whether a value was given for `key`.
    pub fn has(&self, key: &str) -> bool {
        keys::find(key).is_some_and(|key| self.changes.has(key.name))
    }

    pub(super) fn of_version(version: u64) -> Self {
        Self { version: Some(version), ..Self::default() }
    }

    pub(super) fn set_at(&mut self, key: &str, value: &str, line: Option<usize>) -> Result<()> {
        if key == "banded" {
            let is_banded = value.is_empty() || truth(key, value)?;
            return self.set_at("smooth", &(!is_banded).to_string(), line);
        }
        if key == "palette" && value.trim_start().starts_with('[') {
            return native::parse_stops(value)
                .map(|coloring: Coloring| self.set_coloring(coloring));
        }
        let Some(known) = keys::find(key) else {
            let nearest = text::nearest(key, KEYS.iter().map(|key| key.name).chain(["version"]));
            let reason = format!("it is unknown; the nearest known key is `{nearest}`");
            return Err(Error::invalid("key", key, reason));
        };
        self.changes.insert(known.name, value, line);
        Ok(())
    }

    /// Applies the changes to a [`Scene`](mandel_core::Scene) or a [`SceneFile`]. Unsupported
    /// features are added to the [`warnings`](SceneFile::warnings) of the result.
    ///
    /// # Errors
    ///
    /// Fails if a value is malformed, is past a limit, or conflicts with another.
    pub fn apply(&self, base: impl Into<SceneFile>) -> Result<SceneFile> {
        let SceneFile(mut record) = base.into();
        record.warnings.extend_from_slice(&self.coloring_warnings);
        let gradient = if self.version == Some(1) { css::read_version_1 } else { css::read };
        keys::apply(&self.changes, record, ColorSyntax { color: parse_color, gradient })
            .map(SceneFile)
    }
}
