//! A handle to one port.

use std::fmt;

use ms8701_hdl::{Direction, Port};

use crate::Testbench;

/// A port of a [`Testbench`]'s design.
///
/// The methods that take or give a `u64` panic if the port has more than 64 bits. Those that drive
/// panic if it is an output, or if the value does not fit it.
#[derive(Clone, Copy)]
pub struct Wire<'b> {
    bench: &'b Testbench,
    port: &'b Port,
    index: usize,
    /// Its first word in a frame of the history.
    start: usize,
}

impl<'b> Wire<'b> {
    pub(crate) fn new(bench: &'b Testbench, index: usize) -> Self {
        let start = bench.history.borrow().places[index].start;
        Self { bench, port: &bench.ports[index], index, start }
    }

    /// How many bits it has.
    pub fn width(&self) -> usize {
        self.port.width
    }

    pub(crate) fn is_input(&self) -> bool {
        self.port.direction == Direction::Input
    }

    /// Drives it, until it is set again. The design sees the value at the next edge.
    #[inline]
    #[track_caller]
    pub fn set(&self, value: u64) {
        self.check_narrow();
        self.check_input();
        let Port { name, width, .. } = self.port;
        let needed = (u64::BITS - value.leading_zeros()) as usize;
        assert!(needed <= *width, "{value:#x} does not fit the {width} bits of `{name}`");
        self.bench.drive(self.index, |words| {
            words[0] = value as u32;
            if let Some(high) = words.get_mut(1) {
                *high = (value >> 32) as u32;
            }
        });
    }

    /// Its value now, after the logic has settled on the inputs as they are.
    #[inline]
    #[track_caller]
    pub fn get(&self) -> u64 {
        self.bench.settle();
        self.number(&self.bench.history.borrow().now)
    }

    /// Its value just before the last edge, as a register took it. Concurrent drivers read this,
    /// since it does not depend on which of them runs first.
    #[inline]
    #[track_caller]
    pub fn sampled(&self) -> u64 {
        self.number(self.bench.history.borrow().last())
    }

    /// As [`Self::set`], for any width: one word for each 32 bits, the lowest first.
    #[track_caller]
    pub fn set_words(&self, value: &[u32]) {
        self.check_input();
        let Port { name, width, .. } = self.port;
        let spare = |last: &u32| last.leading_zeros() as usize >= value.len() * 32 - width;
        let fits = value.len() == width.div_ceil(32) && value.last().is_some_and(spare);
        assert!(fits, "{value:x?} is not the {width} bits of `{name}`");
        self.bench.drive(self.index, |words| words.copy_from_slice(value));
    }

    /// As [`Self::get`], for any width.
    pub fn words(&self) -> Vec<u32> {
        self.bench.settle();
        self.bench.history.borrow().now[self.start..][..self.width().div_ceil(32)].into()
    }

    /// Waits for the next edge at which it is sampled as `value`.
    pub async fn is(&self, value: u64) {
        self.bench.until(|| self.sampled() == value).await;
    }

    /// Waits for an edge at which it is sampled as zero, and then for one at which it is not.
    pub async fn rises(&self) {
        self.is(0).await;
        self.bench.until(|| self.sampled() != 0).await;
    }

    #[inline]
    #[track_caller]
    fn number(&self, frame: &[u32]) -> u64 {
        self.check_narrow();
        let high = if self.port.width > 32 { frame[self.start + 1] } else { 0 };
        u64::from(high) << 32 | u64::from(frame[self.start])
    }

    #[inline]
    #[track_caller]
    fn check_narrow(&self) {
        let Port { name, width, .. } = self.port;
        assert!(*width <= 64, "`{name}` has {width} bits: use `words` and `set_words`");
    }

    #[inline]
    #[track_caller]
    fn check_input(&self) {
        assert!(self.port.direction == Direction::Input, "`{}` is an output", self.port.name);
    }
}

impl fmt::Debug for Wire<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.port.fmt(f)
    }
}
