//! The simple lock: test-and-set in a tight loop.
//!
//! Source: Knop's semaphores for the LSI-SO.01 operating system, where it is the baseline.
//!
//! Idea: close the lock and learn whether it was open, in one indivisible access. Nothing is
//! cheaper when the lock is free. When it is not, every waiter asks for the bus as fast as it
//! can, and the holder queues behind them for each access of its critical section.

use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "simple-lock",
    about: "test-and-set in a tight loop, with no backoff",
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A test-and-set lock.
pub struct SimpleLock<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for SimpleLock<P> {
    type Handle = ();

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, _: &Settings) {}

    #[inline(always)]
    fn acquire(&self, _: &mut ()) {
        P::mark(Mark::Arrive, self);
        // Closing a closed lock changes nothing. Whoever reaches the memory first after a
        // release wins, however long the others have waited.
        while self.state.swap(CLOSED, Acquire) != OPEN {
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

// SAFETY: only one swap can find the lock open, and it acquires what the last holder released.
unsafe impl<P: SoundPlatform> SoundLock for SimpleLock<P> {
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
