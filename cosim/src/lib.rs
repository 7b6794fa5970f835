//! Co-simulation of the MS-8701.

pub mod cache;
mod progress;
pub mod tools;

pub use progress::Progress;
