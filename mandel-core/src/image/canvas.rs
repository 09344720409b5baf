//! Pixels in the caller's memory.

use crate::error::{Error, Result};
use crate::image::Image;
use crate::limits;

enum Pixels<'a> {
    Rgba(&'a mut [u8]),
    Bgra(&'a mut [u8]),
    Xrgb(&'a mut [u32]),
}

/// A buffer of your own to draw into, such as a window's or a texture's: opaque sRGB, row by row from the
/// top. The `stride` is the step from one row to the next in elements of the slice; what lies between the
/// rows is left as it is.
///
/// ```
/// use mandel::{Canvas, Renderer, Scene, Viewport, reference::Reference};
///
/// let scene = Scene::new(Viewport::default().resized(60, 40)?);
/// let mut texture = vec![0; 256 * 40];
/// let mut canvas = Canvas::rgba(&mut texture, 60, 40, 256)?;
/// Renderer::new(&Reference).render_to(&scene, scene.viewport().region(), &mut canvas)?;
/// assert_eq!(texture[3], 255);
/// # Ok::<(), mandel::Error>(())
/// ```
pub struct Canvas<'a> {
    pixels: Pixels<'a>,
    width: u32,
    height: u32,
    stride: usize,
}

impl<'a> Canvas<'a> {
    /// Four bytes a pixel: red, green, blue and 255.
    ///
    /// # Errors
    ///
    /// Fails if a side is outside [`limits::SIDE`], if `stride` is shorter than a row, or if the
    /// buffer is too short for all rows.
    pub fn rgba(bytes: &'a mut [u8], width: u32, height: u32, stride: usize) -> Result<Self> {
        Self { pixels: Pixels::Rgba(bytes), width, height, stride }.checked()
    }

    /// Four bytes a pixel: blue, green, red and 255.
    ///
    /// # Errors
    ///
    /// Fails if a side is outside [`limits::SIDE`], if `stride` is shorter than a row, or if the
    /// buffer is too short for all rows.
    pub fn bgra(bytes: &'a mut [u8], width: u32, height: u32, stride: usize) -> Result<Self> {
        Self { pixels: Pixels::Bgra(bytes), width, height, stride }.checked()
    }

    /// One word a pixel, `0x00RRGGBB`, as `softbuffer` and `minifb` have it.
    ///
    /// # Errors
    ///
    /// Fails if a side is outside [`limits::SIDE`], if `stride` is shorter than a row, or if the
    /// buffer is too short for all rows.
    pub fn xrgb(words: &'a mut [u32], width: u32, height: u32, stride: usize) -> Result<Self> {
        Self { pixels: Pixels::Xrgb(words), width, height, stride }.checked()
    }

    fn checked(self) -> Result<Self> {
        let width = limits::check("width", self.width, limits::SIDE)? as usize;
        let height = limits::check("height", self.height, limits::SIDE)? as usize;
        let (row, len) = match &self.pixels {
            Pixels::Rgba(bytes) | Pixels::Bgra(bytes) => (4 * width, bytes.len()),
            Pixels::Xrgb(words) => (width, words.len()),
        };
        if self.stride < row {
            let reason = format!("a row of {width} pixels takes {row}");
            return Err(Error::invalid("stride", self.stride, reason));
        }
        let needed = self.stride.saturating_mul(height - 1).saturating_add(row);
        if len < needed {
            let reason = format!("{height} rows with a stride of {} take {needed}", self.stride);
            return Err(Error::invalid("length of the buffer", len, reason));
        }
        Ok(self)
    }

    /// Columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Copies an `image` of the same size.
    ///
    /// # Errors
    ///
    /// Fails if the image and the canvas differ in size.
    pub fn copy_from(&mut self, image: &Image) -> Result<()> {
        self.check_size(image.width(), image.height())?;
        image.rows().enumerate().for_each(|(y, row)| self.put((0, y), row.iter().copied()));
        Ok(())
    }

    pub(crate) fn check_size(&self, width: u32, height: u32) -> Result<()> {
        if (width, height) == (self.width, self.height) {
            return Ok(());
        }
        let size = format!("{}x{}", self.width, self.height);
        Err(Error::invalid("size of the canvas", size, format!("the picture is {width}x{height}")))
    }

    pub(crate) fn fill(&mut self, color: [u8; 3]) {
        (0..self.height as usize).for_each(|y| self.put((0, y), std::iter::repeat(color)));
    }

    /// Writes `colors` from a pixel on, as far as its row goes.
    pub(crate) fn put(&mut self, (x, y): (usize, usize), colors: impl Iterator<Item = [u8; 3]>) {
        fn write<P>(
            to: &mut [P],
            colors: impl Iterator<Item = [u8; 3]>,
            pack: impl Fn([u8; 3]) -> P,
        ) {
            to.iter_mut().zip(colors).for_each(|(to, color)| *to = pack(color));
        }
        let (start, columns) = (y * self.stride, x..self.width as usize);
        match &mut self.pixels {
            Pixels::Rgba(bytes) => {
                write(&mut bytes[start..].as_chunks_mut().0[columns], colors, |[r, g, b]| {
                    [r, g, b, 255]
                })
            }
            Pixels::Bgra(bytes) => {
                write(&mut bytes[start..].as_chunks_mut().0[columns], colors, |[r, g, b]| {
                    [b, g, r, 255]
                })
            }
            Pixels::Xrgb(words) => write(&mut words[start..][columns], colors, |[r, g, b]| {
                u32::from_be_bytes([0, r, g, b])
            }),
        }
    }
}

impl std::fmt::Debug for Canvas<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Canvas")
            .field("width", &self.width)
            .field("height", &self.height)
            .finish_non_exhaustive()
    }
}
