//! Telling a driver that is not installed from one that is broken.

use std::env;
use std::error::Error;
use std::iter::successors;

/// Why a driver's library could not be loaded.
#[derive(Debug, PartialEq, Eq)]
pub enum LoadFailure {
    /// No file has any of the library's names. This is the first of those names.
    Absent(&'static str),
    /// The file is there, and the system's loader gave this reason.
    Broken(&'static str, String),
}

impl LoadFailure {
    /// A message about the library called `what`. The `advice` is for one that is absent.
    pub fn explain(&self, what: &str, advice: &str) -> String {
        match self {
            Self::Absent(file) => format!("{what} ({file}) is not installed; {advice}"),
            Self::Broken(file, reason) => {
                format!("{what} ({file}) is there but does not load ({reason}); install it again")
            }
        }
    }
}

/// Loads the first of `files` that `load` succeeds with.
pub fn load_first<L, E: Error>(
    files: &[&'static str],
    load: impl Fn(&str) -> Result<L, E>,
) -> Result<L, LoadFailure> {
    let mut broken = None;
    for &file in files {
        let error = match load(file) {
            Ok(library) => return Ok(library),
            Err(error) => error,
        };
        let cause = successors(Some(&error as &dyn Error), |&error| error.source()).last();
        let reason = cause.map(ToString::to_string).unwrap_or_default();
        if is_there(file, &reason) {
            broken.get_or_insert(LoadFailure::Broken(file, reason));
        }
    }
    Err(broken.unwrap_or(LoadFailure::Absent(files.first().copied().unwrap_or_default())))
}

/// Whether `file` exists, though it failed to load. The missing file may be one of its dependencies.
fn is_there(file: &str, reason: &str) -> bool {
    if !cfg!(windows) {
        let is_about_it =
            reason.split_whitespace().any(|word| word.strip_suffix(':') == Some(file));
        return !(is_about_it && reason.ends_with("No such file or directory"));
    }
    // Windows gives one reason for both cases, so the folders that it searches are looked at.
    let program = env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned()));
    let system = env::var_os("SystemRoot").map(|root| std::path::Path::new(&root).join("System32"));
    let path = env::var_os("PATH").unwrap_or_default();
    let mut folders = program.into_iter().chain(system).chain(env::split_paths(&path));
    folders.any(|folder| folder.join(file).is_file())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_a_library_that_is_under_none_of_its_names_is_absent() {
        let absent =
            |file| format!("{file}: cannot open shared object file: No such file or directory");
        let failure = |reasons: [&str; 2]| {
            let reason = |file: &str| reasons[usize::from(file == "a.so")];
            load_first(&["a.so.1", "a.so"], |file| {
                Err::<(), _>(std::io::Error::other(reason(file)))
            })
            .unwrap_err()
        };
        let (first, second) = (absent("a.so.1"), absent("a.so"));
        assert_eq!(failure([&first, &second]), LoadFailure::Absent("a.so.1"));
        for reason in [&absent("needed.so"), "a.so.1: wrong ELF class: ELFCLASS32"] {
            assert_eq!(failure([reason, &second]), LoadFailure::Broken("a.so.1", reason.into()));
            assert_eq!(failure([&first, reason]), LoadFailure::Broken("a.so", reason.into()));
        }
    }
}
