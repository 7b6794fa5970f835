//! One design under test: its ports, its clock and its stimulus.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::{env, fmt, io, thread};

use ms8701_hdl::{Direction, Port, export};
use rust_hdl_core::block::Block;

use crate::history::{History, PERIOD};
use crate::{Error, Random, Wire, compile, failure, model::Model, source::Source};

const CLOCKS: [&str; 7] = ["clock", "clk", "clk_i", "i_clk", "wb_clk_i", "aclk", "pclk"];

/// A design running under Verilator. Inputs start at zero.
///
/// Ports have their Verilog names: the field `adr` of a Rust-HDL interface `bus` is `bus_adr`.
/// When a test panics, its testbench prints the cycle and the seed, and writes the ports' last
/// 8,192 cycles as a VCD. With `MS8701_TRACE=1` it writes every signal from the first cycle on,
/// whether the test fails or not.
pub struct Testbench {
    model: Model,
    top: String,
    pub(crate) ports: Vec<Port>,
    outputs: Vec<usize>,
    clock: Option<usize>,
    pub(crate) history: RefCell<History>,
    settled: Cell<bool>,
    random: Random,
    trace: Option<PathBuf>,
}

impl Testbench {
    /// Exports `block` and loads its model, which is compiled unless the cache has it.
    pub fn build(block: &mut impl Block) -> Result<Self, Error> {
        Self::start(Source::exported(&export(block)?))
    }

    /// The same for the module `top` in Verilog or SystemVerilog `files`. Included files are looked
    /// for beside them. Delays are ignored, and `inout` ports are out of reach.
    pub fn verilog(files: &[impl AsRef<Path>], top: &str) -> Result<Self, Error> {
        let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
        Self::start(Source::read(&files, top)?)
    }

    fn start(source: Source) -> Result<Self, Error> {
        let random = Random::from_environment()?;
        let traced = env::var_os("MS8701_TRACE").is_some_and(|value| value == "1");
        let library = compile::library(&source, traced)?;
        let trace = traced.then(failure::new_waveform).transpose()?.map(|(_, path)| path);
        let model = Model::start(&library, &source, trace.as_deref())?;

        let Source { top, ports, .. } = source;
        let named = |name: &&str| {
            let is_it = |port: &Port| port.name.eq_ignore_ascii_case(name);
            ports.iter().position(|port| port.direction == Direction::Input && is_it(port))
        };
        Ok(Self {
            model,
            top,
            outputs: (0..ports.len())
                .filter(|&n| ports[n].direction == Direction::Output)
                .collect(),
            clock: CLOCKS.iter().find_map(named),
            history: RefCell::new(History::new(&ports)),
            ports,
            settled: Cell::new(false),
            random,
            trace,
        })
    }

    /// Names the clock. Without this it is the input `clock`, `clk`, `clk_i`, `i_clk`, `wb_clk_i`,
    /// `aclk` or `pclk`, in any case.
    #[must_use]
    #[track_caller]
    pub fn with_clock(mut self, input: &str) -> Self {
        self.clock = Some(self.find(input, Some(Direction::Input)));
        self
    }

    /// A handle to a port, which saves looking its name up again.
    ///
    /// # Panics
    /// If there is no such port.
    #[track_caller]
    pub fn wire(&self, port: &str) -> Wire<'_> {
        Wire::new(self, self.find(port, None))
    }

    /// [`Wire::set`], by name.
    #[track_caller]
    pub fn set(&self, input: &str, value: u64) {
        Wire::new(self, self.find(input, Some(Direction::Input))).set(value);
    }

    /// [`Wire::get`], by name.
    #[track_caller]
    pub fn get(&self, port: &str) -> u64 {
        self.wire(port).get()
    }

    /// Ends the cycle with a rising edge of the clock.
    ///
    /// # Panics
    /// If the design has no clock.
    #[track_caller]
    pub fn tick(&self) {
        let clock = self.clock.expect("no input has a usual name for a clock: call `with_clock`");
        self.settle();
        let mut history = self.history.borrow_mut();
        self.model.dump(history.cycle * PERIOD + PERIOD / 2);
        history.end_cycle();
        self.model.exchange(clock, &mut [1]);
        self.model.eval();
        self.model.dump(history.cycle * PERIOD);
        self.model.exchange(clock, &mut [0]);
        self.settled.set(false);
    }

    /// Holds the one-bit `input` at `active` for one cycle, and then at the opposite.
    #[track_caller]
    pub fn reset(&self, input: &str, active: bool) {
        self.set(input, active.into());
        self.tick();
        self.set(input, (!active).into());
    }

    /// The rising edges so far.
    #[inline]
    pub fn cycle(&self) -> u64 {
        self.history.borrow().cycle
    }

    /// The generator for this test's stimulus. Its seed is `$MS8701_SEED`, or else 1.
    pub fn random(&self) -> &Random {
        &self.random
    }

    /// Brings the outputs in line with the inputs.
    pub(crate) fn settle(&self) {
        if !self.settled.replace(true) {
            self.model.eval();
            let History { places, now, .. } = &mut *self.history.borrow_mut();
            for &port in &self.outputs {
                self.model.exchange(port, &mut now[places[port].clone()]);
            }
        }
    }

    /// Drives the input `port` with what `fill` puts in its words.
    #[inline]
    pub(crate) fn drive(&self, port: usize, fill: impl FnOnce(&mut [u32])) {
        let History { places, now, .. } = &mut *self.history.borrow_mut();
        let words = &mut now[places[port].clone()];
        fill(words);
        self.model.exchange(port, words);
        self.settled.set(false);
    }

    #[track_caller]
    fn find(&self, name: &str, direction: Option<Direction>) -> usize {
        let suits = |port: &Port| direction.is_none_or(|direction| direction == port.direction);
        let Some(index) = self.ports.iter().position(|port| port.name == name && suits(port))
        else {
            let kind = if direction.is_some() { "input" } else { "port" };
            let names: Vec<_> =
                self.ports.iter().filter(|port| suits(port)).map(|port| &*port.name).collect();
            panic!("there is no {kind} `{name}`; the {kind}s are: {}", names.join(", "));
        };
        index
    }

    fn write_history(&self) -> io::Result<PathBuf> {
        let (file, path) = failure::new_waveform()?;
        self.history.borrow().write(file, &self.top, &self.ports, self.clock).map(|()| path)
    }
}

impl fmt::Debug for Testbench {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (top, cycle, seed) = (&self.top, self.cycle(), self.random.seed());
        write!(f, "`{top}` in cycle {cycle} with MS8701_SEED={seed}")
    }
}

impl Drop for Testbench {
    fn drop(&mut self) {
        self.settle();
        self.model.dump(self.cycle() * PERIOD + PERIOD / 2);
        self.model.end();
        if thread::panicking() || self.trace.is_some() {
            let waveform = self.trace.clone().map_or_else(|| self.write_history(), Ok);
            failure::report(format_args!("{self:?}"), waveform);
        }
    }
}
