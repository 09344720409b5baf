//! Numbers, sizes and truth values, as people type them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::limits;
use crate::view::Decimal;

/// The sizes that have a name. `2k` is not among them, since it is used for two different sizes.
const SIZES: [(&[&str], (u32, u32)); 8] = [
    (&["360p"], (640, 360)),
    (&["480p"], (854, 480)),
    (&["720p", "hd"], (1280, 720)),
    (&["1080p", "fhd"], (1920, 1080)),
    (&["1440p", "qhd"], (2560, 1440)),
    (&["4k", "2160p", "uhd"], (3840, 2160)),
    (&["5k"], (5120, 2880)),
    (&["8k", "4320p"], (7680, 4320)),
];

/// Parses a number, in any form that a [`Decimal`] has too; an error calls it `what`.
pub fn number<T: FromStr>(what: &str, text: &str) -> Result<T> {
    let as_decimal = || text.parse::<Decimal>().ok()?.to_string().parse().ok();
    let is_whole = "0.5".parse::<T>().is_err();
    let typed = || as_decimal().filter(|_| !(is_whole && is_ambiguous(text)));
    text.trim().parse().ok().or_else(typed).ok_or_else(|| {
        let reason = match (text.contains(','), is_whole) {
            (true, _) => "a comma is ambiguous; use a decimal point, and no thousands separator",
            (_, true) => "expected a whole number within its limits",
            _ => "expected a number",
        };
        Error::invalid(what, text, reason)
    })
}

/// `1.000` is a thousand in much of the world, so in a whole number a point needs an exponent.
fn is_ambiguous(text: &str) -> bool {
    text.contains('.') && !text.contains(['e', 'E', '^', '*'])
}

/// Parses a whole number within `range`, which an error names however far outside the number is.
pub fn whole(what: &str, text: &str, range: RangeInclusive<u32>) -> Result<u32> {
    let range = i128::from(*range.start())..=i128::from(*range.end());
    limits::check(what, number(what, text)?, range).map(|value| value as u32)
}

/// Parses an iteration limit, which may be written as `1e6`, `10^6`, `10_000` or `10,000`.
pub fn iterations(text: &str) -> Result<u64> {
    // A limit has no fraction, so here even a single comma can only separate thousands.
    let groups: Vec<&str> = text.trim().split([',', ' ', '\u{a0}', '\u{202f}']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.concat().bytes().all(|byte| byte.is_ascii_digit());
    let value =
        number::<f64>("iterations", &if is_grouped { groups.concat() } else { text.into() })?;
    if !is_ambiguous(text) && value.fract() == 0.0 && (0.0..1e19).contains(&value) {
        return Ok(value as u64);
    }
    Err(Error::invalid("iterations", text, "must be a whole number from 1 to 4294967295"))
}

/// Parses `WxH`, or a name such as `1080p` or `4k`.
pub fn size(text: &str) -> Result<(u32, u32)> {
    let name = text.trim().to_ascii_lowercase();
    if let Some(&(_, size)) = SIZES.iter().find(|known| known.0.contains(&name.as_str())) {
        return Ok(size);
    }
    let Some((width, height)) = text.split_once(['x', 'X', '×', '*']) else {
        let names = SIZES.map(|known| known.0[0]).join(", ");
        let reason = format!("expected WxH such as 1920x1080, or one of {names}");
        return Err(Error::invalid("size", text, reason));
    };
    Ok((whole("width", width, limits::SIDE)?, whole("height", height, limits::SIDE)?))
}

/// Parses `true` or `false`, also as `t`, `f`, `1` or `0`; an error calls it `what`.
pub fn truth(what: &str, text: &str) -> Result<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "t" | "1" => Ok(true),
        "false" | "f" | "0" => Ok(false),
        _ => Err(Error::invalid(what, text, "must be true or false")),
    }
}
