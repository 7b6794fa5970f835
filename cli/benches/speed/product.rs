//! `ms8701 run`, as a user runs it, with a cache that starts empty.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use ms8701_cosim::{Outcome, Verdict};
use tempfile::TempDir;

use crate::{Sample, measured, program::Program};

pub struct Product(TempDir);

impl Product {
    pub fn new() -> Result<Self> {
        Ok(Self(TempDir::new()?))
    }

    /// Its cache, which is also where it runs.
    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    /// The outcome of a run, and its peak megabytes.
    pub fn run(&self, options: &str) -> Result<(Outcome, f64)> {
        let (out, errors, megabytes) = measured(|command| {
            command.args([env!("CARGO_BIN_EXE_ms8701"), "run", "--json"]);
            command.args(options.split_whitespace()).env("MS8701_CACHE", self.folder());
            command.current_dir(self.folder());
        })?;
        Ok((serde_json::from_str(&out).context(errors)?, megabytes))
    }

    pub fn busy(&self, program: &Program, cpus: usize, cycles: u64) -> Result<Sample> {
        std::fs::copy(program.elf(), self.folder().join("busy.elf"))?;
        let (run, megabytes) =
            self.run(&format!("--elf busy.elf --cpus {cpus} --max-cycles {cycles}"))?;
        ensure!(run.verdict == Verdict::Timeout, "the busy loop ended: {:?}", run.message);
        let instructions = run.cpus.iter().map(|cpu| cpu.instructions).sum();
        Ok(Sample { cycles: run.cycles, instructions, seconds: run.host_seconds, megabytes })
    }
}
