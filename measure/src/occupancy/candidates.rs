//! Guesses from names which signals a user might want.

use std::collections::HashSet;

use serde::Serialize;

use super::Protocol;
use super::protocol::Port;
use crate::waveform::Header;

const CLOCKS: [&str; 2] = ["clk", "clock"];
const BUSY: [&str; 10] =
    ["busy", "valid", "vld", "cyc", "psel", "grant", "gnt", "req", "active", "htrans"];

/// Likely signals, the outermost first, each net once.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Candidates {
    /// Paths of clocks.
    pub clocks: Vec<String>,
    /// Expressions that may mean busy.
    pub busy: Vec<String>,
    /// Each protocol that was found, as `protocol=bus`.
    pub presets: Vec<String>,
}

impl Candidates {
    /// Looks through the names in `header`.
    pub fn of(header: &Header) -> Self {
        let mut ports: Vec<_> = header.signals.iter().map(Port::new).collect();
        ports.sort_by_key(|port| port.scope.matches('.').count());
        let named = |ends: &[&str], widest: u32| {
            let mut seen = HashSet::new();
            let likely = ports.iter().filter(|port| {
                let key = port.key.trim_end_matches(|c: char| c.is_ascii_digit());
                let leaf = port.signal.path[port.scope.len()..].to_ascii_lowercase();
                let starts = |end: &str| leaf.starts_with(&format!("{end}_"));
                ends.iter().any(|end| key.ends_with(end) || (widest == 1 && starts(end)))
                    && (1..=widest).contains(&port.signal.width)
                    && seen.insert(port.signal.stream)
            });
            likely.map(|port| port.signal.path.clone()).collect::<Vec<_>>()
        };
        let paths: HashSet<_> = header.signals.iter().map(|signal| &signal.path).collect();
        let handshake = |valid: String| {
            let pairs = [("valid", "ready"), ("VALID", "READY"), ("vld", "rdy")];
            let ready = pairs.iter().find_map(|(from, to)| {
                let (before, after) = valid.rsplit_once(from)?;
                Some(format!("{before}{to}{after}")).filter(|ready| paths.contains(ready))
            });
            ready.map_or(valid.clone(), |ready| format!("{valid} && {ready}"))
        };
        let presets = Protocol::ALL.into_iter().flat_map(|protocol| {
            let buses = protocol.buses(header, "").into_iter();
            buses.map(move |bus| format!("{}={}", protocol.name(), bus.activity.name))
        });
        Self {
            clocks: named(&CLOCKS, 1),
            busy: named(&BUSY, 64).into_iter().map(handshake).collect(),
            presets: presets.collect(),
        }
    }
}
