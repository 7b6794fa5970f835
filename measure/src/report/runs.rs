//! A run as a report sees it, and the options that tell runs apart.

use std::collections::{BTreeMap, BTreeSet};

use ms8701_cosim::{Outcome, Timeline};
use serde_json::Value;

use super::text::shorten;

/// The options that name a run by their values alone.
const NAMES: [&str; 3] = ["primitive", "elf", "workload"];

pub(super) struct Run {
    pub outcome: Outcome,
    pub timeline: Option<Timeline>,
    /// Options and settings, named as on the command line. The limit of cycles follows from the
    /// others, so it is not among them.
    pub options: BTreeMap<String, String>,
}

impl Run {
    pub fn new(outcome: Outcome, timeline: Option<Timeline>) -> Self {
        let config = serde_json::to_value(&outcome.config).unwrap_or_default();
        let option = |(name, value): (&String, &Value)| match value {
            Value::Null | Value::Object(_) => None,
            _ if name == "max_cycles" => None,
            Value::String(text) => Some((name.replace('_', "-"), shorten(text, 80))),
            other => Some((name.replace('_', "-"), other.to_string())),
        };
        let settings =
            outcome.config.set.iter().map(|(name, n)| (shorten(name, 40), n.to_string()));
        let options = settings.chain(config.as_object().into_iter().flatten().filter_map(option));
        Self { options: options.collect(), outcome, timeline }
    }

    pub fn acquisitions(&self) -> u64 {
        self.outcome.cpus.iter().fold(0, |sum, cpu| sum.saturating_add(cpu.acquisitions))
    }

    /// The cycles from one acquisition to the next, if there were any.
    pub fn period(&self) -> Option<f64> {
        (self.acquisitions() > 0).then(|| self.outcome.cycles as f64 / self.acquisitions() as f64)
    }

    pub fn occupancy(&self) -> f64 {
        self.outcome.buses.first().map_or(0.0, |bus| bus.occupancy)
    }

    /// The mean time for which a named semaphore was held, if any was.
    pub fn mean_hold(&self) -> Option<f64> {
        let held = || self.outcome.semaphores.iter().filter(|s| s.max_hold > 0);
        let accesses: f64 = held().map(|s| s.accesses as f64).sum();
        (accesses > 0.0)
            .then(|| held().map(|s| s.mean_hold * s.accesses as f64).sum::<f64>() / accesses)
    }

    /// The primitive or the program, and the values of `options`.
    pub fn label<'a>(&self, options: impl IntoIterator<Item = &'a String>) -> String {
        let name = NAMES.iter().find_map(|&name| self.options.get(name)).cloned();
        let others = options.into_iter().filter(|option| !NAMES[..2].contains(&option.as_str()));
        let values = others.filter_map(|name| Some(format!("{name}={}", self.options.get(name)?)));
        name.into_iter().chain(values).collect::<Vec<_>>().join(", ")
    }
}

/// The options that have more than one value among the runs that have them.
pub(super) fn differing<'a>(runs: impl IntoIterator<Item = &'a Run>) -> BTreeSet<String> {
    let mut first = BTreeMap::new();
    let options = runs.into_iter().flat_map(|run| &run.options);
    let differ = options.filter(|&(name, value)| *first.entry(name).or_insert(value) != value);
    differ.map(|(name, _)| name).collect::<BTreeSet<_>>().into_iter().cloned().collect()
}

/// The options that vary while the program stays the same. That leaves out the settings whose
/// defaults differ, and the hardware that a primitive brings with it.
pub(super) fn swept<'a>(runs: impl IntoIterator<Item = &'a Run>) -> BTreeSet<String> {
    let mut programs = BTreeMap::<_, Vec<_>>::new();
    for run in runs {
        programs.entry(NAMES.map(|name| run.options.get(name))).or_default().push(run);
    }
    programs.into_values().flat_map(differing).collect()
}
