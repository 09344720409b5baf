//! The formula of a scene: from its keys or from another program, and the view that comes with a new one.

use std::fmt::Display;

use mandel_core::{Error, Formula, Point, Result, Scene, limits};

use crate::number::whole;

/// z^N + c, if `power` is an N that there is.
pub(crate) fn of_power(power: f64) -> Option<Formula> {
    Formula::MANDELBROT.with_power(power as u32).ok().filter(|_| power.fract() == 0.0)
}

pub(crate) fn other_formula(name: impl Display) -> Error {
    Error::invalid("formula", name, "only z^N + c, for N from 2 to 8, can be drawn")
}

pub(super) fn changed(formula: Formula, key: &str, value: &str) -> Result<Formula> {
    match key {
        "power" => formula.with_power(whole(key, value, limits::POWER)?),
        _ if value.eq_ignore_ascii_case("off") => Ok(formula.without_julia()),
        _ => formula.with_julia(value.parse::<Point>()?.to_complex()),
    }
}

/// `scene` with the whole shape in view, if it has another formula than it had `before` and the old
/// place means nothing now: it showed the whole of the old shape, or lay in the other plane.
pub(super) fn framed(scene: Scene, before: &Scene) -> Result<Scene> {
    let (old, new) = (before.params().formula(), scene.params().formula());
    if old == new {
        return Ok(scene);
    }
    let (was, view) = (before.viewport(), scene.viewport());
    let all = old.whole_view(was.width(), was.height())?;
    let was_whole = (was.center(), was.span()) == (all.center(), all.span());
    if !was_whole && old.julia().is_some() == new.julia().is_some() {
        return Ok(scene);
    }
    let whole = new.whole_view(view.width(), view.height())?.with_rotation(view.rotation())?;
    Ok(scene.with_viewport(whole))
}
