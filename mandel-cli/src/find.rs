//! `mandel find`.

use std::path::{Path, PathBuf};

use mandel::{Finder, Minibrot, Scene};

use crate::choices;
use crate::engine::EngineArgs;
use crate::failure::{Failure, Outcome};
use crate::output::{self, Name, OutputArgs};
use crate::picture::PictureArgs;
use crate::progress::Bar;
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Find a nucleus of exactly this period, not the lowest (--period is the palette's)
    #[arg(long, value_name = "N")]
    nucleus_period: Option<u64>,
    /// Print the period, re, im, size and angle as JSON
    #[arg(long)]
    json: bool,
    /// Write a scene or a picture that frames the minibrot, with a fitting limit unless --iter is given
    #[arg(short, long, visible_alias = "output", value_name = "FILE")]
    out: Option<PathBuf>,
    /// Stop where the shapes of the view have doubled N times: after half the way, three quarters, and so on (for the power 2)
    #[arg(long, value_name = "N", requires = "out", value_parser = clap::value_parser!(u32).range(1..=30))]
    doublings: Option<u32>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let file = args.output.scene_without_choices(&args.picture, None)?;
    let is_stdout = args.out.as_deref() == Some(Path::new("-"));
    if is_stdout && args.json {
        return Err(Failure::usage("--json and -o - cannot both have standard output"));
    }
    if let (Some(out), None, false) = (&args.out, args.output.format, is_stdout) {
        mandel::io::Export::new(file.scene()).format_for(out)?;
    }
    if args.nucleus_period.is_none() && args.picture.settings()?.has("period") {
        terminal::say(
            "warning: --period is the palette's period, and does not guide the search; \
             to find a minibrot of a given period, use --nucleus-period",
        );
    }
    let control = Bar::new(args.output.quiet).follow(crate::signals::control());
    let (finder, view) = (Finder::new(file.scene().params().formula())?, file.scene().viewport());
    let minibrot = match args.nucleus_period {
        Some(period) => finder.find_with_period(view, period, &control)?,
        None => finder.find(view, &control)?,
    };
    let text = if args.json { as_json(&minibrot) } else { as_text(&minibrot) };
    if is_stdout {
        terminal::say(text);
    } else {
        terminal::print(text)?;
    }
    let Some(out) = &args.out else { return Ok(()) };

    let mut scene: Scene = match args.doublings {
        Some(times) => minibrot.doubled(file.scene(), times)?,
        None => minibrot.framed(file.scene())?,
    };
    let has_limit = args.picture.settings()?.has("iter");
    if has_limit {
        scene = file
            .scene()
            .clone()
            .with_viewport(scene.viewport().clone())
            .with_coloring(scene.coloring().clone());
    }
    if !file.sets_coloring() {
        let look = choices::look(&scene, !has_limit);
        scene = choices::with_look(scene, look)?;
    }
    if !file.sets_precision() {
        scene = scene.with_precision(mandel::Precision::Best);
    }
    output::save(file.with_scene(scene), &*args.engine.open()?, Name::Template(out), &args.output)
}

/// One line, with the fields in their order.
fn as_json(minibrot: &Minibrot) -> String {
    let fields =
        mandel_page::minibrot_fields(minibrot).map(|(key, value)| format!("\"{key}\": {value}"));
    format!("{{{}}}", fields.join(", "))
}

fn as_text(minibrot: &Minibrot) -> String {
    let (period, nucleus) = (minibrot.period(), minibrot.nucleus());
    let (size, angle) = (minibrot.size(), minibrot.angle());
    format!("period   {period}\nnucleus  {nucleus}\nsize     {size}\nangle    {angle:.2} degrees")
}
