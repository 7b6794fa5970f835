//! What the host sees of a running machine. Events of one cycle are simultaneous.

use ms8701_map::Mark;

/// Something that happened in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A processor wrote a mark.
    Mark(Marked),
    /// A processor trapped and has no handler.
    Trap { cpu: usize, cause: u32, value: u32 },
    /// The UART has sent a byte.
    Byte(u8),
    /// The finisher has taken this word.
    Finish(u32),
    /// The occupancy counters were cleared.
    WindowStart,
    /// A watched word of memory has changed to this value.
    Watch(u32),
    /// A transaction has ended. The host sees these only while it listens.
    Transaction(Transaction),
}

/// One access by a processor, in its last cycle on the cluster's bus. A buffered store appears
/// when it leaves the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transaction {
    pub cpu: usize,
    pub address: u32,
    pub operation: Operation,
    /// A bit for each byte of the word that takes part.
    pub lanes: u8,
    /// The word of a store, or the operand of an atomic operation.
    pub written: u32,
    /// The word as it was, unless this is a store. A store-conditional gets 0 for success.
    pub read: u32,
    pub answer: Answer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Load,
    Store,
    LoadReserved,
    StoreConditional,
    /// An AMO, by its name: `swap`, `add` and so on.
    Atomic(&'static str),
}

impl Operation {
    /// The meaning of a request's `op` and `we`.
    pub fn from_bus(op: u32, writes: bool) -> Self {
        const FROM_8: [&str; 8] = ["add", "xor", "or", "and", "min", "max", "minu", "maxu"];
        match op {
            0 if writes => Self::Store,
            0 => Self::Load,
            1 => Self::Atomic("swap"),
            2 => Self::LoadReserved,
            3 => Self::StoreConditional,
            _ => Self::Atomic(FROM_8[op as usize % 8]),
        }
    }
}

/// How a transaction ended. Only one that is done has changed anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Done,
    Refused,
    Retry,
}

/// A mark, with its writer and its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Marked {
    pub cpu: usize,
    pub mark: Mark,
    pub word: u32,
}

/// The meaning of a trap's cause: `mcause`, with 32 added for an interrupt.
pub(crate) fn describe_trap(cause: u32, value: u32) -> String {
    match cause {
        0 => format!("a jump to the misaligned address {value:#010x}"),
        1 => "a fetch from outside its own cluster's memory".into(),
        2 => "an illegal instruction".into(),
        3 => "a breakpoint".into(),
        4 => format!("a misaligned load from {value:#010x}"),
        5 => format!("an access fault on a load from {value:#010x}"),
        6 => format!("a misaligned store or atomic at {value:#010x}"),
        7 => format!("an access fault on a store or atomic at {value:#010x}"),
        11 => "an environment call".into(),
        35 => "a software interrupt".into(),
        39 => "a timer interrupt".into(),
        43 => "an external interrupt".into(),
        32.. => format!("interrupt {}", cause - 32),
        _ => format!("exception {cause}"),
    }
}
