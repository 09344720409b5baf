//! The encoders.

mod bmp;
#[cfg(feature = "exr")]
pub(crate) mod exr;
mod jpeg;
mod npy;
mod png;
mod ppm;

use std::io::Write;

use mandel_core::{Channel, Control, Error, Image, Result};

pub(crate) use self::jpeg::TAG as JPEG_TAG;
pub(crate) use self::npy::{band as npy_band, header as npy_header};
pub(crate) use self::png::SIGNATURE as PNG_SIGNATURE;
use crate::format::Format;

/// The name under which a PNG or an EXR holds the scene.
pub(crate) const SCENE_KEYWORD: &str = "mandel scene";
/// The name under which an EXR holds the text of a `.kfr`.
pub(crate) const EXR_KALLES_ATTRIBUTE: &str = "KallesFraktaler2+";

/// What an encoder knows before the pixels come.
#[derive(Clone, Copy)]
pub(crate) struct Header<'a> {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) scene: Option<&'a str>,
    pub(crate) quality: u8,
}

/// Takes a picture in bands, from the top.
pub(crate) trait Sink<C: Channel> {
    fn band(&mut self, band: &Image<C>) -> Result<()>;
    fn finish(&mut self) -> Result<()>;
}

pub(crate) fn failed(cause: std::io::Error) -> Error {
    Error::io("write the output", cause)
}

pub(crate) fn sink<'a, C: Channel>(
    format: Format,
    header: &Header<'a>,
    control: &'a Control,
    out: &'a mut dyn Write,
) -> Result<Box<dyn Sink<C> + 'a>> {
    Ok(match format {
        Format::Png => Box::new(png::Png::start::<C>(header, out)?),
        Format::Ppm => Box::new(ppm::Ppm::start::<C>(header, out)?),
        Format::Jpeg => Box::new(Gathered::new(header, control, out, jpeg::write)?),
        Format::Bmp => Box::new(Gathered::new(header, control, out, bmp::write)?),
        _ => return Err(Error::invalid("format", format, "a picture is PNG, JPEG, BMP or PPM")),
    })
}

/// Appends channels as PNG and PPM have them: big-endian.
fn extend_big_endian<C: Channel>(bytes: &mut Vec<u8>, channels: &[C]) {
    if size_of::<C>() == 1 {
        bytes.extend(channels.iter().map(|&channel| channel.into() as u8));
    } else {
        bytes.extend(channels.iter().flat_map(|&channel| u16::to_be_bytes(channel.into())));
    }
}

type WriteWhole = fn(&Image, &Header<'_>, &mut dyn Write) -> std::io::Result<()>;

/// Gathers the bands, with 8 bits a channel, for a format that needs the whole picture.
struct Gathered<'a> {
    image: Image,
    filled: usize,
    header: Header<'a>,
    out: Cancellable<'a>,
    write: WriteWhole,
}

impl<'a> Gathered<'a> {
    fn new(
        header: &Header<'a>,
        control: &'a Control,
        out: &'a mut dyn Write,
        write: WriteWhole,
    ) -> Result<Self> {
        let image = Image::new(header.width, header.height)?;
        Ok(Self { image, filled: 0, header: *header, out: Cancellable { out, control }, write })
    }
}

impl<C: Channel> Sink<C> for Gathered<'_> {
    fn band(&mut self, band: &Image<C>) -> Result<()> {
        let unit: u32 = if size_of::<C>() == 1 { 1 } else { 257 };
        let byte = |channel: C| ((u32::from(channel.into()) + unit / 2) / unit) as u8;
        for (to, from) in self.image.pixels_mut()[self.filled..].iter_mut().zip(band.pixels()) {
            *to = from.map(byte);
        }
        self.filled += band.pixels().len();
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let result = (self.write)(&self.image, &self.header, &mut self.out);
        self.out.control.check().and(result.map_err(failed))
    }
}

/// A writer that fails on cancellation, which is how a long encoding is stopped.
struct Cancellable<'a> {
    out: &'a mut dyn Write,
    control: &'a Control,
}

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.control.check().map_err(std::io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}
