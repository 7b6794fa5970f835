//! The queue locks, cycle for cycle against a queue for each lock.

use std::collections::VecDeque;

use ms8701_hdl::blocks::QueueLocks;
use ms8701_map::{QUEUE_LOCK_COUNT, QUEUE_LOCKS};

use crate::wishbone::{Answer, Request, answer, ask};
use crate::{build, reset, word};
use ms8701_testbench::Coverage;

/// For each lock, its holder and then its waiters.
#[derive(Default)]
struct Model([VecDeque<u32>; QUEUE_LOCK_COUNT as usize]);

impl Model {
    fn queued(&self) -> u64 {
        self.0.iter().flat_map(|line| line.iter().skip(1)).map(|cpu| 1 << cpu).sum()
    }

    /// Returns what happened, and what a load gives or `None` for a refusal.
    fn access(&mut self, Request { adr, sel, we, cpu, .. }: Request) -> (&str, Option<u32>) {
        let is_queued = self.queued() >> cpu & 1 == 1;
        let line = &mut self.0[(adr - QUEUE_LOCKS) as usize / 4];
        match (we == 1, line.front() == Some(&cpu)) {
            _ if sel != 0xF => ("part of a word", None),
            (true, false) => ("a release by another", None),
            (false, true) => ("the holder asks", None),
            (false, false) if is_queued => ("a waiter asks", None),
            (false, false) => {
                line.push_back(cpu);
                let case = ["takes", "is first to wait", "waits behind"][line.len().min(3) - 1];
                (case, Some((line.len() == 1).into()))
            }
            (true, true) => {
                line.pop_front();
                (["frees", "hands to the last", "hands on"][line.len().min(2)], Some(0))
            }
        }
    }
}

#[test]
fn each_lock_serves_its_askers_in_order_and_refuses_misuse() {
    for cpus in [7, 64] {
        let bench = build(QueueLocks::new(cpus as usize));
        let (mut model, cases, mut longest) = (Model::default(), Coverage::default(), 0);
        for cycle in 0..60_000 {
            // Phases in which one queue grows to hold everybody, and in which all queues are short.
            let (locks, releases) = [(1, 1), (16, 60), (3, 30)][cycle / 2000 % 3];
            let lock = word(&bench) % locks;
            let holder = model.0[lock as usize].front().filter(|_| bench.random().chance(releases));
            let any = (word(&bench) % cpus, bench.random().chance(2).into());
            let (cpu, we) = holder.map_or(any, |&holder| (holder, 1));
            let sel = if bench.random().chance(2) { word(&bench) % 15 } else { 0xF };
            let request = Request { cpu, we, sel, ..Request::load(QUEUE_LOCKS + 4 * lock) };
            let request = bench.random().chance(85).then_some(request);

            ask(&bench, "bus", request);
            assert_eq!(bench.get("queued"), model.queued());
            match (request.map(|request| model.access(request)), answer(&bench, "bus")) {
                (None, None) => {}
                (Some((case, None)), Some(Answer::Err)) => cases.point(case, true),
                (Some((case, Some(due))), Some(Answer::Ack(got))) if we == 1 || got == due => {
                    cases.point(case, true);
                }
                wrong => panic!("{request:x?}: {wrong:x?}"),
            }
            longest = longest.max(model.0[0].len());
            bench.tick();
            if cycle % 6000 == 5999 {
                reset(&bench);
                model = Model::default();
            }
        }
        cases.require(10, 10);
        assert_eq!(longest, cpus as usize);
    }
}
