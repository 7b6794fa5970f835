//! Test-and-test-and-set: read until the lock looks open, and only then try to close it.
//!
//! Source: Rudolph and Segall, "Dynamic decentralized cache schemes for MIMD parallel
//! processors", 1984.
//!
//! Idea: where there are caches, a waiter reads its own copy and leaves the bus alone. This
//! machine has none, so a read crosses the bus as a swap does, and saves only one cycle of it.

use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "ttas-lock",
    about: "test-and-test-and-set: reads until the lock looks open, then swaps",
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A test-and-test-and-set lock.
pub struct TtasLock<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for TtasLock<P> {
    type Handle = ();

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, _: &Settings) {}

    #[inline(always)]
    fn acquire(&self, _: &mut ()) {
        P::mark(Mark::Arrive, self);
        loop {
            while self.state.load(Relaxed) != OPEN {
                P::spin();
            }
            // Other waiters may have seen it open too. All of them swap, and one wins.
            if self.state.swap(CLOSED, Acquire) == OPEN {
                break;
            }
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, _: &mut ()) {
        P::mark(Mark::Leave, self);
        self.state.store(OPEN, Release);
    }
}

// SAFETY: only one swap can find the lock open, and it acquires what the last holder released.
unsafe impl<P: SoundPlatform> SoundLock for TtasLock<P> {
    const OPEN: Self = Self { state: P::ZERO };
    const SETTINGS: Settings = ABOUT.defaults();

    #[inline]
    fn try_acquire(&self, _: &mut ()) -> bool {
        let won = self.state.swap(CLOSED, Acquire) == OPEN;
        if won {
            P::mark(Mark::Enter, self);
        }
        won
    }
}
