//! What the buses of a run's own waveform were used for, for a terminal.

use ms8701_measure::occupancy::Occupancy;

use crate::numbers::{grouped, percent};
use crate::table::Table;

/// The most targets shown, for the system bus and the busiest other. The JSON has them all.
const LISTED: usize = 6;

/// Shares are of all measured cycles, so useful work and polling add up to the occupancy.
pub fn table(result: &Occupancy) -> String {
    let mut table =
        Table::new(&["bus and target", ">busy", ">useful", ">polling", ">transactions"]);
    let share = |cycles: u64| percent(cycles as f64 / result.cycles as f64);
    let mut row = |name: &str, busy: u64, polling: u64, transactions: u64| {
        let (useful, polling) = (share(busy - polling), share(polling));
        table.row(&[name, &grouped(busy), &useful, &polling, &grouped(transactions)]);
    };
    let mut any = false;
    let busiest = result.buses.iter().skip(1).max_by_key(|bus| bus.total.busy_cycles);
    let shown = result.buses.first().into_iter().chain(busiest);
    for (total, usage) in shown.filter_map(|bus| Some((&bus.total, bus.usage.as_ref()?))) {
        any = true;
        row(&total.name, total.busy_cycles, usage.polling_cycles, total.transactions);
        let (listed, rest) = usage.targets.split_at(usage.targets.len().min(LISTED));
        for target in listed {
            let name = format!("  {}", target.name.replace(['\n', '\t'], " "));
            row(&name, target.busy_cycles, target.polling_cycles, target.transactions);
        }
        if !rest.is_empty() {
            let sums = rest.iter().fold([0; 3], |[busy, polling, transactions], t| {
                [busy + t.busy_cycles, polling + t.polling_cycles, transactions + t.transactions]
            });
            row(&format!("  {} more", rest.len()), sums[0], sums[1], sums[2]);
        }
    }
    if any { format!("\n{}", table.render()) } else { String::new() }
}
