//! What a barrier must do. Each processor writes a cell before an episode, and all read every
//! cell after it. Loom fails the test on two conflicting accesses that the barrier left unordered.

use crate::platform::{Bounds, PATIENCE, PER_CLUSTER, explore};
use loom::cell::UnsafeCell;
use ms8701_firmware::{Barrier, Settings, catalog::Primitive};

#[derive(Clone, Copy)]
enum Semantics {
    Together,
    Privileged,
}
use Semantics::*;

struct Meeting<B> {
    barrier: B,
    settings: Settings,
    /// Each episode, and its cell for each processor.
    episodes: Vec<(Semantics, Vec<UnsafeCell<u32>>)>,
}

fn add_one(cell: &UnsafeCell<u32>) {
    // SAFETY: loom panics first if the access conflicts with another.
    cell.with_mut(|value| unsafe { *value += 1 });
}

impl<B: Barrier> Meeting<B> {
    fn act(&self, cpu: u32) {
        let handle = &mut self.barrier.join("meeting", &self.settings);
        for (semantics, cells) in &self.episodes {
            add_one(&cells[cpu as usize]);
            let due = match semantics {
                Together => {
                    self.barrier.wait(handle);
                    1
                }
                Privileged => {
                    assert_eq!(self.barrier.gather(handle), cpu == 0);
                    if cpu == 0 {
                        cells.iter().for_each(add_one);
                        self.barrier.open(handle);
                    }
                    2
                }
            };
            for cell in cells {
                // SAFETY: loom panics first if the access conflicts with another.
                assert_eq!(cell.with(|value| unsafe { *value }), due, "someone passed early");
            }
        }
    }
}

fn play<B: Barrier>(about: &Primitive, bounds: Bounds, script: &'static [Semantics]) {
    let settings = about.defaults();
    let build = move || {
        let cells = || (0..bounds.cpus).map(|_| UnsafeCell::new(0)).collect();
        let episodes = script.iter().map(|&semantics| (semantics, cells())).collect();
        Meeting { barrier: B::new(&settings), settings, episodes }
    };
    explore(bounds, build, Meeting::act, |_| {});
}

/// A pair for three episodes, so that the first of two copies is used again: in each semantics, in
/// a mixture, and in two clusters. Then a trio, with a bound on spinning.
pub fn barrier<B: Barrier>(about: &Primitive) {
    let pair = Bounds { cpus: 2, preemptions: 2 };
    play::<B>(about, pair, &[Together; 3]);
    play::<B>(about, pair, &[Privileged; 3]);
    play::<B>(about, pair, &[Privileged, Together, Privileged]);

    let per_cluster = PER_CLUSTER.replace(1);
    play::<B>(about, pair, &[Together, Privileged, Together]);
    PER_CLUSTER.set(per_cluster);

    let patience = PATIENCE.replace(Some(6));
    for script in [&[Together, Privileged], &[Privileged, Together]] {
        play::<B>(about, Bounds { cpus: 3, preemptions: 1 }, script);
    }
    PATIENCE.set(patience);
}
