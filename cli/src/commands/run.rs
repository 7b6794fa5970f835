//! `ms8701 run`: one simulation and its report.

use std::path::PathBuf;

use anyhow::Result;
use ms8701_cosim::{Config, Firmware, Model, Options, Outcome, Program, Run};

use super::{Status, acquisitions, verdict};
use crate::numbers::{counted, grouped, percent};
use crate::options::{MachineArgs, WorkloadArgs, describe};
use crate::{output, progress::Reporter, table::Table};

#[derive(clap::Args)]
pub struct Args {
    /// The primitive to use [default: nonblocking-semaphore]
    #[arg(long, value_name = "P")]
    primitive: Option<String>,
    /// The workload to run [default: the primitive's usual one]
    #[arg(long, value_name = "W")]
    workload: Option<String>,
    /// Run your own RV32IMAC program, linked at 0x80000000
    #[arg(long, value_name = "FILE", conflicts_with_all = ["primitive", "workload"])]
    elf: Option<PathBuf>,
    #[command(flatten)]
    work: WorkloadArgs,
    #[command(flatten)]
    machine: MachineArgs,
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    let machine = args.machine.config();
    let mut options = args.work.apply(Options::default());
    options.firmware = match &args.elf {
        Some(path) => Firmware::Program(Program::from_file(path)?),
        None => {
            Firmware::BuiltIn { primitive: args.primitive.clone(), workload: args.workload.clone() }
        }
    };
    let run = Run::new(&machine, &options)?;
    let outcome = {
        let reporter = Reporter::new(&machine);
        let progress = |progress| reporter.report(progress);
        run.on(&Model::load(&machine, &progress)?, &progress)?
    };
    if json {
        output::json(&outcome)?;
    } else {
        let parts = [console(&outcome), summary(&machine, &outcome), buses(&outcome)];
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        output::text(&format!("{}\n{}", parts.join("\n"), verdict(&outcome)))?;
    }
    Ok(Status::of(&[outcome]))
}

fn console(outcome: &Outcome) -> String {
    let mut text = outcome.console.clone();
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    if outcome.console_dropped > 0 {
        text += &format!("({} not kept)\n", counted(outcome.console_dropped, "more byte"));
    }
    text
}

fn summary(machine: &Config, outcome: &Outcome) -> String {
    let config = &outcome.config;
    let program = match (&config.workload, &config.primitive) {
        (Some(workload), Some(primitive)) => format!("{workload} with {primitive}"),
        _ => config.elf.clone().unwrap_or_default(),
    };
    let mut text = format!("{program}, {}\n\n", describe(machine));
    let mut line = |name: &str, value: String| text += &format!("{name:14}{value}\n");

    line("cycles", grouped(outcome.cycles));
    line("instructions", grouped(outcome.cpus.iter().map(|cpu| cpu.instructions).sum()));
    let total = acquisitions(outcome);
    if total > 0 {
        let each = outcome.cycles as f64 / total as f64;
        line("acquisitions", format!("{}, one every {each:.1} cycles", grouped(total)));
        line("overtakes", grouped(outcome.overtakes));
    }
    let simulated = counted(outcome.total_cycles, "cycle");
    line("host time", format!("{:.2} s for {simulated} from reset", outcome.host_seconds));
    text
}

fn buses(outcome: &Outcome) -> String {
    let mut table = Table::new(&["bus", ">occupancy", ">busy cycles", ">transactions"]);
    for bus in &outcome.buses {
        let (busy, transactions) = (grouped(bus.busy_cycles), grouped(bus.transactions));
        table.row(&[&bus.name, &percent(bus.occupancy), &busy, &transactions]);
    }
    table.render()
}
