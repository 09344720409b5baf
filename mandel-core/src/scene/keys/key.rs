//! One row of the table of keys.

use super::changes::{Changes, ColorSyntax};
use super::record::Record;
use crate::color::{Coloring, Shading, Stop};
use crate::error::{Error, Result};
use crate::formula::Params;
use crate::scene::Scene;
use crate::view::Viewport;

/// The value with which a key is written.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say all")]
pub enum Value {
    Text(String),
    Whole(u64),
    Number(f64),
    Bool(bool),
    Stops(Vec<Stop>),
}

/// The part of a [`Record`] that a key belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// The [`Viewport`].
    View,
    /// The [`Params`] and the samples.
    Iteration,
    /// The [`Coloring`], but for its shading.
    Colour,
    /// The [`Shading`].
    Shading,
    /// What a file has besides its [`Scene`].
    File,
}

/// A key's option on the command line.
#[derive(Clone, Copy, Debug)]
pub struct CommandOption {
    /// What stands for the value in the help, such as `WxH`.
    pub value_name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// The value that the option has when it is given without one, if it may be.
    pub bare_value: Option<&'static str>,
}

/// Applies a key's text to the record that is being read.
type Read = fn(&mut Reading<'_>, &str) -> Result<()>;
/// Gives a key's value, or `None` if the record is written without the key.
type Write = fn(&Record) -> Option<Value>;

/// A key of a scene file.
#[derive(Debug)]
pub struct Key {
    /// Its name in a file.
    pub name: &'static str,
    /// What it belongs to.
    pub group: Group,
    /// Its option, if the command has one among its picture options.
    pub option: Option<CommandOption>,
    /// The version of the format that brought the key.
    version: u64,
    /// Prefixes of the values that a later version of the format added to the key, each with that
    /// version.
    later_values: &'static [(&'static str, u64)],
    /// Gives the version that a value needs, where its prefix does not tell.
    later_version: fn(&Value) -> Option<u64>,
    pub(super) is_read_first: bool,
    read: Read,
    pub(super) write: Write,
}

impl Key {
    /// A key of version 1 that is only read, and has no option.
    pub(super) const fn new(group: Group, name: &'static str, read: Read) -> Self {
        Self {
            name,
            group,
            option: None,
            version: 1,
            later_values: &[],
            later_version: |_| None,
            is_read_first: false,
            read,
            write: |_| None,
        }
    }

    pub(super) const fn write(self, write: Write) -> Self {
        Self { write, ..self }
    }

    pub(super) const fn since(self, version: u64) -> Self {
        Self { version, ..self }
    }

    pub(super) const fn later_values(self, later_values: &'static [(&'static str, u64)]) -> Self {
        Self { later_values, ..self }
    }

    pub(super) const fn later_version(self, later_version: fn(&Value) -> Option<u64>) -> Self {
        Self { later_version, ..self }
    }

    /// Makes the key take effect before the keys that depend on it, wherever it stands in a file.
    pub(super) const fn read_first(self) -> Self {
        Self { is_read_first: true, ..self }
    }

    pub(super) const fn option(self, value_name: &'static str, help: &'static str) -> Self {
        Self { option: Some(CommandOption { value_name, help, bare_value: None }), ..self }
    }

    /// An option that stands for `bare_value` when it is given without a value.
    pub(super) const fn switch(
        self,
        value_name: &'static str,
        bare_value: &'static str,
        help: &'static str,
    ) -> Self {
        let option = CommandOption { value_name, help, bare_value: Some(bare_value) };
        Self { option: Some(option), ..self }
    }

    /// The lowest version of the format that has this key with this `value`.
    pub(super) fn version_of(&self, value: &Value) -> u64 {
        let version = (self.later_version)(value).unwrap_or(self.version);
        let Value::Text(text) = value else { return version };
        let later = self.later_values.iter().find(|(start, _)| text.starts_with(start));
        later.map_or(version, |&(_, version)| version)
    }
}

/// A record while [`Changes`] are applied to it, key by key.
pub(super) struct Reading<'a> {
    pub(super) record: Record,
    pub(super) changes: &'a Changes,
    pub(super) syntax: ColorSyntax,
}

impl Reading<'_> {
    /// Applies the value for `key`, if there is one.
    pub(super) fn apply(&mut self, key: &Key) -> Result<()> {
        let Some((text, line)) = self.changes.values.get(key.name) else { return Ok(()) };
        (key.read)(self, text).map_err(|error| match (line, &error) {
            (Some(_), Error::Invalid { .. }) => Error::parse(*line, error),
            _ => error,
        })
    }

    pub(super) fn scene(&mut self, change: impl FnOnce(Scene) -> Result<Scene>) -> Result<()> {
        self.record.scene = change(self.record.scene.clone())?;
        Ok(())
    }

    pub(super) fn view(
        &mut self,
        change: impl FnOnce(&Viewport) -> Result<Viewport>,
    ) -> Result<()> {
        let view = change(self.record.scene.viewport())?;
        self.scene(|scene| Ok(scene.with_viewport(view)))
    }

    pub(super) fn params(&mut self, change: impl FnOnce(Params) -> Result<Params>) -> Result<()> {
        let params = change(self.record.scene.params())?;
        self.scene(|scene| Ok(scene.with_params(params)))
    }

    /// Changes the colouring, which then counts as chosen.
    pub(super) fn coloring(
        &mut self,
        change: impl FnOnce(Coloring) -> Result<Coloring>,
    ) -> Result<()> {
        self.record.chosen.coloring = true;
        self.coloring_keeping_look(change)
    }

    /// Changes a part of the colouring that goes with any look, such as the dither. The colouring
    /// does not then count as chosen.
    pub(super) fn coloring_keeping_look(
        &mut self,
        change: impl FnOnce(Coloring) -> Result<Coloring>,
    ) -> Result<()> {
        let coloring = change(self.record.scene.coloring().clone())?;
        self.scene(|scene| Ok(scene.with_coloring(coloring)))
    }

    pub(super) fn shading(
        &mut self,
        change: impl FnOnce(Shading) -> Result<Shading>,
    ) -> Result<()> {
        let old = self.record.scene.coloring();
        let shading = change(old.shading())?;
        if old.is_look_open() && shading == old.shading() && shading == Shading::default() {
            let warning =
                "the look `best` overrides shading that is set to its default; name the look";
            self.record.warnings.push(warning.to_owned());
        }
        self.coloring(|coloring| Ok(coloring.with_shading(shading)))
    }
}
