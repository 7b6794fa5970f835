//! The atomic unit's arithmetic.

use crate::bus::op;
use crate::kit::*;

hardware! {
    /// The word that a write leaves in memory: the operand itself, or what an AMO makes of it.
    pub(super) struct AtomicAlu {
        pub operation: Signal<In, Bits<4>>,
        pub old: Signal<In, Bits<32>>,
        pub operand: Signal<In, Bits<32>>,
        pub result: Signal<Out, Bits<32>>,
        op: Names = op::NAMES,
        less: Signal<Local, Bit>,
    }
    pub fn new() => "atomic_alu";
}

impl Logic for AtomicAlu {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("Where the signs differ, a signed comparison is the unsigned one reversed.");
        self.less.next = (self.old.val() < self.operand.val())
            ^ (!self.operation.val().get_bit(1)
                && self.old.val().get_bit(31) != self.operand.val().get_bit(31));

        self.result.next = self.operand.val();
        match self.operation.val().index() {
            op::ADD => self.result.next = self.old.val() + self.operand.val(),
            op::XOR => self.result.next = self.old.val() ^ self.operand.val(),
            op::OR => self.result.next = self.old.val() | self.operand.val(),
            op::AND => self.result.next = self.old.val() & self.operand.val(),
            _ => {
                comment!("A minimum is even and a maximum odd.");
                if self.operation.val().index() >= op::MIN
                    && self.less.val() != self.operation.val().get_bit(0)
                {
                    self.result.next = self.old.val();
                }
            }
        }
    }
}
