//! The devices on the system bus.

mod clint;
mod finisher;
mod meters;
mod serial;
mod uart;

pub use clint::Clint;
pub(crate) use finisher::Finisher;
pub(crate) use meters::Meters;
pub use uart::Uart;
