//! The store buffer, against a queue of the stores that it has accepted.

use std::collections::VecDeque;

use ms8701_hdl::{Config, blocks::StoreBuffer};
use ms8701_map::{LOCAL_MEMORY, MANAGEMENT_MEMORY, UART, cluster_memory};
use ms8701_testbench::Testbench;

use crate::wishbone::{Answer, Request, answer, ask, request, respond};
use crate::{build, pick, reset, word};
use ms8701_testbench::Coverage;

const DEPTH: usize = 4;
const LINGER: u32 = 64;
/// The most cycles that the bus takes here.
const SLOWEST: u32 = 6;
/// The cycles in which a drain ends: it waits for one access, and then makes its own.
const DRAIN: u32 = (DEPTH as u32 + 1) * SLOWEST + 1;

/// The base and the size of each memory of [`buffer`]'s machine.
const MEMORIES: [(u32, u32); 4] = [
    (LOCAL_MEMORY, 0x4000),
    (cluster_memory(0), 0x4000),
    (cluster_memory(1), 0x4000),
    (MANAGEMENT_MEMORY, 0x1000),
];

fn buffer() -> Testbench {
    let mut config = Config::new(7, 4);
    (config.cluster_memory, config.management_memory) = (0x4000, 0x1000);
    build(StoreBuffer::new(&config))
}

fn in_memory(request: Request) -> bool {
    MEMORIES.iter().any(|&(base, size)| (base..base + size).contains(&request.adr))
}

fn is_ordinary(request: Request) -> bool {
    request.op == 0 && in_memory(request)
}

/// Whether two addresses may be one word, as they are in a cluster's two windows.
fn may_alias(a: Request, b: Request) -> bool {
    (a.adr ^ b.adr) & 0xF_FFFC == 0
}

fn random_request(bench: &Testbench, store_percent: u64) -> Request {
    let (base, size) = pick(bench, &MEMORIES);
    let odd = [UART, cluster_memory(2), base + size, base + size - 24, MANAGEMENT_MEMORY + 0x2000];
    let base = if bench.random().chance(8) { pick(bench, &odd) } else { base };
    let (adr, noise) = (base + word(bench) % 24, Request::random(bench));
    let op = if bench.random().chance(5) { noise.op } else { 0 };
    Request { adr, op, we: bench.random().chance(store_percent).into(), ..noise }
}

#[test]
fn only_a_load_of_another_word_passes_a_store_and_every_store_arrives_in_order() {
    let (bench, cases) = (buffer(), Coverage::default());
    // Each accepted store, and the cycle by which it must have arrived.
    let mut stores = VecDeque::<(Request, u32)>::new();
    let (mut asking, mut on_bus, mut fencing) = (None, None, false);
    let (mut waited, mut stalled) = (0, 0);

    for cycle in 0..200_000 {
        let (load, store_percent) = [(90, 70), (90, 2), (3, 40)][cycle as usize / 1000 % 3];
        if asking.is_none() && !fencing && bench.random().chance(load) {
            fencing = bench.random().chance(2);
            asking = (!fencing).then(|| random_request(&bench, store_percent));
        }
        ask(&bench, "cpu", asking);
        // A processor is at its fence in one cycle of four.
        bench.set("flush", (fencing && cycle % 4 == 0).into());
        assert_eq!(bench.get("storing") == 1, !stores.is_empty());

        let sent = request(&bench, "bus");
        assert!(on_bus.is_none() || on_bus == sent, "{on_bus:x?} was dropped");
        stalled = sent.map_or(0, |_| stalled + 1);
        let given = sent.and_then(|sent| {
            let given = Answer::random(&bench, if stalled < SLOWEST { 50 } else { 0 })?;
            Some(if in_memory(sent) { Answer::Ack(word(&bench)) } else { given })
        });
        respond(&bench, "bus", given);
        on_bus = sent.filter(|_| given.is_none());
        stalled = on_bus.map_or(0, |_| stalled);
        let answered = answer(&bench, "cpu");

        let oldest = stores.front().copied();
        match sent {
            Some(sent) if sent.we == 1 && is_ordinary(sent) => {
                assert_eq!((Some(sent), answered), (oldest.map(|(store, _)| store), None));
                cases.point("a full buffer drains", stores.len() == DEPTH);
                cases.point("a fence drains", fencing);
                cases.point("age drains", asking.is_none() && !fencing);
                cases.point("a load waits", asking.is_some_and(|r| r.we == 0 && is_ordinary(r)));
                cases.point("an atomic waits", asking.is_some_and(|r| r.op != 0));
                cases.point("a device waits", asking.is_some_and(|r| !in_memory(r)));
                stores.drain(..usize::from(given.is_some()));
            }
            Some(sent) => {
                assert_eq!((Some(sent), given), (asking, answered));
                let passes = |&(store, _): &_| is_ordinary(sent) && !may_alias(store, sent);
                assert!(stores.iter().all(passes), "{sent:x?} passed {stores:x?}");
                cases.point("a load passes", !stores.is_empty());
                cases.point("an error", answered == Some(Answer::Err));
                cases.point("a retry", answered == Some(Answer::Rty));
            }
            None if answered.is_some() => {
                let store = asking.filter(|&store| store.we == 1 && is_ordinary(store)).unwrap();
                assert!(matches!(answered, Some(Answer::Ack(_))) && stores.len() < DEPTH);
                stores.push_back((store, cycle + LINGER + DRAIN));
            }
            None => {}
        }
        assert!(oldest.is_none_or(|(_, deadline)| cycle <= deadline), "{oldest:x?} is late");

        asking.take_if(|_| answered.is_some());
        fencing &= !stores.is_empty();
        waited = if asking.is_some() || fencing { waited + 1 } else { 0 };
        assert!(waited <= DRAIN + SLOWEST, "the processor is stuck on {asking:x?}");
        bench.tick();
    }
    cases.require(9, 10);
}

#[test]
fn a_store_lingers_for_its_time_unless_a_reset_drops_it() {
    let bench = buffer();
    for resets in [true, false] {
        let store = Request::store(MANAGEMENT_MEMORY, 1);
        ask(&bench, "cpu", Some(store));
        assert!(matches!(answer(&bench, "cpu"), Some(Answer::Ack(_))));
        bench.tick();
        ask(&bench, "cpu", None);
        if resets {
            reset(&bench);
        }
        let appears = (0..2 * LINGER).find(|_| {
            let sent = request(&bench, "bus");
            bench.tick();
            sent == Some(store)
        });
        assert_eq!(appears, (!resets).then_some(LINGER));
    }
}
