//! The timer and the software interrupts.

use ms8701_hdl::blocks::Clint;
use ms8701_map::{CLINT_MSIP, CLINT_MTIME, CLINT_MTIMECMP};
use ms8701_testbench::Testbench;

use crate::wishbone::{Answer, Request, transact};
use crate::{build, pick, reset, word};
use ms8701_testbench::Coverage;

const CPUS: u32 = 10;
/// The cycles of a transaction.
const ACCESS: u64 = 3;

fn write_wide(bench: &Testbench, adr: u32, value: u64) {
    for (adr, half) in [(adr + 4, (value >> 32) as u32), (adr, value as u32)] {
        assert!(matches!(transact(bench, Request::store(adr, half)).0, Answer::Ack(_)));
    }
}

fn read(bench: &Testbench, adr: u32) -> u64 {
    match transact(bench, Request::load(adr)).0 {
        Answer::Ack(word) => word.into(),
        refusal => panic!("{adr:#x} got {refusal:?}"),
    }
}

#[test]
fn each_processor_has_its_own_software_interrupt() {
    let bench = build(Clint::new(CPUS as usize));
    let mut expected = 0;
    for _ in 0..2000 {
        let [cpu, other, value] = [CPUS, CPUS, u32::MAX].map(|bound| word(&bench) % bound);
        transact(&bench, Request::store(CLINT_MSIP + 4 * cpu, value));
        expected = expected & !(1 << cpu) | u64::from(value & 1) << cpu;
        assert_eq!(bench.get("software"), expected);
        assert_eq!(read(&bench, CLINT_MSIP + 4 * other), expected >> other & 1);
    }
    transact(&bench, Request::store(CLINT_MSIP, 1));
    reset(&bench);
    assert_eq!(bench.get("software"), 0);
}

#[test]
fn a_timer_interrupt_is_never_early_and_at_most_one_scan_late() {
    let bench = build(Clint::new(CPUS as usize));
    let (mut deadlines, cases) = ([0; CPUS as usize], Coverage::default());
    // The low half of the time carries into the high one on the way.
    let start = (1 << 32) - 20_000;
    write_wide(&bench, CLINT_MTIME, start);
    let mut now = start + ACCESS - 1;

    for _ in 0..1500 {
        let cpu = word(&bench) % CPUS;
        let adr = CLINT_MTIMECMP + 8 * cpu;
        let soon = now + bench.random().below(200);
        let deadline = pick(&bench, &[soon, soon, soon, soon + (1 << 32), 0, u64::MAX]);
        deadlines[cpu as usize] = deadline;
        write_wide(&bench, adr, deadline);
        now += 2 * ACCESS;
        assert_eq!(bench.get("timer") >> cpu & 1, u64::from(now > deadline), "stale after a write");
        assert_eq!(read(&bench, adr) | read(&bench, adr + 4) << 32, deadline);
        now += 3 * ACCESS;
        assert_eq!(read(&bench, CLINT_MTIME), (now - 1) & 0xFFFF_FFFF);

        for idle in 0..2 * CPUS {
            let timer = bench.get("timer");
            assert_eq!(timer >> CPUS, 0);
            for (cpu, &deadline) in deadlines.iter().enumerate() {
                let (pending, late) = (timer >> cpu & 1 == 1, now.checked_sub(deadline));
                assert!(!pending || late.is_some(), "processor {cpu} is interrupted early");
                // Accesses to the deadlines hold the scan back, so it gets a turn without them.
                let overdue = late.is_some_and(|late| late > u64::from(CPUS)) && idle > CPUS;
                assert!(pending || !overdue, "processor {cpu} is {late:?} cycles late");
                cases.point("a deadline passes", late == Some(0));
                cases.point(
                    "only the high half is ahead",
                    late.is_none() && (deadline as u32) < now as u32,
                );
            }
            bench.tick();
            now += 1;
        }
    }
    assert_eq!(read(&bench, CLINT_MTIME + 4), 1);
    cases.require(2, 10);
}

#[test]
fn it_refuses_absent_processors_gaps_and_parts_of_words() {
    let bench = build(Clint::new(CPUS as usize));
    let absent =
        [CLINT_MSIP + 4 * CPUS, CLINT_MTIMECMP + 8 * CPUS, CLINT_MSIP + 0x200, CLINT_MTIME - 4];
    let byte = Request { sel: 1, ..Request::store(CLINT_MSIP, 1) };
    for request in absent.map(|adr| Request::store(adr, 1)).into_iter().chain([byte]) {
        assert_eq!(transact(&bench, request).0, Answer::Err, "{request:x?}");
        assert_eq!(bench.get("software"), 0);
    }
}
