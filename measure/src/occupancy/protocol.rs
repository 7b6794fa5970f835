//! Finds the interfaces of standard buses by their signals' names.
//!
//! Names are compared without case, underscores and marks of direction, so `wb_cyc_o`, `o_wb_cyc`
//! and `WB_CYC` are all the `cyc` of interface `wb`.

use std::collections::{HashMap, HashSet};

use super::{Bus, Expr};
use crate::waveform::{Header, Signal};

/// A standard bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// Classic or pipelined.
    Wishbone,
    /// AXI3, AXI4, AXI4-Lite or AXI4-Stream. Each channel is a bus.
    Axi,
    /// With or without `pready`.
    Apb,
}

impl Protocol {
    /// Every protocol.
    pub const ALL: [Self; 3] = [Self::Wishbone, Self::Axi, Self::Apb];

    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wishbone => "wishbone",
            Self::Axi => "axi",
            Self::Apb => "apb",
        }
    }

    /// The buses whose names have `part` in them, in any case. Where the file shows that several
    /// are the same nets, the outermost stands for all.
    pub fn buses(self, header: &Header, part: &str) -> Vec<Bus> {
        let mut ports: Vec<_> = header.signals.iter().map(Port::new).collect();
        ports.sort_by_key(|port| port.scope.matches('.').count());
        let mut index: HashMap<_, Vec<_>> = HashMap::new();
        for port in &ports {
            index.entry((port.scope, port.key.clone())).or_default().push(port);
        }
        let roles: &[&str] = match self {
            Self::Wishbone => &["cyc"],
            Self::Axi => &["awvalid", "arvalid", "wvalid", "rvalid", "bvalid", "tvalid"],
            Self::Apb => &["psel", "pselx"],
        };
        let (mut buses, mut seen, mut names) = (Vec::new(), HashSet::new(), HashSet::new());
        for lead in &ports {
            let Some(role) = roles.iter().find(|&role| lead.key.ends_with(role)) else { continue };
            let stem = &lead.key[..lead.key.len() - role.len()];
            let mut interface = Interface { index: &index, lead, stem, streams: Vec::new() };
            let channel = role.strip_suffix("valid").unwrap_or("");
            let found = match self {
                Self::Wishbone => interface.wishbone(),
                Self::Axi => interface.axi(channel),
                Self::Apb => interface.apb(role),
            };
            let Some((busy, transaction, waiting)) = found else { continue };
            let mut name = lead.name_without(role.len() - channel.len());
            if name.is_empty() || !names.insert(name.clone()) {
                name.clone_from(&lead.signal.path);
            }
            let fits = |text: &str| text.to_lowercase().contains(&part.to_lowercase());
            if (fits(&name) || fits(&lead.signal.path)) && seen.insert(interface.streams) {
                let mut bus = Bus::new(&name, busy);
                (bus.activity.transaction, bus.activity.waiting) =
                    (Some(transaction), Some(waiting));
                buses.push(bus);
            }
        }
        buses
    }
}

/// A signal's name, taken apart.
pub(super) struct Port<'a> {
    pub signal: &'a Signal,
    /// With its last dot.
    pub scope: &'a str,
    words: Vec<&'a str>,
    /// The words together, in lower case.
    pub key: String,
    output: Option<bool>,
}

impl<'a> Port<'a> {
    pub fn new(signal: &'a Signal) -> Self {
        let (scope, name) = signal.path.split_at(signal.path.rfind('.').map_or(0, |dot| dot + 1));
        let (mut words, mut output) = (Vec::new(), None);
        for word in name.split('_') {
            match &*word.to_ascii_lowercase() {
                "i" | "in" => output = Some(false),
                "o" | "out" => output = Some(true),
                _ => words.push(word),
            }
        }
        Self { signal, scope, key: words.concat().to_ascii_lowercase(), words, output }
    }

    /// The path without marks of direction, and without the last `letters` of the key.
    fn name_without(&self, letters: usize) -> String {
        let mut name = self.words.join("_");
        for _ in 0..letters {
            name.truncate(name.trim_end_matches('_').len());
            name.pop();
        }
        format!("{}{name}", self.scope).trim_end_matches(['_', '.']).into()
    }
}

/// The signals that share a scope and a stem with `lead`. Each protocol's method gives the
/// conditions for busy, for a transaction and for waiting.
struct Interface<'a> {
    index: &'a HashMap<(&'a str, String), Vec<&'a Port<'a>>>,
    lead: &'a Port<'a>,
    stem: &'a str,
    /// Those found so far.
    streams: Vec<usize>,
}

impl Interface<'_> {
    fn wishbone(&mut self) -> Option<(Expr, Expr, Expr)> {
        let cyc = self.request("cyc")?;
        let ack = self.reply("ack")?;
        let answer =
            [self.reply("err"), self.reply("rty")].into_iter().flatten().fold(ack, Expr::or);
        let asks = self.request("stb").into_iter().fold(cyc.clone(), Expr::and);
        let held_up = self.reply("stall").unwrap_or_else(|| !answer.clone());
        Some((cyc.clone(), cyc.and(answer), asks.and(held_up)))
    }

    fn axi(&mut self, channel: &str) -> Option<(Expr, Expr, Expr)> {
        let valid = self.request(&format!("{channel}valid"))?;
        let ready = self.reply(&format!("{channel}ready"))?;
        let beat = valid.clone().and(ready.clone());
        let last = self.request(&format!("{channel}last"));
        Some((beat.clone(), last.into_iter().fold(beat, Expr::and), valid.and(!ready)))
    }

    fn apb(&mut self, select: &str) -> Option<(Expr, Expr, Expr)> {
        let select = self.request(select)?;
        let enable = self.request("penable")?;
        let ready = self.reply("pready").unwrap_or_else(|| enable.clone());
        let access = select.clone().and(enable);
        Some((select, access.clone().and(ready.clone()), access.and(!ready)))
    }

    fn request(&mut self, role: &str) -> Option<Expr> {
        self.find(role, self.lead.output)
    }

    fn reply(&mut self, role: &str) -> Option<Expr> {
        self.find(role, self.lead.output.map(|output| !output))
    }

    /// A bridge has both `ack_i` and `ack_o`, and the direction tells which belongs here.
    fn find(&mut self, role: &str, output: Option<bool>) -> Option<Expr> {
        let ports = self.index.get(&(self.lead.scope, format!("{}{role}", self.stem)))?;
        let unmarked = || ports.iter().find(|port| port.output.is_none() || output.is_none());
        let port = ports.iter().find(|port| port.output == output).or_else(unmarked)?;
        // Wider signals are several interfaces side by side, except for APB's selects.
        if port.signal.width != 1 && !role.starts_with("psel") {
            return None;
        }
        self.streams.push(port.signal.stream);
        port.signal.probe().ok().map(Expr::from)
    }
}
