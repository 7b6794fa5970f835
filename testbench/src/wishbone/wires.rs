//! The ports of one Wishbone interface.

use super::{Reply, Transfer};
use crate::{Testbench, Wire};

/// How a wire is read: now, or as sampled.
pub(super) type Reading<'b> = fn(&Wire<'b>) -> u64;

#[derive(Debug)]
pub(super) struct Wires<'b> {
    pub bench: &'b Testbench,
    pub cyc: Wire<'b>,
    pub stb: Option<Wire<'b>>,
    we: Wire<'b>,
    adr: Wire<'b>,
    sel: Option<Wire<'b>>,
    written: Wire<'b>,
    read: Wire<'b>,
    ack: Wire<'b>,
    err: Option<Wire<'b>>,
    rty: Option<Wire<'b>>,
}

impl<'b> Wires<'b> {
    #[track_caller]
    pub fn find(bench: &'b Testbench, prefix: &str) -> Self {
        let named = |field: &str| {
            let forms = [
                ("", ""),
                ("", "_i"),
                ("", "_o"),
                ("", "_w"),
                ("", "_r"),
                ("req_", ""),
                ("rsp_", ""),
            ];
            let names = forms.map(|(before, after)| format!("{prefix}{before}{field}{after}"));
            let index = |name: &String| {
                bench.ports.iter().position(|port| port.name.eq_ignore_ascii_case(name))
            };
            names.iter().filter_map(index).map(|index| Wire::new(bench, index)).collect::<Vec<_>>()
        };
        let need = |field: &str, found: Option<Wire<'b>>| {
            found.unwrap_or_else(|| {
                let names: Vec<_> = bench.ports.iter().map(|port| &*port.name).collect();
                panic!("there is no Wishbone port `{prefix}{field}` among: {}", names.join(", "))
            })
        };
        let cyc = need("cyc", named("cyc").pop());
        let find = |field, with_cyc: bool| {
            named(field).into_iter().find(|wire| (wire.is_input() == cyc.is_input()) == with_cyc)
        };
        Self {
            bench,
            cyc,
            stb: find("stb", true),
            we: need("we", find("we", true)),
            adr: need("adr", find("adr", true)),
            sel: find("sel", true),
            written: need("dat", find("dat", true)),
            read: need("dat", find("dat", false)),
            ack: need("ack", find("ack", false)),
            err: find("err", false),
            rty: find("rty", false),
        }
    }

    pub fn request(&self, value: Reading<'b>) -> Option<Transfer> {
        (value(&self.cyc) != 0 && self.stb.is_none_or(|stb| value(&stb) != 0)).then(|| Transfer {
            address: value(&self.adr),
            write: (value(&self.we) != 0).then(|| value(&self.written)),
            lanes: self.sel.and_then(|sel| Some(value(&sel)).filter(|&lanes| lanes != ones(sel))),
        })
    }

    /// # Panics
    /// If the slave gives several answers at once.
    pub fn reply(&self, value: Reading<'b>) -> Option<Reply> {
        let high = |wire: &Option<Wire<'b>>| wire.as_ref().is_some_and(|wire| value(wire) != 0);
        match (value(&self.ack) != 0, high(&self.err), high(&self.rty)) {
            (false, false, false) => None,
            (true, false, false) => Some(Reply::Ack(value(&self.read))),
            (false, true, false) => Some(Reply::Err),
            (false, false, true) => Some(Reply::Retry),
            _ => panic!("Wishbone: more than one of ack, err and rty"),
        }
    }

    pub fn ask(&self, transfer: Option<Transfer>) {
        self.cyc.set(transfer.is_some().into());
        self.stb.inspect(|stb| stb.set(transfer.is_some().into()));
        if let Some(Transfer { address, write, lanes }) = transfer {
            self.adr.set(address);
            self.we.set(write.is_some().into());
            self.written.set(write.unwrap_or(0));
            assert!(self.sel.is_some() || lanes.is_none(), "Wishbone: this port has no byte lanes");
            self.sel.inspect(|&sel| sel.set(lanes.unwrap_or(ones(sel))));
        }
    }

    /// The data is noise, except with `ack`.
    pub fn answer(&self, reply: Option<Reply>) {
        self.ack.set(matches!(reply, Some(Reply::Ack(_))).into());
        self.read.set(match reply {
            Some(Reply::Ack(data)) => data,
            _ => self.bench.random().bits(self.read.width()),
        });
        for (wire, kind) in [(self.err, Reply::Err), (self.rty, Reply::Retry)] {
            assert!(wire.is_some() || reply != Some(kind), "Wishbone: this port has no {kind:?}");
            wire.inspect(|wire| wire.set((reply == Some(kind)).into()));
        }
    }
}

fn ones(wire: Wire) -> u64 {
    u64::MAX >> (64 - wire.width().min(64))
}
