//! Reads the buses and the measured window from the model's variables, between two cycles.

use std::ptr::NonNull;

use super::{ModelError, Simulation};

/// One bus, just before a rising edge. The request is that of the latest grant.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct BusSample {
    pub busy: bool,
    pub done: bool,
    pub retry: bool,
    pub error: bool,
    pub writes: bool,
    pub operation: u8,
    pub cpu: u8,
    /// A bit for each port.
    pub requests: u32,
    pub grant: u32,
    pub address: u32,
    pub written: u32,
    pub read: u32,
}

/// What a waveform shows of one cycle, apart from the marks.
#[derive(Default)]
pub(crate) struct Sample {
    pub measuring: bool,
    pub window_start: bool,
    /// The system bus, then each cluster's.
    pub buses: Vec<BusSample>,
}

/// `asking` and `owner`, which are as wide as the bus's arbiter.
enum Ports {
    System([NonNull<u32>; 2]),
    Cluster([NonNull<u8>; 2]),
}

struct BusProbes {
    ports: Ports,
    bytes: [NonNull<u8>; 7],
    words: [NonNull<u32>; 3],
}

pub(super) struct Probes {
    window: [NonNull<u8>; 2],
    buses: Vec<BusProbes>,
}

impl Probes {
    pub fn find(simulation: &Simulation, clusters: usize) -> Result<Self, ModelError> {
        let bus = |cluster: Option<usize>| {
            let path = &cluster.map_or("bus".into(), |k| format!("cluster_{k}.bus"));
            let ports = match cluster {
                None => Ports::System(all(simulation, path, ["asking", "owner"])?),
                Some(_) => Ports::Cluster(all(simulation, path, ["asking", "owner"])?),
            };
            let bytes = [
                "busy",
                "done",
                "target_rsp_rty",
                "target_rsp_err",
                "current_we",
                "current_op",
                "current_cpu",
            ];
            let words = all(simulation, path, ["current_adr", "current_dat", "target_rsp_dat"])?;
            Ok(BusProbes { ports, bytes: all(simulation, path, bytes)?, words })
        };
        let buses = [None].into_iter().chain((0..clusters).map(Some)).map(bus);
        Ok(Self {
            window: all(simulation, "meters", ["measuring", "window_start"])?,
            buses: buses.collect::<Result<_, ModelError>>()?,
        })
    }

    /// # Safety
    ///
    /// The simulation in which the probes were found must be live, and not running.
    pub unsafe fn read(&self, sample: &mut Sample) {
        sample.buses.clear();
        // SAFETY: each pointer is to a variable of that simulation, of the size asked for.
        unsafe {
            [sample.measuring, sample.window_start] = self.window.map(|bit| bit.read() != 0);
            for bus in &self.buses {
                let [requests, grant] = match bus.ports {
                    Ports::System(ports) => ports.map(|bits| bits.read()),
                    Ports::Cluster(ports) => ports.map(|bits| bits.read().into()),
                };
                let [busy, done, retry, error, writes, operation, cpu] =
                    bus.bytes.map(|byte| byte.read());
                let [address, written, read] = bus.words.map(|word| word.read());
                sample.buses.push(BusSample {
                    busy: busy != 0,
                    done: done != 0,
                    retry: retry != 0,
                    error: error != 0,
                    writes: writes != 0,
                    operation,
                    cpu,
                    requests,
                    grant,
                    address,
                    written,
                    read: if done != 0 { read } else { 0 },
                });
            }
        }
    }
}

fn all<T, const N: usize>(
    simulation: &Simulation,
    path: &str,
    names: [&str; N],
) -> Result<[NonNull<T>; N], ModelError> {
    let mut found = [NonNull::dangling(); N];
    for (pointer, name) in found.iter_mut().zip(names) {
        *pointer = simulation.find(path, name, 1)?;
    }
    Ok(found)
}
