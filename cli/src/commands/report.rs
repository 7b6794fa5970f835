//! `ms8701 report`: runs side by side, or stored results, as one HTML file and as SVG plots.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::parser::ValueSource;
use ms8701_cosim::OptionsError::{NoSettings, OthersSetting};
use ms8701_cosim::{
    Firmware, Model, ModelError, Options, Outcome, Program, Progress, Run, Timeline, Verdict,
};
use ms8701_measure::report::{Report, sparkline, write_atomically};
use serde_json::json;

use super::Status;
use crate::numbers::{counted, grouped, percent};
use crate::options::{MachineArgs, WorkloadArgs};
use crate::{output, progress::Reporter, table::Table};

/// Knop's experiment: these primitives, on this many processors that share one bus.
const KNOP: ([&str; 2], usize) = (["simple-lock", "nonblocking-semaphore"], 10);
/// The most characters of a sparkline.
const SPARKS: usize = 24;

#[derive(clap::Args)]
pub struct Args {
    // First, since the fields after it take their values out of the matches.
    #[command(flatten)]
    given: Given,
    /// Stored results: the JSON of `run`, or a sweep's JSON Lines
    #[arg(value_name = "RESULTS")]
    files: Vec<PathBuf>,
    /// The HTML file to write
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// Also write each plot into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    svg: Option<PathBuf>,
    /// A primitive to run; repeat it to compare [default: simple-lock,nonblocking-semaphore]
    #[arg(long, value_name = "P", value_delimiter = ',')]
    primitive: Vec<String>,
    /// The workload to run [default: each primitive's usual one]
    #[arg(long, value_name = "W")]
    workload: Option<String>,
    /// Run your own RV32IMAC program, linked at 0x80000000; repeat it to compare
    #[arg(long, value_name = "FILE", conflicts_with_all = ["primitive", "workload"])]
    elf: Vec<PathBuf>,
    /// Also run your program on one processor, for contention [default: for built-in workloads]
    #[arg(long)]
    contention: bool,
    #[command(flatten)]
    work: WorkloadArgs,
    #[command(flatten)]
    machine: MachineArgs,
}

/// The options of a run that the user gave, as against those left to their defaults.
struct Given(Vec<String>);

