//! A sweep's results as curves along one option, each a mean over the seeds.

use std::collections::{BTreeMap, BTreeSet};

use ms8701_cosim::Verdict;
use ms8701_measure::report::{Axis, Chart, Series};
use ms8701_measure::sweep::Record;

use super::{Document, cycles, trend};
use crate::numbers::percent;

/// More lines than these cannot be told apart.
const MAX_SERIES: usize = 12;

/// The runs at one place on a curve.
type Runs<'a> = Vec<&'a Record>;

/// Adds the charts and the sparklines of the runs that passed.
pub fn add(document: &mut Document, records: &[Record], axes: &[String]) {
    let passed: Runs = records.iter().filter(|r| r.outcome.verdict == Verdict::Pass).collect();
    let distinct = |axis: &str| {
        let values = passed.iter().map(|record| record.value(axis));
        values.filter(|value| !value.is_empty()).collect::<BTreeSet<_>>()
    };
    let numeric = |axis: &str| distinct(axis).iter().all(|value| value.parse::<u64>().is_ok());
    let along = axes.iter().max_by_key(|&a| (a != "seed", numeric(a), distinct(a).len()));
    let Some(along) = along.filter(|along| !distinct(along).is_empty()) else { return };
    let others: Vec<_> = axes.iter().filter(|&axis| axis != along && axis != "seed").collect();

    let mut places: Vec<_> = distinct(along).into_iter().collect();
    places.sort_by_key(|place| place.parse::<u64>().ok());
    let index: BTreeMap<_, _> = places.iter().zip(0..).collect();
    let mut order = Vec::new();
    let mut curves: BTreeMap<String, BTreeMap<usize, Runs>> = BTreeMap::new();
    for &record in &passed {
        let name = name(record, &others);
        if !curves.contains_key(&name) {
            order.push(name.clone());
        }
        let curve = curves.entry(name).or_default();
        match index.get(&record.value(along)) {
            Some(&place) => curve.entry(place).or_default().push(record),
            // Firmware that lacks the setting is a level line.
            None => {
                for end in [0, places.len() - 1] {
                    curve.entry(end).or_default().push(record);
                }
            }
        }
    }
    let means = |name: &String, figure: fn(&Record) -> f64| -> Vec<(usize, f64)> {
        let mean = |runs: &Runs| runs.iter().map(|r| figure(r)).sum::<f64>() / runs.len() as f64;
        curves[name].iter().map(|(&place, runs)| (place, mean(runs))).collect()
    };

    let label = along.trim_start_matches("set.");
    let numbers: Option<Vec<f64>> =
        places.iter().map(|place| place.parse::<u64>().ok().map(|n| n as f64)).collect();
    let x = match &numbers {
        Some(n) if n.len() > 3 && n.windows(2).all(|w| w[1] >= 2.0 * w[0]) => {
            Axis::new(label).log()
        }
        Some(_) => Axis::new(label),
        None => Axis::categories(label, places.clone()),
    };
    let mut chart = |file, title, y, figure| {
        let series = order.iter().take(MAX_SERIES).map(|name| {
            let points = means(name, figure).into_iter();
            match &numbers {
                Some(numbers) => Series::line(name, points.map(|(at, y)| (numbers[at], y))),
                None => Series::scatter(name, points.map(|(at, y)| (at as f64, y))),
            }
        });
        document.chart(file, &series.fold(Chart::new(title, x.clone(), y), Chart::with));
    };
    chart("cycles", "Run time", Axis::new("cycles"), run_time);
    chart("occupancy", "System-bus occupancy", Axis::percent("busy"), occupancy);

    let heading = format!("along {label}, {} to {}", places[0], places[places.len() - 1]);
    let rows = order.iter().map(|name| {
        let values = |figure| means(name, figure).into_iter().map(|p| p.1).collect::<Vec<_>>();
        vec![name.clone(), trend(&values(run_time), cycles), trend(&values(occupancy), percent)]
    });
    document.table(&[&heading, "cycles", "occupancy"], rows);
    if order.len() > MAX_SERIES {
        document.text(&format!("The plots show the first {MAX_SERIES} of {} curves.", order.len()));
    }
}

fn name(record: &Record, axes: &[&String]) -> String {
    let part = |axis: &&String| match (axis.trim_start_matches("set."), record.value(axis)) {
        (_, value) if value.is_empty() => None,
        ("primitive" | "workload" | "elf", value) => Some(value),
        (axis, value) => Some(format!("{axis}={value}")),
    };
    axes.iter().filter_map(part).collect::<Vec<_>>().join(" ")
}

fn run_time(record: &Record) -> f64 {
    record.outcome.cycles as f64
}

pub fn occupancy(record: &Record) -> f64 {
    record.outcome.buses.first().map_or(f64::NAN, |bus| bus.occupancy)
}
