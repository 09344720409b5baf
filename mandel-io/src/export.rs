//! From a scene to a file.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use mandel_core::limits::MAX_FILE_BYTES;
use mandel_core::{
    Channel, Coloring, Control, Error, Field, Image, InteriorStyle, Region, Renderer, Result, Scene,
};

use crate::format::Format;
use crate::scene::SceneFile;
use crate::stopwatch::Stopwatch;
use crate::write::{self, Header, Sink};
use crate::{kalles, output};

/// The default JPEG quality.
const QUALITY: u8 = 92;

/// Where the time of an [`Export`] went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timings {
    /// Computing and colouring.
    pub compute: Duration,
    /// Encoding and writing.
    pub save: Duration,
}

/// Renders a scene to a file, and holds the options that only files have.
///
/// PNG, PPM, EXR and `.npy` are computed and written in bands, so a picture of any size fits in
/// memory. The scene and the format are [checked](Self::check) before the work starts. The file
/// records the scene with its automatic choices [settled](Renderer::settle).
#[doc(alias = "encode", alias = "render to file")]
#[derive(Clone, Debug)]
pub struct Export {
    file: SceneFile,
    format: Option<Format>,
    replace: bool,
}

/// Exports what the file describes, with its region, bits and quality.
impl From<SceneFile> for Export {
    fn from(file: SceneFile) -> Self {
        Self { file, format: None, replace: true }
    }
}

impl Export {
    /// An export of the whole of `scene`, with 8 bits a channel.
    pub fn new(scene: &Scene) -> Self {
        SceneFile::from(scene.clone()).into()
    }

    /// Chooses the format, whatever the file is called.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Writes only this rectangle of the scene. [`Format::Kfr`] has no regions, and holds the whole view.
    #[must_use]
    pub fn with_region(mut self, region: Region) -> Self {
        self.file.0.region = Some(region);
        self
    }

    /// Chooses 8 or 16 bits a channel. A format that has only 8 bits ignores the choice.
    ///
    /// # Errors
    ///
    /// Fails if `bits` is neither 8 nor 16.
    pub fn with_bits(mut self, bits: u8) -> Result<Self> {
        self.file.0.set_bits(bits.into()).map(|()| self)
    }

    /// Chooses the JPEG quality. The default is 92.
    ///
    /// # Errors
    ///
    /// Fails unless `quality` is from 1 to 100.
    pub fn with_quality(mut self, quality: u8) -> Result<Self> {
        self.file.0.set_quality(quality.into()).map(|()| self)
    }

    /// Chooses whether [`save`](Self::save) replaces an existing file (the default) or fails with
    /// [`std::io::ErrorKind::AlreadyExists`].
    #[must_use]
    pub fn with_replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// The format that [`save`](Self::save) would write to `path`: the chosen one, or else that of
    /// the extension, or else PNG for a device or a pipe.
    ///
    /// # Errors
    ///
    /// Fails if no format was chosen, the extension names none, and `path` is not a device or a
    /// pipe.
    pub fn format_for(&self, path: impl AsRef<Path>) -> Result<Format> {
        self.format.map_or_else(|| format_of(path.as_ref()), Ok)
    }

    /// Renders the scene and writes it to `path`. The file appears only when it is complete, and
    /// until then an earlier file stays as it is. A device or a pipe is written to, not replaced.
    ///
    /// # Errors
    ///
    /// Fails if [`format_for`](Self::format_for) or [`check`](Self::check) does, if rendering fails
    /// or is cancelled, or if the file cannot be written or may not be replaced.
    pub fn save(&self, renderer: &Renderer<'_>, path: impl AsRef<Path>) -> Result<Timings> {
        let (start, format) = (Stopwatch::start(), self.format_for(&path)?);
        self.check(renderer, format)?;
        let write = |out: &mut dyn Write| self.settle_and_encode(renderer, format, out);
        let compute = output::write_whole(path.as_ref(), self.replace, write)?;
        Ok(Timings { compute, save: start.elapsed().saturating_sub(compute) })
    }

    /// Renders the scene and writes it to any stream, as PNG unless another format was chosen.
    ///
    /// # Errors
    ///
    /// Fails if [`check`](Self::check) does, if rendering fails or is cancelled, or if `out` cannot
    /// be written to.
    pub fn write(&self, renderer: &Renderer<'_>, mut out: impl Write) -> Result<Timings> {
        let (start, format) = (Stopwatch::start(), self.format.unwrap_or(Format::Png));
        self.check(renderer, format)?;
        let compute = self.settle_and_encode(renderer, format, &mut out)?;
        out.flush().map_err(write::failed)?;
        Ok(Timings { compute, save: start.elapsed().saturating_sub(compute) })
    }

