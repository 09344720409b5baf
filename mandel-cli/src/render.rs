//! `mandel render`.

use std::path::PathBuf;

use mandel::io::Format;

use crate::engine::EngineArgs;
use crate::failure::Outcome;
use crate::output::{self, Name, OutputArgs};
use crate::picture::PictureArgs;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file, whose extension names the format, or - for standard output. It may hold
    /// placeholders such as {re}, {im}, {span}, {iter} and {palette} [default: mandelbrot.png]
    #[arg(short, long, visible_alias = "output", value_name = "FILE")]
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

pub(crate) fn run(args: &Args) -> Outcome {
    let file = args.output.scene(&args.picture, args.region.as_ref())?;
    let default = format!("mandelbrot.{}", args.output.format.unwrap_or(Format::Png).extension());
    let name = Name::Template(args.out.as_deref().unwrap_or(default.as_ref()));
    output::save(file, &*args.engine.open()?, name, &args.output)
}
