//! Makes a search's runs on one model, and chooses their delays.

use std::time::Instant;

use super::record::Record;
use super::{Effort, Interleaving, SearchError};
use crate::{Delay, Model, Options, Outcome, Progress, Run, Verdict};

/// The most delays in one run. Few races need more than two processors to stop at the right place.
const MAX_DELAYS: u64 = 3;
/// A delay is from 16 to 4,095 cycles, and each octave is as likely as the next.
const SHORTEST: u64 = 16;
const OCTAVES: u64 = 8;

/// A run, with the options that repeat it.
pub(super) struct Trial {
    pub options: Options,
    pub outcome: Outcome,
}

pub(super) struct Explorer<'a> {
    model: &'a Model,
    random: u64,
    pub effort: &'a mut Effort,
    /// Whether runs count as shrinking.
    pub shrinking: bool,
    progress: &'a dyn Fn(Progress),
}

impl<'a> Explorer<'a> {
    pub fn new(
        model: &'a Model,
        seed: Option<u32>,
        effort: &'a mut Effort,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        Self { model, random: seed.unwrap_or(0).into(), effort, shrinking: false, progress }
    }

    /// Runs `options` as they are, and then with delays, up to `runs` times in all. Returns the
    /// first run whose verdict is `wanted`, or else the last.
    pub fn round(
        &mut self,
        options: &Options,
        runs: u32,
        wanted: impl Fn(Verdict) -> bool,
    ) -> Result<Trial, SearchError> {
        let mut record = Record::new(self.model.machine());
        let mut trial = self.simulate(options.clone(), Some(&mut record))?;
        let places = record.places();
        for _ in 1..runs {
            if wanted(trial.outcome.verdict) || places.is_empty() {
                break;
            }
            let count = 1 + self.below(MAX_DELAYS);
            let mut delays: Vec<_> = (0..count).map(|_| self.delay(&places)).collect();
            delays.sort_unstable();
            trial = self.attempt(Options { delays, ..options.clone() })?;
        }
        Ok(trial)
    }

    pub fn attempt(&mut self, options: Options) -> Result<Trial, SearchError> {
        self.simulate(options, None)
    }

    /// Repeats a violation, to see its steps.
    pub fn explain(&mut self, options: &Options) -> Result<(Outcome, Interleaving), SearchError> {
        let run = Run::new(self.model.machine(), options)?;
        let mut record = Record::new(self.model.machine());
        let outcome = run.heard(self.model, &mut |cycle, event| record.take(cycle, event))?;
        Ok((outcome, Interleaving::new(&record, &run.program.symbols, &options.delays)))
    }

    fn simulate(
        &mut self,
        options: Options,
        record: Option<&mut Record>,
    ) -> Result<Trial, SearchError> {
        let began = Instant::now();
        let run = Run::new(self.model.machine(), &options)?;
        let outcome = match record {
            Some(record) => run.heard(self.model, &mut |cycle, event| record.take(cycle, event)),
            None => run.on(self.model, &|_| {}),
        }?;
        let effort = &mut *self.effort;
        if self.shrinking {
            effort.shrink_runs += 1;
        } else {
            effort.runs += 1;
            effort.delayed_runs += u64::from(!options.delays.is_empty());
        }
        effort.cycles += outcome.total_cycles;
        effort.host_seconds += began.elapsed().as_secs_f64();
        (self.progress)(Progress::Searching { runs: effort.runs + effort.shrink_runs });
        Ok(Trial { options, outcome })
    }

    fn delay(&mut self, places: &[(usize, u64)]) -> Delay {
        let (cpu, access) = places[self.below(places.len() as u64) as usize];
        let least = SHORTEST << self.below(OCTAVES);
        Delay { cpu, access, cycles: (least + self.below(least)) as u32 }
    }

    /// The high bits of a linear congruential generator, with Knuth's constants.
    fn below(&mut self, limit: u64) -> u64 {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005);
        self.random = self.random.wrapping_add(1_442_695_040_888_963_407);
        ((self.random >> 32) * limit) >> 32
    }
}
