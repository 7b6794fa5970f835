//! The execute stage.

use super::alu::Alu;
use super::stages::{Control, Instruction, Kind, Operands, Values};
use crate::kit::*;

hardware! {
    /// Stage 3: works out a result, an address, and whether to jump. It changes nothing yet.
    pub(super) struct Execute {
        pub clock: Signal<In, Clock>,
        pub decoded: Signal<In, Instruction>,
        pub decoded_control: Signal<In, Control>,
        pub operands: Signal<In, Operands>,
        pub rs1: Signal<In, Bits<32>>,
        pub rs2: Signal<In, Bits<32>>,
        pub instruction: Signal<Out, Instruction>,
        pub control: Signal<Out, Control>,
        pub values: Signal<Out, Values>,
        alu: Alu = Alu::new(),
        kept: Reg<Instruction>,
        plan: Reg<Control>,
        found: Reg<Values>,
        base: Signal<Local, Bits<32>>,
        holds: Signal<Local, Bit>,
    }
    pub fn new() => "execute";
}

impl Logic for Execute {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept, plan, found);
        self.instruction.next = self.kept.q.val();
        self.control.next = self.plan.q.val();
        self.values.next = self.found.q.val();
        self.kept.d.next = self.decoded.val();
        self.plan.d.next = self.decoded_control.val();

        self.alu.a.next = self.rs1.val();
        self.alu.b.next = self.rs2.val();
        if self.operands.val().use_immediate {
            self.alu.b.next = self.operands.val().immediate;
        }
        self.alu.funct3.next = self.decoded_control.val().funct3;
        self.alu.subtract.next = self.operands.val().subtract;
        self.alu.with_sign.next = self.operands.val().with_sign;

        self.base.next = self.rs1.val();
        if self.operands.val().from_pc {
            self.base.next = self.decoded.val().pc;
        }

        comment!("Bit 2 of a branch's funct3 picks the test, and bit 0 inverts it.");
        self.holds.next = self.rs1.val() == self.rs2.val();
        if self.decoded_control.val().funct3.get_bit(2) {
            self.holds.next = self.alu.less.val();
        }

        self.found.d.next.rs1 = self.rs1.val();
        self.found.d.next.rs2 = self.rs2.val();
        self.found.d.next.result = self.alu.result.val();
        self.found.d.next.address = self.base.val() + self.operands.val().immediate;
        self.found.d.next.jumps = self.decoded_control.val().kind == Kind::Jump
            || (self.decoded_control.val().kind == Kind::Branch
                && self.holds.val() != self.decoded_control.val().funct3.get_bit(0));
    }
}
