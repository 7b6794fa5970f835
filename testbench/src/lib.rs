//! Testbenches in Rust, under plain `cargo test`.
//!
//! A [`Testbench`] runs a Rust-HDL block or your own Verilog under Verilator, and a [`Machine`]
//! runs a program on the whole MS-8701. Compiled models are cached, and tests may run in parallel.
//!
//! - What runs is always Verilog, so a test sees what ships.
//! - A test is deterministic. A failure prints its cycle, its seed and the path of a waveform.
//! - Building returns an [`Error`]. Misusing a port is a fault in the test, and panics.
//!
//! ```
//! use ms8701_hdl::blocks::Arbiter;
//! use ms8701_testbench::Testbench;
//!
//! let bench = Testbench::build(&mut Arbiter::<4>::new())?;
//! for _ in 0..1000 {
//!     let asking = bench.random().below(16);
//!     bench.set("requests", asking);
//!     assert_eq!(bench.get("grants") & !asking, 0, "only those who ask are granted");
//!     bench.tick();
//! }
//! # Ok::<(), ms8701_testbench::Error>(())
//! ```
//!
//! Concurrent drivers are `async` blocks that borrow the testbench: see [`Testbench::run`].

mod compile;
mod coverage;
mod drivers;
mod error;
mod failure;
mod history;
mod machine;
mod model;
mod random;
mod scoreboard;
mod source;
mod testbench;
mod wire;
pub mod wishbone;

pub use coverage::Coverage;
pub use drivers::{all, both, during};
pub use error::Error;
pub use machine::{Machine, Peripheral};
pub use ms8701_cosim::{Config, Options, Outcome, Program, Verdict};
pub use random::Random;
pub use scoreboard::Scoreboard;
pub use testbench::Testbench;
pub use wire::Wire;

#[cfg(doctest)]
#[doc = include_str!("../../docs/testbenches.md")]
struct Tutorial;
