//! The search: every combination of listed values, or else one setting at a time.

use std::collections::BTreeSet;

use ms8701_cosim::Verdict;

use super::knobs::{Knob, defaults};
use super::{Settings, Trial, in_line};
use crate::sweep::Error;

/// The most passes over the settings. Most searches settle in five or six.
const MAX_PASSES: usize = 16;
/// Values nearer to each other than one part in this many are not worth telling apart.
const RESOLUTION: u32 = 8;

/// Every candidate that was tried, from the best.
pub(super) fn search(
    knobs: &[Knob],
    try_all: impl Fn(&[Settings]) -> Result<Vec<Trial>, Error>,
) -> Result<Vec<Trial>, Error> {
    let mut trials = try_all(&starts(knobs))?;
    rank(&mut trials);
    for _ in 0..MAX_PASSES {
        let before = trials.len();
        for knob in knobs {
            let (name, best) = (knob.setting.name, &trials[0].set);
            let line = trials.iter().filter(|trial| in_line(&trial.set, best, name));
            let tried: BTreeSet<_> = line.map(|trial| trial.set[name]).collect();
            let values = match &knob.listed {
                Some(listed) => listed.iter().copied().collect(),
                None => proposals(knob, best[name], &tried),
            };
            let candidates = values.difference(&tried).map(|&value| with(best, name, value));
            trials.extend(try_all(&candidates.collect::<Vec<_>>())?);
            rank(&mut trials);
        }
        if trials.len() == before {
            break;
        }
    }
    Ok(trials)
}

/// Every combination of the listed values, with the other settings at their defaults.
fn starts(knobs: &[Knob]) -> Vec<Settings> {
    knobs.iter().fold(vec![defaults(knobs)], |sets, knob| {
        let Some(listed) = &knob.listed else { return sets };
        let vary = |set| listed.iter().map(move |&value| with(set, knob.setting.name, value));
        sets.iter().flat_map(vary).collect()
    })
}

/// A ladder of powers of two, then the values halfway from the best to its neighbours. The ladder
/// grows while its top is the best.
fn proposals(knob: &Knob, best: u32, tried: &BTreeSet<u32>) -> BTreeSet<u32> {
    let setting = &knob.setting;
    let top = setting.default.saturating_mul(8).max(best.saturating_mul(2)).max(64);
    let powers = (0..u32::BITS).map(|power| 1 << power).take_while(|&value| value <= top);
    let ladder = powers.chain([setting.min]).map(|value| value.clamp(setting.min, setting.max));
    let mut values: BTreeSet<_> = ladder.collect();
    if values.is_subset(tried) {
        let neighbours = [tried.range(..best).next_back(), tried.range(best..).nth(1)];
        let far = neighbours.into_iter().flatten().filter(|n| n.abs_diff(best) > best / RESOLUTION);
        values.extend(far.map(|neighbour| neighbour.midpoint(best)));
    }
    values
}

fn with(set: &Settings, name: &str, value: u32) -> Settings {
    let mut set = set.clone();
    set.insert(name.into(), value);
    set
}

/// The sort is stable, so of two equals the first tried stays ahead.
fn rank(trials: &mut [Trial]) {
    trials.sort_by(|a, b| {
        let score = |trial: &Trial| (trial.verdict != Verdict::Pass, trial.cycles, trial.occupancy);
        score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal)
    });
}

#[cfg(test)]
mod tests {
    use ms8701_images::Setting;

    use super::*;
    use crate::tune::passing;

    fn knob(name: &'static str, listed: Option<Vec<u32>>) -> Knob {
        Knob { setting: Setting { name, default: 5, min: 0, max: 5000, about: "" }, listed }
    }

    /// A bowl whose bottom is at a = 11 and b = 1000. Runs with a = 0 time out at once.
    fn bowl(candidates: &[Settings]) -> Result<Vec<Trial>, Error> {
        let trial = |set: &Settings| match set["a"] {
            0 => Trial { verdict: Verdict::Timeout, ..passing(set, &[0]) },
            a => passing(set, &[(1 + a.abs_diff(11) + set["b"].abs_diff(1000)).into()]),
        };
        Ok(candidates.iter().map(trial).collect())
    }

    #[test]
    fn it_finds_a_minimum_between_and_beyond_the_first_values() {
        let trials = search(&[knob("a", None), knob("b", None)], bowl).unwrap();
        assert_eq!(trials[0].set["a"], 11);
        assert!(trials[0].set["b"].abs_diff(1000) < 1000 / RESOLUTION, "{:?}", trials[0]);
        assert_eq!(trials.iter().map(|t| &t.set).collect::<BTreeSet<_>>().len(), trials.len());
    }

    #[test]
    fn listed_values_are_tried_in_every_combination_and_no_others() {
        let knobs = [knob("a", Some(vec![0, 3, 9])), knob("b", Some(vec![1, 2]))];
        let trials = search(&knobs, bowl).unwrap();
        assert_eq!((trials.len(), trials[0].set["a"], trials[0].set["b"]), (6, 9, 2));
    }
}
