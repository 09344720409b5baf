//! Palette files, each with the quirks that real ones have.

use mandel_core::{Interpolation, Palette, Rgb};
use mandel_io::{
    PaletteFormat, SceneFile, Settings, open_palette, parse_css_gradient, parse_palette,
};

fn read(text: &str, format: PaletteFormat, entry: Option<&str>) -> Result<Palette, String> {
    parse_palette(text.as_bytes(), format, entry)
        .map(|coloring| coloring.palette().clone())
        .map_err(|e| e.to_string())
}

fn stops(palette: &Palette) -> String {
    let stops = palette.gradient().unwrap().stops().iter();
    stops.map(|stop| format!("{} {}", stop.position, stop.color)).collect::<Vec<_>>().join(", ")
}

#[test]
fn css_stops_are_placed_as_a_browser_places_them() {
    for (css, expected) in [
        ("linear-gradient(90deg, rgba(2,0,36,1) 0%, #00d4ff 100%)", "0 #020024, 1 #00d4ff"),
        (
            "background: linear-gradient(to right, RED, lime, blue);",
            "0 #ff0000, 0.5 #00ff00, 1 #0000ff",
        ),
        (
            "red 25% 50%, rgb(0 0 255) 10%",
            "0 #ff0000, 0.25 #ff0000, 0.5 #ff0000, 0.5 #0000ff, 1 #0000ff",
        ),
        ("black, 25%, white", "0 #000000, 0.25 #7f7f7f, 1 #ffffff"),
    ] {
        assert_eq!(stops(&parse_css_gradient(css).unwrap().into()), expected);
    }
    for (css, cause) in [
        ("red, bleu", "`bleu`"),
        ("linear-gradient(red, blue", "bracket"),
        ("red 3px, blue", "`3px`"),
        ("linear-gradient(9deg)", "colour"),
    ] {
        assert!(parse_css_gradient(css).unwrap_err().to_string().contains(cause), "{css}");
    }
}

#[test]
fn a_map_may_have_remarks_tabs_blank_lines_and_a_256() {
    let palette =
        read("  0 1\t2  3 remarks\n\n120 70 256\n\u{1a}", PaletteFormat::Map, None).unwrap();
    assert_eq!(stops(&palette), "0 #000102, 0.5 #7846ff");
    assert!(read("1 2 3\n4 5", PaletteFormat::Map, None).unwrap_err().starts_with("line 2"));
}

#[test]
fn a_gpl_may_have_a_name_columns_remarks_and_opacities() {
    let text = "GIMP Palette\nName: 1 2 3\nColumns: 4\nChannels: RGBA\n#\n255   0  8\tRed 2\n# no 4\n 1 2 3 255";
    assert_eq!(stops(&read(text, PaletteFormat::Gpl, None).unwrap()), "0 #ff0008, 0.5 #010203");
    for (text, cause) in [
        ("1 2 3", "`GIMP Palette`"),
        ("GIMP Palette", "no colours"),
        ("GIMP Palette\n1 2", "line 2"),
    ] {
        assert!(read(text, PaletteFormat::Gpl, None).unwrap_err().contains(cause), "{text}");
    }
}

#[test]
fn a_ugr_entry_is_chosen_by_name_and_its_opacity_is_not_taken_for_colour() {
    let text = "first {\ngradient:\n title=\"a } b\" index=0 color=1\n}\nnew dawn {\ngradient:\n smooth=yes index=-100\n color=255 index=100 color=16711680\nopacity:\n smooth=no index=7 opacity=255\n}";
    assert_eq!(stops(&read(text, PaletteFormat::Ugr, None).unwrap()), "0 #010000");
    let dawn = read(text, PaletteFormat::Ugr, Some("New Dawn")).unwrap();
    assert_eq!(
        (stops(&dawn), dawn.gradient().unwrap().interpolation()),
        ("0.25 #0000ff, 0.75 #ff0000".into(), Interpolation::Cubic)
    );
    assert!(read(text, PaletteFormat::Ugr, Some("dusk")).unwrap_err().contains("first, new dawn"));
}

#[test]
fn a_ggr_follows_its_curves_and_colour_models() {
    let at = |segment: &str, position| {
        read(&format!("GIMP Gradient\n1\n{segment}"), PaletteFormat::Ggr, None)
            .unwrap()
            .color_at(position)
    };
    // Black to white with the middle at 0.25, halfway from there to the end.
    for (curve, level) in [(0, 191), (1, 202), (2, 218), (3, 247), (4, 86), (5, 255)] {
        let color = at(&format!("0 0.25 1 0 0 0 1 1 1 1 1 {curve} 0 0 0"), 0.625);
        assert!(color.r.abs_diff(level) <= 1, "curve {curve} gives {color}");
    }
    assert_eq!(at("0 0.5 1 1 0 0 1 0 0 1 1 0 1", 0.5), Rgb::new(0, 255, 0));
    assert_eq!(at("0 0.5 1 1 0 0 1 0 0 1 1 0 2", 0.5), Rgb::new(255, 0, 255));
    assert!(
        read("GIMP Gradient\nName: x\n2\n0 0.5 1 0 0 0 1 1 1 1 1 0 0", PaletteFormat::Ggr, None)
            .unwrap_err()
            .contains("announced")
    );
}

#[test]
fn a_kfp_gives_its_colours_whatever_its_formula_and_the_case_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("SHIP.KFP");
    std::fs::write(&path, "Re: x\r\nFractalType: 1\r\nColors: 100,7,0,0,170,255,\r\n").unwrap();
    assert_eq!(stops(open_palette(&path, None).unwrap().palette()), "0 #000764, 0.5 #ffaa00");
}

#[test]
fn a_palette_files_interior_replaces_the_scenes_even_if_it_is_black() {
    let navy: SceneFile = "interior = \"navy\"".parse().unwrap();
    for (line, expected) in
        [("InteriorColor: 0,0,0,", 0x000000), ("InteriorColor: 1,2,3,", 0x030201), ("", 0x000080)]
    {
        let (text, mut settings) = (format!("Colors: 9,9,9,\n{line}"), Settings::new());
        settings.set_coloring(parse_palette(text.as_bytes(), PaletteFormat::Kfp, None).unwrap());
        let file = settings.apply(navy.clone()).unwrap();
        assert_eq!(file.scene().coloring().interior(), Rgb::hex(expected), "{line}");
    }
}
