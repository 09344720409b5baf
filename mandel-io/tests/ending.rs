//! A program that ends in the middle of a save. No save works after that, so this test has a process
//! to itself.

use std::fs;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use mandel_core::reference::Reference;
use mandel_core::{Control, Renderer, Scene, Viewport};
use mandel_io::{Export, remove_partial_files};

#[test]
fn the_partial_file_goes_at_once_and_no_other_is_begun() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    fs::write(&path, "earlier").unwrap();
    let files = |folder: &Path| fs::read_dir(folder).unwrap().count();
    let counts = Arc::new(OnceLock::new());
    let (seen, watched) = (Arc::clone(&counts), folder.path().to_owned());
    let control = Control::new().on_progress(move |_| {
        seen.get_or_init(|| {
            let before = files(&watched);
            remove_partial_files();
            (before, files(&watched))
        });
    });
    let export = Export::new(&Scene::new(Viewport::default().resized(40, 30).unwrap()));
    let save = || export.save(&Renderer::new(&Reference).with_control(&control), &path);
    assert!(save().is_err());
    // Windows may list a removed file until it is closed, which the end of a process does.
    let &(before, after) = counts.get().unwrap();
    assert!(before == 2 && (after == 1 || cfg!(windows)), "{before} files, then {after}");
    assert_eq!(files(folder.path()), 1);
    assert!(save().unwrap_err().to_string().contains("the program is ending"));
    assert_eq!(fs::read(&path).unwrap(), b"earlier");
}
