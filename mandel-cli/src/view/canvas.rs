//! Putting frames and text into the window's pixels.

use mandel::{Image, Viewport};

use super::worker::Frame;
use crate::label::{self, CHARACTER_WIDTH, LINE_HEIGHT};

const BACKGROUND: u32 = 0x10_1010;
const MARGIN: usize = 6;

/// The window's pixels, as `0x00RRGGBB`.
pub(super) struct Canvas<'a> {
    pub(super) pixels: &'a mut [u32],
    pub(super) view: &'a Viewport,
}

fn packed([r, g, b]: [u8; 3]) -> u32 {
    u32::from_be_bytes([0, r, g, b])
}

impl Canvas<'_> {
    /// Shows the frames where they belong in the present view, the sharper over the other.
    pub(super) fn show(&mut self, coarse: Option<&Frame>, full: Option<&Frame>) {
        let mut frames: Vec<&Frame> = coarse.into_iter().chain(full).collect();
        let pixel_size = |view: &Viewport| view.span().log10() - f64::from(view.width()).log10();
        frames.sort_by(|a, b| pixel_size(&b.view).total_cmp(&pixel_size(&a.view)));
        self.pixels.fill(BACKGROUND);
        frames.into_iter().for_each(|frame| self.place(frame));
    }

    fn place(&mut self, frame: &Frame) {
        let (width, height) = (self.view.width(), self.view.height());
        let corner = |x: u32, y: u32| {
            self.view.point_at(x.into(), y.into()).map(|point| frame.view.position_of(&point))
        };
        let (Ok(first), Ok(last)) = (corner(0, 0), corner(width, height)) else { return };
        // Along one side: the first pixel that the frame covers, and from there on the frame's pixels.
        let sources = |from: f64, to: f64, count: u32, limit: u32| -> (usize, Vec<usize>) {
            let places =
                (0..count).map(|i| from + (to - from) * (f64::from(i) + 0.5) / f64::from(count));
            let covered = places.clone().filter(|at| (0.0..f64::from(limit)).contains(at));
            (places.take_while(|&at| at < 0.0).count(), covered.map(|at| at as usize).collect())
        };
        let (left, columns) = sources(first.0, last.0, width, frame.image.width());
        let (top, rows) = sources(first.1, last.1, height, frame.image.height());
        for (line, row) in self.pixels.chunks_mut(width as usize).skip(top).zip(rows) {
            let row = &frame.image.pixels()[row * frame.image.width() as usize..];
            for (pixel, &column) in line[left..].iter_mut().zip(&columns) {
                *pixel = packed(row[column]);
            }
        }
    }

    /// Puts `image` in the bottom right corner, unless it would take more than half a side.
    pub(super) fn inset(&mut self, image: &Image) {
        let (width, height) = (self.view.width() as usize, self.view.height() as usize);
        let (across, down) = (image.width() as usize + MARGIN, image.height() as usize + MARGIN);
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
