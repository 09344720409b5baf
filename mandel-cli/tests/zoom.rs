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

#[test]
fn a_camera_resumes_from_its_record_at_any_frame_and_frame_rate() {
    let camera = "--count 9 --fps 10 --ease 0.2 --hold 0.3 --spin -1e-1 --cycle 1.5";
    let julia = format!("--look relief --julia 0,1 --julia-to -0.1{}1,0.9", "0".repeat(30));
    for options in ["", "--method strips --look relief", "--format npy", &julia] {
        let folder = Folder::new();
        folder.ok(&format!("{ZOOM} {camera} {options} -o whole"));
        folder.ok(&format!("{ZOOM} {camera} {options} --frames 7..9 -o part"));
        folder.ok("zoom part/zoom.toml -o part");
        let whole = contents(&folder, "whole");
        assert!(contents(&folder, "part") == whole, "{options}");
        assert!(whole[6..9].iter().all(|frame| *frame == whole[5]) && whole[4] != whole[5]);
    }
}

#[test]
fn a_folder_refuses_another_camera() {
    let folder = Folder::new();
    let zoom = format!("{ZOOM} --count 9 --fps 10 --julia 0,1");
    folder.ok(&format!("{zoom} --ease 0.2 --spin 30 --frames 0..1"));
    for (options, cause) in [
        ("--spin 30", "has an --ease of 2 frames"),
        ("--ease 0.2", "has --spin 30"),
        ("--ease 0.2 --spin 30 --hold 0.1", "has a --hold of 0 frames"),
        ("--ease 0.2 --spin 30 --cycle 1", "has --cycle 0"),
        ("--ease 0.2 --spin 30 --julia-to 0,0", "has no --julia-to"),
    ] {
        let output = folder.run(&format!("{zoom} {options}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(cause), "{options}: {message}");
    }
}

#[test]
fn an_edited_record_is_read_as_a_table_too_and_an_unknown_key_is_refused() {
    let folder = Folder::new();
    let record = "version = 3\nsize = 16x9\n[film]\nframes = 3\nformat = 'png'\nstart_span = 5\nmethod = 'frames'\n";
    std::fs::write(folder.path("film.toml"), record).unwrap();
    folder.ok("zoom film.toml -o three");
    assert_eq!(folder.names("three").len(), 3 + 1);

    std::fs::write(folder.path("film.toml"), format!("{record}spn = 90")).unwrap();
    let output = folder.run("zoom film.toml -o none");
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("`spn`"));
}

#[test]
fn a_stream_holds_the_still_of_the_last_c() {
    let folder = Folder::new();
    let scene = "--center 0,0 --span 3 --size 16x9 --iter 200 --look relief";
    let still = folder.ok(&format!("render {scene} --julia -1 --format ppm -o -"));
    let film =
        folder.ok(&format!("zoom {scene} --julia 0,1 --julia-to -1 --spin 9 --hold 0.1 -o -"));
    let frames: Vec<&[u8]> = film.chunks(still.len()).collect();
    assert_eq!(frames.len(), 300);
    assert!(frames[296..].iter().all(|frame| *frame == still) && frames[295] != still);
}

#[test]
fn a_camera_that_cannot_work_begins_nothing() {
    for (options, cause) in [
        ("--ease -1", "--ease"),
        ("--hold nan", "--hold"),
        ("--spin inf", "spin"),
        ("--seconds 3 --ease 1 --hold 1.5", "at least 105"),
        ("--count 1 --hold 1", "a hold of 30 frames"),
        ("--cycle 1 --palette hsv", "give it a period"),
        ("--julia-to 0,1", "no Julia set"),
        ("--julia 0,1 --julia-to 0 1", "--julia-to 0,1"),
        ("--julia 0,1 --julia-to 0,0 --method strips", "use --method frames"),
        ("--audio missing.wav", "missing.wav"),
    ] {
        let folder = Folder::new();
        let output = folder.run(&format!("{ZOOM} {options}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{options}: {message}");
        assert!(folder.names("").is_empty(), "{options}");
    }
}
