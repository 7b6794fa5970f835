//! What can raise an interrupt while no processor runs: the timers and the storage controller.

use std::ptr::NonNull;

use super::{ModelError, Simulation};

/// A deadline this far off is how firmware switches a timer off: no run lasts so long.
const NEVER: u64 = 1 << 53;

/// Variables of one simulation, which must outlive this.
pub(super) struct Alarms {
    cpus: usize,
    time: NonNull<u64>,
    /// The low and the high half of each processor's deadline.
    deadlines: [NonNull<u32>; 2],
    storage_busy: NonNull<u8>,
}

impl Alarms {
    pub fn find(simulation: &Simulation, cpus: usize) -> Result<Self, ModelError> {
        let half = |path| simulation.find(path, "words", cpus.max(2).next_power_of_two());
        Ok(Self {
            cpus,
            time: simulation.find("clint", "mtime", 1)?,
            deadlines: [half("clint.low")?, half("clint.high")?],
            storage_busy: simulation.find("storage", "busy", 1)?,
        })
    }

    pub fn any_set(&self) -> bool {
        // SAFETY: the variables live as long as the simulation, and the model is not running.
        let (time, busy) = unsafe { (self.time.read(), self.storage_busy.read()) };
        let ahead = |cpu| {
            // SAFETY: as above, and each table has a word for every processor.
            let [low, high] = self.deadlines.map(|half| u64::from(unsafe { half.add(cpu).read() }));
            (high << 32 | low).saturating_sub(time)
        };
        busy != 0 || (0..self.cpus).any(|cpu| (1..NEVER).contains(&ahead(cpu)))
    }
}
