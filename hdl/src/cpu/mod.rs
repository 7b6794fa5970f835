//! Up to four RV32IMAC processors that take turns in one pipeline.

mod alu;
mod commit;
mod counters;
mod csr_decode;
mod csrs;
mod decode;
mod divider;
mod execute;
mod expander;
mod fetch;
mod isa;
mod load_store;
mod multiplier;
mod pipeline;
mod port;
mod registers;
mod stages;
mod trace;
mod unpack;
mod writeback;

pub use pipeline::Pipeline;
pub use stages::Lines;
pub use trace::Trace;
