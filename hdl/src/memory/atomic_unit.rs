//! The atomic unit.

use super::MemoryUser;
use super::atomic_alu::AtomicAlu;
use super::banks::words;
use super::reservations::Reservations;
use crate::bus::{Target, op};
use crate::kit::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Read,
    Modify,
    Answer,
}

hardware! {
    /// Stands in front of a memory and makes each access to it in one indivisible transaction:
    /// loads, stores, LR and SC in two cycles; fetch-and-increment and the other AMOs in three.
    ///
    /// It decodes the low 20 bits of an address, and refuses any past the end of the memory. It
    /// assumes that nothing else writes to the memory.
    pub struct AtomicUnit {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// The requests.
        pub bus: Target,
        /// The memory.
        pub memory: MemoryUser,
        alu: AtomicAlu = AtomicAlu::new(),
        reservations: Reservations = Reservations::new(cpus.clamp(1, ms8701_map::MAX_CPUS)),
        last_word: Constant<Bits<18>> = constant(words(bytes) - 1),
        op: Names = op::NAMES,
        phase: Reg<Phase>,
        may_store: Signal<Local, Bit>,
        operation: Signal<Local, Bits<4>>,
        word: Signal<Local, Bits<18>>,
        outside: Signal<Local, Bit>,
        conditional: Signal<Local, Bit>,
        answering: Signal<Local, Bit>,
        writing: Signal<Local, Bit>,
    }
    /// It serves a [`Memory`](super::Memory) of `bytes`, for processors 0 to `cpus` - 1.
    pub fn new(bytes: u32, cpus: usize) => format!("atomic_unit_{}k", words(bytes) / 256);
}

impl Logic for AtomicUnit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        clock!(self, clock, alu, reservations);

        self.operation.next = self.bus.req.val().op;
        self.word.next = self.bus.req.val().adr.get_bits::<18>(2) & self.last_word.val();
        self.outside.next =
            (self.bus.req.val().adr.get_bits::<18>(2) & !self.last_word.val()).any();
        self.conditional.next = self.operation.val().index() == op::SC;

        match self.phase.q.val() {
            Phase::Read => {
                if self.bus.cyc.val() && !self.outside.val() {
                    self.phase.d.next = Phase::Answer;
                    if self.operation.val().index() == op::SWAP
                        || self.operation.val().index() >= op::ADD
                    {
                        self.phase.d.next = Phase::Modify;
                    }
                }
            }
            Phase::Modify => self.phase.d.next = Phase::Answer,
            _ => self.phase.d.next = Phase::Read,
        }
        if self.reset.val() {
            self.phase.d.next = Phase::Read;
        }

        comment!("Every write happens in the cycle of the answer.");
        self.may_store.next = !self.conditional.val()
            || (self.reservations.held.val() && self.bus.req.val().sel.any());
        self.answering.next = self.phase.q.val() == Phase::Answer;
        self.writing.next = self.answering.val() && self.bus.req.val().we && self.may_store.val();
        self.alu.operation.next = self.operation.val();
        self.alu.latch.next = self.phase.q.val() == Phase::Modify;
        self.alu.old.next = self.memory.read_data.val();
        self.alu.operand.next = self.bus.req.val().dat;
        self.memory.address.next = self.word.val();
        self.memory.write_data.next = self.alu.result.val();
        self.memory.write.next = 0.into();
        if self.writing.val() && !self.alu.keep.val() {
            self.memory.write.next = self.bus.req.val().sel;
        }

        self.reservations.reset.next = self.reset.val();
        self.reservations.cpu.next = self.bus.req.val().cpu;
        self.reservations.word.next = self.word.val();
        self.reservations.compare.next = self.bus.cyc.val() && self.bus.req.val().we;
        self.reservations.reserve.next =
            self.answering.val() && self.operation.val().index() == op::LR;
        self.reservations.give_up.next = self.answering.val() && self.conditional.val();
        self.reservations.written.next = self.writing.val();

        self.bus.rsp.next.ack = self.answering.val();
        self.bus.rsp.next.err = self.bus.cyc.val() && self.outside.val();
        self.bus.rsp.next.rty = false;
        self.bus.rsp.next.dat = self.memory.read_data.val();
        if self.conditional.val() {
            self.bus.rsp.next.dat = bits_to::<32>(!self.may_store.val());
        }
    }
}
