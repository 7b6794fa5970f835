//! Shows on standard error what a slow job is doing.
//!
//! A terminal gets one line, redrawn and at last erased. A log gets a line when a build starts
//! and ends, and one every half minute. A short run of a cached model prints nothing.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use ms8701_cosim::{Config, Progress};

use crate::numbers::grouped;
use crate::options::describe;

const REDRAW: Duration = Duration::from_millis(250);
const LOG_AGAIN: Duration = Duration::from_secs(30);
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Reporter {
    machine: String,
    terminal: bool,
    began: Instant,
    /// When something was last shown.
    shown: Mutex<Instant>,
}

impl Reporter {
    pub fn new(machine: &Config) -> Self {
        let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let (terminal, began) = (io::stderr().is_terminal() && !dumb, Instant::now());
        Self { machine: describe(machine), terminal, began, shown: Mutex::new(began) }
    }

    pub fn report(&self, progress: Progress) {
        let machine = &self.machine;
        match progress {
            Progress::Waiting => {
                self.line(&format!("waiting for another run to build the model of {machine}"));
            }
            Progress::Verilating => {
                self.line(&format!("building the model of {machine}; later runs reuse it"));
            }
            Progress::Compiling { done, total } => {
                self.status(|| format!("compiling: {done} of {total} files"), Duration::ZERO);
            }
            Progress::Built => {
                self.line(&format!("built in {:.0} s", self.began.elapsed().as_secs_f64()));
            }
            Progress::Simulating { cycle } => {
                self.status(|| format!("simulating: cycle {}", grouped(cycle)), REDRAW);
            }
            Progress::Searching { runs } => {
                self.status(|| format!("searching: run {}", grouped(runs)), REDRAW);
            }
            _ => {}
        }
    }

    /// Shows how many of an experiment's runs have finished.
    pub fn count(&self, done: usize, total: usize) {
        let [done, total] = [done, total].map(|count| grouped(count as u64));
        let seconds = self.began.elapsed().as_secs();
        self.status(|| format!("simulated {done} of {total} runs in {seconds} s"), REDRAW);
    }

    /// A line that stays.
    fn line(&self, text: &str) {
        self.show(Duration::ZERO, || format!("{text}\n"));
    }

    /// A line that the next replaces on a terminal, after at least `gap`.
    fn status(&self, text: impl Fn() -> String, gap: Duration) {
        if self.terminal {
            self.show(gap, text);
        } else {
            self.show(LOG_AGAIN, || text() + "\n");
        }
    }

    fn show(&self, gap: Duration, text: impl Fn() -> String) {
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if shown.elapsed() >= gap {
            *shown = Instant::now();
            let erase = if self.terminal { ERASE_LINE } else { "" };
            // Progress that cannot be shown is no reason to stop the job.
            let _ = io::stderr().write_all(format!("{erase}{}", text()).as_bytes());
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.show(Duration::ZERO, String::new);
    }
}
