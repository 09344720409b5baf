//! The options that shape a film's movement.

use mandel::{Decimal, Point, Result, Zoom, limits};

#[derive(clap::Args)]
#[command(next_help_heading = "Camera")]
pub(super) struct CameraArgs {
    /// Speed up over the first S seconds, and slow down over as many at the end; within the film's length
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    ease: Option<f64>,
    /// Stay on the last picture for S seconds; within the film's length
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    hold: Option<f64>,
    /// Turn the picture clockwise by this much over the film, ending on the scene's rotation
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    spin: Option<f64>,
    /// Move the colours by this many turns of the palette over the film, ending on the scene's colours
    #[arg(long, value_name = "TURNS", allow_hyphen_values = true)]
    cycle: Option<f64>,
    /// Move the c of a Julia set from the scene's to this one over the film
    #[arg(long, value_name = "RE,IM", allow_hyphen_values = true)]
    julia_to: Option<String>,
}

/// The camera's settings as a folder records them. The ease and the hold are in frames, so that they do not depend
/// on the frame rate.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Camera {
    pub(super) ease: u32,
    pub(super) hold: u32,
    pub(super) spin: f64,
    pub(super) cycle: f64,
    pub(super) julia_to: Option<Point>,
}

impl CameraArgs {
    /// The `recorded` settings with these options in their place, at `fps` frames a second.
    pub(super) fn over(&self, recorded: Camera, fps: f64) -> Result<Camera> {
        let frames = |what: &str, seconds: Option<f64>, recorded: u32| {
            let Some(seconds) = seconds else { return Ok(recorded) };
            let longest = (f64::from(Zoom::MAX_FRAMES) / fps).floor();
            limits::check(what, seconds, 0.0..=longest)
                .map(|seconds| (seconds * fps).round() as u32)
        };
        Ok(Camera {
            ease: frames("seconds of --ease", self.ease, recorded.ease)?,
            hold: frames("seconds of --hold", self.hold, recorded.hold)?,
            spin: self.spin.unwrap_or(recorded.spin),
            cycle: self.cycle.unwrap_or(recorded.cycle),
            julia_to: self.julia_to.as_deref().map(point).transpose()?.or(recorded.julia_to),
        })
    }
}

impl Camera {
    /// Whether anything but the span changes.
    pub(super) fn moves(&self) -> bool {
        self.spin != 0.0 || self.cycle != 0.0 || self.julia_to.is_some()
    }

    /// `zoom`, which has its number of frames, with these settings.
    pub(super) fn applied_to(&self, zoom: Zoom) -> Result<Zoom> {
        let zoom = zoom.with_ease(self.ease)?.with_hold(self.hold)?;
        let zoom = zoom.with_spin(self.spin)?.with_cycle(self.cycle)?;
        self.julia_to.iter().try_fold(zoom, Zoom::with_julia_to)
    }
}

/// Parses a point, or a real number as `--julia` does.
fn point(text: &str) -> Result<Point> {
    let real = |error| text.parse().map(|re| Point::new(re, Decimal::default())).map_err(|_| error);
    text.parse().or_else(real)
}
