//! Where the frames of a zoom go.

use std::io::Write;
use std::path::{Path, PathBuf, is_separator};

use mandel::io::{Export, Format, SceneFile, Video};
use mandel::{Channel, Image, Precision, Renderer, Result, Strips, Zoom};

use super::{PREFIX, manifest};
use crate::choices;
use crate::failure::Outcome;

pub(super) enum Destination {
    Folder { path: PathBuf, digits: usize },
    Stream(Box<dyn Write>),
    Video(Video),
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

    fn image<C: Channel>(&mut self, index: u32, frame: &SceneFile) -> Result<Image<C>> {
        let mut image = Image::default();
        match &mut self.strips {
            Some(strips) => strips.render_into(index, &mut image)?,
            None => self.renderer.render_into(frame.scene(), frame.region(), &mut image)?,
        }
        Ok(image)
    }
}

impl Destination {
    /// Draws and writes a frame, unless it is there already. Returns whether it drew it.
    pub(super) fn put(&mut self, source: &mut Source<'_>, index: u32) -> Outcome<bool> {
        let (format, frame) = (source.format, &source.frame(index)?);
        let export = Export::from(frame.clone()).with_format(format);
        let is_wide = frame.bits() == Some(16);
        match self {
            Self::Video(video) => video.push(&source.image(index, frame)?)?,
            Self::Stream(stream) if source.strips.is_none() => {
                _ = export.write(source.renderer, stream)?
            }
            Self::Stream(stream) if is_wide => {
                export.write_drawn(&source.image::<u16>(index, frame)?, stream)?
            }
            Self::Stream(stream) => {
                export.write_drawn(&source.image::<u8>(index, frame)?, stream)?
            }
            Self::Folder { path, digits } => {
                match path.join(format!(
                    "{PREFIX}{index:0digits$}.{}",
                    format.extension(),
                    digits = *digits
                )) {
                    path if is_done(&path, frame, format)? => return Ok(false),
                    path if source.strips.is_none() => _ = export.save(source.renderer, path)?,
                    path if is_wide => {
                        export.save_drawn(&source.image::<u16>(index, frame)?, path)?
                    }
                    path => export.save_drawn(&source.image::<u8>(index, frame)?, path)?,
                }
            }
        }
        Ok(true)
    }

    pub(super) fn finish(self) -> Result<()> {
        if let Self::Video(video) = self { video.finish() } else { Ok(()) }
    }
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
