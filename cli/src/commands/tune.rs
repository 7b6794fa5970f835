//! `ms8701 tune`: the best settings of a primitive for a workload.

use anyhow::Result;
use ms8701_cosim::Verdict;
use ms8701_measure::report::{Axis, Chart, Series};
use ms8701_measure::tune::{Conclusion, Confirmation, Rival, Settings, Trial, Tuning, tune};

use super::Status;
use crate::experiments::{Document, JobArgs, ListArgs, ReportArgs, cycles, trend};
use crate::numbers::{counted, percent, whole};

#[derive(clap::Args)]
pub struct Args {
    /// Fresh seeds on which to confirm the winner, 2 to 1000
    #[arg(long, value_name = "N", value_parser = whole::<u32>, default_value_t = 8)]
    confirm: u32,
    #[command(flatten)]
    jobs: JobArgs,
    #[command(flatten)]
    lists: ListArgs,
    #[command(flatten)]
    report: ReportArgs,
}

pub fn execute(args: &Args, json: bool) -> Result<Status> {
    let experiment = args.lists.experiment()?;
    args.report.check(args.lists.file.as_deref().as_slice())?;
    let tuning = args.jobs.with_runner(|runner| tune(&experiment, args.confirm, runner))?;
    args.report.deliver(&document(&tuning), json.then_some(&tuning))?;
    let passed = tuning.confirmation.is_some_and(|c| c.conclusion != Conclusion::Failed);
    Ok(if passed { Status::Pass } else { Status::Verdict })
}

fn document(tuning: &Tuning) -> Document {
    let Tuning { config, trials, .. } = tuning;
    let [primitive, workload] =
        [&config.primitive, &config.workload].map(|name| name.as_deref().unwrap_or_default());
    let mut document = Document::new(&format!("Tuning {primitive}"));
    document.text(&format!(
        "Simulated {} of {primitive} in {workload}, on {}, each on {}.",
        counted(trials.len() as u64, "candidate"),
        counted(config.cpus as u64, "processor"),
        counted(tuning.seeds.len() as u64, "seed"),
    ));
    let failed: Vec<_> = trials.iter().filter(|trial| trial.verdict != Verdict::Pass).collect();
    if let Some(first) = failed.first() {
        let (count, example, verdict) = (failed.len(), flags(&first.set), first.verdict);
        document.text(&format!("{count} did not pass, such as {example}: {verdict}."));
    }
    if let Some(confirmation) = &tuning.confirmation {
        trade_off(&mut document, tuning);
        around_the_winner(&mut document, tuning);
        fresh_seeds(&mut document, confirmation);
    }
    document
}

fn flags(set: &Settings) -> String {
    set.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(",")
}

fn row(trial: &Trial) -> Vec<String> {
    vec![flags(&trial.set), cycles(trial.cycles), percent(trial.occupancy)]
}

fn trade_off(document: &mut Document, tuning: &Tuning) {
    document.section("Run time against occupancy: no candidate beats one of these on both");
    let place = |trial: &Trial| (trial.occupancy, trial.cycles);
    let passed = tuning.trials.iter().filter(|trial| trial.verdict == Verdict::Pass);
    let front = tuning.front();
    let chart = Chart::new("Every candidate", Axis::percent("busy"), Axis::new("cycles"))
        .with(Series::scatter("tried", passed.map(place)))
        .with(Series::line("unbeaten", front.iter().copied().map(place)))
        .with(Series::reference("winner", [place(front[0])]));
    document.chart("trade-off", &chart);
    document.table(&["settings", ">cycles", ">occupancy"], front.into_iter().map(row));
}

fn around_the_winner(document: &mut Document, tuning: &Tuning) {
    document.section("Each setting, with the others at the winner's");
    let mut rows = Vec::new();
    for name in tuning.trials[0].set.keys() {
        let line = tuning.along(name);
        let points = line.iter().map(|trial| (trial.set[name].into(), trial.cycles));
        let chart = Chart::new(format!("Run time by {name}"), Axis::new(name), Axis::new("cycles"));
        document.chart(name, &chart.with(Series::line("", points)));
        let (times, loads): (Vec<_>, Vec<_>) = line.iter().map(|t| (t.cycles, t.occupancy)).unzip();
        let span = format!("{name}, {} to {}", line[0].set[name], line[line.len() - 1].set[name]);
        rows.push(vec![span, trend(&times, cycles), trend(&loads, percent)]);
    }
    document.table(&["setting", "cycles", "occupancy"], rows);
}

fn fresh_seeds(document: &mut Document, confirmation: &Confirmation) {
    let Confirmation { winner, rivals, .. } = confirmation;
    document.section(&format!("On {} fresh seeds, at 95% confidence", confirmation.seeds.len()));
    let gap = |rival: &Rival| {
        let [gap, margin] = [rival.slower_by, rival.margin].map(|c| 100.0 * c / winner.cycles);
        format!("{gap:+.1}% ± {margin:.1}")
    };
    let labelled = |role: &str, trial: &Trial, gap: String| {
        let gap = if trial.verdict == Verdict::Pass { gap } else { trial.verdict.to_string() };
        [vec![role.into()], row(trial), vec![gap]].concat()
    };
    let role = |rival: &Rival| if rival.defaults { "defaults" } else { "runner-up" };
    let rows = rivals.iter().map(|rival| labelled(role(rival), &rival.trial, gap(rival)));
    let rows = [labelled("winner", winner, String::new())].into_iter().chain(rows);
    document.table(&["", "settings", ">cycles", ">occupancy", ">against the winner"], rows);

    let fastest = rivals.iter().filter(|rival| rival.wins());
    let fastest = fastest.min_by(|a, b| a.slower_by.total_cmp(&b.slower_by));
    let tied = rivals.iter().filter(|rival| !rival.wins() && !rival.loses()).count();
    let set = flags(&winner.set);
    document.text(&match (confirmation.conclusion, fastest) {
        (Conclusion::Holds, _) if tied == 0 => format!("The winner holds: use --set {set}"),
        (Conclusion::Holds, _) => format!(
            "The winner holds against the defaults, and is level with {tied} of the runners-up: \
             use --set {set}"
        ),
        (Conclusion::Defaults, _) => "Nothing that was tried beats the defaults: keep them.".into(),
        (Conclusion::Beaten, Some(rival)) => format!(
            "The winner does not hold: --set {} is faster. Search again with more seeds.",
            flags(&rival.trial.set)
        ),
        (Conclusion::Failed, _) => {
            format!("The winner does not hold: a run ended with the verdict {}.", winner.verdict)
        }
        _ => "The winner does not hold: it is level with the defaults. Keep them, or raise \
              --confirm or --iterations."
            .into(),
    });
}
