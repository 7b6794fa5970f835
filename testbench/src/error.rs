//! Why a testbench could not be built.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use ms8701_cosim::cache::CacheError;
use ms8701_cosim::tools::ToolError;
use ms8701_cosim::{ModelError, OptionsError, WaveError};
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
    /// A Verilog file is missing.
    #[error("cannot read {}: {cause}; a relative path starts at the crate's folder", path.display())]
    Source {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The top module's name is not one that Verilator keeps.
    #[error("{0:?} cannot be the top module: use letters, digits and single underscores")]
    Top(String),
    /// The program or its options do not suit the machine.
    #[error(transparent)]
    Options(#[from] OptionsError),
    /// The machine's model cannot be built.
    #[error(transparent)]
    Machine(#[from] ModelError),
    /// The machine's waveform cannot be started.
    #[error(transparent)]
    Wave(#[from] WaveError),
    /// `$MS8701_SEED` is not a seed.
    #[error("MS8701_SEED is set to {0:?}: set it to a whole number, or unset it")]
    Seed(OsString),
}
