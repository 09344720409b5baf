//! Text on pixels.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

pub(crate) const LINE_HEIGHT: usize = 18;
pub(crate) const CHARACTER_WIDTH: usize =
    get_raster_width(FontWeight::Regular, RasterHeight::Size16);

/// Calls `ink` with the place and the coverage of each pixel of one line of text.
pub(crate) fn draw(text: &str, mut ink: impl FnMut(usize, usize, u8)) {
    for (column, character) in text.chars().enumerate() {
        let glyph =
            |character: char| get_raster(character, FontWeight::Regular, RasterHeight::Size16);
        let rows = glyph(character).or_else(|| glyph('?')).map_or(&[][..], |glyph| glyph.raster());
        for (y, row) in rows.iter().enumerate() {
            for (x, &coverage) in row.iter().enumerate() {
                ink(column * CHARACTER_WIDTH + x, y + 1, coverage);
            }
        }
    }
}
