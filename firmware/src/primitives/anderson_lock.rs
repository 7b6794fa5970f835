//! Anderson's queue: a ring of flags, with one waiter at each.
//!
//! Source: Anderson, "The performance of spin lock alternatives for shared-memory
//! multiprocessors", 1990.
//!
//! Idea: a ticket picks a flag, and a release raises the next flag, so it disturbs only one
//! waiter's cache. A processor gets a different flag each time, so no flag can live near its
//! waiter. On this machine, which has no caches, every poll crosses the system bus.

use crate::prelude::*;
use crate::sync::{SoundPlatform, SoundSeatedLock};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "anderson-lock",
    about: "Anderson's queue: a ticket picks a flag in a shared ring",
    fcfs: true,
    settings: &[
        Setting { default: 1, ..super::bakery::POLL },
        super::nonblocking_semaphore::FIRST_TICKET,
    ],
    ..Primitive::DEFAULT
};

const WAIT: u32 = 0;
const GO: u32 = 1;

/// Anderson's array lock.
pub struct AndersonLock<P: Platform> {
    /// The next ticket to give out.
    next: P::Word,
    /// At least one for each processor, and a power of two, so that tickets can wrap around.
    flags: &'static [P::Word],
}

/// A processor's view of the ring.
pub struct Handle<P: Platform> {
    flags: &'static [P::Word],
    ticket: u32,
    poll: u32,
}

impl<P: Platform> Handle<P> {
    #[inline(always)]
    fn flag(&self, ticket: u32) -> &'static P::Word {
        &self.flags[ticket as usize & (self.flags.len() - 1)]
    }
}

impl<P: Platform> Lock for AndersonLock<P> {
    type Handle = Handle<P>;

    fn new(&[_, first_ticket, ..]: &Settings) -> Self {
        let len = P::cpus().next_power_of_two();
        let flag = |index| P::Word::new(if index == first_ticket % len { GO } else { WAIT });
        Self { next: P::Word::new(first_ticket), flags: P::place_array(Place::Home, len, flag) }
    }

    fn handle(&self, &[poll_each, ..]: &Settings) -> Handle<P> {
        Handle { flags: self.flags, ticket: 0, poll: poll_each * (P::cpus() - 1) }
    }

    #[inline(always)]
    fn acquire(&self, handle: &mut Handle<P>) {
        // `AcqRel`, so that we see our flag lowered by whoever had it a lap ago.
        P::mark(Mark::Request, self);
        handle.ticket = self.next.fetch_add(1, AcqRel);
        P::mark(Mark::Doorway, self);

        let flag = handle.flag(handle.ticket);
        while flag.load(Acquire) == WAIT {
            P::pause(handle.poll);
        }
        // Nobody can come round to this flag before we leave: there are too few processors.
        flag.store(WAIT, Relaxed);
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, handle: &mut Handle<P>) {
        P::mark(Mark::Leave, self);
        // The next ticket may not have been taken yet. Then its flag stays up until it is.
        handle.flag(handle.ticket.wrapping_add(1)).store(GO, Release);
    }
}

// SAFETY: at most one flag is up, and with a ticket for each processor no two wait at one flag.
unsafe impl<P: SoundPlatform> SoundSeatedLock for AndersonLock<P> {
    type Platform = P;
    const SETTINGS: Settings = ABOUT.defaults();
}
