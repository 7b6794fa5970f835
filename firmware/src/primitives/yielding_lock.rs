//! A lock whose waiters offer their processor to other processes.
//!
//! Source: folklore; it is the "yield" lock of Arpaci-Dusseau and Arpaci-Dusseau's *Operating
//! Systems: Three Easy Pieces*.
//!
//! Idea: a waiter that spins for the rest of its quantum may be keeping the holder itself off the
//! processor. So after each failed test-and-set it lets the ready processes run. It stays ready
//! itself: nobody has to wake it, but it keeps asking, and it has no place in line.

use crate::kernel::yield_now;
use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "yielding-lock",
    about: "test-and-set that lets other processes run after each failure",
    kernel: true,
    ..Primitive::DEFAULT
};

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A test-and-set lock for processes of the [`kernel`](crate::kernel).
pub struct YieldingLock<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for YieldingLock<P> {
    type Handle = ();

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, _: &Settings) {}

    #[inline(always)]
    fn acquire(&self, _: &mut ()) {
        P::mark(Mark::Arrive, self);
        while self.state.swap(CLOSED, Acquire) != OPEN {
            // If nobody else is ready this returns at once, and the lock spins.
            yield_now();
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
unsafe impl<P: SoundPlatform> SoundLock for YieldingLock<P> {
    const OPEN: Self = Self { state: P::ZERO };
    const SETTINGS: Settings = ABOUT.defaults();

    fn try_acquire(&self, _: &mut ()) -> bool {
        let won = self.state.swap(CLOSED, Acquire) == OPEN;
        if won {
            P::mark(Mark::Enter, self);
        }
        won
    }
}
