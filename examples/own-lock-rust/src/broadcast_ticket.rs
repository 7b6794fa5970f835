//! A ticket lock with a display in every cluster.
//!
//! Idea: a waiter watches its own cluster's display, so it leaves the system bus alone. The holder
//! pays instead: a release advances every display.

use ms8701_firmware::prelude::*;

/// What `--set` can change, in the order in which `handle` reads it.
pub const SETTINGS: &[Setting] = &[Setting {
    name: "pause",
    default: 4,
    min: 0,
    max: 1_000_000,
    about: "pause units between looks at the display",
}];

/// The shared part. Each access to a field is a bus transaction.
pub struct BroadcastTicket<P: Platform> {
    taken: P::Word,
    /// For each cluster, how many releases have reached it.
    displays: &'static [&'static P::Word],
}

/// One processor's private part, which stays in registers.
pub struct Handle<P: Platform> {
    own: &'static P::Word,
    /// A copy of the list, near this processor.
    displays: &'static [&'static P::Word],
    pause: u32,
}

impl<P: Platform> Lock for BroadcastTicket<P> {
    type Handle = Handle<P>;

    fn new(_: &Settings) -> Self {
        let display = |cluster| P::place(Place::Cluster(cluster), P::Word::new(0));
        let displays = P::place_array(Place::Home, P::clusters(), display);
        Self { taken: P::Word::new(0), displays }
    }

    fn handle(&self, &[pause, ..]: &Settings) -> Handle<P> {
        let display = |cluster| self.displays[cluster as usize];
        let displays = P::place_array(P::near(P::cpu()), P::clusters(), display);
        Handle { own: display(P::cluster_of(P::cpu())), displays, pause }
    }

    #[inline(always)]
    fn acquire(&self, handle: &mut Handle<P>) {
        // These two marks promise first come, first served, and the host holds us to it.
        P::mark(Mark::Request, self);
        let ticket = if cfg!(feature = "broken") {
            // Another processor may load between our load and our store, and get the same ticket.
            let ticket = self.taken.load(Relaxed);
            self.taken.store(ticket.wrapping_add(1), Relaxed);
            ticket
        } else {
            self.taken.fetch_add(1, Relaxed)
        };
        P::mark(Mark::Doorway, self);
        while handle.own.load(Acquire) != ticket {
            P::pause(handle.pause);
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, handle: &mut Handle<P>) {
        P::mark(Mark::Leave, self);
        // The next holder may release before this loop ends. Additions may arrive in either
        // order, where a late store would turn a display back.
        for display in handle.displays {
            display.fetch_add(1, Release);
        }
    }
}
