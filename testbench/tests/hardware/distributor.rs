//! The interrupt distributor: its registers against a model, and the turns of its offers.

use ms8701_hdl::blocks::Distributor;
use ms8701_map::{DISTRIBUTOR_CLAIM, DISTRIBUTOR_SOURCES, DISTRIBUTOR_WILLING};
use ms8701_testbench::Testbench;

use crate::wishbone::{Answer, Request, answer, ask, transact};
use crate::{build, pick, reset, word};
use ms8701_testbench::Coverage;

const CPUS: u32 = 10;
const PATIENCE: u32 = 1024;

/// Bit n of a set of sources is source n.
#[derive(Default)]
struct Model {
    enabled: u32,
    claimed: u32,
    willing: u64,
}

impl Model {
    fn pending(&self, sources: u32) -> u32 {
        sources & self.enabled & !self.claimed
    }

    /// What a read gives, or `None` for a refusal.
    fn access(&mut self, Request { adr, dat, we, sel, .. }: Request, sources: u32) -> Option<u32> {
        let cpu = adr.checked_sub(DISTRIBUTOR_WILLING).map(|at| at / 4).filter(|&cpu| cpu < CPUS);
        match (adr, we == 1) {
            _ if sel != 0xF => return None,
            (DISTRIBUTOR_SOURCES, false) => return Some(self.enabled),
            (DISTRIBUTOR_SOURCES, true) => self.enabled = dat & 0b1110,
            (DISTRIBUTOR_CLAIM, false) if self.pending(sources) == 0 => {}
            (DISTRIBUTOR_CLAIM, false) => {
                let lowest = self.pending(sources).trailing_zeros();
                self.claimed |= 1 << lowest;
                return Some(lowest);
            }
            (DISTRIBUTOR_CLAIM, true) => self.claimed &= !(1 << dat),
            (_, false) => return Some((self.willing >> cpu? & 1) as u32),
            (_, true) => self.willing = self.willing & !(1 << cpu?) | u64::from(dat & 1) << cpu?,
        }
        Some(0)
    }
}

fn random_request(bench: &Testbench) -> Request {
    let [any, noise] = [word(bench), word(bench)];
    let choices = [
        (DISTRIBUTOR_SOURCES, noise),
        (DISTRIBUTOR_CLAIM, any % 4),
        (DISTRIBUTOR_CLAIM, any % 4),
        (DISTRIBUTOR_WILLING + 4 * (any % (CPUS + 2)), noise),
        (DISTRIBUTOR_CLAIM + 4 + 4 * (any % 62), noise),
    ];
    let (adr, dat) = pick(bench, &choices);
    let sel = if bench.random().chance(3) { any % 15 } else { 0xF };
    Request { sel, we: word(bench) % 2, ..Request::store(adr, dat) }
}

#[test]
fn a_source_is_claimed_once_and_offered_to_one_willing_processor() {
    let bench = build(Distributor::new(CPUS as usize));
    let (mut model, cases) = (Model::default(), Coverage::default());
    let (mut sources, mut unoffered) = (0, 0);
    for cycle in 0..100_000 {
        if bench.random().chance(5) {
            sources = word(&bench) & 0b1110;
        }
        bench.set("sources", u64::from(sources >> 1));
        let request = bench.random().chance(20).then(|| random_request(&bench));
        ask(&bench, "bus", request);
        let (pending, claimed) = (model.pending(sources), model.claimed);
        let eligible = if pending == 0 { 0 } else { model.willing };
        match (request, request.and_then(|r| model.access(r, sources)), answer(&bench, "bus")) {
            (None, _, None) | (Some(_), None, Some(Answer::Err)) => {}
            (Some(r), Some(due), Some(Answer::Ack(got))) if r.we == 1 || got == due => {}
            wrong => panic!("cycle {cycle}: {wrong:x?}"),
        }
        bench.tick();

        let offers = bench.get("offers");
        assert!(offers.count_ones() <= 1 && offers & !eligible == 0, "cycle {cycle}: {offers:b}");
        let undisturbed = eligible == model.willing && claimed == model.claimed;
        unoffered = if eligible != 0 && offers == 0 && undisturbed { unoffered + 1 } else { 0 };
        assert!(unoffered <= CPUS, "cycle {cycle}: a pending source is not offered");
        cases.point("a claim among several", model.claimed > claimed && pending.count_ones() > 1);
        cases.point("a claimed source stays high", sources & model.enabled & claimed != 0);
        cases.point("the last processor is offered", offers >> (CPUS - 1) == 1);
    }
    cases.require(3, 10);
}

#[test]
fn offers_go_round_the_willing_after_a_claim_or_a_wait() {
    let bench = build(Distributor::new(CPUS as usize));
    let willing = [0, 3, 4, CPUS - 1];
    for cpu in willing {
        transact(&bench, Request::store(DISTRIBUTOR_WILLING + 4 * cpu, 1));
    }
    transact(&bench, Request::store(DISTRIBUTOR_SOURCES, 0b100));
    bench.set("sources", 0b10);
    let lasts = |bench: &Testbench, offers| {
        (0..2 * PATIENCE)
            .take_while(|_| (bench.get("offers") == offers).then(|| bench.tick()).is_some())
            .count() as u32
    };
    for cpu in willing.into_iter().cycle().take(40) {
        assert!(lasts(&bench, 0) <= CPUS);
        assert_eq!(bench.get("offers"), 1 << cpu);
        if bench.random().chance(50) {
            // The offer is withdrawn in the last cycle of its turn.
            assert_eq!(lasts(&bench, 1 << cpu), PATIENCE - 1);
        } else {
            assert_eq!(transact(&bench, Request::load(DISTRIBUTOR_CLAIM)).0, Answer::Ack(2));
            assert_eq!(lasts(&bench, 0), 2 * PATIENCE);
            transact(&bench, Request::store(DISTRIBUTOR_CLAIM, 2));
        }
    }
    reset(&bench);
    bench.tick();
    assert_eq!(lasts(&bench, 0), 2 * PATIENCE);
}
