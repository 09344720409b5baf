//! The everyday calls, with no back end to choose.

use std::sync::LazyLock;

use mandel_core::{
    Backend, Control, Decimal, Error, Escape, Image, Job, Params, Point, Precision, Renderer,
    Result, Scene, Viewport,
};
use mandel_cpu::{Cpu, Schedule};

use crate::auto::Auto;

/// How many decimal places beyond a point's last digit its deep orbit resolves.
const SPARE_DIGITS: i64 = 20;

/// Lends the one back end, which keeps its devices and orbits between calls. It is never dropped, so a
/// call may leave no device busy with its job, in case the program ends.
fn with_shared<T>(work: impl FnOnce(Renderer<'_>) -> T) -> T {
    static SHARED: LazyLock<Auto> = LazyLock::new(Auto::new);
    let outcome = work(Renderer::new(&*SHARED));
    SHARED.wait_for_own_jobs();
    outcome
}

/// Draws a scene with the [`Auto`] back end.
///
/// # Errors
///
/// Fails as [`Renderer::render`] does.
pub fn render(scene: &Scene) -> Result<Image> {
    render_with_control(scene, &Control::new())
}

/// Like [`render`]; it reports progress to `control`, and stops when that is cancelled.
///
/// # Errors
///
/// Fails as [`Renderer::render`] does, with [`Error::Cancelled`] if `control` is cancelled.
pub fn render_with_control(scene: &Scene, control: &Control) -> Result<Image> {
    with_shared(|renderer| renderer.with_control(control).render(scene))
}

/// Draws a scene with the [`Auto`] back end and saves it in the [format](crate::io::Format) that
/// the extension names. It needs the feature `io`, which is on by default.
///
/// # Errors
///
/// Fails if the extension names no format that this build writes, if the scene cannot be drawn, or
/// if the file cannot be written.
#[cfg(feature = "io")]
pub fn save(scene: &Scene, path: impl AsRef<std::path::Path>) -> Result<()> {
    with_shared(|renderer| crate::io::Export::new(scene).save(&renderer, path).map(drop))
}

/// What becomes of one point, with all shortcuts. Unless `params` name a precision, a point that has more
/// digits than `f64` holds is iterated in deep precision. For many points, a [`Job`] is faster.
///
/// ```
/// let params = mandel::Params::new(100_000_000)?;
/// assert!(mandel::escape((-0.12, 0.75), params)?.is_inside());
/// assert!(mandel::escape("0,1", params)?.is_inside());
/// assert!(!mandel::escape("0,1.000000000000000000000000000001", params)?.is_inside());
/// # Ok::<(), mandel::Error>(())
/// ```
///
/// # Errors
///
/// Fails if `point` is malformed or past the [limits](crate::limits), or if `params` ask for deep
/// precision with a bailout radius that is too small for their Julia set.
#[doc(alias("escape time", "dwell"))]
pub fn escape(point: impl TryInto<Point, Error: Into<Error>>, params: Params) -> Result<Escape> {
    let point: Point = point.try_into().map_err(Into::into)?;
    let rounded = point.to_complex();
    let cpu = Cpu::new().with_schedule(Schedule::Sequential);
    let is_deep = match params.precision() {
        Precision::Auto | Precision::Best => {
            Point::try_from(rounded).is_ok_and(|held| held != point)
        }
        precision => precision == Precision::Deep,
    };
    let in_f64 = || cpu.compute(&Job::points(&[rounded], params));
    let field = if is_deep {
        let last = point.re().exponent().min(point.im().exponent()).min(0);
        let span: Decimal =
            format!("1e{}", (last - SPARE_DIGITS).max(-crate::limits::MAX_EXPONENT)).parse()?;
        match cpu.compute(&Job::view(&Viewport::new(point, span, 1, 1)?, params)) {
            // Not every Julia set has deep precision at every bailout radius.
            Err(Error::Invalid { .. })
                if params.formula().julia().is_some() && params.precision() != Precision::Deep =>
            {
                in_f64()?
            }
            field => field?,
        }
    } else {
        in_f64()?
    };
    Ok(field.escapes()[0])
}
