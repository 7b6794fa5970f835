//! The trace port.
#![allow(missing_docs, reason = "the derive adds public methods that have none")]

use crate::kit::*;

/// What one of a cluster's processors did in its turn. A different one shows in each cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Trace {
    /// This turn belongs to a running processor. If not, the other fields mean nothing.
    pub present: Bit,
    /// Its `mhartid`.
    pub cpu: Bits<6>,
    /// The address of its instruction.
    pub pc: Bits<32>,
    /// The instruction completed.
    pub retired: Bit,
    /// It wrote `value` to the CSR of mark number `code`.
    pub marked: Bit,
    /// It took a trap: `code` is `mcause`, plus 32 for an interrupt, and `value` is `mtval`.
    pub trapped: Bit,
    /// The trap has no handler: `mtvec` is outside the cluster's memory.
    pub fatal: Bit,
    /// See `marked` and `trapped`.
    pub code: Bits<6>,
    /// See `marked` and `trapped`.
    pub value: Bits<32>,
}
