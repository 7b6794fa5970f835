//! A lock from compare-and-swap.
//!
//! Source: the instruction of the IBM System/370.
//!
//! Idea: write "closed" only if the word says "open", so that a failed attempt writes nothing.
//! RV32IMAC has no such instruction. The compiler makes it from the pair that
//! [`lrsc_lock`](super::lrsc_lock) spells out, so the two locks behave much alike.

use crate::prelude::*;
use crate::sync::{SoundLock, SoundPlatform};

/// The catalog's entry.
pub const ABOUT: Primitive =
    Primitive { name: "cas-lock", about: "compare-and-swap in a tight loop", ..Primitive::DEFAULT };

const OPEN: u32 = 0;
const CLOSED: u32 = 1;

/// A compare-and-swap lock.
pub struct CasLock<P: Platform> {
    state: P::Word,
}

impl<P: Platform> Lock for CasLock<P> {
    type Handle = ();

    fn new(_: &Settings) -> Self {
        Self { state: P::Word::new(OPEN) }
    }

    fn handle(&self, _: &Settings) {}

    #[inline(always)]
    fn acquire(&self, _: &mut ()) {
        P::mark(Mark::Arrive, self);
        // A failure means that another processor held the lock when we compared.
        while self.state.compare_exchange(OPEN, CLOSED, Acquire, Relaxed).is_err() {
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

// SAFETY: only one exchange can find the lock open, and it acquires what the last holder released.
unsafe impl<P: SoundPlatform> SoundLock for CasLock<P> {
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
