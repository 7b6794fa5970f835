//! Simulation speed: the MS-8701 against as many PicoRV32, side by side. Run it with
//! `scripts/bench`.
//!
//! Both run the same busy loop on every processor. Each time covers the cycles alone, not the
//! model's build or load. The rounds alternate, so that a busy host slows both alike.
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "it is a program")]

mod baseline;
mod program;

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use ms8701_map::MAX_CPUS;
use serde_json::Value;

use baseline::Baseline;
use program::Program;

const ROUNDS: usize = 5;
/// A round's cycles times its processors: about five seconds of the baseline at any size.
const PROCESSOR_CYCLES: u64 = 12_800_000;

/// One timed run.
struct Sample {
    cycles: u64,
    instructions: u64,
    seconds: f64,
}

fn main() -> Result<()> {
    let given = |name| env::var_os(name).context("run this benchmark with scripts/bench");
    let (binary, upstream) = (given("MS8701_BINARY")?, given("MS8701_PICORV32")?);
    let cpus = given("MS8701_CPUS")?.to_str().and_then(|text| text.parse().ok());
    let cpus = cpus.filter(|cpus| (1..=MAX_CPUS).contains(cpus));
    let cpus = cpus.with_context(|| format!("choose 1 to {MAX_CPUS} processors"))?;
    let cycles = PROCESSOR_CYCLES / cpus as u64;

    let program = Program::assemble()?;
    let baseline = Baseline::build(upstream.as_ref(), cpus)?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for round in 1..=ROUNDS {
        eprintln!("Round {round} of {ROUNDS}");
        ours.push(run_ms8701(binary.as_ref(), &program, cpus, cycles)?);
        theirs.push(baseline.run(&program, cycles)?);
    }

    println!("{cpus} busy processors, {cycles} cycles, median of {ROUNDS} rounds\n");
    println!("machine    cycles/s    slowest    fastest  instructions/s");
    let ratio = report("MS-8701", &mut ours) / report("PicoRV32", &mut theirs);
    println!("\nThe MS-8701 makes {ratio:.2} times the cycles a second.");
    Ok(())
}

/// Runs the product as a user would, with its monitors on.
fn run_ms8701(binary: &Path, program: &Program, cpus: usize, cycles: u64) -> Result<Sample> {
    let mut command = Command::new(binary);
    command.args(["run", "--json", "--elf"]).arg(program.elf());
    command.args(["--cpus", &cpus.to_string(), "--max-cycles", &cycles.to_string()]);
    let output = command.stderr(Stdio::inherit()).output()?;
    let report: Value = serde_json::from_slice(&output.stdout).context("ms8701 gave no report")?;
    ensure!(report["verdict"] == "timeout", "the busy loop ended: {report}");

    let sample = || {
        let each = report["cpus"].as_array()?.iter().map(|cpu| cpu["instructions"].as_u64());
        Some(Sample {
            cycles: report["cycles"].as_u64()?,
            instructions: each.sum::<Option<u64>>()?,
            seconds: report["host_seconds"].as_f64()?,
        })
    };
    sample().with_context(|| format!("a figure is missing from: {report}"))
}

/// Prints a machine's row, and returns its median cycles a second.
fn report(name: &str, samples: &mut [Sample]) -> f64 {
    let rate = |sample: &Sample| sample.cycles as f64 / sample.seconds;
    samples.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
    let [slowest, median, fastest] = [0, ROUNDS / 2, ROUNDS - 1].map(|rank| &samples[rank]);
    println!(
        "{name:<8} {:>10.0} {:>10.0} {:>10.0} {:>15.0}",
        rate(median),
        rate(slowest),
        rate(fastest),
        median.instructions as f64 / median.seconds
    );
    rate(median)
}

/// The standard output of a command that must succeed.
fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
