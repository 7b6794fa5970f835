//! The MS-8701 in Rust-HDL, and its export to Verilog.

mod config;
pub mod kit;

pub use config::{Config, ConfigError};
