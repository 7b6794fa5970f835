//! Co-simulation of the MS-8701: runs RISC-V programs on the exported Verilog, and judges them.
//!
//! A [`Model`] is one machine, compiled by Verilator and kept in the user's cache. A [`Run`] is a
//! program with its options, checked against a machine. Running it gives an [`Outcome`]. Monitors
//! on the host reach the verdict from the program's marks, so firmware does not grade itself.
//!
//! ```
//! use ms8701_cosim::{Config, Model, Options, Run, Verdict};
//!
//! let machine = Config::new(4, 4);
//! let mut options = Options::primitive("simple-lock");
//! options.iterations = 5;
//!
//! // A run is checked in an instant, and a model can take a minute to build.
//! let run = Run::new(&machine, &options)?;
//! let model = Model::load(run.machine(), &|_| {})?;
//! let outcome = run.on(&model, &|_| {})?;
//!
//! assert_eq!(outcome.verdict, Verdict::Pass);
//! assert_eq!(outcome.cpus[3].acquisitions, 5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod cache;
mod check;
mod event;
mod figures;
pub mod litmus;
mod memory;
mod model;
mod monitor;
mod outcome;
mod program;
mod progress;
mod run;
mod timeline;
pub mod tools;
mod wave;

pub use check::{Effort, Findings, Interleaving, Search, SearchError, Size, Step};
pub use figures::{LockFigures, Times};
pub use memory::PlaceError;
pub use model::{Model, ModelError};
pub use ms8701_hdl::{Config, ConfigError};
pub use outcome::{
    Barrier, Bus, Cpu, Detail, Location, Outcome, RunConfig, Semaphore, Verdict, Wait,
};
pub use program::{ElfError, Program, ProgramError};
pub use progress::Progress;
pub use run::{Delay, Firmware, Home, Options, OptionsError, Run};
pub use timeline::{Activity, Lane, Reading, Span, Timeline};
pub use wave::{Recorded, Wave, WaveError};
#[doc(hidden)]
pub use {model::ExpansionPins, run::Session};
