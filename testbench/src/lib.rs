//! Testbenches in Rust, under plain `cargo test`.
//!
//! A [`Testbench`] exports a Rust-HDL block and runs the Verilog under Verilator, so a test sees
//! what ships. Compiled models are cached, and tests may run in parallel.
//!
//! ```
//! use ms8701_hdl::blocks::Arbiter;
//! use ms8701_testbench::Testbench;
//!
//! let mut bench = Testbench::build(&mut Arbiter::<4>::new())?;
//! for _ in 0..1000 {
//!     let asking = bench.random().below(16);
//!     bench.set("requests", asking);
//!     assert_eq!(bench.get("grants") & !asking, 0, "only those who ask are granted");
//!     bench.tick();
//! }
//! # Ok::<(), ms8701_testbench::Error>(())
//! ```

mod error;
mod model;
mod random;
mod testbench;

pub use error::Error;
pub use random::Random;
pub use testbench::Testbench;
