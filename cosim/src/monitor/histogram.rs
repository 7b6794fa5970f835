//! Percentiles of any number of times, in bounded memory.

use std::collections::BTreeMap;

use crate::Times;

/// The leading bits of a time that are kept. So one below 256 is exact, another is rounded down by
/// less than 1 part in 128, and there are at most 7,424 buckets.
const KEPT_BITS: u32 = 8;

#[derive(Default)]
pub(super) struct Histogram {
    /// The count of each rounded time.
    buckets: BTreeMap<u64, u64>,
    count: u64,
    sum: u128,
    max: u64,
}

impl Histogram {
    pub fn add(&mut self, cycles: u64) {
        let dropped = (u64::BITS - cycles.leading_zeros()).saturating_sub(KEPT_BITS);
        *self.buckets.entry(cycles >> dropped << dropped).or_default() += 1;
        self.count += 1;
        self.sum += u128::from(cycles);
        self.max = self.max.max(cycles);
    }

    /// The least time that `percent` of the times do not exceed.
    fn percentile(&self, percent: u64) -> u64 {
        let (rank, mut seen) = ((self.count * percent).div_ceil(100), 0);
        let bucket = self.buckets.iter().find(|&(_, count)| {
            seen += count;
            seen >= rank
        });
        bucket.map_or(0, |(&cycles, _)| cycles)
    }

    pub fn times(&self) -> Times {
        Times {
            count: self.count,
            mean: self.sum as f64 / self.count.max(1) as f64,
            p50: self.percentile(50),
            p90: self.percentile(90),
            p99: self.percentile(99),
            max: self.max,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(times: impl Iterator<Item = u64>) -> Histogram {
        let mut histogram = Histogram::default();
        times.for_each(|cycles| histogram.add(cycles));
        histogram
    }

    #[test]
    fn short_times_are_exact() {
        let expected = Times { count: 200, mean: 100.5, p50: 100, p90: 180, p99: 198, max: 200 };
        assert_eq!(of(1..=200).times(), expected);
    }

    #[test]
    fn long_times_keep_the_stated_precision_in_few_buckets() {
        let histogram = of((1..=100_000).map(|n| n * 1001));
        for percent in 1..=100 {
            let (exact, given) = (percent * 1_001_000, histogram.percentile(percent));
            assert!(given <= exact && exact - given < exact / 128, "{given} for {exact}");
        }
        assert_eq!(histogram.times().max, 100_100_000);
        assert!(histogram.buckets.len() < 2000);
    }
}
