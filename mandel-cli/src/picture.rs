//! The options that decide a picture, which all commands share.

use std::path::{Path, PathBuf};

use mandel::io::{PaletteFormat, SceneFile, Settings};
use mandel::{Cpu, Palette, Renderer, Scene};

use crate::failure::{Failure, Outcome};
use crate::terminal;

// The values stay text here, since `Settings` reads them for files and queries too.
#[derive(clap::Args)]
pub(crate) struct PictureArgs {
    /// A scene file, a PNG or JPEG that mandel wrote, or a .kfr or .f3.toml location; options override it
    #[arg(value_name = "SCENE_FILE")]
    pub(crate) file: Option<PathBuf>,
    /// The middle of the view, as decimal text of any length [default: -0.7,0]
    #[arg(long, value_name = "RE,IM", allow_hyphen_values = true, help_heading = "View")]
    center: Option<String>,
    /// The width of the view [default: 3.067]
    #[arg(
        long,
        value_name = "W",
        allow_hyphen_values = true,
        conflicts_with = "zoom",
        help_heading = "View"
    )]
    span: Option<String>,
    /// The height of the view as 4/Z, as in deep-zoom programs
    #[arg(long, value_name = "Z", allow_hyphen_values = true, help_heading = "View")]
    zoom: Option<String>,
    /// The size in pixels [default: 1600x1200]
    #[arg(long, value_name = "WxH", allow_hyphen_values = true, help_heading = "View")]
    size: Option<String>,
    /// Multiply the size and keep the view
    #[arg(long, value_name = "K", allow_negative_numbers = true, help_heading = "View")]
    scale: Option<String>,
    /// Turn the view anticlockwise in the plane
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = "View")]
    rotate: Option<String>,
    /// Draw the Julia set of this c; off goes back from one in the scene file
    #[arg(long, value_name = "RE,IM|off", allow_hyphen_values = true, help_heading = "Iteration")]
    julia: Option<String>,
    /// Iterate z^N + c, for N from 2 to 8 [default: 2]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Iteration")]
    power: Option<String>,
    /// The iteration limit; auto finds it from the view [default: 1000, and auto for a deep view]
    #[arg(
        long,
        value_name = "N|auto",
        allow_negative_numbers = true,
        alias = "iterations",
        help_heading = "Iteration"
    )]
    iter: Option<String>,
    /// The escape radius, not its square [default: 256]
    #[arg(long, value_name = "R", allow_negative_numbers = true, help_heading = "Iteration")]
    bailout: Option<String>,
    /// The number type; auto is f64, and deep once f64 would show
    #[arg(
        long,
        value_name = "auto|f32|f64|deep",
        allow_negative_numbers = true,
        help_heading = "Iteration"
    )]
    precision: Option<String>,
    /// Fill rectangles whose border agrees; it can miss thin filaments
    #[arg(long, value_name = "off|interior|bands", num_args = 0..=1, require_equals = true, default_missing_value = "bands", help_heading = "Iteration")]
    border_tracing: Option<String>,
    /// Average N x N samples a pixel, in linear light
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Iteration")]
    supersample: Option<String>,
    /// Supersample only the pixels that differ from their neighbours
    #[arg(long, value_name = "true|false", num_args = 0..=1, require_equals = true, default_missing_value = "true", help_heading = "Iteration")]
    adaptive: Option<String>,
    /// A whole colouring, whose parts the options below override [default: classic, and relief for a deep view]
    #[arg(
        long,
        value_name = "classic|fitted|ink|relief",
        allow_negative_numbers = true,
        help_heading = "Colour"
    )]
    look: Option<String>,
    /// A built-in palette, a .map, .ugr, .ggr or .kfp file, or a CSS gradient [default: ultra]
    #[arg(
        long,
        value_name = "NAME|FILE|CSS",
        allow_negative_numbers = true,
        help_heading = "Colour"
    )]
    palette: Option<String>,
    /// The gradient to take from a .ugr file [default: its first]
    #[arg(
        long,
        value_name = "NAME",
        allow_negative_numbers = true,
        requires = "palette",
        help_heading = "Colour"
    )]
    palette_entry: Option<String>,
    /// How a gradient of your own passes between its stops
    #[arg(
        long,
        value_name = "linear|cubic",
        allow_negative_numbers = true,
        help_heading = "Colour"
    )]
    interpolation: Option<String>,
    /// Turn the hues of the hsv palette, and choose that palette
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = "Colour")]
    hue: Option<String>,
    /// How values spread: position = fract((mapping(v) + offset) / period)
    #[arg(
        long,
        value_name = "linear|sqrt|log|histogram|fitted|distance",
        allow_negative_numbers = true,
        help_heading = "Colour"
    )]
    mapping: Option<String>,
    /// The curve of the fitted mapping, as `mandel info` shows it [default: from the view]
    #[arg(
        long,
        value_name = "ORIGIN,WIDTH,TURN",
        allow_hyphen_values = true,
        help_heading = "Colour"
    )]
    fit: Option<String>,
    /// How far the mapped value goes in one turn of the palette
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = "Colour")]
    period: Option<String>,
    /// What is added to the mapped value
    #[arg(long, value_name = "O", allow_negative_numbers = true, help_heading = "Colour")]
    offset: Option<String>,
    /// Smooth colours, or one band for each count
    #[arg(long, value_name = "true|false", help_heading = "Colour")]
    smooth: Option<String>,
    /// The CSS colour inside the set [default: black]
    #[arg(long, value_name = "COLOUR", allow_negative_numbers = true, help_heading = "Colour")]
    interior: Option<String>,
    /// The same as --smooth false
    #[arg(long, conflicts_with = "smooth", help_heading = "Colour")]
    banded: bool,
    /// Dither pictures of 8 bits a channel
    #[arg(long, value_name = "true|false", num_args = 0..=1, require_equals = true, default_missing_value = "true", help_heading = "Colour")]
    dither: Option<String>,
    /// Fade to the interior's colour within so many pixels of the set
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true, help_heading = "Shading")]
    outline: Option<String>,
    /// How far the outline fades, from 0 to 1 [default: 1]
    #[arg(long, value_name = "STRENGTH", allow_negative_numbers = true, help_heading = "Shading")]
    outline_strength: Option<String>,
    /// The strength of the light, from 0 to 1
    #[arg(long, value_name = "STRENGTH", allow_negative_numbers = true, help_heading = "Shading")]
    light: Option<String>,
    /// Where the light comes from, anticlockwise from the right [default: 135]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = "Shading")]
    light_angle: Option<String>,
    /// Where shading gets distances from [default: the derivative, if the back end has it]
    #[arg(
        long,
        value_name = "derivative|neighbours",
        allow_negative_numbers = true,
        help_heading = "Shading"
    )]
    slopes: Option<String>,
}

