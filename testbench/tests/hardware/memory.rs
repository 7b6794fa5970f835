//! The memory's two ports.

use ms8701_hdl::blocks::Memory;

use crate::{build, merge, word};
use ms8701_testbench::Coverage;

const WORDS: usize = 256;

#[test]
fn both_ports_read_what_was_written() {
    let bench = build(Memory::new(4 * WORDS as u32));
    let (mut reference, cases) = ([0u32; WORDS], Coverage::default());
    for _ in 0..30_000 {
        let address = bench.random().below(WORDS as u64) as usize;
        let half = bench.random().below(2 * WORDS as u64 - 1) as usize;
        let lanes = if bench.random().chance(40) { word(&bench) >> 28 } else { 0 };
        let data = word(&bench);
        bench.set("data_address", address as u64);
        bench.set("data_write", lanes.into());
        bench.set("data_write_data", data.into());
        bench.set("fetch_address", half as u64);
        bench.tick();

        // The outputs belong to the last cycle's addresses, whatever the ports carry now.
        bench.set("data_address", address as u64 ^ 1);
        bench.set("fetch_address", half as u64 ^ 1);
        // A word that is being written may read as anything.
        if lanes == 0 {
            assert_eq!(
                bench.get("data_read_data"),
                u64::from(reference[address]),
                "word {address}"
            );
            cases.point("a word that was never written", reference[address] == 0);
            cases.point("the last word", address == WORDS - 1);
        }
        if lanes == 0 || ![half / 2, half.div_ceil(2)].contains(&address) {
            let half_at = |half: usize| reference[half / 2] >> (half % 2 * 16) & 0xFFFF;
            let expected = half_at(half + 1) << 16 | half_at(half);
            assert_eq!(bench.get("fetched"), u64::from(expected), "half {half}");
            cases.point("a fetch across two words", half % 2 == 1);
            cases.point("a fetch beside a write", lanes != 0);
        }
        cases.point(&format!("lanes {lanes:04b}"), true);
        reference[address] = merge(reference[address], data, lanes);
    }
    cases.require(4 + 16, 10);
}
