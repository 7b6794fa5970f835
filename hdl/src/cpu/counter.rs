//! The cycle and instruction counters.

use crate::kit::*;
use crate::memory::{Read, Table};

hardware! {
    /// A 64-bit counter for each of four processors, advanced in its turn. Writing a half takes
    /// the place of that turn's step.
    pub(super) struct Counter {
        pub clock: Signal<In, Clock>,
        pub turn: Signal<In, Bits<2>>,
        pub step: Signal<In, Bits<3>>,
        pub write_low: Signal<In, Bit>,
        pub write_high: Signal<In, Bit>,
        pub written: Signal<In, Bits<32>>,
        pub count: Signal<Out, Bits<64>>,
        low: Table<32> = Table::new(4, Read::AtOnce),
        high: Table<32> = Table::new(4, Read::AtOnce),
        stepped: Signal<Local, Bits<64>>,
    }
    pub fn new() => "counter";
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, low, high);
        self.low.read_address.next = bits_to::<8>(self.turn.val());
        self.low.write_address.next = bits_to::<8>(self.turn.val());
        self.high.read_address.next = bits_to::<8>(self.turn.val());
        self.high.write_address.next = bits_to::<8>(self.turn.val());

        self.count.next = (bits_to::<64>(self.high.read_data.val()) << 32)
            | bits_to::<64>(self.low.read_data.val());
        self.stepped.next = self.count.val() + bits_to::<64>(self.step.val());

        self.low.write.next = self.write_low.val() || !self.write_high.val();
        self.low.write_data.next = self.stepped.val().get_bits::<32>(0);
        if self.write_low.val() {
            self.low.write_data.next = self.written.val();
        }
        self.high.write.next = self.write_high.val() || !self.write_low.val();
        self.high.write_data.next = self.stepped.val().get_bits::<32>(32);
        if self.write_high.val() {
            self.high.write_data.next = self.written.val();
        }
    }
}
