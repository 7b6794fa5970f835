//! Verilog, compiled by marlin, cached and loaded.
//!
//! Three cache entries serve a model: the wrapper script with Verilator's runtime, which all
//! models share; the Verilog; and the shared library. marlin writes lock files beside a library
//! and cache entries must not change, so each model loads a private copy.

use std::error::Error as _;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::{fs, io, iter};

use marlin_verilator::dynamic::{DynamicVerilatedModel, VerilatorValue};
use marlin_verilator::error::VerilatorError;
use marlin_verilator::{
    AsDynamicVerilatedModel, PortDirection, VerilatedModelConfig, VerilatorRuntime,
    VerilatorRuntimeOptions, verilator_version,
};
use ms8701_cosim::cache::{Cache, Key};
use ms8701_cosim::tools::{self, Toolchain};
use ms8701_hdl::{Direction, Port};

use crate::error::Error;

const WRAPPER: &str = include_str!("verilator.sh");

/// The libraries share some of Verilator's static data, which creating a model changes.
static LOADING: Mutex<()> = Mutex::new(());

self_cell::self_cell!(
    struct Loaded {
        owner: VerilatorRuntime,
        #[not_covariant]
        dependent: DynamicVerilatedModel,
    }
);

/// A running model. Its callers check ports' names, directions and widths.
pub(crate) struct Model(Loaded);

/// What marlin needs to build a model, or to find it built.
struct Recipe<'a> {
    top: &'a str,
    ports: &'a [Port],
    source: PathBuf,
    wrapper: PathBuf,
    compiler: &'a Path,
}

impl Model {
    /// Loads the module `top` of `verilog`, compiling it first if the cache does not have it.
    pub(crate) fn build(top: &str, verilog: &str, ports: &[Port]) -> Result<Self, Error> {
        let (cache, tools) = (Cache::user()?, Toolchain::find()?);
        let wrapper = wrapper(&cache, &tools)?;
        let source = cache.get_or_build(&Key::new("source", verilog), &|_| {}, |folder| {
            fs::write(folder.join("design.v"), verilog).map_err(Error::from)
        })?;
        let source = source.join("design.v");
        let recipe = Recipe { top, ports, source, wrapper, compiler: &tools.compiler.path };

        let key = Key::new(&format!("testbench-{top}"), (&recipe.source, &recipe.wrapper));
        let built = cache.get_or_build(&key, &|_| {}, |folder| recipe.load(folder).map(drop))?;
        let private = tempfile::tempdir()?;
        copy_libraries(&built, private.path())?;
        let _alone = LOADING.lock().unwrap_or_else(PoisonError::into_inner);
        recipe.load(private.path())
    }

    pub(crate) fn write(&mut self, port: &Port, value: u64) {
        // Each cast keeps all the bits that the port has.
        let value = match port.width {
            ..=8 => VerilatorValue::CData(value as u8),
            9..=16 => VerilatorValue::SData(value as u16),
            17..=32 => VerilatorValue::IData(value as u32),
            _ => VerilatorValue::QData(value),
        };
        let written = self.0.with_dependent_mut(|_, model| model.pin(&port.name, value));
        written.expect("the model was built with this input");
    }

    pub(crate) fn read(&self, port: &Port) -> u64 {
        self.0.with_dependent(|_, model| {
            match model.read(&port.name).expect("the model was built with this output") {
                VerilatorValue::CData(value) => value.into(),
                VerilatorValue::SData(value) => value.into(),
                VerilatorValue::IData(value) => value.into(),
                VerilatorValue::QData(value) => value,
                _ => unreachable!("callers refuse ports wider than 64 bits"),
            }
        })
    }

    pub(crate) fn eval(&mut self) {
        self.0.with_dependent_mut(|_, model| model.eval());
    }
}

impl Recipe<'_> {
    /// Loads the library in `folder`. marlin builds it there if it is absent.
    fn load(&self, folder: &Path) -> Result<Model, Error> {
        let options = VerilatorRuntimeOptions::default()
            .verilator_executable(self.wrapper.clone().into())
            .allow_unsupported_verilator(Some(verilator_version!(5 006)));
        let runtime = VerilatorRuntime::new(folder, &[&self.source], &[], [], options);
        let config = VerilatedModelConfig::default()
            .cxx_executable(self.compiler.to_string_lossy().into_owned());
        let direction = |port: &Port| match port.direction {
            Direction::Input => PortDirection::Input,
            _ => PortDirection::Output,
        };
        let ports: Vec<_> = self
            .ports
            .iter()
            .map(|port| (&*port.name, port.width - 1, 0, direction(port)))
            .collect();
        let loaded = Loaded::try_new(runtime.map_err(explain)?, |runtime| {
            runtime.create_dyn_model(self.top, &self.source.to_string_lossy(), &ports, config)
        });
        loaded.map(Model).map_err(explain)
    }
}

/// The script that marlin calls in Verilator's place, with the compiled runtime beside it.
fn wrapper(cache: &Cache, tools: &Toolchain) -> Result<PathBuf, Error> {
    let key = Key::new("testbench-runtime", (WRAPPER, tools));
    let folder = cache.get_or_build(&key, &|_| {}, |folder| -> Result<(), Error> {
        let paths = [&tools.verilator, &tools.make, &tools.compiler];
        let paths = paths.map(|tool| format!("{}\n", tool.path.display()));
        fs::write(folder.join("tools"), paths.concat())?;
        // Another process makes the executable. A file that this one had open for writing while a
        // second test forked could not be run.
        fs::write(folder.join("verilator.sh"), WRAPPER)?;
        let install = ["-m", "755", "verilator.sh", "verilator"];
        tools::run(Command::new("install").args(install).current_dir(folder), |_| {})?;
        Ok(tools::run(Command::new(folder.join("verilator")).arg("--runtime"), |_| {})?)
    })?;
    Ok(folder.join("verilator"))
}

/// Copies the shared libraries below `from` to the same places below `to`.
fn copy_libraries(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for item in fs::read_dir(from)? {
        let item = item?;
        let (path, copy) = (item.path(), to.join(item.file_name()));
        if path.is_dir() {
            copy_libraries(&path, &copy)?;
        } else if path.extension().is_some_and(|extension| extension == "so") {
            fs::copy(path, copy)?;
        }
    }
    Ok(())
}

/// The innermost of marlin's chain of errors has the tool's own words.
fn explain(error: VerilatorError) -> Error {
    let cause = iter::successors(error.source(), |&cause| cause.source()).last();
    Error::Model(cause.map_or_else(|| error.to_string(), ToString::to_string))
}
