//! Test-and-set, with a pause of its own for each processor.
//!
//! Source: after the static delays in Anderson, "The performance of spin lock alternatives for
//! shared-memory multiprocessors", 1990.
//!
//! Idea: processor `n` pauses for `n + 1` slots after a failure. The waiters fall out of step, and
//! their traffic grows only as the logarithm of their number. It is unfair by design: a low
//! processor tries more often than a high one.

use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "static-backoff",
    about: "test-and-set, pausing after a failure for a time fixed by the processor's number",
    settings: &[Setting {
        name: "slot",
        default: 8,
        min: 0,
        max: 100_000,
        about: "pause units that each processor waits longer than the one before it",
    }],
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A test-and-set lock with static backoff.
pub struct StaticBackoff<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for StaticBackoff<P> {
    /// The caller's pause.
    type Handle = u32;

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, &[slot, ..]: &Settings) -> u32 {
        slot.saturating_mul(P::cpu() + 1)
    }

    #[inline(always)]
    fn acquire(&self, &mut delay: &mut u32) {
        P::mark(Mark::Arrive, self);
        // The lock may come free during the pause, and a lower processor may take it again.
        while self.state.swap(CLOSED, Acquire) != OPEN {
            P::pause(delay);
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, _: &mut u32) {
        P::mark(Mark::Leave, self);
        self.state.store(OPEN, Release);
    }
}

// SAFETY: only one swap can find the lock open, and it acquires what the last holder released.
unsafe impl<P: SoundPlatform> SoundLock for StaticBackoff<P> {
    const OPEN: Self = Self { state: P::ZERO };
    const SETTINGS: Settings = ABOUT.defaults();

    #[inline]
    fn try_acquire(&self, _: &mut u32) -> bool {
        let won = self.state.swap(CLOSED, Acquire) == OPEN;
        if won {
            P::mark(Mark::Enter, self);
        }
        won
    }
}
