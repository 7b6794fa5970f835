//! The structures and functions of `shim.cpp`, as Rust sees them.

use std::ffi::{c_char, c_void};
use std::path::Path;
use std::ptr::NonNull;

use libloading::Library;
use ms8701_map::{MAX_CPUS, Mark};

use super::tracer::TraceShim;
use crate::event::{Answer, Event, Marked, Operation, Transaction};

const MAX_EVENTS: usize = 64;

/// The C++ `Simulation`, which Rust never looks into.
pub(super) type Handle = *mut c_void;

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct RawEvent {
    kind: u32,
    cpu: u32,
    code: u32,
    value: u32,
    address: u32,
    read: u32,
}

impl RawEvent {
    fn transaction(self) -> Transaction {
        let flag = |bit: u32| self.code >> bit & 1 == 1;
        let answer = match (flag(9), flag(10)) {
            (true, _) => Answer::Refused,
            (_, true) => Answer::Retry,
            _ => Answer::Done,
        };
        Transaction {
            cpu: self.cpu as usize,
            address: self.address,
            operation: Operation::from_bus(self.code & 15, flag(8)),
            lanes: (self.code >> 4 & 15) as u8,
            written: self.value,
            read: self.read,
            answer,
        }
    }
}

/// The variables of a cluster's bus, in the shim's order.
#[repr(C)]
pub(super) struct Tap {
    pub words: [NonNull<u32>; 3],
    pub bytes: [NonNull<u8>; 7],
}

/// The expansion port: five outputs, and then five inputs.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
#[expect(missing_docs, reason = "these are Wishbone's names")]
pub struct ExpansionPins {
    pub cyc: u32,
    pub we: u32,
    pub adr: u32,
    pub sel: u32,
    pub written: u32,
    pub read: u32,
    pub ack: u32,
    pub err: u32,
    pub rty: u32,
    pub irq: u32,
}

#[repr(C)]
pub(super) struct Seen {
    pub cycle: u64,
    pub last_active: u64,
    pub instructions: [u64; MAX_CPUS],
    pub traffic: [u64; MAX_CPUS],
    pub pc: [u32; MAX_CPUS],
    pub listening: u32,
    pub sending: u32,
    count: u32,
    events: [RawEvent; MAX_EVENTS],
}

impl Seen {
    pub fn new() -> Self {
        Self {
            cycle: 0,
            last_active: 0,
            instructions: [0; MAX_CPUS],
            pc: [ms8701_map::LOCAL_MEMORY; MAX_CPUS],
            traffic: [0; MAX_CPUS],
            listening: 0,
            sending: 0,
            count: 0,
            events: [RawEvent::default(); MAX_EVENTS],
        }
    }

    /// The last cycle's events, without the marks that have no meaning here.
    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.events[..self.count as usize].iter().filter_map(|&raw| {
            let RawEvent { kind, cpu, code, value, .. } = raw;
            let cpu = cpu as usize;
            Some(match kind {
                0 => Event::Mark(Marked { cpu, mark: Mark::from_code(code as u8)?, word: value }),
                1 => Event::Trap { cpu, cause: code, value },
                2 => Event::Byte(value as u8),
                3 => Event::Finish(value),
                4 => Event::WindowStart,
                5 => Event::Watch(value),
                6 => Event::Transaction(raw.transaction()),
                _ => return None,
            })
        })
    }
}

/// A loaded library. Its functions may be called for as long as this lives.
#[derive(Debug)]
pub(super) struct Shim {
    pub create: unsafe extern "C" fn() -> Handle,
    pub destroy: unsafe extern "C" fn(Handle),
    pub variable: unsafe extern "C" fn(Handle, *const c_char, *const c_char, usize) -> *mut c_void,
    pub watch: unsafe extern "C" fn(Handle, *const u16, *const u16),
    pub tap: unsafe extern "C" fn(Handle, NonNull<u8>, NonNull<u8>, *const Tap, usize),
    pub reset: unsafe extern "C" fn(Handle),
    pub run: unsafe extern "C" fn(Handle, *mut Seen, u64, u64),
    /// Only a machine with an expansion port has this.
    pub exchange: Option<unsafe extern "C" fn(Handle, *mut ExpansionPins)>,
    /// Only a traced model has these.
    pub trace: Option<TraceShim>,
    _library: Library,
}

impl Shim {
    /// # Safety
    ///
    /// The library at `path` must have been built from this crate's `shim.cpp`.
    pub unsafe fn open(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: that library's constructors are Verilator's, and its functions have these types.
        unsafe {
            let library = Library::new(path)?;
            Ok(Self {
                create: *library.get(b"ms8701_create")?,
                destroy: *library.get(b"ms8701_destroy")?,
                variable: *library.get(b"ms8701_variable")?,
                watch: *library.get(b"ms8701_watch")?,
                tap: *library.get(b"ms8701_tap")?,
                reset: *library.get(b"ms8701_reset")?,
                run: *library.get(b"ms8701_run")?,
                exchange: library.get(b"ms8701_exchange").ok().map(|found| *found),
                trace: TraceShim::find(&library),
                _library: library,
            })
        }
    }
}
