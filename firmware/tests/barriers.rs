//! The barriers on the host's threads, at every count of processors: each count has its own shape
//! of tree, and a model of the machine for each would take too long to build.

use ms8701_firmware::{catalog, host::Threads, prelude::*, primitives::*};
use std::sync::{OnceLock, atomic::AtomicU32};

/// Episodes in a mixture of the two semantics.
fn holds_everyone<B: Barrier + Send>(about: &catalog::Primitive) {
    let settings = about.defaults();
    for cpus in 1..=64 {
        let (barrier, arrivals, opened) = (OnceLock::new(), AtomicU32::new(0), AtomicU32::new(0));
        // Counted, since a panic would leave the other threads waiting for ever.
        let early = AtomicU32::new(0);
        Threads::run(cpus, |_| {
            let barrier = barrier.get_or_init(|| B::new(&settings));
            let handle = &mut barrier.join("test", &settings);
            for (episode, gathering) in (1..).zip([false, true, true, false, true]) {
                arrivals.fetch_add(1, Relaxed);
                if !gathering {
                    barrier.wait(handle);
                } else if barrier.gather(handle) {
                    opened.store(episode, Relaxed);
                    barrier.open(handle);
                }
                let closed = gathering && opened.load(Relaxed) != episode;
                if closed || arrivals.load(Relaxed) < episode * cpus {
                    early.fetch_add(1, Relaxed);
                }
            }
        });
        assert_eq!(early.into_inner(), 0, "{} with {cpus} processors", about.name);
    }
}

macro_rules! check {
    ($($module:ident::$type:ident,)+) => {$(
        #[test]
        fn $module() {
            holds_everyone::<$module::$type<Threads>>(&$module::ABOUT);
        }
    )+};
}

check! {
    atomic_barrier::AtomicBarrier,
    cluster_barrier::ClusterBarrier,
    combining_barrier::CombiningBarrier,
    counter_barrier::CounterBarrier,
    dissemination_barrier::DisseminationBarrier,
    mcs_barrier::McsBarrier,
    tournament_barrier::TournamentBarrier,
    tree_barrier::TreeBarrier,
}
