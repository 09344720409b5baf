//! A value that the shell has cut into several words, such as `--center -0.75 0.1`.

use std::path::Path;

use mandel::Scene;
use mandel::io::Settings;

use crate::failure::{Failure, Outcome};

/// The options whose values have two numbers: the name, the scene's key that takes such a value, and what stands
/// between the numbers.
const PAIRS: [(&str, &str, &str); 4] = [
    ("center", "center", ","),
    ("julia", "julia", ","),
    ("julia-to", "julia", ","),
    ("size", "size", "x"),
];
/// The most words that one value can be cut into, as in `-0.75 + 0.1 i`.
const MAX_WORDS: usize = 4;

fn is_valid(key: &str, value: &str) -> bool {
    let mut settings = Settings::new();
    settings.set(key, value).and_then(|()| settings.apply(Scene::default())).is_ok()
}

/// Fails with a hint if an option's value would be right with the words that follow it, which name no file.
pub(crate) fn check(words: &[String]) -> Outcome {
    for (at, word) in words.iter().enumerate() {
        let Some(option) = word.strip_prefix("--") else { continue };
        let (name, attached) =
            option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value)));
        let Some(&(_, key, between)) = PAIRS.iter().find(|pair| pair.0 == name) else { continue };
        let parts = attached.into_iter().chain(words[at + 1..].iter().map(String::as_str));
        let parts: Vec<&str> = parts.take(MAX_WORDS).collect();
        if parts.len() < 2 || Path::new(parts[1]).exists() {
            continue;
        }
        let mut guesses = (2..=parts.len()).rev().flat_map(|len| {
            let parts = &parts[..len];
            [(parts.join(" "), parts.join(between)), (parts.join(" "), parts.concat())]
        });
        if let Some((typed, meant)) = guesses.find(|guess| is_valid(key, &guess.1)) {
            return Err(Failure::usage(format!(
                "--{name} takes one word, and `{typed}` is several; write --{name} {meant}"
            )));
        }
    }
    Ok(())
}