    /// Saves a picture of the scene that is already drawn, such as by
    /// [`Strips`](mandel_core::Strips), to `path`. The file is replaced as by [`save`](Self::save),
    /// and has the bit depth of `image` if the format allows it.
    ///
    /// # Errors
    ///
    /// Fails if [`format_for`](Self::format_for) or [`write_drawn`](Self::write_drawn) does, or if
    /// the file cannot be written or may not be replaced.
    pub fn save_drawn<C: Channel>(&self, image: &Image<C>, path: impl AsRef<Path>) -> Result<()> {
        let export = self.clone().with_format(self.format_for(&path)?);
        output::write_whole(path.as_ref(), self.replace, |out| export.write_drawn(image, out))
    }

    /// Writes a picture of the scene that is already drawn to any stream, as PNG unless another
    /// format was chosen. A PNG or a JPEG records the scene.
    ///
    /// # Errors
    ///
    /// Fails if the format is not PNG, JPEG, BMP or PPM, if `image` is empty or too large for it,
    /// if the scene is too large to record, or if `out` cannot be written to.
    pub fn write_drawn<C: Channel>(&self, image: &Image<C>, mut out: impl Write) -> Result<()> {
        let (format, quality) =
            (self.format.unwrap_or(Format::Png), self.file.0.quality.unwrap_or(QUALITY));
        write_image(image, format, Some(&self.text(format)?), quality, &mut out)?;
        out.flush().map_err(write::failed)
    }

    /// Checks, without rendering, that the scene can be exported in `format`. Saving does this too.
    ///
    /// # Errors
    ///
    /// Fails if the region lies outside the view, if the back end cannot draw the scene, or if the
    /// format cannot hold its size, formula or palette. [`Format::Exr`] fails without the cargo
    /// feature `exr`.
    pub fn check(&self, renderer: &Renderer<'_>, format: Format) -> Result<()> {
        let (scene, region) = (self.file.scene(), self.file.region());
        scene.viewport().check_region(region)?;
        if format == Format::Exr && !cfg!(feature = "exr") {
            return Err(Error::invalid(
                "format",
                format,
                "writing it needs the cargo feature `exr`",
            ));
        }
        if !format.has_colors() {
            let style =
                if format == Format::Period { InteriorStyle::Period } else { InteriorStyle::Flat };
            let needed = Coloring::default().with_interior_style(style);
            renderer.check(&scene.clone().with_coloring(needed), region)?;
        } else if format.has_pixels() {
            renderer.check(scene, region)?;
            format.check_size(region)?;
        }
        self.text(format).map(drop)
    }

    /// Settles the scene's automatic choices, then encodes it. Returns the time spent on computing.
    fn settle_and_encode(
        &self,
        renderer: &Renderer<'_>,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<Duration> {
        let (start, mut settled) = (Stopwatch::start(), self.clone());
        if format.has_colors() {
            settled.file.0.scene = renderer.settle(self.file.scene())?;
        }
        Ok(start.elapsed() + settled.encode(renderer, format, &settled.text(format)?, out)?)
    }

    /// The text that records the scene in `format`. It is empty if the format holds no scene.
    fn text(&self, format: Format) -> Result<String> {
        match format {
            Format::Kfr => kalles::write(self.file.scene()),
            Format::Png | Format::Jpeg | Format::Exr | Format::Scene => self.scene_text(),
            _ => Ok(String::new()),
        }
    }

    /// The text of the scene file. It fails if the text is too large to be read back, which only a
    /// palette with very many stops can cause.
    fn scene_text(&self) -> Result<String> {
        let text = self.file.to_string();
        if text.len() as u64 <= MAX_FILE_BYTES {
            return Ok(text);
        }
        let gradient = self.file.scene().coloring().palette().gradient();
        let stops = gradient.map_or(0, |gradient| gradient.stops().len());
        let message = format!(
            "the palette has too many colours to be recorded: its {stops} stops make a scene of {} \
             bytes, and the limit is {MAX_FILE_BYTES}; use fewer, or write BMP or PPM, which hold no scene",
            text.len()
        );
        Err(Error::parse(None, message))
    }

