//! The devices on the system bus.

mod clint;
mod distributor;
mod expansion;
mod finisher;
mod meters;
mod serial;
mod storage;
mod uart;

pub use clint::Clint;
pub use distributor::Distributor;
pub use expansion::{Expansion, Wishbone};
pub(crate) use finisher::Finisher;
pub(crate) use meters::Meters;
pub(crate) use serial::{Receiver, Transmitter};
pub use storage::Storage;
pub use uart::Uart;
