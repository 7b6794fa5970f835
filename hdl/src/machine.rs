//! The whole machine.

use crate::assists::{FullEmpty, QueueLocks};
use crate::bus::{Bus, Initiator, Region, Router, WaitStates};
use crate::cluster::Cluster;
use crate::cpu::Trace;
use crate::devices::{Clint, Distributor, Finisher, Meters, Storage, Uart};
use crate::kit::*;
use crate::memory::{AtomicUnit, Memory, MemoryUser};
use crate::{Config, ConfigError};
use ms8701_map as map;
use std::ops::Range;

/// The system bus's targets, in the order of the router's ports.
fn regions(config: &Config) -> Vec<Region> {
    let fixed = [
        Region::new(map::MANAGEMENT_MEMORY, map::MEMORY_WINDOW),
        Region::new(map::CLINT, 0x1_0000),
        Region::new(map::UART, 8),
        Region::new(map::FINISHER, 4),
        Region::new(map::METERS, 0x100),
        Region::new(map::STORAGE_COMMAND, 0x80),
        Region::new(map::DISTRIBUTOR_SOURCES, 0x200),
    ];
    let clusters = (0..config.clusters() as u32)
        .map(|cluster| Region::new(map::cluster_memory(cluster), map::MEMORY_WINDOW));
    let queue_locks = config.queue_locks.then(|| Region::new(map::QUEUE_LOCKS, 0x40));
    let full_empty = config.full_empty.then(|| Region::new(map::FULL_EMPTY, 0x200));
    fixed.into_iter().chain(clusters).chain(queue_locks).chain(full_empty).collect()
}

/// The router's ports for the region at `base`: one, or none if the machine lacks that option.
fn ports(config: &Config, base: u32) -> Range<usize> {
    let port = regions(config).iter().position(|region| region.starts_at(base));
    port.map_or(0..0, |port| port..port + 1)
}

fn each_cluster<T>(config: &Config, make: impl Fn(usize) -> T) -> Vec<T> {
    (0..config.clusters()).map(make).collect()
}

hardware! {
    /// The MS-8701: clusters of processors, the system bus, the management memory and the devices.
    ///
    /// Every register powers up as zero, and every input goes straight into one. Reset is
    /// synchronous and one cycle is enough; it leaves the memories as they are.
    pub struct Machine {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Bit n pauses processor n before its next instruction. Tie it to zero for normal use.
        pub hold: Signal<In, Bits<64>>,
        /// The UART's cycles a bit, at least 2.
        pub uart_divisor: Signal<In, Bits<16>>,
        /// The serial line in, high when idle.
        pub uart_rx: Signal<In, Bit>,
        /// The serial line out, high when idle.
        pub uart_tx: Signal<Out, Bit>,
        /// A byte is being sent.
        pub uart_busy: Signal<Out, Bit>,
        /// A program has written `finish_word` to the finisher.
        pub finished: Signal<Out, Bit>,
        /// The finisher's word.
        pub finish_word: Signal<Out, Bits<32>>,
        /// The occupancy counters count in this cycle.
        pub measuring: Signal<Out, Bit>,
        /// The occupancy counters are cleared in this cycle.
        pub window_start: Signal<Out, Bit>,
        /// Each cluster's trace port.
        pub trace: Vec<Signal<Out, Trace>> = several(config.clusters()),
        cluster: Vec<Cluster> = each_cluster(config, |k| Cluster::new(config, config.cpus_in(k))),
        bus: Bus<16> = Bus::new("system_bus", config.clusters()),
        wait_states: WaitStates = WaitStates::new(config.bus_wait),
        router: Router = Router::new(&regions(config)),
        atomic: AtomicUnit = AtomicUnit::new(config.management_memory, config.cpus),
        management: Memory = Memory::new(config.management_memory),
        clint: Clint = Clint::new(config.cpus),
        uart: Uart = Uart::new(),
        finisher: Finisher = Finisher::new(),
        meters: Meters = Meters::new(config.clusters() + 1),
        storage: Storage = Storage::new(),
        distributor: Distributor = Distributor::new(config.cpus),
        queue_locks: Vec<QueueLocks> =
            Vec::from_iter(config.queue_locks.then(|| QueueLocks::new(config.cpus))),
        full_empty: Vec<FullEmpty> = Vec::from_iter(config.full_empty.then(FullEmpty::new)),
        _queue_locks: Range<usize> = ports(config, map::QUEUE_LOCKS),
        _full_empty: Range<usize> = ports(config, map::FULL_EMPTY),
        first_cpu: Vec<Constant<Bits<6>>> =
            each_cluster(config, |k| constant(k * config.per_cluster)),
        resetting: Reg<Bit>,
        held: Reg<Bits<64>>,
        divisor: Reg<Bits<16>>,
        queued: Signal<Local, Bits<64>>,
        start: Signal<Local, Bit>,
        stop: Signal<Local, Bit>,
    }
    fn unchecked(config: &Config) => "ms8701";
}

