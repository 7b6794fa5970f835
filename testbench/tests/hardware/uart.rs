//! The UART, from its bus port to its lines.

use ms8701_hdl::blocks::Uart;
use ms8701_map::{UART, UART_CAN_SEND, UART_RECEIVED, UART_STATUS};
use ms8701_testbench::Testbench;

use crate::build;
use crate::wishbone::{Answer, Request, transact};

fn uart(divisor: u64) -> Testbench {
    let bench = build(Uart::new());
    bench.set("divisor", divisor);
    bench.set("rx", 1);
    bench
}

fn read(bench: &Testbench, adr: u32) -> u8 {
    match transact(bench, Request { sel: 1 << (adr % 4), ..Request::load(adr) }).0 {
        Answer::Ack(word) => word.to_le_bytes()[adr as usize % 4],
        refusal => panic!("a read got {refusal:?}"),
    }
}

fn write(bench: &Testbench, adr: u32, byte: u8) -> Answer {
    let word = u32::from_le_bytes([byte; 4]);
    transact(bench, Request { sel: 1 << (adr % 4), ..Request::store(adr, word) }).0
}

/// A start bit, the data and a stop bit, from the lowest.
fn frame(byte: u8) -> u64 {
    1 << 9 | u64::from(byte) << 1
}

/// Plays ten bits to `rx` in this many cycles, and leaves it idle until the receiver has seen them.
fn play(bench: &Testbench, bits: u64, cycles: u64) {
    for cycle in 0..cycles + 4 {
        bench.set("rx", if cycle < cycles { bits >> (10 * cycle / cycles) & 1 } else { 1 });
        bench.tick();
    }
}

fn received(bench: &Testbench) -> Option<u8> {
    (read(bench, UART_STATUS) & UART_RECEIVED != 0).then(|| read(bench, UART))
}

#[test]
fn it_receives_every_byte_once_also_from_a_sender_that_is_3_percent_off() {
    for (divisor, cycles) in [(2, 20), (3, 30), (20, 194), (20, 206)] {
        let bench = uart(divisor);
        for byte in 0..=255 {
            play(&bench, frame(byte), cycles);
            assert_eq!(received(&bench), Some(byte), "at {divisor} cycles a bit");
            assert_eq!(received(&bench), None);
        }
    }
}

#[test]
fn it_drops_a_glitch_and_a_frame_with_no_stop_bit() {
    let bench = uart(20);
    for (bits, cycles) in [(0, 5), (frame(0x55) & 0x1FF, 200), (0, 1000)] {
        play(&bench, bits, cycles);
        play(&bench, 0x3FF, 200);
        assert_eq!(received(&bench), None);
        play(&bench, frame(0xA7), 200);
        assert_eq!(received(&bench), Some(0xA7));
    }
}

#[test]
fn it_sends_exact_frames_and_turns_writes_away_meanwhile() {
    for divisor in [2, 7] {
        let bench = uart(divisor);
        for byte in 0..=255 {
            assert_eq!((bench.get("tx"), bench.get("busy")), (1, 0));
            assert!(matches!(write(&bench, UART, byte), Answer::Ack(_)));
            for cycle in 0..10 * divisor {
                assert_eq!(bench.get("tx"), frame(byte) >> (cycle / divisor) & 1);
                // Each of these takes one cycle.
                if bench.random().chance(50) {
                    assert_eq!(write(&bench, UART, !byte), Answer::Rty);
                } else {
                    assert_eq!(read(&bench, UART_STATUS) & UART_CAN_SEND, 0);
                }
            }
        }
        assert_ne!(read(&bench, UART_STATUS) & UART_CAN_SEND, 0);
    }
}

#[test]
fn a_16550_drivers_set_up_sends_nothing() {
    let bench = uart(2);
    for (register, byte) in [(1, 0x00), (3, 0x80), (0, 0x03), (1, 0x00), (3, 0x03), (2, 0x07)] {
        assert!(matches!(write(&bench, UART + register, byte), Answer::Ack(_)));
        assert_eq!(bench.get("busy"), 0);
    }
    write(&bench, UART, b'x');
    assert_eq!(bench.get("busy"), 1);
}
