//! What the locks of a run cost.

use serde::{Deserialize, Serialize};

/// The figures of all a run's locks and binary or read/write semaphores together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LockFigures {
    /// From a release that frees a lock to the next entry, where the entrant was already waiting.
    pub handover: Times,
    /// From a request to its entry.
    pub wait: Times,
    /// Jain's index of the processors' acquisitions while all still compete, that is, before any
    /// makes its last: 1 for equal shares, and 1/n if one of n has them all. `None` if there were
    /// none by then.
    pub fairness: Option<f64>,
    /// All system-bus transactions, for each acquisition.
    pub transactions_per_acquisition: f64,
    /// The same, without those of a process that holds a lock.
    pub own_transactions_per_acquisition: f64,
}

/// Some times, in cycles. All are zero if there are none. A percentile is exact below 256, and
/// otherwise rounded down by less than 1 part in 128.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Times {
    /// How many there are.
    pub count: u64,
    /// Their exact mean.
    pub mean: f64,
    /// The median.
    pub p50: u64,
    /// The 90th percentile.
    pub p90: u64,
    /// The 99th percentile.
    pub p99: u64,
    /// The longest, exactly.
    pub max: u64,
}
