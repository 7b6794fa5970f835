//! The report's tables. Each takes runs with their labels, and is `None` if it would be empty.

use ms8701_cosim::Lane;

use super::Table;
use super::lanes::{LOOKS, Panel, occurs};
use super::runs::Run;
use super::text::{grouped, percent, shorten};

/// The most semaphores or barriers of one run that are listed.
pub(super) const MAX_NAMES: usize = 32;

type Runs<'a> = &'a [(String, &'a Run)];

fn mean(cycles: impl Into<Option<f64>>) -> String {
    cycles.into().map_or("-".into(), |cycles| {
        let tenths = (cycles.abs() * 10.0).round() as u64;
        format!(
            "{}{}.{}",
            if cycles <= -0.05 { "−" } else { "" },
            grouped(tenths / 10),
            tenths % 10
        )
    })
}

fn table<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Option<Table> {
    let mut rows = rows.peekable();
    rows.peek()?;
    let mut table = Table::new(headings);
    rows.for_each(|row| _ = table.row(row));
    Some(table)
}

pub(super) fn figures(runs: Runs) -> Option<Table> {
    let headings = [
        "run",
        "verdict",
        ">cycles",
        ">system bus busy",
        ">acquisitions",
        ">cycles for each",
        ">mean hold",
        ">overtakes",
    ];
    let row = |(label, run): &(String, &Run)| {
        [
            label.clone(),
            run.outcome.verdict.to_string(),
            grouped(run.outcome.cycles),
            percent(run.occupancy()),
            grouped(run.acquisitions()),
            mean(run.period()),
            mean(run.mean_hold()),
            grouped(run.outcome.overtakes),
        ]
    };
    table(headings, runs.iter().map(row))
}

/// For each run, the semaphores that cost the most waiting.
pub(super) fn semaphores(runs: Runs) -> Option<Table> {
    let headings = [
        "run",
        "semaphore",
        ">accesses",
        ">mean wait",
        ">max wait",
        ">mean hold",
        ">request to release",
        ">contention",
    ];
    let rows = runs.iter().flat_map(|(label, run)| {
        let mut used: Vec<_> = run.outcome.semaphores.iter().filter(|s| s.accesses > 0).collect();
        used.sort_by(|a, b| {
            (b.mean_wait * b.accesses as f64).total_cmp(&(a.mean_wait * a.accesses as f64))
        });
        used.into_iter().take(MAX_NAMES).map(move |s| {
            [
                label.clone(),
                shorten(&s.name, 80),
                grouped(s.accesses),
                mean(s.mean_wait),
                grouped(s.max_wait),
                mean(s.mean_hold),
                mean(s.mean_request_to_release),
                mean(s.contention),
            ]
        })
    });
    table(headings, rows)
}

pub(super) fn barriers(runs: Runs) -> Option<Table> {
    let headings = [
        "run",
        "barrier",
        ">episodes",
        ">mean gather",
        ">mean release",
        ">max release",
        ">mean wait",
    ];
    let rows = runs.iter().flat_map(|(label, run)| {
        run.outcome.barriers.iter().filter(|b| b.episodes > 0).take(MAX_NAMES).map(move |b| {
            [
                label.clone(),
                shorten(&b.name, 80),
                grouped(b.episodes),
                mean(b.mean_gather),
                mean(b.mean_release),
                grouped(b.max_release),
                mean(b.mean_wait),
            ]
        })
    });
    table(headings, rows)
}

/// The lanes in figures: the share of all the processors' time that each activity took.
pub(super) fn activities(panels: &[Panel]) -> Table {
    let looks = || LOOKS.iter().filter(|look| occurs(panels, look.0));
    let mut table =
        Table::new(["run".into()].into_iter().chain(looks().map(|look| format!(">{}", look.1))));
    for Panel { label, run, timeline } in panels {
        let all = (run.outcome.cycles.max(1) * timeline.lanes.len() as u64) as f64;
        let total =
            |activity| timeline.lanes.iter().map(|lane: &Lane| lane.total(activity)).sum::<u64>();
        table.row(
            [label.clone()]
                .into_iter()
                .chain(looks().map(|look| percent(total(look.0) as f64 / all))),
        );
    }
    table
}
