//! Functional coverage.

use std::cell::RefCell;
use std::fmt;

/// Counts how often random traffic reached each case that a test is about. It prints as a table.
#[derive(Debug, Default)]
pub struct Coverage(RefCell<Vec<(String, u64)>>);

impl Coverage {
    /// Declares the point `name` if it is new, and counts it if it was `hit`.
    pub fn point(&self, name: &str, hit: bool) {
        let mut points = self.0.borrow_mut();
        match points.iter_mut().find(|(known, _)| known == name) {
            Some((_, hits)) => *hits += u64::from(hit),
            None => points.push((name.into(), hit.into())),
        }
    }

    /// Checks that there are so many `points`, which catches one in code that never ran, and that
    /// each has at least `hits`.
    #[track_caller]
    pub fn require(&self, points: usize, hits: u64) {
        let seen = self.0.borrow();
        assert!(seen.len() == points, "there should be {points} coverage points:\n{self}");
        let enough = seen.iter().all(|&(_, count)| count >= hits);
        assert!(enough, "each coverage point should have {hits} hits:\n{self}");
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.borrow().iter().try_for_each(|(name, hits)| writeln!(f, "{hits:10}  {name}"))
    }
}
