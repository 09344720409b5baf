//! `mandel palettes`.

use std::path::PathBuf;

use mandel::{Coloring, Cpu, Image, Palette, Renderer, Scene, Viewport};

use crate::failure::Outcome;
use crate::label::{self, CHARACTER_WIDTH, LINE_HEIGHT};
use crate::terminal::{self, row};

const COLUMNS: usize = 4;
const PICTURE: (usize, usize) = (300, 200);
const STRIP_HEIGHT: usize = 24;
const GAP: usize = 12;
const CELL: (usize, usize) = (PICTURE.0 + GAP, LINE_HEIGHT + PICTURE.1 + STRIP_HEIGHT + GAP);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also draw a sheet with a sample of each, to this picture file
    #[arg(short, long, visible_alias = "output", value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut rows = vec![row([&"name", &"mapping", &"colours"])];
    for palette in Palette::builtins() {
        let colors: Vec<String> =
            (0..6).map(|i| palette.color_at(f64::from(i) / 6.0).to_string()).collect();
        let mapping = Coloring::new(palette.clone()).mapping();
        rows.push(row([&palette.name().unwrap_or_default(), &mapping, &colors.join(" ")]));
    }
    terminal::print_table(&rows)?;
    match &args.out {
        Some(path) => mandel::io::save_image(&sheet()?, path)?,
        None => terminal::say("`mandel palettes -o sheet.png` draws them"),
    }
    Ok(())
}

fn sheet() -> mandel::Result<Image> {
    let (palettes, width) = (Palette::builtins(), GAP + COLUMNS * CELL.0);
    let mut sheet =
        Image::new(width as u32, (GAP + palettes.len().div_ceil(COLUMNS) * CELL.1) as u32)?;
    let view = Viewport::new((-0.7435, 0.1315), 0.006, PICTURE.0 as u32, PICTURE.1 as u32)?;
    let scene = Scene::new(view).with_iterations(500)?.with_supersample(3)?;
    let cpu = Cpu::new();
    for (index, palette) in palettes.iter().enumerate() {
        let (left, top) = (GAP + index % COLUMNS * CELL.0, GAP + index / COLUMNS * CELL.1);
        let cell = &mut sheet.pixels_mut()[top * width + left..];
        let name = palette.name().unwrap_or_default();
        let indent = (PICTURE.0 - name.len() * CHARACTER_WIDTH) / 2;
        label::draw(name, |x, y, coverage| cell[y * width + indent + x] = [coverage; 3]);
        let picture = Renderer::new(&cpu).render(&scene.clone().with_palette(palette.clone()))?;
        let strip: Vec<[u8; 3]> =
            (0..PICTURE.0).map(|x| palette.color_at(x as f64 / PICTURE.0 as f64).into()).collect();
        let rows = picture.rows().chain(std::iter::repeat_n(&strip[..], STRIP_HEIGHT));
        for (to, from) in cell.chunks_mut(width).skip(LINE_HEIGHT).zip(rows) {
            to[..PICTURE.0].copy_from_slice(from);
        }
    }
    Ok(sheet)
}
