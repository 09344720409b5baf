//! Where the frames of a zoom go.

use std::io::Write;
use std::path::{Path, PathBuf, is_separator};

use mandel::io::{Export, Format, SceneFile, Video, copy_whole};
use mandel::{Channel, Error, Image, Precision, Renderer, Result, Strips, Zoom};

use super::{PREFIX, manifest};
use crate::choices;
use crate::failure::Outcome;

pub(super) enum Destination {
    Folder {
        path: PathBuf,
        digits: usize,
    },
    /// `held` has the bytes of the frame that is to be repeated.
    Stream {
        out: Box<dyn Write>,
        held: Vec<u8>,
    },
    /// `last` is the latest frame.
    Video {
        video: Video,
        last: Image,
    },
}

/// What draws the frames.
pub(super) struct Source<'a> {
    /// The file settings that all frames share, such as the region and the bits a channel.
    pub(super) file: SceneFile,
    pub(super) zoom: &'a Zoom,
    pub(super) renderer: &'a Renderer<'a>,
    pub(super) strips: Option<Strips<'a>>,
    pub(super) format: Format,
}

impl Source<'_> {
    /// What frame `index` shows.
    pub(super) fn frame(&self, index: u32) -> Result<SceneFile> {
        let scene = match &self.strips {
            Some(strips) => strips.scene(index),
            None if self.format.has_colors() => self.zoom.settled_frame(index, self.renderer),
            None => self.zoom.frame(index),
        };
        // It must not matter who asked for `Best`, since a zoom that is resumed reads that from its record.
        let is_best = self.file.scene().params().precision() == Precision::Best;
        let scene = if is_best { choices::auto_if_alike(scene?) } else { scene? };
        Ok(self.file.clone().with_scene(scene))
    }

    fn draw<C: Channel>(
        &mut self,
        index: u32,
        frame: &SceneFile,
        image: &mut Image<C>,
    ) -> Result<()> {
        match &mut self.strips {
            Some(strips) => strips.render_into(index, image),
            None => self.renderer.render_into(frame.scene(), frame.region(), image),
        }
    }

    fn image<C: Channel>(&mut self, index: u32, frame: &SceneFile) -> Result<Image<C>> {
        let mut image = Image::default();
        self.draw(index, frame, &mut image).map(|()| image)
    }

    /// Draws `frame`, whose number is `index`, and writes it to `out`.
    fn write(&mut self, index: u32, frame: &SceneFile, out: impl Write) -> Result<()> {
        let export = Export::from(frame.clone()).with_format(self.format);
        match frame.bits() {
            _ if self.strips.is_none() => export.write(self.renderer, out).map(drop),
            Some(16) => export.write_drawn(&self.image::<u16>(index, frame)?, out),
            _ => export.write_drawn(&self.image::<u8>(index, frame)?, out),
        }
    }

    /// Draws `frame`, whose number is `index`, and saves it as `path`.
    fn save(&mut self, index: u32, frame: &SceneFile, path: &Path) -> Result<()> {
        let export = Export::from(frame.clone()).with_format(self.format);
        match frame.bits() {
            _ if self.strips.is_none() => export.save(self.renderer, path).map(drop),
            Some(16) => export.save_drawn(&self.image::<u16>(index, frame)?, path),
            _ => export.save_drawn(&self.image::<u8>(index, frame)?, path),
        }
    }
}

impl Destination {
    /// Draws and writes a frame, unless it is there already. Returns whether it drew it. A frame that `is_held` can
    /// then be [repeated](Self::repeat).
    pub(super) fn put(
        &mut self,
        source: &mut Source<'_>,
        index: u32,
        is_held: bool,
    ) -> Outcome<bool> {
        let (format, frame) = (source.format, &source.frame(index)?);
        match self {
            Self::Video { video, last } => {
                source.draw(index, frame, last)?;
                video.push(last)?;
            }
            Self::Stream { out, held } if is_held => {
                source.write(index, frame, &mut *held)?;
                write_bytes(out, held)?;
            }
            Self::Stream { out, .. } => source.write(index, frame, out)?,
            Self::Folder { path, digits } => match path.join(file_name(index, *digits, format)) {
                path if is_done(&path, frame, format)? => return Ok(false),
                path => source.save(index, frame, &path)?,
            },
        }
        Ok(true)
    }

    /// Writes the frame `held` again as frame `index`, unless that is there already. Returns whether it wrote it.
    pub(super) fn repeat(&mut self, source: &Source<'_>, held: u32, index: u32) -> Outcome<bool> {
        source.renderer.control().check()?;
        match self {
            Self::Video { video, last } => video.push(last)?,
            Self::Stream { out, held } => write_bytes(out, held)?,
            Self::Folder { path, digits } => {
                let [from, to] =
                    [held, index].map(|index| path.join(file_name(index, *digits, source.format)));
                if to.exists() && is_done(&to, &source.frame(index)?, source.format)? {
                    return Ok(false);
                }
                copy_whole(&from, &to)?;
            }
        }
        Ok(true)
    }

    pub(super) fn finish(self) -> Result<()> {
        if let Self::Video { video, .. } = self { video.finish() } else { Ok(()) }
    }
}

fn file_name(index: u32, digits: usize, format: Format) -> String {
    format!("{PREFIX}{index:0digits$}.{}", format.extension())
}

fn write_bytes(out: &mut dyn Write, bytes: &[u8]) -> Result<()> {
    out.write_all(bytes)
        .and_then(|()| out.flush())
        .map_err(|cause| Error::io("write a frame", cause))
}

/// Whether a folder that is yet to be made has a name like `x.webp`. A number or a version after the point,
/// as in `zoom-1.5` or `frames.v2`, is no file's extension, and a final separator asks for a folder.
pub(super) fn looks_like_a_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let is_number = extension.trim_start_matches(['v', 'V']).parse::<f64>().is_ok();
    let is_extension =
        !extension.is_empty() && !is_number && extension.chars().all(char::is_alphanumeric);
    is_extension && !path.to_string_lossy().ends_with(is_separator) && !path.is_dir()
}

/// Whether the frame is there. A file appears only when it is whole, so it need only be the right one.
fn is_done(path: &Path, frame: &SceneFile, format: Format) -> Outcome<bool> {
    if !path.exists() || !matches!(format, Format::Png | Format::Jpeg) {
        return Ok(path.exists());
    }
    if SceneFile::open(path)?.to_string() == frame.to_string() {
        Ok(true)
    } else {
        Err(manifest::foreign(path, "its scene is not this frame's"))
    }
}
