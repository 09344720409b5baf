//! A folder's `zoom.toml` is all that it takes to finish its zoom.

mod support;

use std::fs;

use support::{Folder, decode};

const ZOOM: &str = "zoom --center 0,1 --span 0.5 --size 16x9";

fn contents(folder: &Folder, name: &str) -> Vec<Vec<u8>> {
    folder.names(name).iter().map(|file| fs::read(folder.path(name).join(file)).unwrap()).collect()
}

#[test]
fn a_zoom_resumes_from_its_own_record() {
    for options in
        ["--count 4", "--count 1", "--start-span 0.55", "--count 3 --format jpeg --quality 50"]
    {
        let folder = Folder::new();
        folder.ok(&format!("{ZOOM} {options} -o whole"));
        folder.ok(&format!("{ZOOM} {options} --frames 0..1 -o part"));
        folder.ok("zoom part/zoom.toml -o part");
        folder.ok("zoom part/zoom.toml -o copy");
        assert!(contents(&folder, "part") == contents(&folder, "whole"), "{options}");
        assert!(contents(&folder, "copy") == contents(&folder, "whole"), "{options}");
    }
}

#[test]
fn a_record_that_an_editor_saved_again_is_the_same_zoom() {
    let folder = Folder::new();
    folder.ok(&format!("{ZOOM} --count 3 --frames 0..1"));
    let path = folder.path("frames/zoom.toml");
    let text =
        format!("\u{feff}# café\r\n{}", fs::read_to_string(&path).unwrap().replace('\n', "\r\n"));
    for bytes in
        [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        fs::write(&path, bytes).unwrap();
        folder.ok("zoom frames/zoom.toml");
        assert_eq!(folder.names("frames").len(), 4);
    }
}

#[test]
fn options_override_the_record_but_not_in_its_folder() {
    let folder = Folder::new();
    folder.ok(&format!("{ZOOM} --count 3"));
    let stream = folder.ok("zoom frames/zoom.toml --count 1 -o -");
    assert!(
        stream.starts_with(b"P6") && decode(&stream) == folder.picture("frames/frame-000002.png")
    );
    for (options, cause) in [
        ("--count 4", "has --count 3"),
        ("--start-span 4", "has --start-span 5"),
        ("--format bmp", "has --format png"),
        ("--iter 9", "has another scene"),
    ] {
        let output = folder.run(&format!("zoom frames/zoom.toml {options}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(cause), "{options}: {message}");
    }
}
