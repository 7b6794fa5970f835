//! Tells when every processor is asleep for good.

use crate::model::Simulation;

/// The longest that one processor can delay a wake-up that is on its way. The distributor offers
/// it an interrupt for 1,024 cycles, and its buffered stores take less on the slowest bus.
const DELAY_EACH: u64 = 2048;

/// The cycles after which nothing is still on its way to any of `cpus` processors.
pub(super) fn patience(cpus: usize) -> u64 {
    DELAY_EACH * (cpus as u64 + 1)
}

pub(super) struct Stillness {
    patience: u64,
    /// A cycle since which no processor has moved, and no timer or device has been at work.
    since: Option<u64>,
}

impl Stillness {
    pub fn new(cpus: usize) -> Self {
        Self { patience: patience(cpus), since: None }
    }

    /// To be asked now and then. Only a processor can set a timer or start a device.
    pub fn is_final(&mut self, simulation: &Simulation) -> bool {
        let now = simulation.cycle();
        let since = self.since.filter(|&since| simulation.last_active() < since).unwrap_or(now);
        self.since = (!simulation.interrupt_coming()).then_some(since);
        self.since.is_some_and(|since| now - since >= self.patience)
    }
}