    /// Renders the scene into `out`, with `text` as its record. Returns the time spent on
    /// computing.
    fn encode(
        &self,
        renderer: &Renderer<'_>,
        format: Format,
        text: &str,
        out: &mut dyn Write,
    ) -> Result<Duration> {
        let (scene, region) = (self.file.scene(), self.file.region());
        let quality = self.file.0.quality.unwrap_or(QUALITY);
        let header =
            Header { width: region.width(), height: region.height(), scene: Some(text), quality };
        let (start, mut saving) = (Stopwatch::start(), Duration::ZERO);
        let mut timed = |work: &mut dyn FnMut() -> Result<()>| {
            let start = Stopwatch::start();
            work().map(|()| saving += start.elapsed())
        };
        match format {
            Format::Scene | Format::Kfr => out.write_all(text.as_bytes()).map_err(write::failed)?,
            #[cfg(feature = "exr")]
            Format::Exr => {
                // A Kalles Fraktaler location describes the whole view, so a region gets none.
                let location =
                    kalles::write(scene).ok().filter(|_| region == scene.viewport().region());
                let has_slopes = renderer.backend().describe().has_distance();
                let facts =
                    write::exr::Facts { header, location, params: scene.params(), has_slopes };
                let draw = |take: write::exr::Bands<'_>| {
                    renderer.render_bands_with_fields(scene, region, |image, field| {
                        timed(&mut || take(image, field))
                    })
                };
                write::exr::write(&facts, draw, out)?;
            }
            _ if !format.has_colors() => {
                // Border tracing must not fill bands if smooth values are wanted, since they need
                // each pixel's |z|.
                let is_smooth = format == Format::Smooth || scene.coloring().is_smooth();
                let scene =
                    &scene.clone().with_coloring(scene.coloring().clone().with_smooth(is_smooth));
                write::npy_header(format, &header, out)?;
                let sink = |band: &Field| timed(&mut || write::npy_band(format, band, out));
                match format {
                    Format::Distance => renderer.compute_distance_bands(scene, region, sink)?,
                    Format::Period => renderer.compute_cycle_bands(scene, region, sink)?,
                    _ => renderer.compute_bands(scene, region, sink)?,
                }
            }
            _ if format.has_16_bits() && self.file.0.bits == Some(16) => {
                stream(
                    renderer,
                    &self.file,
                    write::sink::<u16>(format, &header, renderer.control(), out)?,
                    timed,
                )?;
            }
            _ => stream(
                renderer,
                &self.file,
                write::sink::<u8>(format, &header, renderer.control(), out)?,
                timed,
            )?,
        }
        Ok(start.elapsed().saturating_sub(saving))
    }
}

/// The format of the extension, or PNG for a device or a pipe.
fn format_of(path: &Path) -> Result<Format> {
    match Format::from_path(path) {
        Err(_) if output::is_stream(path) => Ok(Format::Png),
        format => format,
    }
}

/// Renders the bands of `file` into `sink`. The encoding runs inside `timed`, which measures it.
fn stream<C: Channel>(
    renderer: &Renderer<'_>,
    file: &SceneFile,
    mut sink: Box<dyn Sink<C> + '_>,
    mut timed: impl FnMut(&mut dyn FnMut() -> Result<()>) -> Result<()>,
) -> Result<()> {
    renderer.render_bands(file.scene(), file.region(), |band| timed(&mut || sink.band(band)))?;
    timed(&mut || sink.finish())
}

/// Saves a picture that is already in memory as PNG, JPEG, BMP or PPM, by the extension. No scene
/// goes into the file; [`Export`] writes one that has it.
///
/// # Errors
///
/// Fails if the extension names none of these formats, if `image` is empty or too large for the
/// format, or if the file cannot be written.
pub fn save_image<C: Channel>(image: &Image<C>, path: impl AsRef<Path>) -> Result<()> {
    let format = format_of(path.as_ref())?;
    output::write_whole(path.as_ref(), true, |out| write_image(image, format, None, QUALITY, out))
}

fn write_image<C: Channel>(
    image: &Image<C>,
    format: Format,
    scene: Option<&str>,
    quality: u8,
    out: &mut dyn Write,
) -> Result<()> {
    let (width, height, control) = (image.width(), image.height(), Control::new());
    if width.min(height) == 0 {
        return Err(Error::invalid("size", format!("{width}x{height}"), "it has no pixels"));
    }
    format.check_size(Region::new(0, 0, width, height))?;
    let mut sink = write::sink(format, &Header { width, height, scene, quality }, &control, out)?;
    sink.band(image)?;
    sink.finish()
}
