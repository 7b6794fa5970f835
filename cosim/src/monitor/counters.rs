//! Checks the shared counters in memory against the critical sections that the host saw.

use std::collections::BTreeSet;

use ms8701_hdl::Config;
use ms8701_map::Mark;

use super::Finding;
use crate::Verdict;
use crate::event::Marked;
use crate::memory::Word;

pub(super) struct Counters {
    machine: Config,
    critical: u32,
    declared: BTreeSet<Word>,
    entered: u64,
    left: u64,
}

impl Counters {
    pub fn new(machine: &Config, critical: u32) -> Self {
        Self { machine: machine.clone(), critical, declared: BTreeSet::new(), entered: 0, left: 0 }
    }

    pub fn observe(&mut self, marks: &[Marked]) -> Result<(), Finding> {
        for marked in marks {
            match marked.mark {
                Mark::Enter => self.entered += 1,
                Mark::Leave => self.left += 1,
                Mark::Counter => self.declare(marked)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn declare(&mut self, marked: &Marked) -> Result<(), Finding> {
        let Some(word) = Word::seen_by(&self.machine, marked.cpu, marked.word) else {
            let deed = format!("declared a counter at {:#010x}, no word of memory", marked.word);
            return Err(Finding::against(marked, Verdict::Misuse, &deed));
        };
        self.declared.insert(word);
        Ok(())
    }

    /// Sums are compared modulo 2^32, as the counters wrap. A section that is still open may have
    /// done any part of its increments.
    pub fn conclude(&self, read: impl Fn(Word) -> u32) -> Result<(), Finding> {
        let sum = self.declared.iter().fold(0_u32, |sum, &word| sum.wrapping_add(read(word)));
        let least = self.critical.wrapping_mul(self.left as u32);
        let open = u64::from(self.critical) * (self.entered - self.left);
        if self.declared.is_empty() || u64::from(sum.wrapping_sub(least)) <= open {
            return Ok(());
        }
        let message = format!(
            "the shared counters add up to {sum}, but {} critical sections of {} increments make {}",
            self.entered,
            self.critical,
            self.critical.wrapping_mul(self.entered as u32)
        );
        Err(Finding::new(Verdict::Exclusion, message))
    }
}