impl clap::FromArgMatches for Given {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
        // `Args` is the group that clap makes of this command's own options.
        let for_run = |id: &&str| !["files", "output", "svg", "json", "Args"].contains(id);
        let given = |id: &&str| matches.value_source(id) == Some(ValueSource::CommandLine);
        Ok(Self(
            matches
                .ids()
                .map(clap::Id::as_str)
                .filter(for_run)
                .filter(given)
                .map(Into::into)
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl clap::Args for Given {
    fn augment_args(command: clap::Command) -> clap::Command {
        command
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        command
    }
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    check_destinations(args)?;
    let plans =
        if args.files.is_empty() || !args.given.0.is_empty() { plan(args)? } else { Vec::new() };
    let mut report = Report::default();
    args.files.iter().try_for_each(|file| report.read(file))?;
    let mut table = Table::new(&["run", ">cycles", ">bus occupancy", "over time", "verdict"]);
    for (run, options) in &plans {
        let (mut outcome, timeline) = simulate(run, Run::timeline)?;
        let config = &outcome.config;
        let name = config.primitive.clone().or(config.elf.clone()).unwrap_or_default();
        if (args.contention || args.elf.is_empty())
            && let Err(why) = measure_contention(&mut outcome, run, options)
        {
            report.note(format!("Contention was not measured for {name}: {why:#}."));
        }
        let (cycles, busy) = (grouped(outcome.cycles), percent(outcome.buses[0].occupancy));
        table.row(&[&name, &cycles, &busy, &over_time(&timeline), &outcome.verdict.to_string()]);
        report.add(outcome, Some(timeline));
    }

    write_atomically(&args.output, report.html())?;
    let mut plots = Vec::new();
    if let Some(folder) = &args.svg {
        for (name, svg) in report.plots() {
            write_atomically(&folder.join(&name), svg)?;
            plots.push(folder.join(name).display().to_string());
        }
    }
    report.notes().iter().for_each(|note| output::note(&format!("{note}\n")));
    let runs = report.outcomes().count();
    let failed = report.outcomes().filter(|outcome| outcome.verdict != Verdict::Pass).count();
    let html = args.output.display().to_string();
    if json {
        output::json(
            &json!({"schema": 1, "html": html, "svg": plots, "runs": runs, "failed": failed}),
        )?;
    } else {
        let table = if plans.is_empty() { String::new() } else { table.render() + "\n" };
        let plots: String = plots.iter().map(|plot| format!("wrote {plot}\n")).collect();
        let (runs, passed) = (counted(runs as u64, "run"), grouped((runs - failed) as u64));
        output::text(&format!("{table}wrote {html}: {runs}, {passed} passed\n{plots}"))?;
    }
    Ok(if failed == 0 { Status::Pass } else { Status::Verdict })
}

/// Refuses, before any simulation, what would fail after it or would destroy an input.
fn check_destinations(args: &Args) -> Result<()> {
    let name = args.output.display();
    ensure!(!args.output.is_dir(), "{name} is a folder: give -o a file, such as report.html");
    let real = |path: &Path| fs::canonicalize(path).ok();
    let mut inputs = args.files.iter().chain(&args.elf).filter_map(|file| real(file));
    let overwrites = real(&args.output).is_some_and(|output| inputs.any(|input| input == output));
    ensure!(!overwrites, "the report would replace its input {name}: give -o another name");
    if let Some(folder) = args.svg.as_ref().filter(|folder| folder.exists()) {
        ensure!(folder.is_dir(), "{} is not a folder: give --svg a folder", folder.display());
    }
    Ok(())
}

/// Every run to simulate, checked before the first starts.
fn plan(args: &Args) -> Result<Vec<(Run, Options)>> {
    let given = |id: &str| args.given.0.iter().any(|given| given == id);
    let knop = !["primitive", "workload", "elf"].into_iter().any(given);
    let built_in = |primitive: Option<&str>| Firmware::BuiltIn {
        primitive: primitive.map(Into::into),
        workload: args.workload.clone(),
    };
    let mut programs: Vec<_> = args.primitive.iter().map(|name| built_in(Some(name))).collect();
    for path in &args.elf {
        programs.push(Firmware::Program(Program::from_file(path)?));
    }
    if knop {
        programs.extend(KNOP.0.map(Some).map(built_in));
    } else if programs.is_empty() {
        programs.push(built_in(None));
    }
    let with = |firmware| {
        let mut options = args.work.apply(Options::default());
        options.firmware = firmware;
        options
    };
    let mut all: Vec<_> = programs.into_iter().map(with).collect();
    share_settings(&mut all, args);
    // Runs that are compared have the same number of processors.
    let cpus = all.iter().map(|options| args.machine.config_for(options).cpus).min().unwrap_or(1);
    let check = |options: Options| {
        let mut machine = args.machine.config_for(&options);
        machine.cpus = cpus;
        if knop && !given("cpus") {
            machine.cpus = KNOP.1;
            machine.per_cluster = if given("per_cluster") { machine.per_cluster } else { 1 };
        }
        Ok((Run::new(&machine, &options)?, options))
    };
    all.into_iter().map(check).collect()
}

/// Leaves each setting to the runs that have it. One that none has stays, and is refused.
fn share_settings(all: &mut [Options], args: &Args) {
    let has = |options: &Options, setting: &(String, u32)| {
        let mut options = options.clone();
        options.settings = vec![setting.clone()];
        let run = Run::new(&args.machine.config_for(&options), &options);
        !matches!(run, Err(OthersSetting { .. } | NoSettings { .. }))
    };
    let keep = |options: &Options| {
        let wanted = |s: &&(String, u32)| has(options, s) || !all.iter().any(|other| has(other, s));
        options.settings.iter().filter(wanted).cloned().collect()
    };
    let kept: Vec<_> = all.iter().map(keep).collect();
    all.iter_mut().zip(kept).for_each(|(options, settings)| options.settings = settings);
}

type Way<T> = fn(&Run, &Model, &dyn Fn(Progress)) -> Result<T, ModelError>;

fn simulate<T>(run: &Run, way: Way<T>) -> Result<T> {
    let reporter = Reporter::new(run.machine());
    let progress = |progress| reporter.report(progress);
    Ok(way(run, &Model::load(run.machine(), &progress)?, &progress)?)
}

/// Repeats on one processor a run that passed and used named semaphores.
fn measure_contention(outcome: &mut Outcome, run: &Run, options: &Options) -> Result<()> {
    if outcome.verdict == Verdict::Pass && outcome.semaphores.iter().any(|s| s.accesses > 0) {
        let mut single = run.machine().clone();
        single.cpus = 1;
        let alone = Run::new(&single, options).context("it cannot run on one processor")?;
        let alone = simulate(&alone, Run::on)?;
        ensure!(
            alone.verdict == Verdict::Pass,
            "its verdict on one processor is {}",
            alone.verdict
        );
        outcome.measure_contention(&alone);
    }
    Ok(())
}

/// The system bus's occupancy, as a sparkline.
fn over_time(timeline: &Timeline) -> String {
    let last = timeline.readings.len() - 1;
    let count = last.min(SPARKS);
    let share = |i: usize| {
        let [a, b] = [i, i + 1].map(|i| &timeline.readings[i * last / count]);
        (b.busy_cycles[0] - a.busy_cycles[0]) as f64 / (b.cycle - a.cycle) as f64
    };
    sparkline(&(0..count).map(share).collect::<Vec<_>>(), 0.0, 1.0)
}
