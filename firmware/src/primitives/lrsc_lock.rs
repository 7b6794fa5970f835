//! A lock from load-reserved and store-conditional.
//!
//! Source: the "A" extension of the RISC-V instruction set.
//!
//! Idea: test, then set, as [`flawed_test_then_set`](super::flawed_test_then_set) does, but let
//! the memory refuse the set if anyone has written the word since the test. Nothing is held
//! between the two accesses.

use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "lrsc-lock",
    about: "load-reserved until open, then store-conditional",
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A load-reserved, store-conditional lock.
pub struct LrscLock<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for LrscLock<P> {
    type Handle = ();

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, _: &Settings) {}

    #[inline(always)]
    fn acquire(&self, _: &mut ()) {
        P::mark(Mark::Arrive, self);
        // Several processors may find it open, each with a reservation. The first to store
        // cancels the others', and their stores fail.
        while self.state.load_reserved() != OPEN || !self.state.store_conditional(OPEN, CLOSED) {
            P::spin();
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, _: &mut ()) {
        P::mark(Mark::Leave, self);
        self.state.store(OPEN, Release);
    }
}

// SAFETY: the store succeeds only if the lock is still open, and acquires the last release.
unsafe impl<P: SoundPlatform> SoundLock for LrscLock<P> {
    const OPEN: Self = Self { state: P::ZERO };
    const SETTINGS: Settings = ABOUT.defaults();

    #[inline]
    fn try_acquire(&self, _: &mut ()) -> bool {
        let won = self.state.compare_exchange(OPEN, CLOSED, Acquire, Relaxed).is_ok();
        if won {
            P::mark(Mark::Enter, self);
        }
        won
    }
}
