//! The results, as the JSON has them.

use serde::{Deserialize, Serialize};

use super::Usage;

/// What was measured in a waveform.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Occupancy {
    /// How many cycles were measured.
    pub cycles: u64,
    /// The first of them. The file's first rising edge is cycle 0.
    pub first_cycle: u64,
    /// The time of the first measured edge.
    pub first_time: u64,
    /// The time of the last measured edge.
    pub last_time: u64,
    /// The unit of those times, such as `10ps`.
    pub timescale: Option<String>,
    /// The cycles that each point of a series covers. The last point may cover fewer.
    pub cycles_per_point: u64,
    /// In the order given.
    pub buses: Vec<BusFigures>,
    /// What makes the figures less than the whole truth.
    pub warnings: Vec<String>,
    /// In a waveform of `ms8701 run`: the `config` of the run's JSON, as that release wrote it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub config: Option<serde_json::Value>,
}

/// The figures of a bus and of its requesters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BusFigures {
    /// The bus as a whole.
    #[serde(flatten)]
    pub total: Figures,
    /// Only a waveform of `ms8701 run` shows this.
    #[serde(flatten)]
    pub usage: Option<Usage>,
    /// In the order given.
    pub requesters: Vec<Figures>,
}

/// The figures of one [`Activity`](super::Activity).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    /// The activity's name.
    pub name: String,
    /// The cycles in which it was busy.
    pub busy_cycles: u64,
    /// Busy cycles over all cycles.
    pub occupancy: f64,
    /// How many transactions there were.
    pub transactions: u64,
    /// The cycles in which x or z left one of its conditions undecided, which counts as false.
    pub unknown_cycles: u64,
    /// `None` if nothing says when it waits.
    pub waits: Option<Waits>,
    /// The busy cycles of each stretch of [`Occupancy::cycles_per_point`]; at most 512 points.
    pub series: Vec<u64>,
}

/// Waiting times. A wait is a run of waiting cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Waits {
    /// How many waits there were.
    pub count: u64,
    /// Their total length.
    pub cycles: u64,
    /// Their mean length, or 0 if there were none.
    pub mean: f64,
    /// The length of the longest.
    pub longest: u64,
}

impl Occupancy {
    /// The occupancy in each of up to `columns` stretches of nearly equal length.
    pub fn over_time(&self, figures: &Figures, columns: usize) -> Vec<f64> {
        let points = figures.series.len();
        let columns = columns.min(points);
        let share = |column: usize| {
            let (from, to) = (column * points / columns, (column + 1) * points / columns);
            let cycle = |point: usize| self.cycles.min(point as u64 * self.cycles_per_point);
            ratio(figures.series[from..to].iter().sum(), cycle(to) - cycle(from))
        };
        (0..columns).map(share).collect()
    }
}

impl Waits {
    pub(super) fn plus(self, other: Self) -> Self {
        let (count, cycles) = (self.count + other.count, self.cycles + other.cycles);
        Self { count, cycles, mean: ratio(cycles, count), longest: self.longest.max(other.longest) }
    }
}

pub(super) fn ratio(part: u64, whole: u64) -> f64 {
    if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
}
