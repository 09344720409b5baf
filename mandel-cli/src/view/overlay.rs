//! Putting text and an inset over the window's pixels.

use mandel::{Image, Viewport};

use crate::label::{self, CHARACTER_WIDTH, LINE_HEIGHT};

const MARGIN: usize = 6;

/// The window's pixels, as `0x00RRGGBB`.
pub(super) struct Overlay<'a> {
    pub(super) pixels: &'a mut [u32],
    pub(super) view: &'a Viewport,
}

fn packed([r, g, b]: [u8; 3]) -> u32 {
    u32::from_be_bytes([0, r, g, b])
}

impl Overlay<'_> {
    /// Puts `image` in the bottom right corner, unless it would take more than half a side.
    pub(super) fn inset(&mut self, image: &Image) {
        let (width, height) = (self.view.width() as usize, self.view.height() as usize);
        let across = image.width() as usize + MARGIN;
        let down = image.height() as usize + MARGIN;
        if 2 * across <= width && 2 * down <= height {
            for (line, row) in self.pixels.chunks_mut(width).skip(height - down).zip(image.rows()) {
                line[width - across..]
                    .iter_mut()
                    .zip(row)
                    .for_each(|(to, &from)| *to = packed(from));
            }
        }
    }

    /// Writes lines of text on a dark ground in the top left corner, wrapping those that are long.
    pub(super) fn write(&mut self, text: &str) {
        let (width, height) = (self.view.width() as usize, self.view.height() as usize);
        let most = (width.saturating_sub(2 * MARGIN) / CHARACTER_WIDTH).max(1);
        let lines = text.lines().map(|line| line.chars().collect::<Vec<char>>());
        let lines: Vec<String> = lines
            .flat_map(|line| line.chunks(most).map(String::from_iter).collect::<Vec<_>>())
            .collect();
        let Some(longest) = lines.iter().map(|line| line.chars().count()).max() else { return };
        for line in self.pixels.chunks_mut(width).take(lines.len() * LINE_HEIGHT + 2 * MARGIN) {
            let ground = line.iter_mut().take(longest * CHARACTER_WIDTH + 2 * MARGIN);
            ground.for_each(|pixel| *pixel = *pixel >> 2 & 0x3f_3f3f);
        }
        for (number, line) in lines.iter().enumerate() {
            label::draw(line, |x, y, coverage| {
                let (x, y) = (MARGIN + x, MARGIN + number * LINE_HEIGHT + y);
                if let Some(pixel) =
                    self.pixels.get_mut(y * width + x).filter(|_| x < width && y < height)
                {
                    *pixel = u32::from_be_bytes(
                        pixel.to_be_bytes().map(|channel| channel.max(coverage)),
                    ) & 0xff_ffff;
                }
            });
        }
    }
}
