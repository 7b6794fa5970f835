//! What each processor's marks say that it is doing, and the signals that show it.

use std::collections::HashMap;

use ms8701_map::Mark;

use super::header::{Header, Signal};
use super::writer::Writer;
use crate::event::Marked;

pub(super) const MARK_BYTES: usize = 16;

/// The standing of a process, or of a processor that runs none.
#[derive(Clone, Default)]
struct Standing {
    awaited: Option<u32>,
    /// Locks, the latest last.
    held: Vec<u32>,
}

impl Standing {
    fn follow(&mut self, mark: Mark, word: u32) {
        use Mark::*;
        if matches!(mark, Leave | Promote)
            && let Some(index) = self.held.iter().rposition(|&lock| lock == word)
        {
            self.held.remove(index);
        }
        match mark {
            Arrive | Request | RequestShared | Promote | Wait | Meet | Gather => {
                self.awaited = Some(word);
            }
            Enter | EnterShared => {
                self.awaited = None;
                self.held.push(word);
            }
            Proceed | Withdraw | Pass => self.awaited = None,
            _ => {}
        }
    }
}

pub(super) struct Processor {
    state: Signal,
    lock: Signal,
    mark: Signal,
    word: Signal,
    on_bus: Signal,
    /// The running process, once one has been marked. `u32::MAX` is none.
    process: Option<u32>,
    standing: Standing,
    /// This cycle's mark, and the one that the signals show.
    marked: Option<Marked>,
    shown: Option<Option<Marked>>,
}

impl Processor {
    pub fn declare(header: &mut Header) -> Self {
        Self {
            state: header.text("state", 8),
            lock: header.bits("lock", 32),
            mark: header.text("mark", MARK_BYTES),
            word: header.bits("word", 32),
            on_bus: header.bits("on_bus", 1),
            process: None,
            standing: Standing::default(),
            marked: None,
            shown: None,
        }
    }

    fn state(&self) -> &'static str {
        match &self.standing {
            Standing { awaited: Some(_), .. } => "waiting",
            Standing { held, .. } if !held.is_empty() => "holding",
            _ if self.process == Some(u32::MAX) => "idle",
            _ => "working",
        }
    }

    fn write(&mut self, out: &mut Writer, on_bus: bool) {
        out.set(self.on_bus, on_bus);
        if self.shown.replace(self.marked) == Some(self.marked) {
            return;
        }
        let lock = self.standing.awaited.or(self.standing.held.last().copied());
        out.word(self.state, Some(self.state()));
        out.drive(self.lock, lock.map(u64::from));
        out.drive(self.word, self.marked.map(|marked| marked.word.into()));
        match self.marked {
            Some(Marked { mark, .. }) => out.bytes(self.mark, format!("{mark:?}").as_bytes()),
            None => out.digits(self.mark, b"z"),
        }
    }
}

pub(super) struct Processors {
    all: Vec<Processor>,
    /// The standing of whoever waits or holds, and is not running.
    parked: HashMap<Owner, Standing>,
}

#[derive(PartialEq, Eq, Hash)]
enum Owner {
    Processor(usize),
    Process(u32),
}

impl Processors {
    pub fn new(all: Vec<Processor>) -> Self {
        Self { all, parked: HashMap::new() }
    }

    /// Takes all the marks of one cycle.
    pub fn follow(&mut self, marks: &[Marked]) {
        self.all.iter_mut().for_each(|cpu| cpu.marked = None);
        for &marked in marks {
            self.all[marked.cpu].marked = Some(marked);
            match marked.mark {
                Mark::Process => self.switch(marked.cpu, marked.word),
                mark => self.all[marked.cpu].standing.follow(mark, marked.word),
            }
        }
    }

    fn switch(&mut self, id: usize, process: u32) {
        let owner = |process: Option<u32>| {
            process.filter(|&n| n != u32::MAX).map_or(Owner::Processor(id), Owner::Process)
        };
        let cpu = &mut self.all[id];
        let old = std::mem::take(&mut cpu.standing);
        if old.awaited.is_some() || !old.held.is_empty() {
            self.parked.insert(owner(cpu.process), old);
        }
        cpu.process = Some(process);
        cpu.standing = self.parked.remove(&owner(cpu.process)).unwrap_or_default();
    }

    /// The address of what `cpu` waits for.
    pub fn awaited(&self, cpu: usize) -> Option<u32> {
        self.all[cpu].standing.awaited
    }

    /// `on_bus` is the processor that holds the system bus.
    pub fn write(&mut self, out: &mut Writer, on_bus: Option<usize>) {
        for (id, cpu) in self.all.iter_mut().enumerate() {
            cpu.write(out, on_bus == Some(id));
        }
    }
}
