//! One running machine, behind a safe interface.

use std::ffi::CString;
use std::ptr::{self, NonNull};

use super::alarms::Alarms;
use super::probes::{Probes, Sample};
use super::shim::{ExpansionPins, Handle, Seen, Tap};
use super::tracer::Tracer;
use super::{Model, ModelError};
use crate::event::Event;
use crate::memory::{self, Word};

/// A memory's two arrays, with the low and the high half of each word. They are the model's.
struct Halves([*mut [u16]; 2]);

/// An instance of a model. It stays on the thread that made it.
pub(crate) struct Simulation<'m> {
    model: &'m Model,
    handle: Handle,
    seen: Box<Seen>,
    memories: Vec<Halves>,
    meters: Vec<NonNull<u32>>,
    /// Each processor's part of its cluster's register file.
    registers: Vec<NonNull<[u32; 32]>>,
    alarms: Option<Alarms>,
    probes: Option<Probes>,
    tracer: Option<Tracer<'m>>,
}

impl<'m> Simulation<'m> {
    /// A machine just out of reset, whose memories hold `contents`.
    pub fn start(model: &'m Model, contents: &[Vec<u8>]) -> Result<Self, ModelError> {
        // SAFETY: the borrow of the model keeps its library loaded.
        let handle = unsafe { (model.shim.create)() };
        let seen = Box::new(Seen::new());
        let mut this = Self {
            model,
            handle,
            seen,
            memories: Vec::new(),
            meters: Vec::new(),
            registers: Vec::new(),
            alarms: None,
            probes: None,
            tracer: None,
        };
        this.find_memories()?;
        this.find_meters()?;
        this.find_registers()?;
        this.tap_buses()?;
        this.alarms = Some(Alarms::find(&this, model.machine())?);
        for (Halves(halves), bytes) in this.memories.iter().zip(contents) {
            // SAFETY: these are two different arrays of the model, which is not running.
            let [low, high] = halves.map(|half| unsafe { &mut *half });
            for ((low, high), word) in low.iter_mut().zip(high).zip(bytes.chunks_exact(4)) {
                *low = u16::from_le_bytes([word[0], word[1]]);
                *high = u16::from_le_bytes([word[2], word[3]]);
            }
        }
        // SAFETY: the handle is live until `drop`.
        unsafe { (model.shim.reset)(handle) };
        Ok(this)
    }

    fn find_memories(&mut self) -> Result<(), ModelError> {
        let machine = self.model.machine();
        let clusters = (0..machine.clusters()).map(|k| format!("cluster_{k}.memory"));
        for (path, bytes) in clusters.chain(["management".into()]).zip(memory::sizes(machine)) {
            let half = |name| {
                let start = self.find::<u16>(&format!("{path}.{name}"), "words", bytes / 4)?;
                Ok::<_, ModelError>(ptr::slice_from_raw_parts_mut(start.as_ptr(), bytes / 4))
            };
            self.memories.push(Halves([half("low")?, half("high")?]));
        }
        Ok(())
    }

    fn find_meters(&mut self) -> Result<(), ModelError> {
        self.meters.push(self.find("meters", "cycles", 1)?);
        for bus in 0..=self.model.machine().clusters() {
            for name in ["busy_cycles", "transactions"] {
                self.meters.push(self.find(&format!("meters.bus_{bus}"), name, 1)?);
            }
        }
        Ok(())
    }

    fn find_registers(&mut self) -> Result<(), ModelError> {
        let machine = self.model.machine();
        for cluster in 0..machine.clusters() {
            let path = format!("cluster_{cluster}.pipeline.registers.first");
            let file = self.find::<[u32; 32]>(&path, "words", ms8701_map::MAX_PER_CLUSTER)?;
            // SAFETY: the file has a part for each processor that a cluster can have.
            self.registers.extend((0..machine.cpus_in(cluster)).map(|n| unsafe { file.add(n) }));
        }
        Ok(())
    }

    fn tap_buses(&mut self) -> Result<(), ModelError> {
        let tap = |cluster| {
            let path = format!("cluster_{cluster}.bus");
            let (word, byte) = (|name| self.find(&path, name, 1), |name| self.find(&path, name, 1));
            Ok(Tap {
                words: [word("current_adr")?, word("current_dat")?, word("target_rsp_dat")?],
                bytes: [
                    byte("current_cpu")?,
                    byte("current_op")?,
                    byte("current_sel")?,
                    byte("current_we")?,
                    byte("target_rsp_ack")?,
                    byte("target_rsp_err")?,
                    byte("target_rsp_rty")?,
                ],
            })
        };
        let clusters = 0..self.model.machine().clusters();
        let taps = clusters.map(tap).collect::<Result<Vec<_>, ModelError>>()?;
        let (done, cpu) = (self.find("bus", "done", 1)?, self.find("bus", "current_cpu", 1)?);
        // SAFETY: the shim copies the pointers, which are to variables of the same instance.
        unsafe { (self.model.shim.tap)(self.handle, done, cpu, taps.as_ptr(), taps.len()) };
        Ok(())
    }

