//! Flawed on purpose: raise one's own flag, then wait until the other's is down.
//!
//! Source: one of the failed attempts in Dijkstra's "Cooperating sequential processes".
//!
//! Flaw: it excludes, but both processors can set before either checks, and then each waits for
//! the other for ever. [`peterson`](super::peterson) adds a word that breaks the tie.

use crate::prelude::*;

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "flawed-set-then-check",
    about: "two flags, setting one's own before checking the other's: deadlocks",
    sound: false,
    max_cpus: 2,
    ..Primitive::DEFAULT
};

const DOWN: u32 = 0;
const UP: u32 = 1;

/// A lock that deadlocks.
pub struct FlawedSetThenCheck<P: Platform> {
    flags: [P::Word; 2],
}

impl<P: Platform> Lock for FlawedSetThenCheck<P> {
    /// The caller's processor.
    type Handle = usize;

    fn new(_: &Settings) -> Self {
        Self { flags: [P::Word::new(DOWN), P::Word::new(DOWN)] }
    }

    fn handle(&self, _: &Settings) -> usize {
        P::cpu() as usize
    }

    #[inline(always)]
    fn acquire(&self, &mut own: &mut usize) {
        P::mark(Mark::Arrive, self);
        self.flags[own].store(UP, Relaxed);
        P::fence();
        // The other processor may have just raised its flag too, and neither will lower it.
        while self.flags[1 - own].load(Acquire) == UP {
            P::spin();
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, &mut own: &mut usize) {
        P::mark(Mark::Leave, self);
        self.flags[own].store(DOWN, Release);
    }
}
