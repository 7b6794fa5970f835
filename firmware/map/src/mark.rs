//! Marks: the events that firmware reports through the trace port.

/// The first of 64 custom CSRs. Writing `MARK_CSR + n` sends mark `n` and the written word to the
/// trace port, in one instruction and with no bus traffic. They read as zero.
pub const MARK_CSR: u16 = 0x7C0;

macro_rules! marks {
    ($($(#[$doc:meta])+ $name:ident = $code:literal,)+) => {
        /// An event that firmware reports. Unless a mark says otherwise, the word written with it
        /// is the address of the lock, in a form that all its users share.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum Mark {
            $($(#[$doc])+ $name = $code,)+
        }

        impl Mark {
            /// The mark with this number, if one has it.
            pub const fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)+
                    _ => None,
                }
            }
        }
    };
}

marks! {
    /// Clears the occupancy counters and opens the measured window. The word is ignored.
    Start = 0,
    /// Closes the measured window. The word is ignored.
    Stop = 1,
    /// Asks for a lock that promises no order. Its doorway is empty, so it ends here too.
    /// Overtaking such a waiter is counted, and is no violation.
    Arrive = 2,
    /// Asks for a lock that promises first come, first served. [`Mark::Doorway`] follows.
    Request = 3,
    /// The caller's place in line is fixed: nobody who asks later may enter first.
    Doorway = 4,
    /// The caller holds the lock. Marked after the access that won it.
    Enter = 5,
    /// The caller is about to release the lock. Marked before the access that frees it.
    Leave = 6,
    /// Declares the word at this address a shared counter that starts at zero. When the run
    /// ends, the host checks the counters' sum against the critical sections that it saw.
    Counter = 7,
}
