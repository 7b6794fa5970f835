//! The ports' values in the latest cycles, and their waveform.

use std::io::{self, BufWriter, Write};
use std::ops::Range;

use ms8701_hdl::Port;
use vcd::{TimescaleUnit, Value, Writer};

/// The cycles that are kept.
const DEPTH: u64 = 1 << 13;
/// Nanoseconds a cycle, in a waveform.
pub(crate) const PERIOD: u64 = 10;

/// A frame holds every port's value, in 32-bit words.
pub(crate) struct History {
    /// Each port's words in a frame.
    pub places: Vec<Range<usize>>,
    /// The frame of the present cycle.
    pub now: Vec<u32>,
    /// A ring of earlier cycles' frames.
    past: Vec<u32>,
    pub cycle: u64,
}

impl History {
    pub fn new(ports: &[Port]) -> Self {
        let mut words = 0;
        let place = |port: &Port| {
            let start = words;
            words += port.width.div_ceil(32);
            start..words
        };
        let places = ports.iter().map(place).collect();
        Self { places, now: vec![0; words], past: vec![0; words * DEPTH as usize], cycle: 0 }
    }

    #[inline]
    fn frame(&self, cycle: u64) -> Range<usize> {
        let start = (cycle % DEPTH) as usize * self.now.len();
        start..start + self.now.len()
    }

    /// The frame of the cycle before. In the first cycle it is all zeros.
    #[inline]
    pub fn last(&self) -> &[u32] {
        &self.past[self.frame(self.cycle.wrapping_sub(1))]
    }

    pub fn end_cycle(&mut self) {
        let frame = self.frame(self.cycle);
        self.past[frame].copy_from_slice(&self.now);
        self.cycle += 1;
    }

    /// Writes the kept cycles and the present one as a VCD. Each starts as `clock` rises.
    pub fn write(
        &self,
        to: impl Write,
        top: &str,
        ports: &[Port],
        clock: Option<usize>,
    ) -> io::Result<()> {
        let mut out = Writer::new(BufWriter::new(to));
        out.timescale(1, TimescaleUnit::NS)?;
        out.add_module(top)?;
        let codes = ports.iter().map(|port| out.add_wire(port.width as u32, &port.name));
        let codes = codes.collect::<io::Result<Vec<_>>>()?;
        out.upscope()?;
        out.enddefinitions()?;

        let mut before: Option<&[u32]> = None;
        for cycle in self.cycle.saturating_sub(DEPTH)..=self.cycle {
            let frame = if cycle == self.cycle { &self.now } else { &self.past[self.frame(cycle)] };
            out.timestamp(cycle * PERIOD)?;
            for (index, place) in self.places.iter().enumerate() {
                let words = &frame[place.clone()];
                if Some(index) == clock {
                    out.change_scalar(codes[index], cycle > 0)?;
                } else if before.is_none_or(|before| before[place.clone()] != *words) {
                    let bit = |bit: usize| Value::from(words[bit / 32] >> (bit % 32) & 1 == 1);
                    out.change_vector(codes[index], (0..ports[index].width).rev().map(bit))?;
                }
            }
            out.timestamp(cycle * PERIOD + PERIOD / 2)?;
            clock.map_or(Ok(()), |clock| out.change_scalar(codes[clock], false))?;
            before = Some(frame);
        }
        out.flush()
    }
}
