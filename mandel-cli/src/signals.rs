//! The signals that ask the program to end: Ctrl-C, `kill` and a hang-up.

use std::sync::OnceLock;
use std::time::Duration;

use mandel::Control;

use crate::terminal;

/// After a signal, work that is stuck, as on a pipe that nobody reads, gets this long to end.
const GRACE: Duration = Duration::from_secs(5);

/// The work that a signal cancels. Without any, a signal ends the program at once.
static WORK: OnceLock<Control> = OnceLock::new();

/// The control that a signal cancels from now on, so that the work unwinds and leaves no partial file.
pub(crate) fn control() -> Control {
    WORK.get_or_init(Control::new).clone()
}

fn cancel(work: &Control) -> ! {
    work.cancel();
    std::thread::sleep(GRACE);
    mandel::io::remove_partial_files();
    terminal::say("error: interrupted");
    std::process::exit(1)
}

/// Starts to watch for signals. It must be called before any other thread starts.
///
/// Drivers that compile with LLVM, such as PoCL, install handlers that end the program, so one of
/// ours would not do. Instead every thread blocks the signals, and one waits for them. A linker that
/// a driver starts inherits the block, and so does not die of Ctrl-C in the middle of a build.
#[cfg(unix)]
pub(crate) fn watch() {
    use nix::sys::signal::{self, SigSet, Signal};

    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    let ignored = ignored_signals();
    let wait = move || {
        while let Ok(signal) = signals.wait() {
            let is_ignored = (ignored >> (signal as u32 - 1)) & 1 == 1;
            match WORK.get() {
                // That is what `nohup` asks for.
                _ if is_ignored && signal == Signal::SIGHUP => {}
                Some(work) => cancel(work),
                None if is_ignored => {}
                None => {
                    mandel::io::remove_partial_files();
                    let _ = SigSet::from(signal).thread_unblock();
                    let _ = signal::raise(signal);
                    // A driver's handler has swallowed it. This is the status that a shell shows.
                    std::process::exit(128 + signal as i32);
                }
            }
        }
    };
    if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
        let _ = signals.thread_unblock();
    }
}

/// A bit for each signal that the parent asked to be ignored. Linux delivers those to a thread that
/// waits for them; macOS, which has no such file, does not.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let bits = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    bits.and_then(|bits| u64::from_str_radix(bits.trim(), 16).ok()).unwrap_or(0)
}

/// Starts to watch for Ctrl-C and Ctrl-Break.
#[cfg(windows)]
pub(crate) fn watch() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGBREAK, SIGINT};

    const POLL: Duration = Duration::from_millis(10);
    /// `STATUS_CONTROL_C_EXIT`, with which Windows itself would end the program.
    const INTERRUPTED: u32 = 0xc000_013a;

    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGBREAK] {
        // Without a handler a signal still ends the program, only less tidily.
        let _ = signal_hook::flag::register(signal, Arc::clone(&signalled));
    }
    std::thread::spawn(move || {
        while !signalled.load(Ordering::Relaxed) {
            std::thread::sleep(POLL);
        }
        if let Some(work) = WORK.get() {
            cancel(work);
        }
        mandel::io::remove_partial_files();
        std::process::exit(INTERRUPTED as i32);
    });
}
