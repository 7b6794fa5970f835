//! Why a testbench could not be built.

use std::ffi::OsString;
use std::io;

use ms8701_cosim::cache::CacheError;
use ms8701_cosim::tools::ToolError;
use ms8701_hdl::ExportError;

/// Why a testbench could not be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The block cannot be written as Verilog.
    #[error(transparent)]
    Export(#[from] ExportError),
    /// Verilator, make or the C++ compiler is missing, or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The model cache cannot be used.
    #[error(transparent)]
    Cache(#[from] CacheError),
    /// The model's files cannot be written or copied.
    #[error("cannot write the model's files: {0}; check MS8701_CACHE and TMPDIR")]
    Files(#[from] io::Error),
    /// The Verilog did not compile, or the model did not load.
    #[error("Verilator's model cannot be built: {0}")]
    Model(String),
    /// `$MS8701_SEED` is not a seed.
    #[error("MS8701_SEED is set to {0:?}: set it to a whole number, or unset it")]
    Seed(OsString),
}
