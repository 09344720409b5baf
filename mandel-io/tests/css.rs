//! CSS gradients. The colours of blends in other spaces than sRGB are those that Chromium draws.

use mandel_core::{Palette, Rgb};
use mandel_io::{SceneFile, parse_css_gradient};

fn stops(palette: &Palette) -> String {
    let stops = palette.gradient().unwrap().stops().iter();
    stops.map(|stop| format!("{} {}", stop.position, stop.color)).collect::<Vec<_>>().join(", ")
}

fn palette(css: &str) -> Palette {
    parse_css_gradient(css).unwrap().into()
}

fn scene(version: &str, css: &str) -> SceneFile {
    format!("{version}\npalette = \"{css}\"").parse().unwrap()
}

#[test]
fn stops_outside_the_range_are_cut_off_and_not_moved() {
    for (css, expected) in [
        ("red -50%, blue 150%", "0 #bf0040, 1 #4000bf"),
        ("red -100%, lime, blue", "0 #00ff00, 1 #0000ff"),
        ("red 120%, blue 150%", "0 #ff0000, 1 #ff0000"),
        ("red -20%, blue -10%", "0 #0000ff, 1 #0000ff"),
    ] {
        assert_eq!(stops(&palette(css)), expected, "{css}");
    }
}

#[test]
fn a_repeating_gradient_repeats_both_ways() {
    for (list, expected) in [
        ("red, blue 50%", "0 #ff0000, 0.5 #0000ff, 0.5 #ff0000, 1 #0000ff"),
        ("#000 20%, #888 100%", "0 #666666, 0.2 #888888, 0.2 #000000, 1 #888888"),
        ("red -300%, blue -250%, red -200%", "0 #ff0000, 0.5 #0000ff, 1 #ff0000"),
        ("red, blue 1e308%", "0 #ff0000, 1 #ff0000"),
    ] {
        let css = format!("background: Repeating-Linear-Gradient(45deg, {list});");
        assert_eq!(stops(&palette(&css)), expected, "{css}");
    }
}

#[test]
fn a_blend_follows_its_colour_space() {
    for (list, middle) in [
        ("in srgb, teal, gold", 0x80ac40),
        ("in srgb-linear, teal, gold", 0xbcb35c),
        ("in oklab, teal, gold", 0x97ae6a),
        ("in oklch, teal, gold", 0x67b96b),
        ("in lab, teal, gold", 0x9fab5c),
        ("in lch, teal, gold", 0x4fba5f),
        ("in hsl, teal, gold", 0x0fc000),
        ("in hwb, teal, gold", 0x0fc000),
        ("in display-p3, teal, gold", 0x93ac5a),
        ("in hsl longer hue, red, red", 0x00ffff),
        ("in hsl increasing hue, red, blue", 0x00ff00),
        ("in hsl decreasing hue, red, blue", 0xff00ff),
        ("to right in oklch longer hue, tan, plum", 0x71cacf),
        ("oklch(0.7 0.1 30), blue", 0x6e6dc5),
        ("in oklab, red -50%, blue 250%", 0xb34f80),
    ] {
        let color = palette(&format!("linear-gradient({list})")).color_at(0.5);
        let mut pairs = <[u8; 3]>::from(color).into_iter().zip(<[u8; 3]>::from(Rgb::hex(middle)));
        assert!(pairs.all(|(a, b)| a.abs_diff(b) <= 2), "{list} gives {color}");
    }
}

#[test]
fn a_grey_takes_the_hue_of_the_other_colour() {
    let (polar, straight) = (palette("in oklch, blue, white"), palette("in oklab, blue, white"));
    let (a, b) = (polar.color_at(0.5), straight.color_at(0.5));
    assert!(a.r.abs_diff(b.r) <= 1 && a.g.abs_diff(b.g) <= 1 && a.b == b.b, "{a} is not {b}");
}

#[test]
fn comments_are_no_part_of_a_gradient() {
    let css = "/* linear-gradient(tan, teal) */ linear-gradient(red, /* sky, */ blue)";
    assert_eq!(stops(&palette(css)), "0 #ff0000, 1 #0000ff");
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_cause() {
    for (css, cause) in [
        ("linear-gradient(in cmyk, red, blue)", "colour space `cmyk`"),
        ("linear-gradient(in oklab longer hue, red, blue)", "hsl, hwb, lch or oklch"),
        ("linear-gradient(in hsl longer, red, blue)", "`hue`"),
        ("linear-gradient(in hsl widest hue, red, blue)", "shorter, longer"),
        ("repeating-linear-gradient(red 5%, blue 5%)", "after its first"),
        ("repeating-linear-gradient(red, blue 1e-9%)", "50000 stops"),
        ("repeating-linear-gradient(in hsl longer hue, red, red 0.01%)", "50000 stops"),
        ("repeating-linear-gradient(red 0 10px, blue 10px 20px)", "`10px`"),
        ("red, 20%, 30%, blue", "each side of a hint"),
    ] {
        let error = parse_css_gradient(css).unwrap_err().to_string();
        assert!(error.contains(cause), "{css}: {error}");
    }
}

#[test]
fn what_is_drawn_otherwise_than_in_css_gets_a_warning() {
    for (css, warning) in [
        ("red, transparent", "opacity"),
        ("red, 20%, blue", "hint"),
        ("oklch(0.7 0.1 none), blue", "`none`"),
        ("linear-gradient(red, blue), linear-gradient(tan, teal)", "only the first"),
    ] {
        let file = scene("version = 2", css);
        assert!(matches!(file.warnings(), [only] if only.contains(warning)), "{css}");
    }
}

#[test]
fn a_version_1_scene_keeps_its_colours_and_is_told_where_css_differs() {
    for (css, expected) in [
        ("red -50%, blue 150%", "0 #ff0000, 1 #0000ff"),
        ("linear-gradient(in oklab, red, blue)", "0 #ff0000, 1 #0000ff"),
        ("repeating-linear-gradient(red, blue 50%)", "0 #ff0000, 0.5 #0000ff, 1 #0000ff"),
    ] {
        for version in ["version = 1", ""] {
            let file = scene(version, css);
            assert_eq!(stops(file.scene().coloring().palette()), expected, "{css}");
            assert!(file.warnings()[0].contains("version = 2"), "{css}");
        }
        let file = scene("version = 2", css);
        assert!(*file.scene().coloring().palette() == palette(css) && file.warnings().is_empty());
        // It is recorded as stops, which every version reads alike.
        assert!(file.to_string().starts_with("version = 1\n"));
    }
    assert!(scene("version = 1", "red, blue 50%").warnings().is_empty());
}
