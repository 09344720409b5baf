//! Child processes that do not outlive their work.

use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use mandel_core::sync::lock;

/// The bytes of a process's standard error that are kept.
const MAX_MESSAGE_BYTES: u64 = 1000;
/// The time between two checks whether a process has ended.
const POLL: Duration = Duration::from_millis(2);

/// The processes that were started, or `None` once the program is ending.
static STARTED: Mutex<Option<Vec<Weak<Mutex<Child>>>>> = Mutex::new(Some(Vec::new()));

/// The error for work that would begin after [`kill_all`].
pub(crate) fn ending() -> io::Error {
    io::Error::other("the program is ending")
}

#[cfg(unix)]
type Child = Box<dyn process_wrap::std::ChildWrapper>;
#[cfg(not(unix))]
type Child = std::process::Child;

/// The child gets no blocked signals, whichever the calling thread blocks, so it answers to `kill`. It
/// gets a process group of its own for two reasons: a terminal's Ctrl-C does not reach it when the caller
/// ignores that, and killing a wrapper script also kills the program that the script started.
#[cfg(unix)]
fn spawn(command: Command) -> io::Result<Child> {
    use process_wrap::std::{CommandWrap, ProcessGroup, ResetSigmask};

    CommandWrap::from(command).wrap(ResetSigmask).wrap(ProcessGroup::leader()).spawn()
}

#[cfg(not(unix))]
fn spawn(mut command: Command) -> io::Result<Child> {
    command.spawn()
}

/// Kills `child` if it is still running, and waits until it is gone.
fn kill(child: &Mutex<Child>) {
    let mut child = lock(child);
    if matches!(child.try_wait(), Ok(None)) && child.kill().is_ok() {
        let _ = child.wait();
    }
}

/// Kills every [`Process`], for a program that is about to end. No other starts after that.
pub(crate) fn kill_all() {
    let mut started = lock(&STARTED);
    for child in started.take().iter().flatten().filter_map(Weak::upgrade) {
        kill(&child);
    }
}

/// A running program that is fed through its standard input. Dropping it kills the program.
#[derive(Debug)]
pub(crate) struct Process {
    child: Arc<Mutex<Child>>,
    input: Option<PipeWriter>,
    messages: Option<JoinHandle<String>>,
}

impl Process {
    /// Starts a program whose standard output is discarded.
    pub(crate) fn start(command: Command) -> io::Result<Self> {
        Self::start_with_output(command, Stdio::null())
    }

    pub(crate) fn start_with_output(mut command: Command, stdout: Stdio) -> io::Result<Self> {
        let ((stdin, input), (messages, stderr)) = (io::pipe()?, io::pipe()?);
        command.stdin(stdin).stdout(stdout).stderr(stderr);
        let messages = thread::Builder::new().spawn(move || read_as_one_line(messages))?;
        let mut started = lock(&STARTED);
        let started = started.as_mut().ok_or_else(ending)?;
        let child = Arc::new(Mutex::new(spawn(command)?));
        started.retain(|earlier: &Weak<Mutex<Child>>| earlier.strong_count() > 0);
        started.push(Arc::downgrade(&child));
        Ok(Self { child, input: Some(input), messages: Some(messages) })
    }

    /// Writes to its standard input.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.input.as_mut().ok_or(ErrorKind::BrokenPipe)?.write_all(bytes)
    }

    /// Closes its standard input, and waits for it to end.
    pub(crate) fn wait(&mut self) -> io::Result<ExitStatus> {
        self.input = None;
        // A blocking wait would hold the lock that `kill_all` needs.
        loop {
            if let Some(status) = lock(&self.child).try_wait()? {
                return Ok(status);
            }
            thread::sleep(POLL);
        }
    }

    /// The start of what it wrote to standard error. Call this after [`wait`](Self::wait).
    pub(crate) fn take_messages(&mut self) -> String {
        self.messages
            .take()
            .and_then(|reader: JoinHandle<String>| reader.join().ok())
            .unwrap_or_default()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        kill(&self.child);
    }
}

/// Keeps the first [`MAX_MESSAGE_BYTES`], and reads on to the end so that the writer never blocks.
fn read_as_one_line(mut pipe: PipeReader) -> String {
    let mut bytes = Vec::new();
    let _ = (&mut pipe).take(MAX_MESSAGE_BYTES).read_to_end(&mut bytes);
    let _ = io::copy(&mut pipe, &mut io::sink());
    String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ")
}
