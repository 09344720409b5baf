//! An error names the limit that was really passed.

use mandel_core::reference::Reference;
use mandel_core::{Renderer, Scene, Viewport};
use mandel_io::{Export, Format, PaletteFormat, SceneFile, parse_palette};

fn tiny() -> Scene {
    Scene::new(Viewport::default().resized(4, 3).unwrap())
}

fn written(scene: &Scene, format: Format) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let outcome =
        Export::new(scene).with_format(format).write(&Renderer::new(&Reference), &mut bytes);
    outcome.map(|_| bytes).map_err(|error| error.to_string())
}

#[test]
fn a_palette_too_long_to_record_is_refused_as_that_and_only_where_it_is_recorded() {
    let map = "1 2 3\n".repeat(600_001);
    let scene =
        tiny().with_coloring(parse_palette(map.as_bytes(), PaletteFormat::Map, None).unwrap());
    let error = written(&scene, Format::Png).unwrap_err();
    assert!(error.contains("too many colours") && error.contains("600001 stops"), "{error}");
    assert!(written(&scene, Format::Ppm).unwrap().ends_with(&[1, 2, 3]));
}

#[test]
fn a_format_without_a_scene_is_refused_as_that_at_any_size() {
    for format in [Format::Bmp, Format::Ppm, Format::Counts] {
        let mut bytes = written(&tiny(), format).unwrap();
        for size in [bytes.len(), 17 << 20] {
            bytes.resize(size, 0);
            let error = SceneFile::from_bytes(&bytes).unwrap_err().to_string();
            assert!(error.contains("hold no scene"), "{format}: {error}");
        }
    }
}

#[test]
fn a_whole_number_far_outside_its_range_is_told_the_range() {
    for (text, range) in [
        ("supersample = -1", "from 1 to 32"),
        ("quality = 99999999999", "from 1 to 100"),
        ("bits = 264", "8 or 16"),
        ("size = \"-4x3\"", "from 1 to 1048576"),
        ("image.width = 99999999999", "from 1 to 1048576"),
        ("Re: 0\nColors: 0,300,0,", "from 0 to 255"),
    ] {
        let error = text.parse::<SceneFile>().unwrap_err().to_string();
        assert!(error.contains(range), "{text}: {error}");
    }
}
