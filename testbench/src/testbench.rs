//! One block under test: its ports, its clock and its stimulus.

use std::{env, fmt, thread};

use ms8701_hdl::{Direction, Port, export};
use rust_hdl_core::block::Block;

use crate::model::Model;
use crate::{Error, Random};

const DEFAULT_SEED: u64 = 1;

/// A block's exported Verilog, running under Verilator. Inputs start at zero.
///
/// Ports have their Verilog names: the field `adr` of an interface `bus` is `bus_adr`. Misusing
/// one is a fault in the test, so it panics as an assertion would. When a test panics, its
/// testbench prints the cycle and the seed.
pub struct Testbench {
    model: Model,
    top: String,
    ports: Vec<Port>,
    settled: bool,
    cycle: u64,
    seed: u64,
    random: Random,
}

impl Testbench {
    /// Exports `block` and loads its model, which is compiled unless the cache has it.
    pub fn build(block: &mut impl Block) -> Result<Self, Error> {
        let seed = match env::var_os("MS8701_SEED").filter(|text| !text.is_empty()) {
            Some(text) => text.to_str().and_then(|t| t.parse().ok()).ok_or(Error::Seed(text))?,
            None => DEFAULT_SEED,
        };
        let design = export(block)?;
        let verilog: String = design.files().map(|(_, text)| text).collect();
        Ok(Self {
            model: Model::build(design.top(), &verilog, design.ports())?,
            top: design.top().to_owned(),
            ports: design.ports().to_vec(),
            settled: false,
            cycle: 0,
            seed,
            random: Random::new(seed),
        })
    }

    /// Drives an input, until it is set again.
    ///
    /// # Panics
    /// If there is no such input of up to 64 bits, or `value` does not fit it.
    #[track_caller]
    pub fn set(&mut self, input: &str, value: u64) {
        let port = find(&self.ports, input, Direction::Input);
        let needed = (u64::BITS - value.leading_zeros()) as usize;
        assert!(
            needed <= port.width,
            "{value:#x} does not fit the {} bits of `{input}`",
            port.width
        );
        self.model.write(port, value);
        self.settled = false;
    }

    /// Reads an output, after the logic has settled on the inputs as they are now.
    ///
    /// # Panics
    /// If there is no such output of up to 64 bits.
    #[track_caller]
    pub fn get(&mut self, output: &str) -> u64 {
        self.settle();
        self.model.read(find(&self.ports, output, Direction::Output))
    }

    /// Ends the cycle with a rising edge of the input `clock`.
    ///
    /// # Panics
    /// If the block has no such input.
    #[track_caller]
    pub fn tick(&mut self) {
        self.settle();
        self.set("clock", 1);
        self.settle();
        self.set("clock", 0);
        self.cycle += 1;
    }

    /// The generator for this test's stimulus. Its seed is `$MS8701_SEED`, or else 1.
    pub fn random(&mut self) -> &mut Random {
        &mut self.random
    }

    fn settle(&mut self) {
        if !self.settled {
            self.model.eval();
            self.settled = true;
        }
    }
}

impl fmt::Debug for Testbench {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` in cycle {} with MS8701_SEED={}", self.top, self.cycle, self.seed)
    }
}

impl Drop for Testbench {
    #[expect(clippy::print_stderr, reason = "it adds to the message of a panic")]
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("failed: {self:?}");
        }
    }
}

#[track_caller]
fn find<'a>(ports: &'a [Port], name: &str, direction: Direction) -> &'a Port {
    let candidates = ports.iter().filter(|port| port.direction == direction);
    let Some(port) = candidates.clone().find(|port| port.name == name) else {
        let kind = if direction == Direction::Input { "input" } else { "output" };
        let names: Vec<_> = candidates.map(|port| port.name.as_str()).collect();
        panic!("there is no {kind} `{name}`; the {kind}s are: {}", names.join(", "));
    };
    assert!(port.width <= 64, "`{name}` has {} bits, and a testbench reaches 64", port.width);
    port
}
