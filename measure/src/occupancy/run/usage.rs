//! Splits each bus's busy cycles into useful work and polling, and by what they address.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::layout::{Layout, Transfer, text};
use crate::waveform::Value;

/// The most names that a bus keeps apart.
const MAX_TARGETS: usize = 1 << 16;

/// What a bus's busy cycles were spent on.
///
/// A transaction *polls* if it changes nothing in memory, and either its processor is waiting for
/// a lock, a semaphore or a barrier, or it repeats that processor's last transaction and gets the
/// same word. One that is told to retry polls too. Every other is *useful*.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Usage {
    /// The busy cycles of useful transactions.
    pub useful_cycles: u64,
    /// The other busy cycles.
    pub polling_cycles: u64,
    /// The busiest first.
    pub targets: Vec<Target>,
}

/// The use of a bus for one lock, symbol, device or memory.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Target {
    /// As the waveform has it.
    pub name: String,
    /// The cycles for which its transactions held the bus.
    pub busy_cycles: u64,
    /// Those of them that were polling.
    pub polling_cycles: u64,
    /// How many transactions ended.
    pub transactions: u64,
}

/// A transaction that has been answered. Its words are as the signals hold them.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Access {
    address: u64,
    operation: u64,
    read: u64,
}

impl Access {
    fn changes_memory(self, written: u32) -> bool {
        let old = self.read as u32;
        let new = match word(&self.operation.to_be_bytes()) {
            b"load" | b"lr" => old,
            b"sc" => return old == 0,
            b"swap" => written,
            b"add" => old.wrapping_add(written),
            b"xor" => old ^ written,
            b"or" => old | written,
            b"and" => old & written,
            b"min" => (old as i32).min(written as i32) as u32,
            b"max" => (old as i32).max(written as i32) as u32,
            b"minu" => old.min(written),
            b"maxu" => old.max(written),
            // A store does not show what it overwrote.
            _ => return true,
        };
        new != old
    }
}

fn word(bytes: &[u8; 8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..]
}

#[derive(Default)]
struct Account {
    targets: HashMap<String, Target>,
    /// The counted cycles of the transaction in progress.
    open: u64,
    /// That transaction's target, and whether its processor waits.
    name: String,
    waiting: bool,
}

impl Account {
    fn settle(&mut self, polls: bool, ended: bool) {
        if self.open == 0 {
            return;
        }
        let mut name = std::mem::take(&mut self.name);
        if self.targets.len() >= MAX_TARGETS && !self.targets.contains_key(&name) {
            name = "others".into();
        }
        let target = self.targets.entry(name).or_default();
        target.busy_cycles += self.open;
        target.polling_cycles += if polls { self.open } else { 0 };
        target.transactions += u64::from(ended);
        self.open = 0;
    }

    /// A transaction that the file cuts short polls if its processor waits.
    fn finish(mut self) -> Usage {
        self.settle(self.waiting, false);
        let named = self.targets.into_iter().map(|(name, target)| Target { name, ..target });
        let mut targets: Vec<_> = named.collect();
        targets.sort_by(|a, b| (b.busy_cycles, &a.name).cmp(&(a.busy_cycles, &b.name)));
        Usage {
            useful_cycles: targets.iter().map(|t| t.busy_cycles - t.polling_cycles).sum(),
            polling_cycles: targets.iter().map(|t| t.polling_cycles).sum(),
            targets,
        }
    }
}

pub(super) struct Ledger<'a> {
    layout: &'a Layout,
    accounts: Vec<Account>,
    /// Each processor's last transaction.
    last: Vec<Option<Access>>,
}

impl<'a> Ledger<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let accounts = layout.transfers.iter().map(|_| Account::default()).collect();
        Self { layout, accounts, last: vec![None; layout.states.len()] }
    }

    /// Forgets what has been counted.
    pub fn clear(&mut self) {
        self.accounts.fill_with(Account::default);
    }

    /// Takes every cycle, whether it `counts` or not: only its answer shows what a transaction was.
    pub fn follow(&mut self, values: &[Value], counts: bool) {
        for (index, bus) in self.layout.transfers.iter().enumerate() {
            if values[bus.busy].ones != 0 {
                self.follow_bus(index, bus, values, counts);
            }
        }
    }

    fn follow_bus(&mut self, index: usize, bus: &Transfer, values: &[Value], counts: bool) {
        let value = |signal: usize| values[signal].ones;
        let is = |signal: usize, text: &[u8]| word(&value(signal).to_be_bytes()) == text;
        let (account, cpu) = (&mut self.accounts[index], value(bus.processor) as usize);
        if counts && account.open == 0 {
            account.name = text(&values[bus.target.clone()]);
        }
        account.open += u64::from(counts);
        account.waiting = self.layout.states.get(cpu).is_some_and(|&state| is(state, b"waiting"));
        if value(bus.done) == 0 {
            return;
        }
        let [address, operation, read] = [bus.address, bus.operation, bus.read].map(value);
        let access = Access { address, operation, read };
        let repeats = self.last.get(cpu) == Some(&Some(access));
        let idle = is(bus.answer, b"ack") && !access.changes_memory(value(bus.written) as u32);
        account.settle(is(bus.answer, b"retry") || (idle && (account.waiting || repeats)), counts);
        // Every transaction ends on a cluster's bus, in the same cycle as on the system bus.
        if let Some(last) = self.last.get_mut(cpu).filter(|_| index > 0) {
            *last = Some(access);
        }
    }

    /// Whether every transaction with a counted cycle has ended.
    pub fn is_settled(&self) -> bool {
        self.accounts.iter().all(|account| account.open == 0)
    }

    pub fn finish(self) -> impl Iterator<Item = Usage> {
        self.accounts.into_iter().map(Account::finish)
    }
}
