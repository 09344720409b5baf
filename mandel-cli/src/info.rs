//! `mandel info`.

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::{picture, terminal};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[arg(help = picture::FILE_HELP)]
    file: PathBuf,
    #[arg(long, value_name = "NAME", help = picture::ENTRY_HELP)]
    entry: Option<String>,
}

/// What it prints is itself a scene file.
pub(crate) fn run(args: &Args) -> Outcome {
    let file = picture::open(&args.file, args.entry.as_deref())?;
    let (zoom, precision) = (file.scene().viewport().zoom(), file.scene().precision());
    terminal::print(format_args!("{file}# zoom {zoom:.6}, computed in {precision}"))
}
