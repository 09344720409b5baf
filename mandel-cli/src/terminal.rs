//! Messages and tables. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::time::Duration;

use mandel::Error;

use crate::failure::{Failure, Outcome};
use crate::progress;

/// A line on standard error, in place of the progress bar.
pub(crate) fn say(message: impl Display) {
    progress::erase();
    let _ = writeln!(stderr(), "{message}");
}

/// A line on standard output. A reader that has had enough is no failure.
pub(crate) fn print(text: impl Display) -> Outcome {
    progress::erase();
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
