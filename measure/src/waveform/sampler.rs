//! Turns changes into cycles.
//!
//! All changes at one time form a step, so their order cannot matter. A step that takes the clock
//! from 0 to 1 is an edge, and the values before the step are its sample.

use std::ops::ControlFlow;

use super::value::mask;
use super::{Probe, Value, WaveformError};

/// A rising edge of the clock.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// The file's first edge is cycle 0.
    pub cycle: u64,
    /// In the file's unit.
    pub time: u64,
    /// Each probe's value just before the edge.
    pub values: &'a [Value],
}

/// Why reading stops before the end.
pub(super) enum Halt {
    Enough,
    Failed(WaveformError),
}

impl From<WaveformError> for Halt {
    fn from(error: WaveformError) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Sampler<'a> {
    /// The caller's, then the clock.
    probes: Vec<Probe>,
    /// For each stream, the indexes of its probes.
    listeners: Vec<Vec<usize>>,
    before: Vec<Value>,
    /// This step's value of each probe that `changed` lists.
    after: Vec<Option<Value>>,
    changed: Vec<usize>,
    cycle: u64,
    pub time: u64,
    each: &'a mut dyn FnMut(Edge) -> ControlFlow<()>,
}

impl<'a> Sampler<'a> {
    pub fn new(
        clock: Probe,
        probes: &[Probe],
        each: &'a mut dyn FnMut(Edge) -> ControlFlow<()>,
    ) -> Self {
        let probes = [probes, &[Probe { width: 1, ..clock }]].concat();
        let streams = probes.iter().map(|probe| probe.stream + 1).max().unwrap_or(0);
        let mut listeners = vec![Vec::new(); streams];
        for (index, probe) in probes.iter().enumerate() {
            listeners[probe.stream].push(index);
        }
        let before = probes.iter().map(|p| Value { ones: 0, unknown: mask(p.width) }).collect();
        let after = vec![None; probes.len()];
        Self { probes, listeners, before, after, changed: Vec::new(), cycle: 0, time: 0, each }
    }

    #[inline]
    pub fn wants(&self, stream: usize) -> bool {
        self.listeners.get(stream).is_some_and(|listeners| !listeners.is_empty())
    }

    /// Gives a stream that it [`wants`](Self::wants) a value. `None` if the digits are not logic.
    pub fn change(&mut self, stream: usize, digits: &[u8]) -> Option<()> {
        for &index in &self.listeners[stream] {
            let Probe { low, width, .. } = self.probes[index];
            if self.after[index].replace(Value::of_digits(digits, low, width)?).is_none() {
                self.changed.push(index);
            }
        }
        Some(())
    }

    /// Ends the step, and starts one at `time`.
    pub fn advance(&mut self, time: u64) -> Result<(), Halt> {
        self.settle()?;
        self.time = time;
        Ok(())
    }

    /// Ends the step.
    pub fn settle(&mut self) -> Result<(), Halt> {
        let clock = self.probes.len() - 1;
        if self.before[clock].known() == Some(0) && self.after[clock].is_some_and(|v| v.ones == 1) {
            let edge = Edge { cycle: self.cycle, time: self.time, values: &self.before[..clock] };
            if (self.each)(edge).is_break() {
                return Err(Halt::Enough);
            }
            self.cycle += 1;
        }
        for index in self.changed.drain(..) {
            if let Some(value) = self.after[index].take() {
                self.before[index] = value;
            }
        }
        Ok(())
    }
}
