//! Numbers as people type them.

/// `text` with a plain minus, its digits ungrouped, and a power of ten as an exponent. What is malformed stays so.
pub(super) fn plain(text: &str) -> String {
    let text = text.trim().replace(['\u{2212}', '\u{2013}'], "-");
    with_exponent(&text).unwrap_or_else(|| ungrouped(&text))
}

/// Rewrites `10^N`, `10**N` or `10^(N)`, which may follow a sign or a factor, with an exponent
/// `eN`.
fn with_exponent(text: &str) -> Option<String> {
    let (before, power) = text.split_once('^').or_else(|| text.split_once("**"))?;
    let before = before.trim_end().strip_suffix("10")?.trim_end();
    let power = power.trim();
    let power = power.strip_prefix('(').and_then(|power| power.strip_suffix(')')).unwrap_or(power);
    match before {
        "" | "+" | "-" => Some(format!("{before}1e{power}")),
        _ => Some(format!("{}e{power}", before.strip_suffix(['*', 'x', '×', '·'])?.trim_end())),
    }
}

/// Removes `_` between digits, and commas between thousands if there are several: one alone may be
/// a decimal comma.
fn ungrouped(text: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_digits = |group: &&str| group.chars().all(is_digit);
    let groups: Vec<&str> = text.split(',').collect();
    if let [first, rest @ ..] = &groups[..]
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.len() > 1
        && rest.iter().all(|group| group.len() == 3)
        && groups.iter().all(is_digits)
    {
        return groups.concat();
    }
    let parts: Vec<&str> = text.split('_').collect();
    let is_between = |pair: &[&str]| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit);
    if parts.windows(2).all(is_between) { parts.concat() } else { text.to_owned() }
}
