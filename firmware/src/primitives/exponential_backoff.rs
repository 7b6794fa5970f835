//! Test-and-set, with a pause that doubles after each failure, up to a cap.
//!
//! Source: Anderson, "The performance of spin lock alternatives for shared-memory
//! multiprocessors", 1990, in the form without randomness that Mellor-Crummey and Scott give.
//!
//! Idea: each failure is evidence of a crowd, so the waiters thin their own traffic until the bus
//! has room for the holder. Whoever has waited longest tries least, which makes it fast and unfair.

use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "exponential-backoff",
    about: "test-and-set, doubling the pause after each failure up to a cap",
    settings: &[
        Setting {
            name: "backoff_first",
            default: 16,
            min: 1,
            max: 1_000_000,
            about: "pause units after the first failure",
        },
        Setting {
            name: "backoff_cap",
            default: 128,
            min: 1,
            max: 1_000_000,
            about: "the most pause units after any failure",
        },
    ],
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A test-and-set lock with capped exponential backoff.
pub struct ExponentialBackoff<P: Platform> {
    state: P::Word,
}

/// A processor's copy of the shortest and the longest pause.
#[derive(Clone, Copy, Debug)]
pub struct Pauses {
    first: u32,
    cap: u32,
}

impl<P: Platform> Lock for ExponentialBackoff<P> {
    type Handle = Pauses;

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, &[first, cap, ..]: &Settings) -> Pauses {
        Pauses { first, cap }
    }

    #[inline(always)]
    fn acquire(&self, &mut Pauses { first, cap }: &mut Pauses) {
        P::mark(Mark::Arrive, self);
        let mut delay = first.min(cap);
        // The holder may release and acquire many times during one pause.
        while self.state.swap(CLOSED, Acquire) != OPEN {
            P::pause(delay);
            delay = delay.saturating_mul(2).min(cap);
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, _: &mut Pauses) {
        P::mark(Mark::Leave, self);
        self.state.store(OPEN, Release);
    }
}

// SAFETY: only one swap can find the lock open, and it acquires what the last holder released.
unsafe impl<P: SoundPlatform> SoundLock for ExponentialBackoff<P> {
    const OPEN: Self = Self { state: P::ZERO };
    const SETTINGS: Settings = ABOUT.defaults();

    #[inline]
    fn try_acquire(&self, _: &mut Pauses) -> bool {
        let won = self.state.swap(CLOSED, Acquire) == OPEN;
        if won {
            P::mark(Mark::Enter, self);
        }
        won
    }
}
