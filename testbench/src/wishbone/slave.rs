//! The slave.

use super::{Reply, Transfer, wires::Wires};
use crate::{Testbench, Wire};

/// Answers a design's master port, from the cycle after a request.
#[derive(Debug)]
pub struct Slave<'b>(Wires<'b>);

impl<'b> Slave<'b> {
    /// # Panics
    /// If the design has no master port with this prefix.
    #[track_caller]
    pub fn new(bench: &'b Testbench, prefix: &str) -> Self {
        let wires = Wires::find(bench, prefix);
        assert!(!wires.cyc.is_input(), "the design is the slave at `{prefix}`: use `Master`");
        Self(wires)
    }

    /// Gives each transfer the reply of `answer`, and never ends. In each cycle it stalls instead
    /// with a chance of `stall_percent`.
    pub async fn serve(&self, stall_percent: u64, mut answer: impl FnMut(Transfer) -> Reply) {
        let mut reply = None;
        loop {
            self.0.answer(reply);
            self.0.bench.edge().await;
            let waiting = self.0.request(Wire::sampled).filter(|_| reply.is_none());
            reply =
                waiting.filter(|_| !self.0.bench.random().chance(stall_percent)).map(&mut answer);
        }
    }
}
