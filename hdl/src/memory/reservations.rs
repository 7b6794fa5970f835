//! Reservations for load-reserved and store-conditional.

use crate::kit::*;

hardware! {
    /// One reservation for each processor, on exactly one word of this memory.
    ///
    /// A reservation ends only when its word is written or its holder makes a store-conditional.
    /// Nothing evicts it, so of any set of contenders the first to store succeeds.
    pub(super) struct Reservations {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub cpu: Signal<In, Bits<6>>,
        pub word: Signal<In, Bits<18>>,
        /// The request may write. `held` and `written` work only then.
        pub compare: Signal<In, Bit>,
        /// `cpu` reserves `word`.
        pub reserve: Signal<In, Bit>,
        /// `cpu` gives up its reservation.
        pub give_up: Signal<In, Bit>,
        /// `word` is written.
        pub written: Signal<In, Bit>,
        /// `cpu` has a reservation on `word`.
        pub held: Signal<Out, Bit>,
        everyone: Constant<Bits<64>> = ones(cpus),
        valid: Reg<Bits<64>>,
        reserved: Vec<Reg<Bits<18>>> = several(cpus),
        requester: Signal<Local, Bits<64>>,
        holders: Signal<Local, Bits<64>>,
    }
    pub fn new(cpus: usize) => "reservations";
}

impl Logic for Reservations {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, valid);
        for i in 0..self.reserved.len() {
            self.reserved[i].clock.next = self.clock.val();
            self.reserved[i].d.next = self.reserved[i].q.val();
        }

        self.requester.next = (bits_to::<64>(true) << self.cpu.val()) & self.everyone.val();
        self.holders.next = 0.into();
        if self.compare.val() && self.valid.q.val().any() {
            for i in 0..self.reserved.len() {
                self.holders.next =
                    self.holders.val().replace_bit(i, self.reserved[i].q.val() == self.word.val());
            }
        }
        self.held.next = (self.holders.val() & self.valid.q.val() & self.requester.val()).any();

        if self.reserve.val() {
            for i in 0..self.reserved.len() {
                if self.requester.val().get_bit(i) {
                    self.reserved[i].d.next = self.word.val();
                }
            }
        }

        comment!("A store-conditional that succeeds is a write, and its maker is a holder.");
        if self.reset.val() {
            self.valid.d.next = 0.into();
        } else if self.reserve.val() {
            self.valid.d.next = self.valid.q.val() | self.requester.val();
        } else if self.written.val() {
            self.valid.d.next = self.valid.q.val() & !self.holders.val();
        } else if self.give_up.val() {
            self.valid.d.next = self.valid.q.val() & !self.requester.val();
        }
    }
}
