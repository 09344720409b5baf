//! The progress bar.

use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mandel::{Control, Stage};

/// Work that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(100);
const REDRAWS_PER_SECOND: u8 = 10;
const STEPS: u64 = 1 << 30;
const TEMPLATE: &str = "[{bar:36}] {percent:>3}% {msg}, {eta} left";

/// The bar that is on the screen.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Makes room for a message. The next progress brings the bar back.
pub(crate) fn erase() {
    if let Some(bar) = SHOWN.lock().ok().and_then(|mut shown| shown.take()) {
        bar.finish_and_clear();
    }
}

/// A progress bar, if standard error is a terminal.
pub(crate) struct Bar {
    start: Option<Instant>,
}

impl Bar {
    pub(crate) fn new(quiet: bool) -> Self {
        Self { start: (!quiet && stderr().is_terminal()).then(Instant::now) }
    }

    pub(crate) fn show(&self, label: &str, fraction: f64) {
        let Some(start) = self.start.filter(|start| start.elapsed() >= DELAY) else { return };
        let Ok(mut shown) = SHOWN.lock() else { return };
        let position = (fraction * STEPS as f64) as u64;
        let bar = shown.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(TEMPLATE)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let target = ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND);
            let bar = ProgressBar::with_draw_target(Some(STEPS), target);
            bar.with_style(style.progress_chars("#-")).with_elapsed(start.elapsed())
        });
        if position < bar.position() {
            // Another stage has begun, at a pace of its own.
            bar.reset();
        }
        bar.set_position(position);
        bar.set_message(label.to_owned());
    }

    /// Makes `control` drive the bar.
    pub(crate) fn follow(self, control: Control) -> Control {
        control.on_progress(move |progress| {
            let label = match progress.stage {
                Stage::Orbit => "reference orbit",
                Stage::Period => "period",
                Stage::Newton => "Newton's method",
                _ => "pixels",
            };
            self.show(label, progress.fraction());
        })
    }
}
