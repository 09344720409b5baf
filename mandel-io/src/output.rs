//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::iter::successors;
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::sync::{Mutex, MutexGuard, PoisonError};

use mandel_core::{Error, Result};

/// Links followed in a row; a ring of them then fails to open.
const MAX_LINKS: usize = 64;

/// Whether `path` is a device, a pipe or an open descriptor: to be written to, not replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|special| path.starts_with(special))
        || is_windows_device(path)
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// `NUL`, `\\.\pipe\name` and their like, which have no metadata that tells.
fn is_windows_device(path: &Path) -> bool {
    path::absolute(path).is_ok_and(|path| {
        matches!(path.components().next(), Some(Component::Prefix(prefix))
            if matches!(prefix.kind(), Prefix::DeviceNS(_)))
    })
}

/// The temporary files that are being filled, or `None` once the program is ending.
fn partial_files() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    static FILES: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn ending() -> io::Error {
    io::Error::other("the program is ending")
}

/// For a program that is about to end without unwinding: removes the temporary file of every save
/// under way. Those saves and all later ones fail.
#[doc(hidden)]
pub fn remove_partial_files() {
    for path in partial_files().take().into_iter().flatten() {
        let _ = fs::remove_file(path);
    }
}

/// A temporary file's place among the [`partial_files`].
struct Listed(PathBuf);

impl Listed {
    fn create(path: &Path) -> io::Result<(File, Self)> {
        let mut files = partial_files();
        let files = files.as_mut().ok_or_else(ending)?;
        let file = File::create_new(path)?;
        files.push(path.to_owned());
        Ok((file, Self(path.to_owned())))
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        partial_files().iter_mut().for_each(|files| files.retain(|path| *path != self.0));
    }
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
        .make_in(folder.unwrap_or(Path::new(".")), Listed::create)
        .map_err(failed)?;
    let (file, _) = temporary.as_file();
    let value = fill(file)?;
    if let Some(permissions) = earlier {
        // The earlier file goes only when the new one is surely on the disk.
        file.set_permissions(permissions).map_err(failed)?;
        file.sync_all().map_err(failed)?;
    }
    // On Windows a file that was removed while open can still be renamed, and then vanishes with the
    // earlier one. The list is unlocked before the file is dropped, which takes the lock again.
    let files = partial_files();
    let placed = match (&*files, replace) {
        (None, _) => return Err(failed(ending())),
        (Some(_), true) => temporary.persist(&target),
        (Some(_), false) => temporary.persist_noclobber(&target),
    };
    drop(files);
    placed.map(|_| value).map_err(|error| failed(error.error))
}