impl Machine {
    /// Builds the machine that `config` describes.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        config.validate()?;
        Ok(Self::unchecked(config))
    }
}

impl Logic for Machine {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, resetting, held, divisor);
        clock!(self, clock, bus, wait_states, atomic, management, clint, uart, finisher, meters);
        clock!(self, clock, storage, distributor);
        self.resetting.d.next = self.reset.val();
        self.held.d.next = self.hold.val();
        self.divisor.d.next = self.uart_divisor.val();
        self.bus.reset.next = self.resetting.q.val();
        self.wait_states.reset.next = self.resetting.q.val();
        self.atomic.reset.next = self.resetting.q.val();
        self.clint.reset.next = self.resetting.q.val();
        self.uart.reset.next = self.resetting.q.val();
        self.finisher.reset.next = self.resetting.q.val();
        self.meters.reset.next = self.resetting.q.val();
        self.storage.reset.next = self.resetting.q.val();
        self.distributor.reset.next = self.resetting.q.val();

        Initiator::join(&mut self.bus.target, &mut self.wait_states.bus);
        Initiator::join(&mut self.wait_states.target, &mut self.router.bus);
        Initiator::join(&mut self.router.target[0], &mut self.atomic.bus);
        Initiator::join(&mut self.router.target[1], &mut self.clint.bus);
        Initiator::join(&mut self.router.target[2], &mut self.uart.bus);
        Initiator::join(&mut self.router.target[3], &mut self.finisher.bus);
        Initiator::join(&mut self.router.target[4], &mut self.meters.port);
        Initiator::join(&mut self.router.target[5], &mut self.storage.bus);
        Initiator::join(&mut self.router.target[6], &mut self.distributor.bus);
        MemoryUser::join(&mut self.atomic.memory, &mut self.management.data);
        self.management.fetch_address.next = 0.into();

        self.queued.next = 0.into();
        for i in self._queue_locks.start..self._queue_locks.end {
            self.queue_locks[0].clock.next = self.clock.val();
            self.queue_locks[0].reset.next = self.resetting.q.val();
            Initiator::join(&mut self.router.target[i], &mut self.queue_locks[0].bus);
            self.queued.next = self.queue_locks[0].queued.val();
        }
        for i in self._full_empty.start..self._full_empty.end {
            self.full_empty[0].clock.next = self.clock.val();
            self.full_empty[0].reset.next = self.resetting.q.val();
            Initiator::join(&mut self.router.target[i], &mut self.full_empty[0].bus);
        }

        self.start.next = false;
        self.stop.next = false;
        for i in 0..self.cluster.len() {
            self.cluster[i].clock.next = self.clock.val();
            self.cluster[i].reset.next = self.resetting.q.val();
            self.cluster[i].id.next = i.to_bits();
            self.cluster[i].first_cpu.next = self.first_cpu[i].val();
            self.cluster[i].software.next =
                self.clint.software.val().get_bits::<4>(self.first_cpu[i].val().index());
            self.cluster[i].timer.next =
                self.clint.timer.val().get_bits::<4>(self.first_cpu[i].val().index());
            self.cluster[i].external.next =
                self.distributor.offers.val().get_bits::<4>(self.first_cpu[i].val().index());
            self.cluster[i].hold.next =
                self.held.q.val().get_bits::<4>(self.first_cpu[i].val().index());
            self.cluster[i].queued.next =
                self.queued.val().get_bits::<4>(self.first_cpu[i].val().index());
            Initiator::join(&mut self.cluster[i].outbound, &mut self.bus.port[i]);
            Initiator::join(&mut self.router.target[i + 7], &mut self.cluster[i].inbound);
            self.trace[i].next = self.cluster[i].trace.val();
            self.meters.busy[i + 1].next = self.cluster[i].bus_busy.val();
            self.meters.done[i + 1].next = self.cluster[i].bus_done.val();
            self.start.next = self.start.val() || self.cluster[i].start.val();
            self.stop.next = self.stop.val() || self.cluster[i].stop.val();
        }

        self.meters.busy[0].next = self.bus.busy.val();
        self.meters.done[0].next = self.bus.done.val();
        self.meters.start.next = self.start.val();
        self.meters.stop.next = self.stop.val();
        self.meters.finished.next = self.finisher.finished.val();
        self.measuring.next = self.meters.measuring.val();
        self.window_start.next = self.meters.window_start.val();

        self.distributor.sources.next = (bits_to::<3>(self.uart.interrupt.val()) << 1)
            | bits_to::<3>(self.storage.interrupt.val());

        self.uart.divisor.next = self.divisor.q.val();
        self.uart.rx.next = self.uart_rx.val();
        self.uart_tx.next = self.uart.tx.val();
        self.uart_busy.next = self.uart.busy.val();
        self.finished.next = self.finisher.finished.val();
        self.finish_word.next = self.finisher.word.val();
    }
}
