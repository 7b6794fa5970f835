//! The winner against the defaults and the runners-up, on fresh seeds.

use ms8701_cosim::Verdict;
use serde::Serialize;

use super::{Settings, Trial};

const RUNNERS_UP: usize = 2;

/// Whether the winner holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Conclusion {
    /// It beats the defaults beyond the noise, and no rival beats it so.
    Holds,
    /// It is the defaults, and no rival beats it beyond the noise.
    Defaults,
    /// Its lead over the defaults is within the noise.
    WithinNoise,
    /// A rival beats it beyond the noise.
    Beaten,
    /// One of its runs did not pass.
    Failed,
}

/// A candidate that the winner met again.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rival {
    /// Its runs on the fresh seeds.
    #[serde(flatten)]
    pub trial: Trial,
    /// Whether it is the default settings.
    pub defaults: bool,
    /// The mean of its cycles less the winner's, seed by seed.
    pub slower_by: f64,
    /// Half the width of that mean's 95% confidence interval.
    pub margin: f64,
}

impl Rival {
    /// Whether it is faster than the winner, beyond the noise.
    pub fn wins(&self) -> bool {
        self.trial.verdict == Verdict::Pass && self.slower_by < -self.margin
    }

    /// Whether it failed, or is slower than the winner beyond the noise.
    pub fn loses(&self) -> bool {
        self.trial.verdict != Verdict::Pass || self.slower_by > self.margin
    }
}

/// The second meeting.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Confirmation {
    /// The fresh seeds.
    pub seeds: Vec<u32>,
    /// The search's winner, on those seeds.
    pub winner: Trial,
    /// The runners-up and the defaults.
    pub rivals: Vec<Rival>,
    /// What they show.
    pub conclusion: Conclusion,
}

/// The winner, the runners-up and the defaults, each once. None, if no candidate passed.
pub(super) fn finalists(ranked: &[Trial], defaults: &Settings) -> Vec<Settings> {
    let passed = ranked.iter().filter(|trial| trial.verdict == Verdict::Pass);
    let mut sets: Vec<_> = passed.take(1 + RUNNERS_UP).map(|trial| trial.set.clone()).collect();
    if !sets.is_empty() && !sets.contains(defaults) {
        sets.push(defaults.clone());
    }
    sets
}

impl Confirmation {
    /// `trials` are the finalists on `seeds`, the winner first.
    pub(super) fn new(seeds: Vec<u32>, trials: Vec<Trial>, defaults: &Settings) -> Option<Self> {
        let mut trials = trials.into_iter();
        let winner = trials.next()?;
        let rival = |trial: Trial| {
            let (slower_by, margin) = paired(&trial.cycles_by_seed, &winner.cycles_by_seed);
            Rival { defaults: trial.set == *defaults, trial, slower_by, margin }
        };
        let rivals: Vec<_> = trials.map(rival).collect();
        let conclusion = match rivals.iter().find(|rival| rival.defaults) {
            _ if winner.verdict != Verdict::Pass => Conclusion::Failed,
            _ if rivals.iter().any(Rival::wins) => Conclusion::Beaten,
            None => Conclusion::Defaults,
            Some(defaults) if defaults.loses() => Conclusion::Holds,
            Some(_) => Conclusion::WithinNoise,
        };
        Some(Self { seeds, winner, rivals, conclusion })
    }
}

/// The mean of `a - b` and its margin at 95%, by Student's t. There are two pairs at least.
fn paired(a: &[u64], b: &[u64]) -> (f64, f64) {
    const T: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];
    let differences: Vec<_> = a.iter().zip(b).map(|(&a, &b)| a as f64 - b as f64).collect();
    let n = differences.len() as f64;
    let mean = differences.iter().sum::<f64>() / n;
    let variance = differences.iter().map(|d| (d - mean).powi(2)).sum::<f64>() / (n - 1.0);
    // Beyond the table, this is within 0.01 of the true value.
    let t = T.get(differences.len() - 2).copied().unwrap_or(1.96 + 2.65 / (n - 1.0));
    (mean, t * (variance / n).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tune::passing;

    #[test]
    fn the_margin_is_students() {
        let (mean, margin) = paired(&[11, 22, 33, 44, 55], &[10, 20, 30, 40, 50]);
        assert_eq!(mean, 3.0);
        assert!((margin - 1.963).abs() < 0.001, "{margin}");
    }

    #[test]
    fn each_conclusion_can_be_reached() {
        let set = |value| Settings::from([("a".into(), value)]);
        let conclude = |winner: Trial, other: u32, cycles: [u64; 3]| {
            let trials = vec![winner, passing(&set(other), &cycles)];
            Confirmation::new(vec![1, 2, 3], trials, &set(0)).unwrap().conclusion
        };
        let winner = |value| passing(&set(value), &[100, 200, 300]);
        assert_eq!(conclude(winner(1), 0, [110, 211, 312]), Conclusion::Holds);
        assert_eq!(conclude(winner(1), 0, [130, 190, 301]), Conclusion::WithinNoise);
        assert_eq!(conclude(winner(1), 0, [90, 189, 288]), Conclusion::Beaten);
        assert_eq!(conclude(winner(0), 1, [90, 189, 288]), Conclusion::Beaten);
        assert_eq!(conclude(winner(0), 1, [99, 202, 300]), Conclusion::Defaults);
        let failed = Trial { verdict: Verdict::Timeout, ..winner(1) };
        assert_eq!(conclude(failed, 0, [110, 211, 312]), Conclusion::Failed);
    }
}
