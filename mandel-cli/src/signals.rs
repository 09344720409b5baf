//! The signals that ask the program to end: Ctrl-C, `kill` and a hang-up.
//!
//! The program cleans up, and then dies of the signal. An exit status would not do: a shell takes that to
//! mean that the program has dealt with Ctrl-C, and goes on with its loop or script.

use std::sync::OnceLock;
use std::time::Duration;

use mandel::Control;

use crate::{progress, terminal};
pub(crate) use platform::watch;
use platform::{Signal, die_of, received};

/// After a signal, work that is stuck, as on a pipe that nobody reads, gets this long to end.
const GRACE: Duration = Duration::from_secs(5);

/// The work that a signal cancels. Without any, a signal ends the program at once.
static WORK: OnceLock<Control> = OnceLock::new();

/// The control that a signal cancels from now on, so that the work unwinds.
pub(crate) fn control() -> Control {
    WORK.get_or_init(Control::new).clone()
}

/// Dies of the signal that has arrived, if there is one. The main thread calls this when the command has
/// returned, since after a signal the command's own error is only a consequence.
pub(crate) fn die_if_signalled() {
    #[cfg(unix)]
    platform::unblock();
    if let Some(signal) = received() {
        terminal::say("error: interrupted");
        die_of(signal);
    }
}

/// What the watching thread does on a signal. Usually the main thread ends the program before the grace
/// period is over.
fn shut_down(signal: Signal) -> ! {
    let work = WORK.get().inspect(|work: &&Control| work.cancel());
    // This also kills `ffmpeg`, for which the main thread may be waiting.
    mandel::io::remove_partial_files();
    if work.is_some() {
        std::thread::sleep(GRACE);
    }
    progress::erase_for_good();
    die_of(signal)
}

#[cfg(unix)]
mod platform {
    use std::sync::OnceLock;

    pub(super) use nix::sys::signal::Signal;
    use nix::sys::signal::{SigSet, raise};

    const WATCHED: [Signal; 3] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];

    static RECEIVED: OnceLock<Signal> = OnceLock::new();

    /// Starts to watch for signals. It must be called before any other thread starts.
    ///
    /// Drivers that compile with LLVM, such as PoCL, install handlers that end the program, so one of
    /// ours would not do. Instead every thread blocks the signals, and one waits for them. A linker that
    /// a driver starts inherits the block, and so does not die of Ctrl-C in the middle of a build.
    pub(crate) fn watch() {
        let signals = SigSet::from_iter(WATCHED);
        let ignored = ignored_signals();
        let wait = move || {
            while let Ok(signal) = signals.wait() {
                let is_ignored = (ignored >> (signal as u32 - 1)) & 1 == 1;
                if !is_ignored {
                    super::shut_down(*RECEIVED.get_or_init(|| signal));
                }
            }
        };
        if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
            let _ = signals.thread_unblock();
        }
    }

    /// Lets a signal that the watching thread has not taken yet end the program. The same Ctrl-C may have
    /// ended the reader of our output, and so failed the command, before that thread woke.
    pub(super) fn unblock() {
        let _ = SigSet::from_iter(WATCHED).thread_unblock();
    }

    /// A bit for each signal that the parent asked to be ignored, as `nohup` does for a hang-up and a
    /// script for Ctrl-C in a background job. Linux delivers those to a thread that waits for them; macOS,
    /// which has no such file, does not.
    fn ignored_signals() -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let bits = status.lines().find_map(|line: &str| line.strip_prefix("SigIgn:"));
        bits.and_then(|bits: &str| u64::from_str_radix(bits.trim(), 16).ok()).unwrap_or(0)
    }

    pub(super) fn received() -> Option<Signal> {
        RECEIVED.get().copied()
    }

    pub(super) fn die_of(signal: Signal) -> ! {
        unblock();
        let _ = raise(signal);
        // A driver's handler has swallowed the signal, or this is the first process of a container, which
        // no default action ends. This is the status that a shell would show.
        std::process::exit(128 + signal as i32)
    }
}

#[cfg(windows)]
mod platform {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, LazyLock};
    use std::time::Duration;

    use signal_hook::consts::{SIGBREAK, SIGINT};

    const POLL: Duration = Duration::from_millis(10);
    /// The status with which Windows itself would end the program.
    const STATUS_CONTROL_C_EXIT: u32 = 0xc000_013a;

    static IS_SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

    /// Ctrl-C or Ctrl-Break, which end a program alike.
    pub(super) struct Signal;

    /// Starts to watch for Ctrl-C and Ctrl-Break.
    pub(crate) fn watch() {
        for signal in [SIGINT, SIGBREAK] {
            // Without a handler a signal still ends the program, only less tidily.
            let _ = signal_hook::flag::register(signal, Arc::clone(&IS_SIGNALLED));
        }
        std::thread::spawn(|| {
            while received().is_none() {
                std::thread::sleep(POLL);
            }
            super::shut_down(Signal);
        });
    }

    pub(super) fn received() -> Option<Signal> {
        IS_SIGNALLED.load(Ordering::Relaxed).then_some(Signal)
    }

    pub(super) fn die_of(_: Signal) -> ! {
        std::process::exit(STATUS_CONTROL_C_EXIT as i32)
    }
}
