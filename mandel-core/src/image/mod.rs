//! Pixels: an [`Image`] of ours, or a [`Canvas`] in the caller's memory.

mod canvas;

pub use canvas::Canvas;

use crate::error::{Error, Result};
use crate::memory;

pub(crate) mod sealed {
    /// What the painter needs of a channel.
    pub trait Depth: Sized {
        /// Whether eight bits are all that it holds.
        const NARROW: bool;

        /// Widens an eight-bit value.
        fn from_byte(byte: u8) -> Self;

        /// Rounds an sRGB value from 0 to 1.
        fn from_unit(value: f32) -> Self;
    }
}

/// `u8` or `u16`: the type of one colour channel.
pub trait Channel: sealed::Depth + Copy + Default + Eq + Into<u16> + Send + Sync + 'static {}

macro_rules! channel {
    ($type:ty) => {
        impl Channel for $type {}

        impl sealed::Depth for $type {
            const NARROW: bool = <$type>::BITS == 8;

            #[inline(always)]
            fn from_byte(byte: u8) -> Self {
                Self::from(byte) * (Self::MAX / 255)
            }

            #[inline(always)]
            fn from_unit(value: f32) -> Self {
                (value * f32::from(Self::MAX) + 0.5) as Self
            }
        }
    };
}

channel!(u8);
channel!(u16);

/// An sRGB picture with 8 or 16 bits a channel, row by row from the top.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Image<C: Channel = u8> {
    width: u32,
    height: u32,
    pixels: Vec<[C; 3]>,
}

impl<C: Channel> Image<C> {
    /// A black picture.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::OutOfMemory`] if the pixels do not fit in memory.
    pub fn new(width: u32, height: u32) -> Result<Self> {
        let mut image = Self::default();
        image.reshape(width, height)?;
        Ok(image)
    }

    /// A picture from its channels in one run: R, G, B, R, G, B, …
    ///
    /// # Errors
    ///
    /// Fails if the number of channels is not three for each pixel, or if memory runs out.
    pub fn from_raw(channels: &[C], width: u32, height: u32) -> Result<Self> {
        if channels.len() as u128 != 3 * u128::from(width) * u128::from(height) {
            let reason = format!("must be 3 x {width} x {height}");
            return Err(Error::invalid("number of channels", channels.len(), reason));
        }
        let mut image = Self::new(width, height)?;
        image.pixels.copy_from_slice(channels.as_chunks().0);
        Ok(image)
    }

    /// Columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Red, green and blue of each pixel.
    pub fn pixels(&self) -> &[[C; 3]] {
        &self.pixels
    }

    /// The pixels, to draw on.
    pub fn pixels_mut(&mut self) -> &mut [[C; 3]] {
        &mut self.pixels
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[[C; 3]]> + DoubleEndedIterator {
        self.pixels.chunks_exact(self.width.max(1) as usize)
    }

    /// The pixel at a place, or `None` outside the picture.
    pub fn get(&self, column: u32, row: u32) -> Option<[C; 3]> {
        (column < self.width && row < self.height)
            .then(|| self.pixels[row as usize * self.width as usize + column as usize])
    }

    /// The channels in one run: R, G, B, R, G, B, …
    pub fn as_raw(&self) -> &[C] {
        self.pixels.as_flattened()
    }

    /// The channels in one run, without a copy.
    pub fn into_raw(self) -> Vec<C> {
        self.pixels.into_flattened()
    }

    /// Gives the picture a new shape; its content is then stale.
    pub(crate) fn reshape(&mut self, width: u32, height: u32) -> Result<()> {
        memory::resize(&mut self.pixels, u64::from(width) * u64::from(height), "the image")?;
        (self.width, self.height) = (width, height);
        Ok(())
    }
}

impl<C: Channel> std::fmt::Debug for Image<C> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Image")
            .field("width", &self.width)
            .field("height", &self.height)
            .finish_non_exhaustive()
    }
}

/// With the feature `image`: converts the picture without copying its pixels.
#[cfg(feature = "image")]
impl<C> From<Image<C>> for image::ImageBuffer<image::Rgb<C>, Vec<C>>
where
    C: Channel,
    image::Rgb<C>: image::Pixel<Subpixel = C>,
{
    fn from(image: Image<C>) -> Self {
        Self::from_raw(image.width, image.height, image.into_raw())
            .expect("an image has three channels for each of its pixels")
    }
}
