//! Compares what a design does with what it should.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt::Debug;
use std::thread;

/// Matches expected items with observed ones, in order. Either of a pair may come first.
///
/// It panics at the first pair that differs. When dropped, it panics if an item has no partner,
/// or if it has compared nothing.
#[derive(Debug)]
pub struct Scoreboard<T: Debug + PartialEq> {
    name: String,
    queues: RefCell<Queues<T>>,
}

#[derive(Debug)]
struct Queues<T> {
    expected: VecDeque<T>,
    observed: VecDeque<T>,
    matched: u64,
}

impl<T: Debug + PartialEq> Scoreboard<T> {
    /// `name` is for its messages.
    pub fn new(name: &str) -> Self {
        let queues = Queues { expected: VecDeque::new(), observed: VecDeque::new(), matched: 0 };
        Self { name: name.into(), queues: RefCell::new(queues) }
    }

    /// Adds what the reference says.
    #[track_caller]
    pub fn expect(&self, item: T) {
        self.queues.borrow_mut().expected.push_back(item);
        self.compare();
    }

    /// Adds what the design did.
    #[track_caller]
    pub fn observe(&self, item: T) {
        self.queues.borrow_mut().observed.push_back(item);
        self.compare();
    }

    /// The pairs so far.
    pub fn matched(&self) -> u64 {
        self.queues.borrow().matched
    }

    #[track_caller]
    fn compare(&self) {
        let Queues { expected, observed, matched } = &mut *self.queues.borrow_mut();
        if let Some((want, got)) = expected.front().zip(observed.front()) {
            assert!(
                want == got,
                "{}, item {matched}: expected {want:?}, observed {got:?}",
                self.name
            );
            expected.pop_front();
            observed.pop_front();
            *matched += 1;
        }
    }
}

impl<T: Debug + PartialEq> Drop for Scoreboard<T> {
    fn drop(&mut self) {
        let (name, Queues { expected, observed, matched }) = (&self.name, self.queues.get_mut());
        if thread::panicking() {
            return;
        }
        for (items, how) in [(expected, "never observed"), (observed, "not expected")] {
            if let Some(first) = items.front() {
                panic!("{name}: {} {how}, the first {first:?}", items.len());
            }
        }
        assert!(*matched > 0, "{name}: nothing was compared");
    }
}
