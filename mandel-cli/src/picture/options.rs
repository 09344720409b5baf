//! The table of picture options. Their values stay text, since `Settings` reads them for files and queries too.

use clap::{Arg, ArgAction};

/// Each is a key of `Settings`, but for `palette-entry`.
pub(super) fn all() -> impl Iterator<Item = Arg> {
    let groups = [
        ("View", view()),
        ("Iteration", iteration()),
        ("Colour", colour()),
        ("Shading", shading()),
    ];
    groups
        .into_iter()
        .flat_map(|(heading, group)| group.into_iter().map(move |arg| arg.help_heading(heading)))
}

fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help).allow_negative_numbers(true)
}

/// An option that stands for `usual` if it has no value. One that it has follows a `=`.
fn switch(option: Arg, usual: &'static str) -> Arg {
    option.num_args(0..=1).require_equals(true).default_missing_value(usual)
}

fn view() -> Vec<Arg> {
    vec![
        option(
            "center",
            "RE,IM",
            "The middle of the view, as decimal text of any length [default: -0.7,0]",
        )
        .allow_hyphen_values(true),
        option("span", "W", "The width of the view [default: 3.067]")
            .allow_hyphen_values(true)
            .conflicts_with("zoom"),
        option("zoom", "Z", "The height of the view as 4/Z, as in deep-zoom programs")
            .allow_hyphen_values(true),
        option(
            "size",
            "WxH",
            "The size in pixels, or a name such as 1080p or 4k [default: 1600x1200]",
        )
        .allow_hyphen_values(true),
        option("scale", "K", "Multiply the size and keep the view"),
        option("rotate", "DEGREES", "Turn the view anticlockwise in the plane"),
    ]
}

fn iteration() -> Vec<Arg> {
    vec![
        option("julia", "RE,IM|off", "Draw the Julia set of this c; off goes back from one in the scene file").allow_hyphen_values(true),
        option("power", "N", "Iterate z^N + c, for N from 2 to 8 [default: 2]"),
        option("iter", "N|auto", "The iteration limit; auto finds it from the view [default: 1000, and auto for a deep view]").alias("iterations"),
        option("bailout", "R", "The escape radius, not its square [default: 256]"),
        option("precision", "auto|f32|f64|deep", "The number type; auto is f64, and deep once f64 would show"),
        switch(option("border-tracing", "off|interior|bands", "Fill rectangles whose border agrees; it can miss thin filaments"), "bands"),
        option("supersample", "N", "Average N x N samples a pixel, in linear light"),
        switch(option("adaptive", "true|false", "Supersample only the pixels that differ from their neighbours"), "true"),
    ]
}

fn colour() -> Vec<Arg> {
    vec![
        option(
            "look",
            "classic|fitted|ink|relief",
            "A whole colouring, whose parts the options below override [default: classic, and relief for a deep view]",
        ),
        option(
            "palette",
            "NAME|FILE|CSS",
            "A built-in palette, a .map, .ugr, .ggr, .gpl or .kfp file, or a CSS gradient [default: ultra]",
        ),
        option(
            "palette-entry",
            "NAME",
            "The gradient to take from a .ugr file [default: its first]",
        )
        .requires("palette"),
        option(
            "interpolation",
            "linear|cubic|cosine",
            "How a gradient of your own passes between its stops",
        ),
        option("hue", "DEGREES", "Turn the hues of the hsv palette, and choose that palette"),
        option(
            "mapping",
            "linear|sqrt|log|histogram|fitted|distance",
            "How values spread: position = fract((mapping(v) + offset) / period)",
        ),
        option(
            "fit",
            "ORIGIN,WIDTH,TURN",
            "The curve of the fitted mapping, as `mandel info` shows it [default: from the view]",
        )
        .allow_hyphen_values(true),
        option("period", "P", "How far the mapped value goes in one turn of the palette"),
        option("offset", "O", "What is added to the mapped value"),
        option("smooth", "true|false", "Smooth colours, or one band for each count"),
        option("interior", "COLOUR", "The CSS colour inside the set [default: black]"),
        Arg::new("banded")
            .long("banded")
            .action(ArgAction::SetTrue)
            .help("The same as --smooth false")
            .conflicts_with("smooth"),
        switch(option("dither", "true|false", "Dither pictures of 8 bits a channel"), "true"),
    ]
}

fn shading() -> Vec<Arg> {
    vec![
        option(
            "outline",
            "PIXELS",
            "Fade to the interior's colour within so many pixels of the set",
        ),
        option(
            "outline-strength",
            "STRENGTH",
            "How far the outline fades, from 0 to 1 [default: 1]",
        ),
        option("light", "STRENGTH", "The strength of the light, from 0 to 1"),
        option(
            "light-angle",
            "DEGREES",
            "Where the light comes from, anticlockwise from the right [default: 135]",
        ),
        option(
            "slopes",
            "derivative|neighbours",
            "Where shading gets distances from [default: the derivative, if the back end has it]",
        ),
    ]
}
