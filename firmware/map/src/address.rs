//! The memory map.

/// The finisher: a word written here ends the run.
pub const FINISHER: u32 = 0x0010_0000;
/// The finisher word that passes.
pub const FINISH_PASS: u32 = 0x5555;
/// The low half of a finisher word that fails; the high half is the program's own code.
pub const FINISH_FAIL: u32 = 0x3333;

/// The core-local interruptor (CLINT).
pub const CLINT: u32 = 0x0200_0000;
/// Software interrupts: bit 0 of one word per processor.
pub const CLINT_MSIP: u32 = CLINT;
/// Timer deadlines: 64 bits per processor.
pub const CLINT_MTIMECMP: u32 = CLINT + 0x4000;
/// The time, 64 bits, in clock cycles since reset.
pub const CLINT_MTIME: u32 = CLINT + 0xBFF8;

/// The UART's data byte.
pub const UART: u32 = 0x1000_0000;
/// The UART's line status byte.
pub const UART_STATUS: u32 = UART + 5;
/// The line status bit that says a received byte waits.
pub const UART_RECEIVED: u8 = 1 << 0;
/// The line status bit that says the transmitter can take a byte.
pub const UART_CAN_SEND: u8 = 1 << 5;

/// The occupancy counters, read-only. The first word is the measured window's length in cycles.
pub const METERS: u32 = 0x1100_0000;
/// Two words per bus, busy cycles and then transactions: the system bus, then each cluster's.
pub const METERS_BUSES: u32 = METERS + 8;

/// The processor's own cluster memory. Code runs here, and every processor starts here.
pub const LOCAL_MEMORY: u32 = 0x8000_0000;
/// Cluster 0's memory, from anywhere. See [`cluster_memory`].
pub const CLUSTER_MEMORIES: u32 = 0x9000_0000;
/// The address space set aside for each memory, and so the largest that one can be.
pub const MEMORY_WINDOW: u32 = 0x10_0000;
/// The management board's memory.
pub const MANAGEMENT_MEMORY: u32 = 0xA000_0000;

/// The address at which every processor reaches the memory of `cluster`.
pub const fn cluster_memory(cluster: u32) -> u32 {
    CLUSTER_MEMORIES + cluster * MEMORY_WINDOW
}
