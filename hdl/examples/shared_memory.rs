//! The bus and the atomic unit alone, in a design of your own: 4 KiB of memory with atomic
//! operations, shared fairly by two Wishbone masters.
//!
//! `cargo run -p ms8701-hdl --example shared_memory -- DIR` writes its Verilog to `DIR`.

use ms8701_hdl::blocks::{AtomicUnit, Bus, Initiator, Memory, MemoryUser, Target};
use ms8701_hdl::{export, kit::*};

const BYTES: u32 = 4096;

#[derive(LogicBlock)]
struct SharedMemory {
    header: Header,
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub first: Target,
    pub second: Target,
    bus: Bus<2>,
    atomic: AtomicUnit,
    memory: Memory,
}

impl Logic for SharedMemory {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bus, atomic, memory);
        self.bus.reset.next = self.reset.val();
        self.atomic.reset.next = self.reset.val();
        self.memory.fetch_address.next = 0.into();

        Target::link(&mut self.first, &mut self.bus.port[0]);
        Target::link(&mut self.second, &mut self.bus.port[1]);
        Initiator::join(&mut self.bus.target, &mut self.atomic.bus);
        MemoryUser::join(&mut self.atomic.memory, &mut self.memory.data);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).ok_or("give the folder to write to")?;
    let mut design = SharedMemory {
        header: Header::new("shared_memory", "Memory with atomic operations, for two masters."),
        clock: Signal::default(),
        reset: Signal::default(),
        first: Target::default(),
        second: Target::default(),
        bus: Bus::new("shared_bus", 2),
        atomic: AtomicUnit::new(BYTES, 2),
        memory: Memory::new(BYTES),
    };
    Ok(export(&mut design)?.write(folder)?)
}
