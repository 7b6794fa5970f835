//! Names addresses after the program's symbols, and the locks and counters that it has marked.

use ms8701_map::{CLUSTER_MEMORIES, LOCAL_MEMORY, MANAGEMENT_MEMORY, MEMORY_WINDOW, Mark};

use crate::event::Marked;
use crate::program::Symbols;

/// The most locks, and the most counters, that get a name.
const MAX_NAMED: usize = 64;
/// The bytes around a lock that are named after it.
const NEAR: u32 = 256;

#[derive(Default)]
pub(super) struct Names {
    /// The address and the kind of each lock, semaphore and barrier, in the order of first use.
    objects: Vec<(u32, &'static str)>,
    counters: Vec<u32>,
}

impl Names {
    pub fn learn(&mut self, &Marked { mark, word, .. }: &Marked) {
        use Mark::*;
        let kind = match mark {
            Arrive | Request | RequestShared | Enter | EnterShared => "lock",
            Wait | Signal => "semaphore",
            Meet | Gather => "barrier",
            Counter if self.counters.len() < MAX_NAMED && !self.counters.contains(&word) => {
                return self.counters.push(word);
            }
            _ => return,
        };
        if self.objects.len() < MAX_NAMED && self.objects.iter().all(|&(at, _)| at != word) {
            self.objects.push((word, kind));
        }
    }

    /// A variable's name, `data[2]`, `lock+4`, `lock2-8`, or else the address.
    pub fn of(&self, address: u32, symbols: &Symbols) -> String {
        let linked = || {
            let in_cluster = (CLUSTER_MEMORIES..MANAGEMENT_MEMORY).contains(&address);
            symbols.describe_data(in_cluster.then_some(LOCAL_MEMORY + address % MEMORY_WINDOW)?)
        };
        let counter =
            || Some(format!("data[{}]", self.counters.iter().position(|&a| a == address)?));
        let name = symbols.describe_data(address).or_else(linked).or_else(counter);
        name.or_else(|| self.near_object(address)).unwrap_or_else(|| format!("{address:#010x}"))
    }

    fn near_object(&self, address: u32) -> Option<String> {
        let near = self.objects.iter().enumerate().filter(|(_, o)| o.0.abs_diff(address) < NEAR);
        let (nth, &(at, kind)) =
            near.min_by_key(|(_, o)| (o.0 > address, o.0.abs_diff(address)))?;
        let number = if nth == 0 { String::new() } else { (nth + 1).to_string() };
        Some(match i64::from(address) - i64::from(at) {
            0 => format!("{kind}{number}"),
            offset => format!("{kind}{number}{offset:+}"),
        })
    }
}
