//! The cohort lock: clusters queue for the lock, and pass it round inside while they have it.
//!
//! Source: Dice, Marathe and Shavit, "Lock cohorting: a general technique for designing NUMA
//! locks", 2012. Both levels here are [MCS](super::mcs_lock) queues.
//!
//! Idea: only the first processor of a cluster joins the machine's queue. A holder with a
//! neighbour waiting hands the lock straight to it, with one load and one store in their own
//! memory. After `handovers` of those the cluster must go to the back, so nobody starves.
//!
//! For this machine, the count of hand-overs left travels in the word that wakes the neighbour,
//! and costs no access of its own. All waiting is in the own cluster's memory: a remote poll would
//! hold the cluster's bus as well as the system bus.

use super::mcs_lock::{GO, Node, Queue};
use crate::prelude::*;
use crate::sync::{SoundPlatform, SoundSeatedLock};

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "cohort-lock",
    about: "a queue of clusters, each handing over inside itself a bounded number of times",
    settings: &[Setting {
        name: "handovers",
        default: 15,
        min: 0,
        max: 1_000_000,
        about: "the most hand-overs within a cluster before it lets the others have the lock",
    }],
    ..Primitive::DEFAULT
};

/// The message that brings the lock itself and allows no more hand-overs. Each one more than this
/// allows one. [`GO`] brings only the front of the cluster's queue.
const LAST: u32 = GO + 1;

/// What the processors of a cluster share, in its memory.
struct Cohort<P: Platform> {
    neighbours: Queue<P>,
    /// The cluster's place among the clusters. It belongs to the front of `neighbours`.
    delegate: Node<P>,
}

/// A cohort lock.
pub struct CohortLock<P: Platform> {
    clusters: Queue<P>,
    cohorts: &'static [&'static Cohort<P>],
    nodes: &'static [&'static Node<P>],
}

/// A processor's view of the lock.
pub struct Handle<P: Platform> {
    cohort: &'static Cohort<P>,
    node: &'static Node<P>,
    /// What a cluster's first holder may pass on, as a message.
    fresh: u32,
    /// What this holder may pass on.
    message: u32,
}

impl<P: Platform> Lock for CohortLock<P> {
    type Handle = Handle<P>;

    fn new(_: &Settings) -> Self {
        let empty = || Cohort { neighbours: Queue::new(), delegate: Node::new() };
        let cohort = |cluster| P::place(Place::Cluster(cluster), empty());
        let node = |cpu| P::place(P::near(cpu), Node::new());
        Self {
            clusters: Queue::new(),
            cohorts: P::place_array(Place::Home, P::clusters(), cohort),
            nodes: P::place_array(Place::Home, P::cpus(), node),
        }
    }

    fn handle(&self, &[handovers, ..]: &Settings) -> Handle<P> {
        let (cpu, fresh) = (P::cpu(), LAST.saturating_add(handovers));
        let cohort = self.cohorts[P::cluster_of(cpu) as usize];
        Handle { cohort, node: self.nodes[cpu as usize], fresh, message: GO }
    }

    #[inline(always)]
    fn acquire(&self, handle: &mut Handle<P>) {
        let Handle { cohort, node, fresh, .. } = *handle;
        P::mark(Mark::Arrive, self);
        handle.message = cohort.neighbours.join(node).map_or(GO, |ahead| node.wait_behind(ahead));
        if handle.message == GO {
            // The cluster does not have the lock. Neighbours that come now line up behind us.
            if let Some(ahead) = self.clusters.join(&cohort.delegate) {
                cohort.delegate.wait_behind(ahead);
            }
            handle.message = fresh;
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, &mut Handle { cohort, node, message, .. }: &mut Handle<P>) {
        P::mark(Mark::Leave, self);
        // A neighbour that is only now joining is missed, and will queue for the cluster anew.
        if message > LAST
            && let Some(neighbour) = node.behind()
        {
            return neighbour.wake(message - 1);
        }
        // In this order: the neighbour that we wake will use the delegate again at once.
        self.clusters.leave(&cohort.delegate);
        cohort.neighbours.leave(node);
    }
}

// SAFETY: a holder is at the front of its cluster's queue, and its cluster at the front of the
// clusters'. The delegate passes between neighbours with the front of their queue.
unsafe impl<P: SoundPlatform> SoundSeatedLock for CohortLock<P> {
    type Platform = P;
    const SETTINGS: Settings = ABOUT.defaults();
}
