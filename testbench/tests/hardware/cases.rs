//! Proof that random traffic reached the cases that a test is about.

use std::collections::BTreeMap;

const ENOUGH: u32 = 10;

/// How often each case occurred.
#[derive(Debug, Default)]
pub struct Cases(BTreeMap<String, u32>);

impl Cases {
    pub fn note(&mut self, case: &str, occurred: bool) {
        *self.0.entry(case.to_owned()).or_default() += u32::from(occurred);
    }

    /// Checks that there were `count` cases, and that each occurred often.
    #[track_caller]
    pub fn assert_all_occurred(&self, count: usize) {
        assert_eq!(self.0.len(), count, "{self:#?}");
        assert!(self.0.values().all(|&times| times >= ENOUGH), "too rare: {self:#?}");
    }
}
