//! Checks mutual exclusion and the order of service, for each lock apart.

use std::collections::BTreeMap;

use ms8701_map::Mark;

use super::{Finding, name_processors};
use crate::Verdict;
use crate::event::Marked;

/// The most locks that can be held or awaited at one time.
pub(super) const MAX_LOCKS: usize = 1 << 16;

struct Waiter {
    cpu: usize,
    /// The cycle in which it asked.
    request: u64,
    /// The cycle in which its doorway ended, if it has.
    doorway: Option<u64>,
    /// Whether the lock promised it first come, first served.
    promised: bool,
}

#[derive(Default)]
struct Lock {
    holder: Option<usize>,
    waiters: Vec<Waiter>,
}

impl Lock {
    /// The waiters whose doorway ended before `cpu` asked. Nothing is known of the order if it
    /// marked no request.
    fn ahead_of(&self, cpu: usize) -> impl Iterator<Item = &Waiter> {
        let asked = self.waiters.iter().find(|waiter| waiter.cpu == cpu).map_or(0, |w| w.request);
        self.waiters.iter().filter(move |waiter| waiter.doorway.is_some_and(|ended| ended < asked))
    }

    fn stop_waiting(&mut self, cpu: usize) {
        self.waiters.retain(|waiter| waiter.cpu != cpu);
    }
}

/// The locks that are held or awaited, by address. An idle lock is forgotten.
#[derive(Default)]
pub(super) struct Locks(BTreeMap<u32, Lock>);

impl Locks {
    /// Whether `entry`, which is yet to be observed, goes ahead of an earlier waiter.
    pub fn overtakes(&self, entry: &Marked) -> bool {
        self.0.get(&entry.word).is_some_and(|lock| lock.ahead_of(entry.cpu).next().is_some())
    }

    /// Leaving goes before entering, so an entry in the very cycle of a leave is no violation.
    /// Exclusion is checked before order, so two entries in one cycle always break exclusion.
    pub fn observe(&mut self, cycle: u64, marks: &[Marked]) -> Result<(), Finding> {
        for marked in marks {
            match marked.mark {
                Mark::Arrive | Mark::Request => self.ask(cycle, marked)?,
                Mark::Doorway => self.end_doorway(cycle, marked)?,
                Mark::Leave => self.leave(marked)?,
                _ => {}
            }
        }
        let entries = || marks.iter().filter(|marked| marked.mark == Mark::Enter);
        entries().try_for_each(|entry| self.hold(entry))?;
        entries().try_for_each(|entry| self.leave_queue(entry))
    }

    fn lock(&mut self, marked: &Marked) -> Result<&mut Lock, Finding> {
        if self.0.len() == MAX_LOCKS && !self.0.contains_key(&marked.word) {
            let deed = format!("went past the limit of {MAX_LOCKS} locks held or awaited at once");
            return Err(Finding::against(marked, Verdict::Misuse, &deed));
        }
        Ok(self.0.entry(marked.word).or_default())
    }

    /// Asking again, as after an attempt that gave up, forfeits the earlier place.
    fn ask(&mut self, cycle: u64, marked: &Marked) -> Result<(), Finding> {
        let lock = self.lock(marked)?;
        let promised = marked.mark == Mark::Request;
        let doorway = (!promised).then_some(cycle);
        lock.stop_waiting(marked.cpu);
        lock.waiters.push(Waiter { cpu: marked.cpu, request: cycle, doorway, promised });
        Ok(())
    }

    fn end_doorway(&mut self, cycle: u64, marked: &Marked) -> Result<(), Finding> {
        let waiters = &mut self.lock(marked)?.waiters;
        let Some(waiter) = waiters.iter_mut().find(|w| w.cpu == marked.cpu && w.doorway.is_none())
        else {
            let deed = format!("ended a doorway of {} with no request open", name(marked.word));
            return Err(Finding::against(marked, Verdict::Misuse, &deed));
        };
        waiter.doorway = Some(cycle);
        Ok(())
    }

    fn hold(&mut self, entry: &Marked) -> Result<(), Finding> {
        match self.lock(entry)?.holder.replace(entry.cpu) {
            None => Ok(()),
            Some(holder) if holder == entry.cpu => {
                let deed = format!("took {}, which it already held", name(entry.word));
                Err(Finding::against(entry, Verdict::Misuse, &deed))
            }
            Some(holder) => {
                let deed = format!("took {} while processor {holder} held it", name(entry.word));
                Err(Finding::against(entry, Verdict::Exclusion, &deed).wronging(holder))
            }
        }
    }

    fn leave_queue(&mut self, entry: &Marked) -> Result<(), Finding> {
        let lock = self.lock(entry)?;
        let promised = lock.ahead_of(entry.cpu).filter(|waiter| waiter.promised);
        if let Some(first) = promised.min_by_key(|waiter| (waiter.doorway, waiter.cpu)) {
            let deed = format!(
                "took {} ahead of processor {}, whose place was fixed before it asked",
                name(entry.word),
                first.cpu
            );
            return Err(Finding::against(entry, Verdict::Order, &deed).wronging(first.cpu));
        }
        lock.stop_waiting(entry.cpu);
        Ok(())
    }

    fn leave(&mut self, marked: &Marked) -> Result<(), Finding> {
        let lock = self.lock(marked)?;
        if lock.holder.take_if(|holder| *holder == marked.cpu).is_none() {
            let deed = format!("released {}, which it did not hold", name(marked.word));
            return Err(Finding::against(marked, Verdict::Misuse, &deed));
        }
        if lock.waiters.is_empty() {
            self.0.remove(&marked.word);
        }
        Ok(())
    }

    pub fn standings(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(&address, lock)| {
            let state = lock.holder.map_or("free".into(), |cpu| format!("held by processor {cpu}"));
            let mut waiters: Vec<_> = lock.waiters.iter().map(|waiter| waiter.cpu).collect();
            waiters.sort_unstable();
            match waiters[..] {
                [] => format!("{} is {state}", name(address)),
                _ => {
                    let waiters = name_processors(&waiters);
                    format!("{} is {state} and awaited by {waiters}", name(address))
                }
            }
        })
    }
}

fn name(address: u32) -> String {
    format!("the lock at {address:#010x}")
}
