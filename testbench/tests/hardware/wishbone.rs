//! Both ends of a Wishbone port, as a test drives them.

use ms8701_testbench::Testbench;

use crate::{pick, word};

/// The longest that one block may take to answer.
const PATIENCE: u32 = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub adr: u32,
    pub dat: u32,
    pub sel: u32,
    pub we: u32,
    pub op: u32,
    pub cpu: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Ack(u32),
    Err,
    Rty,
}

impl Request {
    pub fn load(adr: u32) -> Self {
        Self { adr, sel: 0xF, ..Self::default() }
    }

    pub fn store(adr: u32, dat: u32) -> Self {
        Self { dat, we: 1, ..Self::load(adr) }
    }

    /// Every field random.
    pub fn random(bench: &Testbench) -> Self {
        let [adr, dat, sel, we, op, cpu] =
            [32, 32, 4, 1, 4, 6].map(|bits| word(bench) >> (32 - bits));
        Self { adr, dat, sel, we, op, cpu }
    }
}

impl Answer {
    /// What a target that stalls at random gives in a cycle.
    pub fn random(bench: &Testbench, stall_percent: u64) -> Option<Self> {
        let ack = Self::Ack(word(bench));
        let answer = pick(bench, &[ack, ack, ack, Self::Err, Self::Rty]);
        (!bench.random().chance(stall_percent)).then_some(answer)
    }
}

const FIELDS: [&str; 6] = ["adr", "dat", "sel", "we", "op", "cpu"];

/// Drives a target port. With no request, all but `cyc` carries noise.
pub fn ask(bench: &Testbench, port: &str, request: Option<Request>) {
    bench.set(&format!("{port}_cyc"), request.is_some().into());
    let Request { adr, dat, sel, we, op, cpu } = request.unwrap_or_else(|| Request::random(bench));
    for (field, value) in FIELDS.into_iter().zip([adr, dat, sel, we, op, cpu]) {
        bench.set(&format!("{port}_req_{field}"), value.into());
    }
}

/// What a target port answers in this cycle.
pub fn answer(bench: &Testbench, port: &str) -> Option<Answer> {
    match ["ack", "err", "rty", "dat"].map(|field| bench.get(&format!("{port}_rsp_{field}"))) {
        [0, 0, 0, _] => None,
        [1, 0, 0, dat] => Some(Answer::Ack(dat as u32)),
        [0, 1, 0, _] => Some(Answer::Err),
        [0, 0, 1, _] => Some(Answer::Rty),
        several => panic!("`{port}` gives several answers at once: {several:?}"),
    }
}

/// What an initiator port asks in this cycle.
pub fn request(bench: &Testbench, port: &str) -> Option<Request> {
    (bench.get(&format!("{port}_cyc")) == 1).then(|| {
        let [adr, dat, sel, we, op, cpu] =
            FIELDS.map(|field| bench.get(&format!("{port}_req_{field}")) as u32);
        Request { adr, dat, sel, we, op, cpu }
    })
}

/// Drives an initiator port. The data is noise, except with `ack`.
pub fn respond(bench: &Testbench, port: &str, answer: Option<Answer>) {
    let dat = if let Some(Answer::Ack(dat)) = answer { dat } else { word(bench) };
    bench.set(&format!("{port}_rsp_dat"), dat.into());
    bench.set(&format!("{port}_rsp_ack"), matches!(answer, Some(Answer::Ack(_))).into());
    bench.set(&format!("{port}_rsp_err"), (answer == Some(Answer::Err)).into());
    bench.set(&format!("{port}_rsp_rty"), (answer == Some(Answer::Rty)).into());
}

/// Makes one transaction on the target port `bus`. Returns its answer and its cycles.
pub fn transact(bench: &Testbench, request: Request) -> (Answer, u32) {
    ask(bench, "bus", Some(request));
    for cycles in 1..=PATIENCE {
        let answer = answer(bench, "bus");
        bench.tick();
        if let Some(answer) = answer {
            ask(bench, "bus", None);
            return (answer, cycles);
        }
    }
    panic!("no answer to {request:x?}");
}
