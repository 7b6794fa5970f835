//! The baseline: PicoRV32 cores under the same Verilator, compiler and optimization levels.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use ms8701_cosim::cache::{Cache, Key};
use ms8701_cosim::tools::{self, Toolchain};

use crate::program::Program;
use crate::{Sample, output_of};

const VERILOG: &str = include_str!("baseline.v");
const DRIVER: &str = include_str!("baseline.cpp");
const OPTIONS: &str = "--cc --exe --build -j 0 -O3 --x-assign fast --x-initial fast --noassert \
    -MAKEFLAGS OPT_FAST=-O2 --top-module baseline baseline.v picorv32.v baseline.cpp";
/// The instructions in the loop of `busy.S`, of which one is a store.
const INSTRUCTIONS_PER_STORE: u64 = 9;

/// The compiled baseline.
pub struct Baseline(PathBuf);

impl Baseline {
    /// Compiles `cpus` cores of the `picorv32.v` in `upstream`, unless the cache has it.
    pub fn build(upstream: &Path, cpus: usize) -> Result<Self> {
        let (core, tools) = (fs::read(upstream.join("picorv32.v"))?, Toolchain::find()?);
        let key = Key::new("picorv32", (cpus, VERILOG, DRIVER, OPTIONS, &core, &tools));
        let entry = Cache::user()?.get_or_build(&key, &|_| {}, |folder| {
            eprintln!("Compiling {cpus} PicoRV32. This can take minutes, once.");
            fs::write(folder.join("picorv32.v"), &core)?;
            fs::write(folder.join("baseline.v"), VERILOG)?;
            fs::write(folder.join("baseline.cpp"), DRIVER)?;
            let mut verilator = Command::new(&tools.verilator.path);
            verilator.current_dir(folder).args(OPTIONS.split(' ')).arg(format!("-GCORES={cpus}"));
            verilator.args(["-MAKEFLAGS", &format!("CXX={}", tools.compiler.path.display())]);
            tools::run(&mut verilator, |_| {})?;
            fs::rename(folder.join("obj_dir/Vbaseline"), folder.join("baseline"))?;
            anyhow::Ok(fs::remove_dir_all(folder.join("obj_dir"))?)
        })?;
        Ok(Self(entry.join("baseline")))
    }

    /// Runs `program` on every core for this many cycles.
    pub fn run(&self, program: &Program, cycles: u64) -> Result<Sample> {
        let mut baseline = Command::new(&self.0);
        let report = output_of(baseline.arg(cycles.to_string()).current_dir(program.folder()))?;
        let (seconds, stores) = report.trim().split_once(' ').context("the baseline's report")?;
        let instructions = stores.parse::<u64>()? * INSTRUCTIONS_PER_STORE;
        Ok(Sample { cycles, instructions, seconds: seconds.parse()? })
    }
}
