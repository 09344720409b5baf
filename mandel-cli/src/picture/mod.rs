//! The options that decide a picture, which all commands share.

mod options;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, FromArgMatches, value_parser};
use mandel::io::{PaletteFormat, SceneFile, Settings};
use mandel::{Cpu, Palette, Renderer, Scene};

use crate::failure::{Failure, Outcome};
use crate::terminal;

pub(crate) const FILE_HELP: &str = "A scene file, another program's location (.kfr, .f3.toml, rust-fractal's .toml, DeepDrill's .ini or .loc, .fdn, .xpf, .par), or a PNG, JPEG or EXR that holds one";
pub(crate) const ENTRY_HELP: &str = "The entry to take from a Fractint .par file that has several";

pub(crate) struct PictureArgs {
    pub(crate) file: Option<PathBuf>,
    entry: Option<String>,
    /// The options that were given, by name.
    values: BTreeMap<String, String>,
}

impl clap::Args for PictureArgs {
    fn augment_args(command: Command) -> Command {
        let file = Arg::new("file").value_name("SCENE_FILE").value_parser(value_parser!(PathBuf));
        let entry = Arg::new("entry").long("entry").value_name("NAME").requires("file");
        command
            .arg(file.help(format!("{FILE_HELP}; options override it")))
            .arg(entry.help(ENTRY_HELP))
            .args(options::all())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for PictureArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |option: Arg| match option.get_id().as_str() {
            "banded" => {
                matches.get_flag("banded").then(|| ("smooth".to_owned(), "false".to_owned()))
            }
            name => Some((name.to_owned(), matches.get_one::<String>(name)?.clone())),
        };
        Ok(Self {
            file: matches.get_one("file").cloned(),
            entry: matches.get_one("entry").cloned(),
            values: options::all().filter_map(given).collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|args| *self = args)
    }
}

impl PictureArgs {
    pub(crate) fn settings(&self) -> Outcome<Settings> {
        let (mut settings, mut values) = (Settings::new(), self.values.clone());
        let (palette, entry) = (values.remove("palette"), values.remove("palette-entry"));
        values.iter().try_for_each(|(key, value)| settings.set(key, value))?;
        match (palette.as_deref(), entry.as_deref()) {
            (Some(path), entry) if is_file(path) => settings.set_palette_file(path, entry)?,
            (_, Some(_)) => {
                return Err(Failure::usage("--palette-entry needs a .ugr file as --palette"));
            }
            (palette, None) => {
                palette.iter().try_for_each(|palette| settings.set("palette", palette))?
            }
        }
        Ok(settings)
    }

    /// Applies `settings` to the scene file, or else to `default`, and warns of any setting that
    /// has no effect.
    pub(crate) fn apply(&self, settings: &Settings, default: Scene) -> Outcome<SceneFile> {
        let open = |path: &Path| open(path, self.entry.as_deref());
        let base = self.file.as_deref().map_or(Ok(default.into()), open)?;
        let told = base.warnings().len();
        let file = settings.apply(base)?;
        for warning in &file.warnings()[told..] {
            terminal::say(format_args!("warning: {warning}"));
        }
        Ok(file)
    }

    /// The scene file, or else `default`, with the options applied, for a command that takes whole views.
    pub(crate) fn scene_from(&self, default: Scene) -> Outcome<SceneFile> {
        let file = self.apply(&self.settings()?, default)?;
        if file.region() != file.scene().viewport().region() {
            terminal::say("warning: this command takes the whole view, not the scene's region");
        }
        Ok(file)
    }

    /// The same scene with nothing left open, for a command that times back ends on it.
    pub(crate) fn settled(&self, default: Scene) -> Outcome<Scene> {
        Ok(Renderer::new(&Cpu::new()).settle(self.scene_from(default)?.scene())?)
    }
}

/// Opens a scene file, and warns of anything in it that could not be followed.
pub(crate) fn open(path: &Path, entry: Option<&str>) -> Outcome<SceneFile> {
    let file = SceneFile::open_entry(path, entry)?;
    for warning in file.warnings() {
        terminal::say(format_args!("warning: {}: {warning}", path.display()));
    }
    Ok(file)
}

fn is_file(palette: &str) -> bool {
    PaletteFormat::from_path(palette).is_ok()
        || (Palette::named(palette).is_err() && Path::new(palette).is_file())
}
