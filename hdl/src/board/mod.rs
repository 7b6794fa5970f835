//! The machine as the top level of an FPGA, with what a board adds around it.

mod load_bar;
mod loader;
mod top;

pub use top::{Board, BoardOptions};
