//! Occupancy, for a terminal.

use ms8701_measure::occupancy::{Candidates, Figures, Occupancy};
use ms8701_measure::waveform::Header;

use crate::numbers::{counted, grouped, percent};
use crate::table::Table;

const SPARKLINE: usize = 32;
const LISTED: usize = 12;

pub fn figures(result: &Occupancy) -> String {
    let waits = result.buses.iter().any(|bus| bus.total.waits.is_some());
    let mut headings = vec!["bus", ">busy", ">occupancy", ">transactions"];
    if waits {
        headings.extend([">waits", ">mean", ">longest"]);
    }
    headings.push("over time");
    let mut table = Table::new(&headings);
    let mut row = |indent: &str, figures: &Figures| {
        let mut cells = vec![
            format!("{indent}{}", figures.name.replace(['\n', '\t'], " ")),
            grouped(figures.busy_cycles),
            percent(figures.occupancy),
            grouped(figures.transactions),
        ];
        if let Some(w) = figures.waits {
            cells.extend([grouped(w.count), format!("{:.1}", w.mean), grouped(w.longest)]);
        }
        cells.resize(headings.len() - 1, "-".into());
        cells.push(result.over_time(figures, SPARKLINE).into_iter().map(bar).collect());
        table.row(&cells.iter().map(String::as_str).collect::<Vec<_>>());
    };
    for bus in &result.buses {
        row("", &bus.total);
        // In a run's own waveform, a bus's only processor has the bus's figures.
        if bus.usage.is_none() || bus.requesters.len() > 1 {
            bus.requesters.iter().for_each(|requester| row("  ", requester));
        }
    }
    format!(
        "{} from cycle {}; time {} to {}{}.\n\n{}",
        counted(result.cycles, "cycle"),
        grouped(result.first_cycle),
        grouped(result.first_time),
        grouped(result.last_time),
        result.timescale.as_ref().map_or(String::new(), |unit| format!(", in units of {unit}")),
        table.render(),
    )
}

/// A dot for idle, and otherwise the bar of the nearest eighth.
fn bar(share: f64) -> char {
    let eighths = ((share * 8.0).round() as usize).clamp(1, 8);
    if share == 0.0 {
        '·'
    } else {
        ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][eighths - 1]
    }
}

pub fn candidates(candidates: &Candidates, header: &Header) -> String {
    let mut text =
        format!("The waveform has {}.\n", counted(header.signals.len() as u64, "signal"));
    let mut others = Vec::new();
    if candidates.clocks.is_empty() || candidates.busy.is_empty() {
        others.extend(header.signals.iter().map(|signal| signal.path.clone()));
    }
    for (heading, names) in [
        ("Likely for --clock", &candidates.clocks),
        ("Likely for --preset", &candidates.presets),
        ("Likely for --busy", &candidates.busy),
        ("Signals", &others),
    ] {
        if !names.is_empty() {
            text += &format!("\n{heading}:\n{}", some(names));
        }
    }
    text
}

/// The first few names, one a line.
pub fn some(names: &[String]) -> String {
    let lines: String = names.iter().take(LISTED).map(|name| format!("  {name}\n")).collect();
    match names.len().saturating_sub(LISTED) {
        0 => lines,
        more => format!("{lines}  and {more} more\n"),
    }
}
