//! Flawed on purpose: wait until the lock is open, then close it.
//!
//! Source: the first attempt in every textbook's account of mutual exclusion.
//!
//! Flaw: the test and the set are two accesses. Two processors can both find the lock open
//! before either closes it, and then both enter. [`simple_lock`](super::simple_lock) is the cure.

use crate::prelude::*;

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "flawed-test-then-set",
    about: "waits until open, then closes, with no atomic: breaks exclusion",
    sound: false,
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A lock that does not exclude.
pub struct FlawedTestThenSet<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for FlawedTestThenSet<P> {
    type Handle = ();

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, _: &Settings) {}

    #[inline(always)]
    fn acquire(&self, _: &mut ()) {
        P::mark(Mark::Arrive, self);
        while self.state.load(Acquire) != OPEN {
            P::spin();
        }
        // The lock still looks open here, and another processor may be leaving the loop too.
        self.state.store(CLOSED, Relaxed);
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, _: &mut ()) {
        P::mark(Mark::Leave, self);
        self.state.store(OPEN, Release);
    }
}
