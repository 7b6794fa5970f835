//! The protocol monitor.

use super::{Reply, Transfer, wires::Wires};
use crate::{Testbench, Wire};

/// Watches a master or a slave port, and drives nothing.
#[derive(Debug)]
pub struct Monitor<'b>(Wires<'b>);

impl<'b> Monitor<'b> {
    /// # Panics
    /// If the design has no Wishbone port with this prefix.
    #[track_caller]
    pub fn new(bench: &'b Testbench, prefix: &str) -> Self {
        Self(Wires::find(bench, prefix))
    }

    /// Gives each finished transfer to `seen`, and never ends. A master may give up a transfer by
    /// lowering `cyc`.
    ///
    /// # Panics
    /// At `stb` without `cyc`, a request that changes before its answer, an answer with no request,
    /// or several answers at once.
    pub async fn watch(&self, mut seen: impl FnMut(Transfer, Reply)) {
        let mut waiting: Option<Transfer> = None;
        loop {
            self.0.bench.edge().await;
            let (request, cyc) = (self.0.request(Wire::sampled), self.0.cyc.sampled() != 0);
            assert!(
                cyc || self.0.stb.is_none_or(|stb| stb.sampled() == 0),
                "Wishbone: stb without cyc"
            );
            if let Some(before) = waiting.filter(|_| cyc) {
                let steady = request == waiting;
                assert!(steady, "Wishbone: {before:x?} became {request:x?} before its answer");
            }
            waiting = request;
            if let Some(reply) = self.0.reply(Wire::sampled) {
                let Some(transfer) = waiting.take() else {
                    panic!("Wishbone: {reply:x?} with no request");
                };
                seen(transfer, reply);
            }
        }
    }
}
