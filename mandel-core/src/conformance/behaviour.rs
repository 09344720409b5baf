//! The checks that compare a back end with itself.

use std::sync::{Arc, Mutex};

use super::Outcome;
use crate::sync::lock;
use crate::{
    Backend, Control, Error, Job, Params, Precision, Progress, Region, Result, Stage, Viewport,
};

fn scene(precision: Precision) -> Result<(Viewport, Params)> {
    let view = match precision {
        Precision::Deep => Viewport::new((0.0, 1.0), 1e-40, 45, 31)?,
        _ => Viewport::new((-0.7, 0.0), 3.0, 45, 31)?,
    };
    Ok((view, Params::new(200)?.with_precision(precision)))
}

fn ensure(holds: bool, otherwise: impl Into<String>) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise.into().into()) }
}

pub(super) fn regions(backend: &dyn Backend, precision: Precision) -> Outcome {
    let (view, params) = scene(precision)?;
    let whole = backend.compute(&Job::view(&view, params))?;
    for (x, y, width, height) in
        [(0, 0, 1, 1), (44, 30, 1, 1), (3, 9, 37, 20), (17, 0, 1, 31), (0, 15, 45, 1)]
    {
        let region = Region::new(x, y, width, height);
        let part = backend.compute(&Job::region(&view, region, params))?;
        let expected =
            whole.rows().skip(y as usize).map(|row| &row[x as usize..][..width as usize]);
        ensure(part.rows().zip(expected).all(|(a, b)| a == b), format!("region {region} differs"))?;
    }
    Ok(())
}

pub(super) fn scattered(backend: &dyn Backend, precision: Precision) -> Outcome {
    // A back end that gets scattered pixels as points, and rounds in its own way, need not agree to
    // the bit.
    if !backend.describe().is_exact() && !backend.describe().has_scattered_pixels() {
        return Ok(());
    }
    let (view, params) = scene(precision)?;
    let pixels: Vec<(u32, u32)> = (0..70).map(|k| (k * 7 % 45, k * k % 31)).collect();
    let compute =
        |job: Job<'_>| backend.compute(&job.with_distance(backend.describe().has_distance()));
    let whole = compute(Job::view(&view, params))?;
    let part = compute(Job::pixels(&view, &pixels, params))?;
    (0..).zip(&pixels).try_for_each(|(at, &(x, y))| {
        let is_same =
            part.get(at, 0) == whole.get(x, y) && part.distance(at, 0) == whole.distance(x, y);
        ensure(is_same, format!("pixel ({x}, {y}) differs"))
    })
}

pub(super) fn reuse(backend: &dyn Backend, precision: Precision) -> Outcome {
    let (view, params) = scene(precision)?;
    let fresh = backend.compute(&Job::view(&view, params))?;
    // Everything escapes here, so an inside point that is left unwritten shows.
    let outside = Viewport::new((1.5, 1.5), 0.5, 50, 40)?;
    let mut field = backend.compute(&Job::view(&outside, params))?;
    backend.compute_into(&Job::view(&view, params), &mut field)?;
    ensure(field == fresh, "the result depends on what the field held before")
}

pub(super) fn progress(backend: &dyn Backend, precision: Precision) -> Outcome {
    let (view, params) = scene(precision)?;
    let reports: Arc<Mutex<Vec<Progress>>> = Arc::default();
    let sink = Arc::clone(&reports);
    let control = Control::new().on_progress(move |report| lock(&sink).push(report));
    backend.compute(&Job::view(&view, params).with_control(&control))?;
    let reports = lock(&reports);
    let done: Vec<u64> =
        reports.iter().filter(|r| r.stage == Stage::Samples).map(|r| r.done).collect();
    ensure(
        done.is_sorted() && done.last() == Some(&view.region().area()),
        format!("it went {done:?}"),
    )
}

pub(super) fn cancellation(backend: &dyn Backend, precision: Precision) -> Outcome {
    let (view, params) = scene(precision)?;
    // Large enough that any back end reports progress before its end.
    let (large, long) = (view.resized(400, 300)?, params.with_iterations(20_000)?);
    let handle = Control::new();
    let early = Arc::new(Mutex::new(false));
    let seen = Arc::clone(&early);
    let control = handle.clone().on_progress(move |report| {
        *lock(&seen) |= report.done < report.total;
        handle.cancel();
    });
    let before = backend.compute(&Job::view(&view, params))?;
    match backend.compute(&Job::view(&large, long).with_control(&control)) {
        Err(Error::Cancelled) => {}
        Err(other) => return Err(other.into()),
        Ok(_) => return Err("the job ran to its end with no report of progress on the way".into()),
    }
    ensure(*lock(&early), "progress came only at the end")?;
    ensure(
        backend.compute(&Job::view(&view, params))? == before,
        "a cancelled job spoiled the next",
    )
}

pub(super) fn threads(backend: &dyn Backend, precision: Precision) -> Outcome {
    let (view, params) = scene(precision)?;
    let views: Vec<Viewport> =
        (0..4).map(|k| view.resized(30 + 7 * k, 20)).collect::<Result<_>>()?;
    let compute = |view: &Viewport| backend.compute(&Job::view(view, params));
    std::thread::scope(|scope| {
        let workers: Vec<_> = views.iter().map(|view| scope.spawn(move || compute(view))).collect();
        let fields: Vec<_> = workers.into_iter().map(|worker| worker.join()).collect();
        views.iter().zip(fields).try_for_each(|(view, field)| {
            let field = field.map_err(|_| "it panicked")??;
            ensure(field == compute(view)?, "the result depends on other threads")
        })
    })
}
