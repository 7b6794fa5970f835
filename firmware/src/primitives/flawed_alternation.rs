//! Flawed on purpose: two processors take strict turns.
//!
//! Source: the first attempt in Dijkstra's "Cooperating sequential processes".
//!
//! Flaw: it excludes, but only a release gives the turn back. Once one processor stops asking,
//! the other waits for ever at a lock that nobody holds. Equal numbers of sections hide that, so
//! the default workload is [`uneven`](crate::workloads::uneven).

use crate::prelude::*;

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "flawed-alternation",
    about: "two processors take strict turns: one starves once the other stops asking",
    sound: false,
    max_cpus: 2,
    default_workload: "uneven",
    ..Primitive::DEFAULT
};

/// A lock that makes no progress.
pub struct FlawedAlternation<P: Platform> {
    /// The processor that may enter next.
    turn: P::Word,
}

impl<P: Platform> Lock for FlawedAlternation<P> {
    /// The caller's processor.
    type Handle = u32;

    fn new(_: &Settings) -> Self {
        Self { turn: P::Word::new(0) }
    }

    fn handle(&self, _: &Settings) -> u32 {
        P::cpu()
    }

    #[inline(always)]
    fn acquire(&self, &mut own: &mut u32) {
        P::mark(Mark::Arrive, self);
        // The other processor may have finished its work, and never take the turn that it has.
        while self.turn.load(Acquire) != own {
            P::spin();
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, &mut own: &mut u32) {
        P::mark(Mark::Leave, self);
        self.turn.store(1 - own, Release);
    }
}
