//! Flawed on purpose: wait until the other's flag is down, then raise one's own.
//!
//! Source: one of the failed attempts in Dijkstra's "Cooperating sequential processes".
//!
//! Flaw: both processors can check before either sets, and then both enter.
//! [`flawed_set_then_check`](super::flawed_set_then_check) tries the other order.

use crate::prelude::*;

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "flawed-check-then-set",
    about: "two flags, checking the other's before setting one's own: breaks exclusion",
    sound: false,
    max_cpus: 2,
    ..Primitive::DEFAULT
};

const DOWN: u32 = 0;
const UP: u32 = 1;

/// A lock that does not exclude.
pub struct FlawedCheckThenSet<P: Platform> {
    flags: [P::Word; 2],
}

impl<P: Platform> Lock for FlawedCheckThenSet<P> {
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
        while self.flags[1 - own].load(Acquire) == UP {
            P::spin();
        }
        // Both flags are down here, and the other processor may be leaving its loop too.
        self.flags[own].store(UP, Relaxed);
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, &mut own: &mut usize) {
        P::mark(Mark::Leave, self);
        self.flags[own].store(DOWN, Release);
    }
}
