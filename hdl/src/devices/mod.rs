//! The devices on the system bus.

mod clint;
mod distributor;
mod finisher;
mod meters;
mod serial;
mod storage;
mod uart;

pub use clint::Clint;
pub use distributor::Distributor;
pub(crate) use finisher::Finisher;
pub(crate) use meters::Meters;
pub use storage::Storage;
pub use uart::Uart;