impl PictureArgs {
    pub(crate) fn settings(&self) -> Outcome<Settings> {
        let mut settings = Settings::new();
        let values = [
            ("center", &self.center),
            ("span", &self.span),
            ("zoom", &self.zoom),
            ("size", &self.size),
            ("scale", &self.scale),
            ("rotate", &self.rotate),
            ("julia", &self.julia),
            ("power", &self.power),
            ("iter", &self.iter),
            ("bailout", &self.bailout),
            ("precision", &self.precision),
            ("border_tracing", &self.border_tracing),
            ("supersample", &self.supersample),
            ("interpolation", &self.interpolation),
            ("hue", &self.hue),
            ("mapping", &self.mapping),
            ("period", &self.period),
            ("offset", &self.offset),
            ("smooth", &self.smooth),
            ("interior", &self.interior),
            ("adaptive", &self.adaptive),
            ("look", &self.look),
            ("fit", &self.fit),
            ("dither", &self.dither),
            ("outline", &self.outline),
            ("outline_strength", &self.outline_strength),
            ("light", &self.light),
            ("light_angle", &self.light_angle),
            ("slopes", &self.slopes),
            ("smooth", &self.banded.then(|| "false".to_owned())),
        ];
        for (key, value) in values {
            value.iter().try_for_each(|value| settings.set(key, value))?;
        }
        match (self.palette.as_deref(), self.palette_entry.as_deref()) {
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

    /// Applies `settings` to the scene file, or else to `default`, and tells of what they ask for in vain.
    pub(crate) fn apply(&self, settings: &Settings, default: Scene) -> Outcome<SceneFile> {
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

/// Opens a scene file, and tells of what could not be followed in it.
pub(crate) fn open(path: &Path) -> Outcome<SceneFile> {
    let file = SceneFile::open(path)?;
    for warning in file.warnings() {
        terminal::say(format_args!("warning: {}: {warning}", path.display()));
    }
    Ok(file)
}

fn is_file(palette: &str) -> bool {
    PaletteFormat::from_path(palette).is_ok()
        || (Palette::named(palette).is_err() && Path::new(palette).is_file())
}
