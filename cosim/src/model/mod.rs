//! The whole machine as a shared library, built once for each hardware configuration.
//!
//! The library holds Verilator's model and the run loop of `shim.cpp`, so that the host is called
//! only for the cycles in which something happens.

mod alarms;
mod build;
mod meters;
mod probes;
mod shim;
mod simulation;
mod tracer;

use std::path::PathBuf;

use ms8701_hdl::{Config, ConfigError, ExportError};

pub(crate) use meters::Meters;
pub(crate) use probes::{BusSample, Sample};
pub use shim::ExpansionPins;
pub(crate) use simulation::Simulation;

use crate::Progress;
use crate::cache::{Cache, CacheError};
use crate::tools::{ToolError, Toolchain};
use build::Recipe;
use shim::Shim;

/// A model cannot be built, loaded or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The machine cannot exist.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The machine cannot be turned into Verilog.
    #[error(transparent)]
    Export(#[from] ExportError),
    /// A tool is missing, or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The cache cannot be used.
    #[error(transparent)]
    Cache(#[from] CacheError),
    /// The system refuses the built library.
    #[error(
        "cannot load the model {}: {cause}; delete its folder, or set MS8701_CACHE to a folder \
         from which programs may run",
        library.display()
    )]
    Load {
        /// The library.
        library: PathBuf,
        /// What the system said.
        cause: String,
    },
    /// The model lacks a memory or a counter that the host must reach.
    #[error("this Verilator did not make {0} public: use Verilator 5.006, and report this")]
    Hidden(String),
    /// The run was prepared for another machine.
    #[error("the model is of another machine than the run: load that of `Run::machine`")]
    OtherMachine,
}

/// A machine, ready to simulate. Any number of runs can use it at once, on any threads.
#[derive(Debug)]
pub struct Model {
    machine: Config,
    shim: Shim,
}

impl Model {
    /// Loads the model of `machine` from the user's cache, and builds it first if it is not there.
    pub fn load(machine: &Config, progress: &dyn Fn(Progress)) -> Result<Self, ModelError> {
        Self::load_from(&Cache::user()?, machine, progress)
    }

    /// As [`Model::load`], for a slower model whose waveforms hold every signal of the Verilog.
    pub fn load_traced(machine: &Config, progress: &dyn Fn(Progress)) -> Result<Self, ModelError> {
        Self::build(&Cache::user()?, machine, true, progress)
    }

    /// As [`Model::load`], with another cache.
    pub fn load_from(
        cache: &Cache,
        machine: &Config,
        progress: &dyn Fn(Progress),
    ) -> Result<Self, ModelError> {
        Self::build(cache, machine, false, progress)
    }

    fn build(
        cache: &Cache,
        machine: &Config,
        traced: bool,
        progress: &dyn Fn(Progress),
    ) -> Result<Self, ModelError> {
        machine.validate()?;
        let tools = Toolchain::find()?;
        let recipe = Recipe::new(machine, tools);
        let library = if traced { recipe.traced() } else { recipe }.library(cache, progress)?;
        // SAFETY: the cache has just checked that this is the library built from `shim.cpp`.
        let shim = unsafe { Shim::open(&library) }
            .map_err(|cause| ModelError::Load { library, cause: cause.to_string() })?;
        Ok(Self { machine: machine.clone(), shim })
    }

    /// The machine that this is a model of.
    pub fn machine(&self) -> &Config {
        &self.machine
    }
}
