//! The queue of processes that can run, and of the processors that wait for one.

use super::process::{Control, List, READY};
use super::{machine, spin::Spin};
use crate::prelude::*;
use crate::runtime::{Hardware, Word};
use ms8701_map::CLINT_MSIP;

/// It serves one processor, or those of one cluster.
///
/// No wake-up is lost: a processor finds the list empty and signs on as idle under one hold of
/// the lock, so a later push sees it. The interrupt stays pending until the sleeper clears it,
/// so it may come before the `wfi`.
pub struct ReadyQueue {
    lock: Spin,
    list: List<READY>,
    /// Bit `n`: processor `first_cpu + n` is idle, and nobody has interrupted it yet.
    idle: Word,
    first_cpu: u32,
}

impl ReadyQueue {
    pub fn new(first_cpu: u32) -> Self {
        Self { lock: Spin::new(0), list: List::new(), idle: Word::new(0), first_cpu }
    }

    /// A hint, since it takes no lock.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Adds a suspended process, and interrupts one idle processor.
    #[inline(never)]
    pub(super) fn push(&self, process: &'static Control) {
        self.lock.with(|| {
            self.list.push(process);
            let idle = self.idle.load(Relaxed);
            if idle != 0 {
                self.idle.store(idle & (idle - 1), Relaxed);
                machine::write(CLINT_MSIP + 4 * (self.first_cpu + idle.trailing_zeros()), 1);
            }
        });
    }

    /// Takes the first process, or else signs the calling processor on as idle.
    pub(super) fn pop_or_idle(&self) -> Option<&'static Control> {
        let me = 1 << (Hardware::cpu() - self.first_cpu);
        self.lock.with(|| {
            let first = self.list.pop();
            match first {
                Some(_) => self.idle.fetch_and(!me, Relaxed),
                None => self.idle.fetch_or(me, Relaxed),
            };
            first
        })
    }
}
