//! The baseline: PicoRV32 cores under the same Verilator, compiler and optimization levels.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use ms8701_cosim::tools::{self, Toolchain};
use tempfile::TempDir;

use crate::program::Program;
use crate::{Sample, measured};

const VERILOG: &str = include_str!("baseline.v");
const DRIVER: &str = include_str!("baseline.cpp");
const OPTIONS: &str = "--cc --exe --build -j 0 -O3 --x-assign fast --x-initial fast --noassert \
    -MAKEFLAGS OPT_FAST=-O2 --top-module baseline baseline.v picorv32.v baseline.cpp";
/// The instructions in the loop of `busy.S`, of which one is a store.
const INSTRUCTIONS_PER_STORE: u64 = 9;

/// A folder with the compiled baseline.
pub struct Baseline(TempDir);

impl Baseline {
    /// Compiles `cpus` cores of the `picorv32.v` in `upstream`.
    pub fn build(upstream: &Path, cpus: usize) -> Result<Self> {
        let (folder, tools) = (TempDir::new()?, Toolchain::find()?);
        fs::copy(upstream.join("picorv32.v"), folder.path().join("picorv32.v"))?;
        fs::write(folder.path().join("baseline.v"), VERILOG)?;
        fs::write(folder.path().join("baseline.cpp"), DRIVER)?;
        let mut verilator = Command::new(&tools.verilator.path);
        verilator.current_dir(&folder).args(OPTIONS.split(' ')).arg(format!("-GCORES={cpus}"));
        verilator.args(["-MAKEFLAGS", &format!("CXX={}", tools.compiler.path.display())]);
        tools::run(&mut verilator, |_| {})?;
        Ok(Self(folder))
    }

    /// Runs `program` on every core for this many cycles.
    pub fn run(&self, program: &Program, cycles: u64) -> Result<Sample> {
        let (report, errors, megabytes) = measured(|command| {
            command.arg(self.0.path().join("obj_dir/Vbaseline")).arg(cycles.to_string());
            command.current_dir(program.folder());
        })?;
        let (seconds, stores) = report.trim().split_once(' ').context(errors)?;
        let instructions = stores.parse::<u64>()? * INSTRUCTIONS_PER_STORE;
        Ok(Sample { cycles, instructions, seconds: seconds.parse()?, megabytes })
    }
}
