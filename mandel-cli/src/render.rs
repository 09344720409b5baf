//! `mandel render`.

use std::path::{Path, PathBuf};

use mandel::io::{self, Export, Format, SceneFile};
use mandel::{Backend, Renderer, Scene};

use crate::engine::{self, EngineArgs};
use crate::failure::{Failure, Outcome};
use crate::losses;
use crate::picture::PictureArgs;
use crate::terminal::{self, Bar, duration};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file, whose extension names the format, or - for standard output. It may hold
    /// placeholders such as {re}, {im}, {span}, {iter} and {palette} [default: mandelbrot.png]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw only this rectangle, with exactly the pixels that it has in the whole picture
    #[arg(long, value_name = "X,Y,W,H")]
    region: Option<String>,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

// The options of the files that are written, which `zoom` has too.
#[derive(clap::Args, Default)]
pub(crate) struct OutputArgs {
    /// The format, whatever the name; npy is counts, smooth is smooth values as .npy
    #[arg(long, value_name = "png|jpeg|bmp|ppm|npy|smooth|toml|kfr")]
    pub(crate) format: Option<Format>,
    /// Bits a channel, for PNG and PPM [default: 8]
    #[arg(long, value_name = "8|16")]
    bits: Option<String>,
    /// JPEG quality, from 1 to 100 [default: 92]
    #[arg(long, value_name = "Q")]
    quality: Option<String>,
    /// Print no progress and no times
    #[arg(short, long)]
    pub(crate) quiet: bool,
}

impl OutputArgs {
    /// The scene that the command line describes.
    pub(crate) fn scene(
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

    /// Refuses or mentions what was asked for and `format` lacks.
    pub(crate) fn check(&self, format: Format, file: &SceneFile) -> Outcome {
        if self.bits.as_deref() == Some("16") && format.has_pixels() && !format.has_16_bits() {
            return Err(Failure::usage(format!("--bits 16 is for PNG and PPM, not {format}")));
        }
        if self.quality.is_some() && !matches!(format, Format::Jpeg | Format::Scene) {
            terminal::say(format_args!(
                "warning: --quality is for JPEG, and does not change {format}"
            ));
        }
        for loss in losses::of(file, format) {
            terminal::say(format_args!("warning: {loss}"));
        }
        Ok(())
    }
}

pub(crate) fn run(args: &Args) -> Outcome {
    let file = args.output.scene(&args.picture, args.region.as_ref())?;
    let default = format!("mandelbrot.{}", args.output.format.unwrap_or(Format::Png).extension());
    let mut out = args.out.clone().unwrap_or(default.into());
    // Folders that exist are no part of the template, so they may have braces in their names.
    if let Some(name) = out.to_str().filter(|name| name.contains(['{', '}'])) {
        let folder =
            out.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
        let template = name.strip_prefix(&*folder.to_string_lossy()).unwrap_or(name);
        out = format!(
            "{}{}",
            &name[..name.len() - template.len()],
            io::expand_name(template, file.scene())?
        )
        .into();
    }
    save(file, &*args.engine.open()?, &out, &args.output)
}

/// Writes one picture, with progress, Ctrl-C and the times.
pub(crate) fn save(
    file: SceneFile,
    backend: &dyn Backend,
    out: &Path,
    output: &OutputArgs,
) -> Outcome {
    let (scene, region) = (engine::fit(file.scene(), backend), file.region());
    let file = file.with_scene(scene.clone());
    let export = Export::from(file.clone());
    let is_stdout = out == Path::new("-");
    let format = match output.format {
        Some(format) => format,
        None if is_stdout => Format::Png,
        None => export.format_for(out)?,
    };
    output.check(format, &file)?;
    let control = Bar::new(output.quiet).follow(crate::signals::control());
    let (export, renderer) =
        (export.with_format(format), Renderer::new(backend).with_control(&control));
    let timings = match is_stdout {
        true if format.has_pixels() => export.write(&renderer, terminal::binary_output()?)?,
        true => export.write(&renderer, std::io::stdout())?,
        false => export.save(&renderer, out)?,
    };
    let name = if is_stdout { "standard output".into() } else { out.to_string_lossy() };
    if !output.quiet && format.has_pixels() {
        let (width, height, precision) = (region.width(), region.height(), scene.precision());
        let (compute, save) = (duration(timings.compute), duration(timings.save));
        terminal::say(format_args!(
            "{name}: {width}x{height} in {precision} on {}; compute {compute}, save {save}",
            backend.describe()
        ));
    }
    Ok(())
}
