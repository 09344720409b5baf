//! Locations inside other programs' pictures.

use mandel_io::SceneFile;
use zlib_rs::crc32::crc32;

const F3: &str = "program = \"fraktaler-3\"\nlocation.real = \"-0.75\"\nlocation.imag = \"0.125\"\nimage.width = 30\nimage.height = 20\n";
const KFR: &str = "Re: -0.75\r\nIm: -0.125\r\nZoom: 1\r\n";

fn chunk(kind: &str, data: &[u8]) -> Vec<u8> {
    let body = [kind.as_bytes(), data].concat();
    [&(data.len() as u32).to_be_bytes(), &body[..], &crc32(0, &body).to_be_bytes()].concat()
}

fn png(before: &[u8], pixel_bytes: usize, after: &[u8]) -> Vec<u8> {
    let header = chunk("IHDR", &[0, 0, 0, 30, 0, 0, 0, 20, 8, 2, 0, 0, 0]);
    let (pixels, end) = (chunk("IDAT", &vec![0; pixel_bytes]), chunk("IEND", &[]));
    [b"\x89PNG\r\n\x1a\n", &header[..], before, &pixels, after, &end].concat()
}

fn jpeg(comments: &[&[u8]]) -> Vec<u8> {
    let segment = |marker: u8, data: &[u8]| {
        [&[0xff, marker], &(data.len() as u16 + 2).to_be_bytes(), data].concat()
    };
    let comments: Vec<u8> = comments.iter().flat_map(|text| segment(0xfe, text)).collect();
    [vec![0xff, 0xd8], comments, segment(0xc0, &[8, 0, 20, 0, 30, 0]), segment(0xda, &[])].concat()
}

fn exr(name: &str, text: &str) -> Vec<u8> {
    let attribute = |name: &str, kind: &str, value: &[u8]| {
        [format!("{name}\0{kind}\0").as_bytes(), &(value.len() as u32).to_le_bytes(), value]
            .concat()
    };
    let window =
        attribute("displayWindow", "box2i", [-5, 0, 24, 19].map(i32::to_le_bytes).as_flattened());
    [b"v/1\x01\x02\0\0\0", &attribute(name, "string", text.as_bytes())[..], &window, &[0]].concat()
}

fn pictures(text: &str) -> Vec<Vec<u8>> {
    let mut room = [0; 999];
    let packed = zlib_rs::compress_slice(&mut room, text.as_bytes(), Default::default()).0;
    let comment = chunk("tEXt", format!("comment\0{text}").as_bytes());
    let editor = chunk("tEXt", b"Comment\0Made with an editor");
    vec![
        png(&comment, 9, &[]),
        png(&editor, 9, &comment),
        png(&chunk("zTXt", &[b"COMMENT\0\0", &packed[..]].concat()), 9, &[]),
        png(&[], 9, &chunk("iTXt", &[b"Comment\0\x01\0en\0\0", &packed[..]].concat())),
        jpeg(&[text.as_bytes()]),
        jpeg(&[&text.as_bytes()[..7], &text.as_bytes()[7..]]),
        jpeg(&[b"Made with an editor", text.as_bytes()]),
        jpeg(&[text.as_bytes(), b"Made with an editor"]),
        exr(if text == F3 { "Fraktaler3" } else { "KallesFraktaler2+" }, text),
    ]
}

fn view_of(file: SceneFile) -> String {
    let view = file.scene().viewport();
    format!("{} {} {}x{}", view.center(), view.span(), view.width(), view.height())
}

#[test]
fn a_location_is_found_wherever_those_programs_or_an_editor_put_it() {
    for (number, bytes) in [F3, KFR].into_iter().flat_map(pictures).enumerate() {
        assert_eq!(
            view_of(SceneFile::from_bytes(&bytes).unwrap()),
            "-0.75,0.125 6 30x20",
            "{number}"
        );
    }
}

#[test]
fn a_long_location_and_one_behind_many_pixels_are_read_whole() {
    let long = format!("Re: -0.{}\nIm: 0\n", "7".repeat(150_000));
    let pieces: Vec<&[u8]> = long.as_bytes().chunks(65_533).collect();
    let file = SceneFile::from_bytes(&jpeg(&pieces)).unwrap();
    assert_eq!(file.scene().viewport().center().re().digits().len(), 150_000);

    let folder = tempfile::tempdir().unwrap();
    let comment = chunk("tEXt", format!("Comment\0{KFR}").as_bytes());
    std::fs::write(folder.path().join("a"), png(&[], 20 << 20, &comment)).unwrap();
    assert_eq!(view_of(SceneFile::open(folder.path().join("a")).unwrap()), "-0.75,0.125 6 30x20");
}

#[test]
fn our_own_scene_comes_before_a_comment() {
    let comment = chunk("tEXt", format!("Comment\0{KFR}").as_bytes());
    let bytes = png(&comment, 9, &chunk("tEXt", b"mandel scene\0span = 2"));
    assert_eq!(view_of(SceneFile::from_bytes(&bytes).unwrap()), "-0.7,0 2 1600x1200");
}

#[test]
fn a_picture_without_one_or_with_another_formula_says_so() {
    for (text, cause) in [
        ("Made with an editor", "holds no scene"),
        ("Zoom: 2\nFlash: 0\n", "holds no scene"),
        ("[location]\ncity = 1\n", "holds no scene"),
        ("Re: 0\nFractalType: 1\n", "Burning Ship"),
    ] {
        for bytes in pictures(text) {
            let error = SceneFile::from_bytes(&bytes).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}

#[test]
fn a_picture_that_is_cut_short_is_refused_or_read_right() {
    for bytes in pictures(KFR) {
        for len in 4..bytes.len() {
            match SceneFile::from_bytes(&bytes[..len]) {
                Ok(file) => assert_eq!(view_of(file), "-0.75,0.125 6 30x20"),
                Err(error) => assert!(error.to_string().contains("cut short"), "{len}: {error}"),
            }
        }
    }
}
