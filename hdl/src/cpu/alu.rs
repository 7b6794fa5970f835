//! The ALU.

use super::isa::function;
use crate::kit::*;

hardware! {
    /// Adds, compares, shifts and does logic, with one adder and one shifter.
    pub(super) struct Alu {
        pub a: Signal<In, Bits<32>>,
        pub b: Signal<In, Bits<32>>,
        pub funct3: Signal<In, Bits<3>>,
        pub subtract: Signal<In, Bit>,
        pub with_sign: Signal<In, Bit>,
        pub result: Signal<Out, Bits<32>>,
        /// Valid with `subtract`.
        pub less: Signal<Out, Bit>,
        function: Names = function::NAMES,
        addend: Signal<Local, Bits<32>>,
        sum: Signal<Local, Bits<33>>,
        window: Signal<Local, Bits<63>>,
        distance: Signal<Local, Bits<5>>,
        shifted: Signal<Local, Bits<32>>,
    }
    pub fn new() => "alu";
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        self.addend.next = self.b.val();
        if self.subtract.val() {
            self.addend.next = !self.b.val();
        }
        self.sum.next = bits_to::<33>(self.a.val())
            + bits_to::<33>(self.addend.val())
            + bits_to::<33>(self.subtract.val());
        comment!("Where the signs differ, a signed comparison is the unsigned one reversed.");
        self.less.next = !self.sum.val().get_bit(32)
            ^ (self.with_sign.val() && self.a.val().get_bit(31) != self.b.val().get_bit(31));

        comment!("A shift left by n is a shift left by 31, then right by 31 - n.");
        self.distance.next = self.b.val().get_bits::<5>(0);
        if !self.funct3.val().get_bit(2) {
            self.window.next = bits_to::<63>(self.a.val()) << 31;
            self.distance.next = !self.b.val().get_bits::<5>(0);
        } else if self.with_sign.val() {
            self.window.next = bits_to::<63>(signed_cast(self.a.val()));
        } else {
            self.window.next = bits_to::<63>(self.a.val());
        }
        self.shifted.next = bits_to::<32>(self.window.val() >> self.distance.val());

        match self.funct3.val().index() {
            function::ADD => self.result.next = self.sum.val().get_bits::<32>(0),
            function::SLT => self.result.next = bits_to::<32>(self.less.val()),
            function::SLTU => self.result.next = bits_to::<32>(self.less.val()),
            function::XOR => self.result.next = self.a.val() ^ self.b.val(),
            function::OR => self.result.next = self.a.val() | self.b.val(),
            function::AND => self.result.next = self.a.val() & self.b.val(),
            _ => self.result.next = self.shifted.val(),
        }
    }
}
