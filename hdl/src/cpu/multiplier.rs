//! The multiplier.

use crate::kit::*;

hardware! {
    /// Multiplies in two steps, from four unsigned 16-bit products that map to DSP blocks. It takes
    /// new operands every cycle, and gives the result in the next.
    pub(super) struct Multiplier {
        pub clock: Signal<In, Clock>,
        pub start: Signal<In, Bit>,
        /// 0 for mul, 1 for mulh, 2 for mulhsu, 3 for mulhu.
        pub mode: Signal<In, Bits<2>>,
        pub a: Signal<In, Bits<32>>,
        pub b: Signal<In, Bits<32>>,
        pub result: Signal<Out, Bits<32>>,
        low: Reg<Bits<32>>,
        cross_a: Reg<Bits<32>>,
        cross_b: Reg<Bits<32>>,
        high: Reg<Bits<32>>,
        excess: Reg<Bits<32>>,
        upper: Reg<Bit>,
        from_a: Signal<Local, Bits<32>>,
        from_b: Signal<Local, Bits<32>>,
        cross: Signal<Local, Bits<33>>,
        product: Signal<Local, Bits<64>>,
    }
    pub fn new() => "multiplier";
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, cross_a, cross_b, high, excess, upper);

        comment!(
            "Read as unsigned, a negative operand adds the other to the product's upper half."
        );
        self.from_a.next = 0.into();
        if self.a.val().get_bit(31) && self.mode.val() != 3 {
            self.from_a.next = self.b.val();
        }
        self.from_b.next = 0.into();
        if self.b.val().get_bit(31) && !self.mode.val().get_bit(1) {
            self.from_b.next = self.a.val();
        }

        if self.start.val() {
            self.low.d.next = self.a.val().get_bits::<16>(0) * self.b.val().get_bits::<16>(0);
            self.cross_a.d.next = self.a.val().get_bits::<16>(16) * self.b.val().get_bits::<16>(0);
            self.cross_b.d.next = self.a.val().get_bits::<16>(0) * self.b.val().get_bits::<16>(16);
            self.high.d.next = self.a.val().get_bits::<16>(16) * self.b.val().get_bits::<16>(16);
            self.excess.d.next = self.from_a.val() + self.from_b.val();
            self.upper.d.next = self.mode.val().any();
        }

        self.cross.next = bits_to::<33>(self.cross_a.q.val()) + bits_to::<33>(self.cross_b.q.val());
        self.product.next = ((bits_to::<64>(self.high.q.val() - self.excess.q.val()) << 32)
            | bits_to::<64>(self.low.q.val()))
            + (bits_to::<64>(self.cross.val()) << 16);
        if self.upper.q.val() {
            self.result.next = self.product.val().get_bits::<32>(32);
        } else {
            self.result.next = self.product.val().get_bits::<32>(0);
        }
    }
}
