//! The picture options, which follow from the library's table of keys. Their values stay text, since `Settings`
//! reads them for files and queries too.

use clap::{Arg, ArgAction};
use mandel_core::keys::{Group, KEYS, Key};

/// The groups of keys that have options, each with its heading in the help.
const HEADINGS: [(Group, &str); 4] = [
    (Group::View, "View"),
    (Group::Iteration, "Iteration"),
    (Group::Colour, "Colour"),
    (Group::Shading, "Shading"),
];
/// The keys whose values can begin with a minus and yet be no plain number.
const WITH_HYPHEN: [&str; 6] = ["center", "span", "zoom", "size", "julia", "fit"];

/// All picture options. The id of each is the name of its key, except for `palette-entry` and
/// `banded`, which have none.
pub(super) fn all() -> impl Iterator<Item = Arg> {
    HEADINGS.into_iter().flat_map(|(group, heading)| {
        let keys = KEYS.iter().filter(move |key| key.group == group);
        let options = keys.flat_map(|key| of_key(key).into_iter().chain(companion(key)));
        options.map(move |option| option.help_heading(heading))
    })
}

fn of_key(key: &Key) -> Option<Arg> {
    let option = key.option?;
    let arg = Arg::new(key.name)
        .long(key.name.replace('_', "-"))
        .value_name(option.value_name)
        .help(option.help)
        .allow_negative_numbers(true)
        .allow_hyphen_values(WITH_HYPHEN.contains(&key.name));
    Some(match (key.name, option.bare_value) {
        ("iterations", _) => arg.long("iter").alias("iterations"),
        ("span", _) => arg.conflicts_with("zoom"),
        (_, Some(bare)) => arg.num_args(0..=1).require_equals(true).default_missing_value(bare),
        (_, None) => arg,
    })
}

/// An option that is no key, and that goes with this one.
fn companion(key: &Key) -> Option<Arg> {
    match key.name {
        "palette" => Some(
            Arg::new("palette-entry")
                .long("palette-entry")
                .value_name("NAME")
                .help("The gradient to take from a .ugr file [default: its first]")
                .allow_negative_numbers(true)
                .requires("palette"),
        ),
        "smooth" => Some(
            Arg::new("banded")
                .long("banded")
                .action(ArgAction::SetTrue)
                .help("The same as --smooth false")
                .conflicts_with("smooth"),
        ),
        _ => None,
    }
}
