//! `ms8701 run`: one simulation and its report.

use anyhow::{Context, Result};
use ms8701_cosim::{Config, Delay, Model, Options, Outcome, Run, Verdict};

use super::{Status, acquisitions, verdict};
use crate::numbers::{counted, grouped, percent, whole};
use crate::options::{FirmwareArgs, MachineArgs, WorkloadArgs, describe};
use crate::{output, progress::Reporter, table::Table, wave::WaveArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    firmware: FirmwareArgs,
    /// Also run on one processor, and report each named semaphore's contention
    #[arg(long)]
    contention: bool,
    /// Start only the first N processors, and tell the program of that many [default: all]
    #[arg(long, value_name = "N", value_parser = whole::<usize>, conflicts_with = "contention")]
    active: Option<usize>,
    /// Pause a processor once it has made so many memory accesses since reset; may be repeated
    #[arg(long, value_name = "CPU:ACCESS:CYCLES", value_delimiter = ',')]
    #[arg(conflicts_with = "contention")]
    delay: Vec<Delay>,
    #[command(flatten)]
    work: WorkloadArgs,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    wave: WaveArgs,
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    let mut options = args.work.apply(Options::default());
    options.firmware = args.firmware.load()?;
    (options.active, options.delays) = (args.active, args.delay.clone());
    let machine = args.machine.config_for(&options);
    let run = Run::new(&machine, &options)?;
    let mut single = machine.clone();
    single.cpus = 1;
    let alone = args.contention.then(|| Run::new(&single, &options)).transpose();
    let alone = alone.context("--contention cannot repeat this run on one processor")?;

    let mut outcome = args.wave.record(&run)?.map_or_else(|| simulate(&machine, &run), Ok)?;
    if let Some(alone) = alone.filter(|_| outcome.verdict == Verdict::Pass) {
        let alone = simulate(&single, &alone)?;
        if alone.verdict == Verdict::Pass {
            outcome.measure_contention(&alone);
        } else {
            output::note(&format!("no contention: on one processor, {}", verdict(&alone)));
        }
        if outcome.semaphores.is_empty() {
            output::note("no contention: the program names no semaphore\n");
        }
    }
    if json {
        output::json(&outcome)?;
    } else {
        let parts = [
            console(&outcome),
            summary(&machine, &outcome),
            times(&outcome),
            buses(&outcome),
            trace(&outcome),
            barriers(&outcome),
        ];
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        output::text(&format!("{}\n{}", parts.join("\n"), verdict(&outcome)))?;
    }
    Ok(Status::of(&[outcome]))
}

fn simulate(machine: &Config, run: &Run) -> Result<Outcome> {
    let reporter = Reporter::new(machine);
    let progress = |progress| reporter.report(progress);
    Ok(run.on(&Model::load(machine, &progress)?, &progress)?)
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
    let part =
        if config.active < config.cpus { format!("{} of ", config.active) } else { "".into() };
    let mut text = format!("{program}, {part}{}\n\n", describe(machine));
    let mut line = |name: &str, value: String| text += &format!("{name:14}{value}\n");

    line("cycles", grouped(outcome.cycles));
    line("instructions", grouped(outcome.cpus.iter().map(|cpu| cpu.instructions).sum()));
    let total = acquisitions(outcome);
    if total > 0 {
        let each = outcome.cycles as f64 / total as f64;
        line("acquisitions", format!("{}, one every {each:.1} cycles", grouped(total)));
        line("overtakes", grouped(outcome.overtakes));
    }
    if let Some(locks) = &outcome.locks {
        if let Some(fairness) = locks.fairness {
            line("fairness", format!("{fairness:.3}"));
        }
        let (all, own) =
            (locks.transactions_per_acquisition, locks.own_transactions_per_acquisition);
        line("transactions", format!("{all:.1} an acquisition, {own:.1} of them the lock's own"));
    }
    let simulated = counted(outcome.total_cycles, "cycle");
    line("host time", format!("{:.2} s for {simulated} from reset", outcome.host_seconds));
    text
}

/// The locks' waits and hand-overs.
fn times(outcome: &Outcome) -> String {
    let Some(locks) = outcome.locks.as_ref().filter(|locks| locks.wait.count > 0) else {
        return String::new();
    };
    let mut table = Table::new(&["cycles of", ">count", ">mean", ">50%", ">90%", ">99%", ">max"]);
    for (name, t) in [("wait", &locks.wait), ("hand-over", &locks.handover)] {
        let [count, p50, p90, p99, max] = [t.count, t.p50, t.p90, t.p99, t.max].map(grouped);
        if t.count > 0 {
            table.row(&[name, &count, &format!("{:.1}", t.mean), &p50, &p90, &p99, &max]);
        }
    }
    table.render()
}

fn buses(outcome: &Outcome) -> String {
    let mut table = Table::new(&["bus", ">occupancy", ">busy cycles", ">transactions"]);
    for bus in &outcome.buses {
        let (busy, transactions) = (grouped(bus.busy_cycles), grouped(bus.transactions));
        table.row(&[&bus.name, &percent(bus.occupancy), &busy, &transactions]);
    }
    table.render()
}

/// The named semaphores that were used. Times are in cycles.
fn trace(outcome: &Outcome) -> String {
    let used: Vec<_> = outcome.semaphores.iter().filter(|s| s.accesses > 0).collect();
    if used.is_empty() {
        return String::new();
    }
    let mut headings = vec![
        "semaphore",
        ">accesses",
        ">mean wait",
        ">max wait",
        ">mean hold",
        ">request to release",
    ];
    headings.extend(used.iter().any(|s| s.contention.is_some()).then_some(">contention"));
    let mut table = Table::new(&headings);
    let mean = |cycles: f64| format!("{cycles:.1}");
    for semaphore in used {
        table.row(&[
            &semaphore.name,
            &grouped(semaphore.accesses),
            &mean(semaphore.mean_wait),
            &grouped(semaphore.max_wait),
            &mean(semaphore.mean_hold),
            &mean(semaphore.mean_request_to_release),
            &semaphore.contention.map_or("-".into(), mean),
        ]);
    }
    table.render()
}

/// The barriers that were used. Times are in cycles.
fn barriers(outcome: &Outcome) -> String {
    let used: Vec<_> = outcome.barriers.iter().filter(|b| b.episodes > 0).collect();
    if used.is_empty() {
        return String::new();
    }
    let mut table = Table::new(&[
        "barrier",
        ">episodes",
        ">mean gather",
        ">mean release",
        ">max release",
        ">mean wait",
    ]);
    let mean = |cycles: f64| format!("{cycles:.1}");
    for barrier in used {
        table.row(&[
            &barrier.name,
            &grouped(barrier.episodes),
            &mean(barrier.mean_gather),
            &mean(barrier.mean_release),
            &grouped(barrier.max_release),
            &mean(barrier.mean_wait),
        ]);
    }
    table.render()
}
