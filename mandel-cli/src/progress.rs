//! The progress bar.

use std::io::{IsTerminal, Write, stderr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mandel::{Control, Stage};

/// Work that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(100);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const STEPS: u64 = 1 << 30;
const TEMPLATE: &str = "[{bar:36}] {percent:>3}% {msg}, {eta} left";

/// The bar that is on the screen.
static SHOWN: Mutex<Option<Shown>> = Mutex::new(None);

/// A bar on the screen. Dropping it clears its line.
struct Shown {
    bar: ProgressBar,
    next_redraw: Instant,
}

impl Drop for Shown {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Makes room for a message. The next progress brings the bar back.
pub(crate) fn erase() {
    if let Ok(mut shown) = SHOWN.lock() {
        *shown = None;
    }
}

/// Clears the line of a program that is about to die. Threads that would draw on it wait for ever.
pub(crate) fn erase_for_good() {
    if let Ok(mut shown) = SHOWN.lock() {
        *shown = None;
        std::mem::forget(shown);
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
        let now = Instant::now();
        let Shown { bar, next_redraw } = shown.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(TEMPLATE)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::stderr());
            let bar = bar.with_style(style.progress_chars("#-")).with_elapsed(start.elapsed());
            Shown { bar, next_redraw: now }
        });
        if now < *next_redraw {
            return;
        }
        *next_redraw = now + REDRAW_INTERVAL;
        if position < bar.position() {
            // Another stage has begun, at a pace of its own.
            bar.reset();
        }
        bar.set_position(position);
        bar.set_message(label.to_owned());
        // The bar leaves the cursor at the right edge. From there the terminal's echo of Ctrl-C would wrap
        // to the next line, and that line would be cleared in place of the bar's.
        if !bar.is_hidden() {
            let _ = stderr().write_all(b"\r");
        }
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