    /// The storage of a variable of `count` elements, in the instance at `path` below the top.
    pub(super) fn find<T>(
        &self,
        path: &str,
        name: &str,
        count: usize,
    ) -> Result<NonNull<T>, ModelError> {
        let hidden = || ModelError::Hidden(format!("{path}.{name}"));
        let scope = CString::new(format!("TOP.ms8701.{path}")).map_err(|_| hidden())?;
        let name = CString::new(name).map_err(|_| hidden())?;
        let bytes = count * size_of::<T>();
        // SAFETY: the handle is live, and the strings outlive the call.
        let found = unsafe {
            (self.model.shim.variable)(self.handle, scope.as_ptr(), name.as_ptr(), bytes)
        };
        NonNull::new(found.cast()).ok_or_else(hidden)
    }

    /// Makes every change of `word` an [`Event::Watch`]. At most one word a memory may be watched.
    pub fn watch(&mut self, word: Word) {
        let [low, high] = self.memories[word.memory].0;
        assert!(word.index < low.len());
        let [low, high] = [low, high].map(|half| half.cast::<u16>().wrapping_add(word.index));
        // SAFETY: both halves are within arrays of the instance that keeps the pointers.
        unsafe { (self.model.shim.watch)(self.handle, low, high) };
    }

    /// While `on`, each transaction that ends on a cluster's bus is an [`Event::Transaction`].
    pub fn listen(&mut self, on: bool) {
        self.seen.listening = on.into();
    }

    /// Readies [`Self::sample`], and in a traced model [`Self::tracer`].
    pub fn probe(&mut self) -> Result<(), ModelError> {
        self.probes = Some(Probes::find(self, self.model.machine().clusters())?);
        let shim = self.model.shim.trace.as_ref();
        // SAFETY: the handle is of that library, and `drop` ends the tracer first.
        self.tracer = shim.map(|shim| unsafe { Tracer::open(shim, self.handle) });
        Ok(())
    }

    /// Reads the buses as they stand in the cycle that runs next.
    pub fn sample(&self, sample: &mut Sample) {
        if let Some(probes) = &self.probes {
            // SAFETY: the probes are this instance's, and the model is not running.
            unsafe { probes.read(sample) };
        }
    }

    pub fn tracer(&mut self) -> Option<&mut Tracer<'m>> {
        self.tracer.as_mut()
    }

    /// Runs to the end of the first cycle that has events, or until cycle `until`. Processor `n`
    /// starts no instruction while bit `n` of `hold` is set.
    pub fn advance(&mut self, until: u64, hold: u64) {
        // SAFETY: the handle is live, and `Seen` is laid out as in the shim.
        unsafe { (self.model.shim.run)(self.handle, &mut *self.seen, until, hold) };
    }

    /// The events of the cycle in which [`Self::advance`] stopped.
    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.seen.events()
    }

    /// Cycles since reset.
    pub fn cycle(&self) -> u64 {
        self.seen.cycle
    }

    /// The last cycle in which a processor retired an instruction or took a trap.
    pub fn last_active(&self) -> u64 {
        self.seen.last_active
    }

    /// Whether a timer is running, or a device is at work.
    pub fn interrupt_coming(&self) -> bool {
        self.alarms.as_ref().is_some_and(Alarms::any_set)
    }

    /// The address at which `cpu` last showed on the trace port.
    pub fn pc(&self, cpu: usize) -> u32 {
        self.seen.pc[cpu]
    }

    /// `x0` to `x31` of `cpu`.
    pub fn registers(&self, cpu: usize) -> [u32; 32] {
        // SAFETY: the registers live as long as the handle, and the model is not running.
        unsafe { self.registers[cpu].read() }
    }

    /// The instructions that `cpu` has retired in the measured window.
    pub fn instructions(&self, cpu: usize) -> u64 {
        self.seen.instructions[cpu]
    }

    /// Each processor's system-bus transactions since reset.
    pub fn traffic(&self) -> &[u64] {
        &self.seen.traffic[..self.model.machine().cpus]
    }

    /// Whether a byte is in the UART or on the line.
    pub fn sending(&self) -> bool {
        self.seen.sending != 0
    }

    /// Reads memory with no bus traffic.
    pub fn read(&self, word: Word) -> u32 {
        // SAFETY: the arrays live as long as the handle, and the model is not running.
        let halves = self.memories[word.memory].0.map(|half| unsafe { &*half });
        u32::from(halves[1][word.index]) << 16 | u32::from(halves[0][word.index])
    }

    /// Writes memory with no bus traffic.
    pub fn write(&mut self, word: Word, value: u32) {
        // SAFETY: these are two different arrays of the model, which is not running.
        let [low, high] = self.memories[word.memory].0.map(|half| unsafe { &mut *half });
        (low[word.index], high[word.index]) = (value as u16, (value >> 16) as u16);
    }

    /// Drives the expansion port's inputs from `pins`, and reads its outputs into them.
    pub fn exchange(&mut self, pins: &mut ExpansionPins) {
        if let Some(exchange) = self.model.shim.exchange {
            // SAFETY: the handle is live, and the pins are laid out as in `expansion.cpp`.
            unsafe { exchange(self.handle, pins) };
        }
    }

    /// The hardware's counters, in the order in which they lie at [`ms8701_map::METERS`].
    pub fn meters(&self) -> impl Iterator<Item = u32> {
        // SAFETY: the counters live as long as the handle, and the model is not running.
        self.meters.iter().map(|counter| unsafe { counter.read() })
    }
}

impl Drop for Simulation<'_> {
    fn drop(&mut self) {
        self.tracer = None;
        // SAFETY: the handle came from `create`, and nothing uses it after this.
        unsafe { (self.model.shim.destroy)(self.handle) };
    }
}
