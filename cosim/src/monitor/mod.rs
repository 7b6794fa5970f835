//! Judges a program by its marks. A monitor's memory does not grow with the length of a run.
//!
//! Marks of one cycle come from different clusters and are simultaneous, so no verdict depends on
//! the order in which they are listed.

mod counters;
mod locks;
#[cfg(test)]
mod tests;

use ms8701_hdl::Config;
use ms8701_map::Mark;

use crate::Verdict;
use crate::event::Marked;
use crate::memory::Word;
use counters::Counters;
use locks::Locks;

/// A reason to end a run with another verdict than a pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub verdict: Verdict,
    pub message: String,
    /// The processors involved, the offender first.
    pub cpus: Vec<usize>,
    pub code: Option<u32>,
    pub address: Option<u32>,
}

impl Finding {
    pub fn new(verdict: Verdict, message: String) -> Self {
        Self { verdict, message, cpus: Vec::new(), code: None, address: None }
    }

    /// A finding against the writer of a mark. `deed` is what that processor did.
    fn against(marked: &Marked, verdict: Verdict, deed: &str) -> Self {
        let message = format!("processor {} {deed}", marked.cpu);
        Self { cpus: vec![marked.cpu], address: Some(marked.word), ..Self::new(verdict, message) }
    }

    /// Adds the processor that was wronged.
    fn wronging(mut self, cpu: usize) -> Self {
        self.cpus.push(cpu);
        self
    }
}

/// All the monitors. Violations count at any time; figures, only in the measured window.
pub(crate) struct Monitors {
    locks: Locks,
    counters: Counters,
    measuring: bool,
    /// For each processor.
    pub acquisitions: Vec<u64>,
    pub overtakes: u64,
}

impl Monitors {
    /// `critical` is how many increments each critical section adds to the declared counters.
    pub fn new(machine: &Config, critical: u32) -> Self {
        Self {
            locks: Locks::default(),
            counters: Counters::new(machine, critical),
            measuring: true,
            acquisitions: vec![0; machine.cpus],
            overtakes: 0,
        }
    }

    /// Takes all the marks of one cycle.
    pub fn observe(&mut self, cycle: u64, marks: &[Marked]) -> Result<(), Finding> {
        let any = |mark| marks.iter().any(|marked| marked.mark == mark);
        if any(Mark::Start) {
            self.measuring = true;
            self.acquisitions.fill(0);
            self.overtakes = 0;
        }
        if self.measuring {
            for marked in marks.iter().filter(|marked| marked.mark == Mark::Enter) {
                self.acquisitions[marked.cpu] += 1;
                self.overtakes += u64::from(self.locks.overtakes(marked));
            }
        }
        self.measuring &= !any(Mark::Stop);

        self.locks.observe(cycle, marks)?;
        self.counters.observe(marks)
    }

    /// The last checks, once the program has passed. `read` gives a word of memory.
    pub fn conclude(&self, read: impl Fn(Word) -> u32) -> Result<(), Finding> {
        self.counters.conclude(read)
    }

    /// Who holds and who awaits each lock in use, a line for each.
    pub fn standings(&self) -> impl Iterator<Item = String> {
        self.locks.standings()
    }
}

/// `processor 3`, or `processors 0-2, 5`. The numbers must rise.
pub(crate) fn name_processors(cpus: &[usize]) -> String {
    let spans = cpus.chunk_by(|a, b| a + 1 == *b).map(|span| match span {
        [first, .., last] => format!("{first}-{last}"),
        _ => span[0].to_string(),
    });
    let plural = if cpus.len() == 1 { "" } else { "s" };
    format!("processor{plural} {}", spans.collect::<Vec<_>>().join(", "))
}
