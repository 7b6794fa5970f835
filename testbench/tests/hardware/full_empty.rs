//! The full/empty words, cycle for cycle against an `Option` for each word.

use ms8701_hdl::blocks::FullEmpty;
use ms8701_map::{FULL_EMPTY, FULL_EMPTY_STATES, FULL_EMPTY_WORDS};

use crate::wishbone::{Answer, Request, answer, ask};
use crate::{build, pick, reset, word};
use ms8701_testbench::Coverage;

fn access(slot: &mut Option<u32>, request: Request) -> (&'static str, Answer) {
    match (request.adr >= FULL_EMPTY_STATES, request.we == 1, *slot) {
        _ if request.sel != 0xF => ("part of a word", Answer::Err),
        (true, true, _) => ("a store to a state", Answer::Err),
        (true, false, None) => ("is empty", Answer::Ack(0)),
        (true, false, Some(_)) => ("is full", Answer::Ack(1)),
        (false, true, Some(_)) => ("a store waits", Answer::Rty),
        (false, false, None) => ("a load waits", Answer::Rty),
        (false, true, None) => ("fills", Answer::Ack(*slot.insert(request.dat))),
        (false, false, Some(value)) => {
            *slot = None;
            ("empties", Answer::Ack(value))
        }
    }
}

#[test]
fn each_value_is_taken_once_and_a_waiter_is_sent_away_in_its_first_cycle() {
    let bench = build(FullEmpty::new());
    let (mut words, cases) = ([None; FULL_EMPTY_WORDS as usize], Coverage::default());
    for cycle in 0..50_000 {
        let index = word(&bench) % [FULL_EMPTY_WORDS, 2][cycle / 1000 % 2];
        let adr = pick(&bench, &[FULL_EMPTY, FULL_EMPTY, FULL_EMPTY_STATES]) + 4 * index;
        let noise = Request::random(&bench);
        let sel = if bench.random().chance(5) { noise.sel } else { 0xF };
        let request = bench.random().chance(85).then_some(Request { adr, sel, op: 0, ..noise });

        ask(&bench, "bus", request);
        let due = request.map(|request| access(&mut words[index as usize], request));
        match (due, answer(&bench, "bus")) {
            (None, None) => {}
            (Some((case, due)), Some(got)) if got == due => cases.point(case, true),
            (Some((case @ "fills", _)), Some(Answer::Ack(_))) => cases.point(case, true),
            wrong => panic!("{request:x?}: {wrong:x?}"),
        }
        bench.tick();
        if cycle % 5000 == 4500 {
            reset(&bench);
            words.fill(None);
        }
    }
    cases.require(8, 10);
}
