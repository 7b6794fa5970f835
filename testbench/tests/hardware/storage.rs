//! The storage controller, cycle for cycle against a model of its description.

use ms8701_hdl::blocks::Storage;
use ms8701_map::*;
use ms8701_testbench::Testbench;

use crate::wishbone::{Answer, Request, answer, ask, transact};
use crate::{build, pick, reset, word};
use ms8701_testbench::Coverage;

const WORDS: usize = STORAGE_SECTOR_WORDS as usize;
const SHORTEST_COMMAND: u32 = 17;

struct Model {
    medium: [[u32; WORDS]; STORAGE_SECTORS as usize],
    buffer: [u32; WORDS],
    sector: u32,
    latency: u32,
    /// The cycles for which it stays busy.
    busy: u32,
    done: bool,
}

impl Model {
    /// Takes one cycle. Returns what a read gives, or `None` for a refusal.
    fn step(&mut self, request: Option<Request>) -> Option<u32> {
        let busy = self.busy > 0;
        let answer = request.filter(|r| r.sel == 0xF).and_then(|r| self.access(r, busy));
        if busy {
            self.busy -= 1;
            self.done = self.busy == 0;
        }
        answer
    }

    fn access(&mut self, Request { adr, dat, we, .. }: Request, busy: bool) -> Option<u32> {
        let in_buffer = adr.checked_sub(STORAGE_BUFFER).map(|offset| offset as usize / 4);
        let sector = &mut self.medium[self.sector as usize];
        match (adr, we == 1, dat) {
            (STORAGE_COMMAND, false, _) => {}
            (STORAGE_STATUS, false, _) if busy => return Some(STORAGE_BUSY),
            (STORAGE_STATUS, false, _) if self.done => return Some(STORAGE_DONE),
            (STORAGE_STATUS, false, _) => {}
            (STORAGE_SECTOR, false, _) => return Some(self.sector),
            (STORAGE_LATENCY, false, _) => return Some(self.latency),
            _ if busy => return None,
            (STORAGE_COMMAND, true, STORAGE_READ | STORAGE_WRITE) => {
                match dat {
                    STORAGE_READ => self.buffer = *sector,
                    _ => *sector = self.buffer,
                }
                (self.busy, self.done) = (self.latency.max(SHORTEST_COMMAND), false);
            }
            (STORAGE_STATUS, true, _) => self.done = false,
            (STORAGE_SECTOR, true, ..STORAGE_SECTORS) => self.sector = dat,
            (STORAGE_LATENCY, true, _) => self.latency = dat,
            (_, true, _) => self.buffer[in_buffer?] = dat,
            (_, false, _) => return Some(self.buffer[in_buffer?]),
        }
        Some(0)
    }
}

fn random_request(bench: &Testbench) -> Request {
    let [any, noise] = [word(bench), word(bench)];
    let in_buffer = STORAGE_BUFFER + 4 * (any % STORAGE_SECTOR_WORDS);
    let choices = [
        (STORAGE_COMMAND, pick(bench, &[1, 2, 1, 2, 0, 3, 0x101, 0x8000_0002])),
        (STORAGE_STATUS, noise),
        (STORAGE_SECTOR, pick(bench, &[any % 64, any % 64, 63, 64, 1 << 31])),
        (STORAGE_LATENCY, any % 40),
        (STORAGE_LATENCY + 4 + 4 * (any % 12), noise),
    ];
    let (adr, dat) =
        if bench.random().chance(70) { (in_buffer, noise) } else { pick(bench, &choices) };
    let sel = if bench.random().chance(3) { any % 15 } else { 0xF };
    Request { sel, we: word(bench) % 2, ..Request::store(adr, dat) }
}

#[test]
fn it_keeps_sectors_takes_its_latency_and_refuses_the_rest() {
    let bench = build(Storage::new());
    let (medium, buffer) = ([[0; WORDS]; STORAGE_SECTORS as usize], [0; WORDS]);
    let mut model = Model { medium, buffer, sector: 0, latency: 0, busy: 0, done: false };
    let cases = Coverage::default();
    for cycle in 0..100_000 {
        let request = bench.random().chance(80).then(|| random_request(&bench));
        ask(&bench, "bus", request);
        assert_eq!(bench.get("interrupt_") == 1, model.done, "cycle {cycle}");
        let (was_busy, buffer) = (model.busy > 0, model.buffer);
        match (request, model.step(request), answer(&bench, "bus")) {
            (None, _, None) | (Some(_), None, Some(Answer::Err)) => {}
            (Some(r), Some(due), Some(Answer::Ack(got))) if r.we == 1 || got == due => {}
            wrong => panic!("cycle {cycle}: {wrong:x?}"),
        }
        let started = !was_busy && model.busy > 0;
        cases.point("a short latency", started && model.latency < SHORTEST_COMMAND);
        cases.point("a long latency", started && model.latency > SHORTEST_COMMAND);
        cases.point("data comes back", started && model.buffer != buffer && model.buffer[15] != 0);
        cases.point("a write in the last cycle", was_busy && model.done && request.is_some());
        bench.tick();
    }
    cases.require(4, 10);
}

#[test]
fn reset_ends_a_command_with_no_interrupt() {
    let bench = build(Storage::new());
    transact(&bench, Request::store(STORAGE_COMMAND, STORAGE_READ));
    assert_eq!(transact(&bench, Request::load(STORAGE_STATUS)).0, Answer::Ack(STORAGE_BUSY));
    reset(&bench);
    for _ in 0..2 * SHORTEST_COMMAND {
        assert_eq!(transact(&bench, Request::load(STORAGE_STATUS)).0, Answer::Ack(0));
        assert_eq!(bench.get("interrupt_"), 0);
    }
}
