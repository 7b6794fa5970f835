//! The options that `verilog` and `synth` share: what to build, and for which board.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use ms8701_cosim::{Config, Options, Program, Run};
use ms8701_synth::{Board, Project};

use crate::numbers::whole;
use crate::options::MachineArgs;

/// About how many cycles a critical section of the demonstration takes for each cluster.
const SECTION_CYCLES: u32 = 80;

/// The demonstration with its stacks.
const DEMO_BYTES: u32 = 8192;

/// A part that can be left out.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Traps, interrupts and their CSRs
    Traps,
    /// The CLINT
    Timer,
    /// The storage controller and the interrupt distributor
    Storage,
    /// Nothing, even if the board usually does without something
    Nothing,
}

#[derive(clap::Args)]
pub struct TargetArgs {
    /// The folder to write to; it is created if need be
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// The clock to be met, in MHz; the design still runs at the board's [default: the board's]
    #[arg(long, value_name = "MHZ", requires = "board")]
    clock: Option<f64>,
    /// Critical sections per processor in each round of the power-up demonstration [default: about
    /// a second's worth]
    #[arg(long, value_name = "N", value_parser = whole::<u32>, requires = "board")]
    iterations: Option<u32>,
    #[command(flatten)]
    machine: MachineArgs,
    /// Add the Wishbone expansion port
    #[arg(long)]
    expansion: bool,
    /// Leave parts out, to save area [default: those that the board names]
    #[arg(long, value_name = "PARTS", value_delimiter = ',', ignore_case = true)]
    without: Vec<Part>,
}

impl TargetArgs {
    /// The machine: `usual`, with whatever the options change.
    pub fn machine(&self, usual: &Config) -> Config {
        let mut machine = self.machine.changing(usual);
        machine.expansion = self.expansion;
        if !self.without.is_empty() {
            machine.traps = !self.without.contains(&Part::Traps);
            machine.timer = !self.without.contains(&Part::Timer);
            machine.storage = !self.without.contains(&Part::Storage);
        }
        machine
    }

    /// `machine` on `board`, with the demonstration in its memories.
    pub fn project(&self, board: &Board, machine: &Config) -> Result<Project> {
        machine.validate()?;
        let mut options =
            Options::program(Program::from_elf("the demonstration", ms8701_images::DEMO)?);
        let round = SECTION_CYCLES * (machine.clusters().max(4) * machine.cpus) as u32;
        options.iterations = self.iterations.unwrap_or(board.clock_hz / round).max(1);
        ensure!(
            machine.cluster_memory >= DEMO_BYTES,
            "the demonstration needs --cluster-memory 8K or more"
        );
        let run = Run::new(machine, &options)?;
        Ok(Project::new(board, machine, &run.cluster_memories()[0], self.clock)?)
    }
}
