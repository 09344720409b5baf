//! Messages, tables and the progress bar. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use mandel::{Control, Error, Stage};

use crate::failure::{Failure, Outcome};

const REDRAW: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 36;
/// The bar with its longest label. Spaces erase it, since older consoles of Windows print escape codes.
const LINE_WIDTH: usize = BAR_WIDTH + 24;

static BAR_IS_SHOWN: AtomicBool = AtomicBool::new(false);

/// A line on standard error, in place of the progress bar.
pub(crate) fn say(message: impl Display) {
    let mut stderr = stderr().lock();
    if BAR_IS_SHOWN.swap(false, Ordering::Relaxed) {
        let _ = write!(stderr, "\r{:LINE_WIDTH$}\r", "");
    }
    let _ = writeln!(stderr, "{message}");
}

/// A line on standard output. A reader that has had enough is no failure.
pub(crate) fn print(text: impl Display) -> Outcome {
    match writeln!(stdout(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io("write the output", cause).into())
        }
        _ => Ok(()),
    }
}

/// Prints rows in straight columns. A row's last cell may be of any length.
pub(crate) fn print_table(rows: &[Vec<String>]) -> Outcome {
    let width = |column: usize| {
        let cells =
            rows.iter().filter(|row| column + 1 < row.len()).map(|row| row[column].chars().count());
        cells.max().unwrap_or(0)
    };
    rows.iter().try_for_each(|row| {
        let cells: Vec<String> =
            row.iter().enumerate().map(|(i, cell)| format!("{cell:0$}", width(i))).collect();
        print(cells.join("  ").trim_end())
    })
}

pub(crate) fn row<const N: usize>(cells: [&dyn Display; N]) -> Vec<String> {
    cells.map(ToString::to_string).to_vec()
}

pub(crate) fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{:.1} ms", 1e3 * seconds),
        seconds => format!("{seconds:.2} s"),
    }
}

/// Standard output as the place for binary data, unless a person would have to look at it.
pub(crate) fn binary_output() -> Outcome<impl Write> {
    if stdout().is_terminal() {
        return Err(Failure::usage(
            "standard output is a terminal; pipe it to a program or a file",
        ));
    }
    Ok(std::io::BufWriter::with_capacity(1 << 16, stdout().lock()))
}

/// A progress bar, if standard error is a terminal. It appears only once the work has taken a moment.
pub(crate) struct Bar {
    drawn: Option<Mutex<Instant>>,
}

impl Bar {
    pub(crate) fn new(quiet: bool) -> Self {
        Self { drawn: (!quiet && stderr().is_terminal()).then(|| Mutex::new(Instant::now())) }
    }

    pub(crate) fn show(&self, label: &str, fraction: f64) {
        let Some(drawn) = &self.drawn else { return };
        let mut drawn = drawn.lock().unwrap_or_else(PoisonError::into_inner);
        if drawn.elapsed() >= REDRAW {
            *drawn = Instant::now();
            BAR_IS_SHOWN.store(true, Ordering::Relaxed);
            let bar = "#".repeat((fraction * BAR_WIDTH as f64) as usize);
            let line = format!("[{bar:-<BAR_WIDTH$}] {:3.0}% {label}", 100.0 * fraction);
            let _ = stderr().write_all(format!("\r{line:LINE_WIDTH$}").as_bytes());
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
