//! Litmus tests: what two processors can read, with and without store buffers.
//!
//! ```no_run
//! use ms8701_cosim::{Config, Home, Model, litmus::Litmus};
//!
//! let mut machine = Config::default();
//! machine.store_buffer = true;
//! let litmus = Litmus::new(&machine, 1000, 1, Home::Management)?;
//! for histogram in litmus.on(&Model::load(&machine, &|_| {})?, &|_| {})? {
//!     assert!(histogram.is_allowed());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use ms8701_images::{LITMUS, LITMUS_TESTS, Step};
use serde::Serialize;

use crate::{
    Config, Home, Model, ModelError, Options, OptionsError, Program, Progress, Run, Verdict,
};

/// The litmus tests, known to fit a machine. Its first and its last processor run them.
#[derive(Clone, Debug)]
pub struct Litmus {
    run: Run,
}

/// How often each outcome of one test occurred.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Histogram {
    /// The test.
    pub name: &'static str,
    /// What each of the two processors does, such as `x = 1; r0 = y`.
    pub programs: [String; 2],
    /// Every pair of values of `r0` and `r1`.
    pub outcomes: [Bin; 4],
}

/// One outcome of a test.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Bin {
    /// What was read into `r0`.
    pub r0: u32,
    /// What was read into `r1`.
    pub r1: u32,
    /// The trials that ended so.
    pub count: u32,
    /// Whether the machine's memory model allows it.
    pub allowed: bool,
}

/// Litmus tests that cannot run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LitmusError {
    /// The options do not fit the machine.
    #[error(transparent)]
    Options(#[from] OptionsError),
    /// The model cannot run.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// No trial was asked for.
    #[error("a litmus test needs at least one trial: raise --iterations")]
    NoTrials,
    /// The program stopped before it had printed its counts.
    #[error("the litmus tests did not finish: {0}")]
    Unfinished(String),
}

impl Litmus {
    /// Prepares `trials` trials of each test, with the shared words in `home`. It needs no tools.
    pub fn new(machine: &Config, trials: u32, seed: u32, home: Home) -> Result<Self, LitmusError> {
        let program = Program::from_elf("litmus", LITMUS).map_err(OptionsError::from)?;
        let mut options = Options::program(program);
        (options.iterations, options.seed, options.home) = (trials, seed, home);
        // A trial is some dozens of transactions, and start-up a few thousand.
        let transactions = 100 * LITMUS_TESTS.len() as u64 * u64::from(trials) + 100_000;
        options.max_cycles = Some(transactions.saturating_mul(u64::from(machine.bus_wait) + 16));
        let run = Run::new(machine, &options)?;
        if machine.cpus < 2 {
            return Err(OptionsError::TooFewCpus { workload: "a litmus test", min: 2 }.into());
        }
        if trials == 0 { Err(LitmusError::NoTrials) } else { Ok(Self { run }) }
    }

    /// Simulates every test.
    pub fn on(
        &self,
        model: &Model,
        progress: &dyn Fn(Progress),
    ) -> Result<Vec<Histogram>, LitmusError> {
        let outcome = self.run.on(model, progress)?;
        let counts: Vec<u32> = outcome.console.split_whitespace().flat_map(str::parse).collect();
        if outcome.verdict != Verdict::Pass || counts.len() != 4 * LITMUS_TESTS.len() {
            let why = outcome.console + &outcome.message.unwrap_or_default();
            return Err(LitmusError::Unfinished(why));
        }
        let buffered = model.machine().store_buffer;
        let histograms = LITMUS_TESTS.iter().zip(counts.chunks(4)).map(|(test, counts)| {
            let bin = |index: usize| {
                let (r0, r1) = (index as u32 / 2, index as u32 % 2);
                let allowed = [r0, r1] != test.reordered || (buffered && test.buffer_allows);
                Bin { r0, r1, count: counts[index], allowed }
            };
            let (name, programs) = (test.name, test.programs.map(listing));
            Histogram { name, programs, outcomes: std::array::from_fn(bin) }
        });
        Ok(histograms.collect())
    }
}

impl Histogram {
    /// Whether every outcome that occurred is one that the memory model allows.
    pub fn is_allowed(&self) -> bool {
        self.outcomes.iter().all(|bin| bin.allowed || bin.count == 0)
    }
}

fn listing(steps: &[Step]) -> String {
    let text = |step: &Step| match *step {
        Step::Store(word) => format!("{} = 1", ["x", "y"][word]),
        Step::Load { register, word } => format!("r{register} = {}", ["x", "y"][word]),
        Step::Fence => "fence".into(),
    };
    steps.iter().map(text).collect::<Vec<_>>().join("; ")
}
