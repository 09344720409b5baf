//! Placeholders in output names.

use mandel_core::{Error, Result, Scene};

/// The most digits of a coordinate in a name. In full, a coordinate can be longer than a file name
/// may be.
const DIGITS: usize = 20;

/// Fills in the placeholders of a file name from `scene`: `{re}`, `{im}`, `{span}`, `{zoom}`,
/// `{width}`, `{height}`, `{rotate}`, `{iter}`, `{bailout}`, `{precision}`, `{palette}` and
/// `{supersample}`. `{{` and `}}` stand for braces.
///
/// ```
/// let name = mandel::io::expand_name("{palette}-{width}.png", &mandel::Scene::default())?;
/// assert_eq!(name, "ultra-1600.png");
/// # Ok::<(), mandel::Error>(())
/// ```
///
/// # Errors
///
/// Fails if a placeholder is unknown or has no closing brace.
pub fn expand_name(template: &str, scene: &Scene) -> Result<String> {
    let (view, params) = (scene.viewport(), scene.params());
    let values = [
        ("re", format!("{:.DIGITS$}", view.center().re())),
        ("im", format!("{:.DIGITS$}", view.center().im())),
        ("span", format!("{:.6}", view.span())),
        ("zoom", format!("{:.6}", view.zoom())),
        ("width", view.width().to_string()),
        ("height", view.height().to_string()),
        ("rotate", view.rotation().to_string()),
        ("iter", params.iterations().to_string()),
        ("bailout", params.bailout().to_string()),
        ("precision", scene.precision().to_string()),
        ("palette", scene.coloring().palette().name().unwrap_or("custom").to_owned()),
        ("supersample", scene.supersample().to_string()),
    ];
    let (mut name, mut rest) = (String::new(), template);
    while let Some((before, after)) = rest.split_once('{') {
        name.push_str(&before.replace("}}", "}"));
        if let Some(after) = after.strip_prefix('{') {
            name.push('{');
            rest = after;
            continue;
        }
        let (key, after) = after.split_once('}').unwrap_or(("", ""));
        let Some((_, value)) = values.iter().find(|(known, _)| *known == key) else {
            let known = values.map(|(key, _)| format!("{{{key}}}")).join(" ");
            let reason = format!("the placeholders are {known}; write {{{{ for a brace");
            return Err(Error::invalid("output name", template, reason));
        };
        name.push_str(value);
        rest = after;
    }
    Ok(name + &rest.replace("}}", "}"))
}
