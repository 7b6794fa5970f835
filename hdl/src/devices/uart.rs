//! The UART.

use super::serial::{Receiver, Transmitter};
use crate::bus::Target;
use crate::kit::*;

hardware! {
    /// As much of a 16550 as polling needs: the data byte at 0 and the line status at 5.
    ///
    /// A byte written while another is being sent gets rty, so none is lost and the bus is not held.
    /// The speed comes from `divisor`. Of a driver's set-up only the divisor latch bit counts: while
    /// it is set, writes to byte 0 are dropped and not sent.
    pub struct Uart {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// The requests. It decodes the low 3 bits of an address.
        pub bus: Target,
        /// Cycles a bit, at least 2.
        pub divisor: Signal<In, Bits<16>>,
        /// The line in.
        pub rx: Signal<In, Bit>,
        /// The line out.
        pub tx: Signal<Out, Bit>,
        /// A byte is being sent.
        pub busy: Signal<Out, Bit>,
        /// A received byte waits.
        pub interrupt: Signal<Out, Bit>,
        transmitter: Transmitter = Transmitter::new(),
        receiver: Receiver = Receiver::new(),
        inbox: Reg<Bits<8>>,
        inbox_full: Reg<Bit>,
        latch_open: Reg<Bit>,
        first_word: Signal<Local, Bit>,
        to_data: Signal<Local, Bit>,
        refused: Signal<Local, Bit>,
    }
    pub fn new() => "uart";
}

impl Logic for Uart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inbox, inbox_full, latch_open);
        clock!(self, clock, transmitter, receiver);
        self.tx.next = self.transmitter.line.val();
        self.busy.next = self.transmitter.busy.val();
        self.interrupt.next = self.inbox_full.q.val();

        self.first_word.next = self.bus.cyc.val() && !self.bus.req.val().adr.get_bit(2);
        self.to_data.next =
            self.first_word.val() && self.bus.req.val().sel.get_bit(0) && !self.latch_open.q.val();
        self.refused.next = self.to_data.val() && self.bus.req.val().we && self.busy.val();

        self.transmitter.reset.next = self.reset.val();
        self.transmitter.divisor.next = self.divisor.val();
        self.transmitter.start.next =
            self.to_data.val() && self.bus.req.val().we && !self.busy.val();
        self.transmitter.data.next = self.bus.req.val().dat.get_bits::<8>(0);
        self.receiver.reset.next = self.reset.val();
        self.receiver.divisor.next = self.divisor.val();
        self.receiver.line.next = self.rx.val();

        if self.receiver.received.val() {
            self.inbox.d.next = self.receiver.data.val();
            self.inbox_full.d.next = true;
        } else if self.to_data.val() && !self.bus.req.val().we {
            self.inbox_full.d.next = false;
        }
        if self.first_word.val() && self.bus.req.val().we && self.bus.req.val().sel == 0b1000 {
            self.latch_open.d.next = self.bus.req.val().dat.get_bit(31);
        }
        if self.reset.val() {
            self.inbox_full.d.next = false;
            self.latch_open.d.next = false;
        }

        self.bus.rsp.next.ack = self.bus.cyc.val() && !self.refused.val();
        self.bus.rsp.next.err = false;
        self.bus.rsp.next.rty = self.refused.val();
        if self.bus.req.val().adr.get_bit(2) {
            comment!("Line status: transmitter empty, room to send, data ready.");
            self.bus.rsp.next.dat = (bits_to::<32>(!self.busy.val()) << 14)
                | (bits_to::<32>(!self.busy.val()) << 13)
                | (bits_to::<32>(self.inbox_full.q.val()) << 8);
        } else {
            self.bus.rsp.next.dat =
                (bits_to::<32>(self.latch_open.q.val()) << 31) | bits_to::<32>(self.inbox.q.val());
        }
    }
}
