//! Writing a picture, and the options for that.

use std::path::{Path, PathBuf};
use std::time::Instant;

use mandel::io::{self, Export, Format, SceneFile};
use mandel::{Backend, InteriorStyle, Renderer, Scene};

use crate::engine;
use crate::failure::{Failure, Outcome};
use crate::picture::PictureArgs;
use crate::progress::Bar;
use crate::terminal::{self, duration};
use crate::watched::Watched;
use crate::{choices, losses};

// The options of the files that are written.
#[derive(clap::Args, Default)]
pub(crate) struct OutputArgs {
    /// The format, whatever the name; npy is counts, and smooth, distance and period are .npy too
    #[arg(long, value_name = "png|jpeg|bmp|ppm|exr|npy|smooth|distance|period|toml|kfr")]
    pub(crate) format: Option<Format>,
    /// Bits a channel, for PNG and PPM [default: 8]
    #[arg(long, value_name = "8|16")]
    bits: Option<String>,
    /// The quality of a JPEG or a video, from 1 to 100 [default: 92 for JPEG, 80 for a video]
    #[arg(long, value_name = "Q")]
    pub(crate) quality: Option<String>,
    /// Print no progress and no times
    #[arg(short, long)]
    pub(crate) quiet: bool,
}

/// A picture with a chosen limit above this may take minutes.
const HIGH_LIMIT: u64 = 10_000_000;

impl OutputArgs {
    /// Mentions a very high limit that was chosen for `asked`, before the work on `settled` begins.
    pub(crate) fn note_high_limit(&self, asked: &Scene, settled: &Scene) {
        let limit = settled.params().iterations();
        if !self.quiet && asked.has_auto_iterations() && limit > HIGH_LIMIT {
            terminal::say(format_args!(
                "note: this view needs a limit of {limit} iterations; if that takes too long, set a \
                 lower one with --iter N, or cap it with --iter best:N"
            ));
        }
    }

    /// The scene that the command line describes.
    pub(crate) fn scene(
        &self,
        picture: &PictureArgs,
        region: Option<&String>,
    ) -> Outcome<SceneFile> {
        Ok(choices::fill_in(self.scene_without_choices(picture, region)?)?)
    }

    /// The scene that the command line describes, before the command fills in its own choices.
    pub(crate) fn scene_without_choices(
        &self,
        picture: &PictureArgs,
        region: Option<&String>,
    ) -> Outcome<SceneFile> {
        let mut settings = picture.settings()?;
        for (key, value) in
            [("bits", self.bits.as_ref()), ("quality", self.quality.as_ref()), ("region", region)]
        {
            value.iter().try_for_each(|value| settings.set(key, value))?;
        }
        picture.apply(&settings, Scene::default())
    }

    /// Refuses or mentions the options that `format` lacks.
    pub(crate) fn check(&self, format: Format, file: &SceneFile) -> Outcome {
        if self.bits.is_some()
            && file.bits() == Some(16)
            && format.has_pixels()
            && !format.has_16_bits()
        {
            return Err(Failure::usage(format!("--bits 16 is for PNG and PPM, not {format}")));
        }
        if self.quality.is_some() && !matches!(format, Format::Jpeg | Format::Scene) {
            terminal::say(
                "warning: --quality is for JPEG, MP4, MKV and WebM, and changes nothing here",
            );
        }
        Ok(())
    }
}

/// The name of a file, or `-` for standard output.
#[derive(Clone, Copy)]
pub(crate) enum Name<'a> {
    Plain(&'a Path),
    /// A name that may have placeholders, such as `{span}`.
    Template(&'a Path),
}

/// `out` with its placeholders filled in.
fn expanded(out: &Path, scene: &Scene) -> Outcome<PathBuf> {
    let Some(name) = out.to_str().filter(|name| name.contains(['{', '}'])) else {
        return Ok(out.into());
    };
    // Folders that exist are no part of the template, so they may have braces in their names.
    let folder = out.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
    let template = name.strip_prefix(&*folder.to_string_lossy()).unwrap_or(name);
    Ok(format!("{}{}", &name[..name.len() - template.len()], io::expand_name(template, scene)?)
        .into())
}

/// Writes one picture, with progress, Ctrl-C and the times.
pub(crate) fn save(
    file: SceneFile,
    backend: &dyn Backend,
    out: Name<'_>,
    output: &OutputArgs,
) -> Outcome {
    let name = |scene: &Scene| match out {
        Name::Template(path) => expanded(path, scene),
        Name::Plain(path) => Ok(path.into()),
    };
    let (Name::Template(path) | Name::Plain(path)) = out;
    let asked = engine::choose_precision(file.scene(), backend);
    let region = file.region();
    let (file, is_stdout) = (file.with_scene(asked.clone()), path == Path::new("-"));
    let format = match output.format {
        Some(format) => format,
        None if is_stdout => Format::Png,
        None => Export::new(&asked).format_for(name(&asked)?)?,
    };
    let file = choices::for_format(file, format);
    let asked = file.scene().clone();
    output.check(format, &file)?;
    let control = Bar::new(output.quiet).follow(crate::signals::control());
    let start = Instant::now();
    let renderer = Renderer::new(backend).with_control(&control);
    Export::from(file.clone()).check(&renderer, format)?;
    let scene = engine::settle(&asked, backend, format, |scene| renderer.settle(scene))?;
    let file = choices::with_settled(file, scene.clone());
    losses::warn(&file, format);
    if format.has_pixels() {
        output.note_high_limit(&asked, &scene);
    }
    let (survey, out) = (start.elapsed(), name(&scene)?);

    let export = Export::from(file).with_format(format);
    let watched = Watched::new(backend);
    let renderer = Renderer::new(&watched).with_control(&control);
    let timings = match is_stdout {
        true if format.has_pixels() => export.write(&renderer, terminal::binary_output()?)?,
        true => export.write(&renderer, std::io::stdout())?,
        false => export.save(&renderer, &out)?,
    };
    let limit = scene.params().iterations();
    let shows_interior = format == Format::Period
        || (format.has_colors() && scene.coloring().interior_style() != InteriorStyle::Flat);
    if format.has_pixels()
        && !shows_interior
        && !watched.has_escapes()
        && region == scene.viewport().region()
    {
        terminal::say(match asked.has_auto_iterations() {
            true => "warning: the whole picture is inside the set as far as --iter auto looked; if it only lies very near, give --iter a higher limit".to_owned(),
            false => format!("warning: the whole picture is inside at a limit of {limit}; try --iter auto, or a higher --iter"),
        });
    }
    if !output.quiet && format.has_pixels() {
        let name = if is_stdout { "standard output".into() } else { out.to_string_lossy() };
        let width = region.width();
        let height = region.height();
        let precision = scene.precision();
        let found = if asked.has_auto_iterations() {
            format!(", {limit} iterations")
        } else {
            String::new()
        };
        let (compute, save) = (duration(survey + timings.compute), duration(timings.save));
        terminal::say(format_args!(
            "{name}: {width}x{height} in {precision} on {}{found}; compute {compute}, save {save}",
            backend.describe()
        ));
    }
    Ok(())
}
