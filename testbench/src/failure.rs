//! What a failing test leaves behind.

use std::fmt::Display;
use std::path::PathBuf;
use std::{io, thread};

/// The start of a name for the running test's files.
pub(crate) fn label() -> String {
    let thread = thread::current();
    let plain = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
    thread.name().unwrap_or("test").chars().take(100).map(plain).chain(['-']).collect()
}

/// A new file in the temporary folder, which stays.
pub(crate) fn new_waveform() -> io::Result<(std::fs::File, PathBuf)> {
    Ok(tempfile::Builder::new().prefix(&label()).suffix(".vcd").tempfile()?.keep()?)
}

#[expect(clippy::print_stderr, reason = "it adds to the message of a test")]
pub(crate) fn report(what: impl Display, waveform: io::Result<PathBuf>) {
    let verb = if thread::panicking() { "failed" } else { "ended" };
    match waveform {
        Ok(path) => eprintln!("{verb}: {what}\nwaveform: {}", path.display()),
        Err(cause) => eprintln!("{verb}: {what}\nthere is no waveform: {cause}"),
    }
}
