//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::iter::successors;
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::sync::{Mutex, MutexGuard};

use mandel_core::sync::lock;
use mandel_core::{Error, Result};
use tempfile::NamedTempFile;

use crate::process;

/// Links followed in a row; a ring of them then fails to open.
const MAX_LINKS: usize = 64;

/// Whether `path` is a device, a pipe or an open descriptor: to be written to, not replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|special| path.starts_with(special))
        || (path.starts_with("/proc") && path.parent().is_some_and(|folder| folder.ends_with("fd")))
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
    lock(&FILES)
}

/// For a program that is about to end without unwinding: kills every `ffmpeg`, and removes the temporary
/// file of every save under way. Those saves and all later ones fail.
#[doc(hidden)]
pub fn remove_partial_files() {
    process::kill_all();
    for path in partial_files().take().into_iter().flatten() {
        let _ = fs::remove_file(path);
    }
}

/// A temporary file's place among the [`partial_files`].
#[derive(Debug)]
struct Listed(PathBuf);

impl Listed {
    fn create(path: &Path) -> io::Result<(File, Self)> {
        let mut files = partial_files();
        let files = files.as_mut().ok_or_else(process::ending)?;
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

fn failed(path: &Path, cause: io::Error) -> Error {
    Error::io(format!("write {}", path.display()), cause)
}

/// A temporary file beside the one that it is to become. Dropping it removes it.
#[derive(Debug)]
pub(crate) struct Partial {
    temporary: NamedTempFile<(File, Listed)>,
    path: PathBuf,
    /// Through a link, it is the file linked to that is replaced.
    target: PathBuf,
    replace: bool,
    /// Those of the file that it replaces.
    permissions: Option<fs::Permissions>,
}

impl Partial {
    /// Fails if `path` cannot be written.
    pub(crate) fn create(path: &Path, replace: bool) -> Result<Self> {
        if is_stream(path) {
            return Err(failed(
                path,
                io::Error::other("it is a device or a pipe, and this needs a file"),
            ));
        }
        let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
        let target =
            successors(Some(path.to_owned()), follow).take(MAX_LINKS).last().unwrap_or_default();
        let permissions =
            match OpenOptions::new().write(true).open(&target).and_then(|file| file.metadata()) {
                Ok(metadata) => Some(metadata.permissions()),
                Err(error) if error.kind() == ErrorKind::NotFound => None,
                Err(error) => return Err(failed(path, error)),
            };
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let temporary = tempfile::Builder::new()
            .prefix(".mandel-")
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), Listed::create)
            .map_err(|cause| failed(path, cause))?;
        Ok(Self { temporary, path: path.to_owned(), target, replace, permissions })
    }

    /// That of the temporary file.
    pub(crate) fn path(&self) -> &Path {
        self.temporary.path()
    }

    pub(crate) fn failed(&self, cause: io::Error) -> Error {
        failed(&self.path, cause)
    }

    /// Whether the temporary file has no bytes, or is gone.
    pub(crate) fn is_empty(&self) -> bool {
        !fs::metadata(self.path()).is_ok_and(|found: fs::Metadata| found.len() > 0)
    }

    /// Discards what has been written to the temporary file, by any process.
    pub(crate) fn clear(&self) -> Result<()> {
        let emptied = OpenOptions::new().write(true).truncate(true).open(self.path());
        emptied.map(drop).map_err(|cause: io::Error| self.failed(cause))
    }

    /// Renames it.
    pub(crate) fn persist(self) -> Result<()> {
        let Self { temporary, path, target, replace, permissions } = self;
        if let Some(permissions) = permissions {
            // The earlier file goes only when the new one is surely on the disk.
            let (file, _) = temporary.as_file();
            file.set_permissions(permissions)
                .and_then(|()| file.sync_all())
                .map_err(|cause| failed(&path, cause))?;
        }
        // On Windows a file that was removed while open can still be renamed, and then vanishes with the
        // earlier one. The list is unlocked before the file is dropped, which takes the lock again.
        let files = partial_files();
        let placed = match (&*files, replace) {
            (None, _) => return Err(failed(&path, process::ending())),
            (Some(_), true) => temporary.persist(&target),
            (Some(_), false) => temporary.persist_noclobber(&target),
        };
        drop(files);
        placed.map(drop).map_err(|error| failed(&path, error.error))
    }
}

/// Lets `write` fill a temporary file beside `path`, and renames that if all went well. A path
/// that cannot be written fails before `write` is called.
pub(crate) fn write_whole<T>(
    path: &Path,
    replace: bool,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let failed = |cause: io::Error| failed(path, cause);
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
    let partial = Partial::create(path, replace)?;
    let value = fill(&partial.temporary.as_file().0)?;
    partial.persist().map(|()| value)
}

/// Copies the file `from` to `path`, where it appears whole or not at all.
#[doc(hidden)]
pub fn copy_whole(from: &Path, path: &Path) -> Result<()> {
    let mut original =
        File::open(from).map_err(|cause| Error::io(format!("read {}", from.display()), cause))?;
    write_whole(path, true, |out| {
        io::copy(&mut original, out).map(drop).map_err(|cause| failed(path, cause))
    })
}
