//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::iter::successors;
use std::path::{Path, PathBuf};

use mandel_core::{Error, Result};

/// Links followed in a row; a ring of them then fails to open.
const MAX_LINKS: usize = 64;

/// Whether `path` is a device, a pipe or an open descriptor: to be written to, not replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|special| path.starts_with(special))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Lets `write` fill a temporary file beside `path`, and renames that if all went well. A path
/// that cannot be written fails before `write` is called.
pub(crate) fn write_whole<T>(
    path: &Path,
    replace: bool,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let failed = |cause: io::Error| Error::io(format!("write {}", path.display()), cause);
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        let value = write(&mut writer).map_err(|error| match error {
            Error::Io { cause, .. } => failed(cause),
            other => other,
        })?;
        writer.flush().map_err(failed).map(|()| value)
    };
    if !replace && fs::symlink_metadata(path).is_ok() {
        return Err(failed(ErrorKind::AlreadyExists.into()));
    }
    if is_stream(path) {
        return fill(&OpenOptions::new().append(true).open(path).map_err(failed)?);
    }
    // Through a link, it is the file linked to that is replaced.
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let target =
        successors(Some(path.to_owned()), follow).take(MAX_LINKS).last().unwrap_or_default();
    let earlier =
        match OpenOptions::new().write(true).open(&target).and_then(|file| file.metadata()) {
            Ok(metadata) => Some(metadata.permissions()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(failed(error)),
        };
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let temporary = tempfile::Builder::new()
        .prefix(".mandel-")
        .suffix(".part")
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))
        .map_err(failed)?;
    let value = fill(temporary.as_file())?;
    if let Some(permissions) = earlier {
        // The earlier file goes only when the new one is surely on the disk.
        temporary.as_file().set_permissions(permissions).map_err(failed)?;
        temporary.as_file().sync_all().map_err(failed)?;
    }
    let placed =
        if replace { temporary.persist(&target) } else { temporary.persist_noclobber(&target) };
    placed.map(|_| value).map_err(|error| failed(error.error))
}
