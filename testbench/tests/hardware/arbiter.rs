//! The round-robin arbiter.

use ms8701_hdl::blocks::Arbiter;

use crate::{build, pick, reset};
use ms8701_testbench::Coverage;

/// The reference: a search that starts after the last winner.
pub struct RoundRobin {
    inputs: usize,
    first: usize,
}

impl RoundRobin {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, first: 0 }
    }

    pub fn winner(&self, asks: impl Fn(usize) -> bool) -> Option<usize> {
        (self.first..self.inputs).chain(0..self.first).find(|&input| asks(input))
    }

    pub fn served(&mut self, winner: usize) {
        self.first = (winner + 1) % self.inputs;
    }
}

fn follows_the_reference<const N: usize>() {
    let bench = build(Arbiter::<N>::new());
    let (mut reference, cases) = (RoundRobin::new(N), Coverage::default());
    for _ in 0..20_000 {
        let load = pick(&bench, &[3, 20, 50, 100]);
        let requests: u64 = (0..N).map(|i| u64::from(bench.random().chance(load)) << i).sum();
        let taken = bench.random().chance(70);
        bench.set("requests", requests);
        bench.set("taken", taken.into());

        let winner = reference.winner(|input| requests >> input & 1 == 1);
        assert_eq!(bench.get("grants"), winner.map_or(0, |input| 1 << input), "for {requests:#b}");
        cases.point("nobody asks, and the grant is taken", winner.is_none() && taken);
        cases.point("a grant is not taken", winner.is_some() && !taken);
        cases.point("the search wraps round", winner.is_some_and(|input| input < reference.first));
        cases.point("the last input wins", winner == Some(N - 1));

        let resetting = bench.random().chance(1);
        cases.point("a reset moves the priority", resetting && reference.first != 0);
        if resetting {
            reset(&bench);
            reference = RoundRobin::new(N);
        } else {
            bench.tick();
            winner.filter(|_| taken).into_iter().for_each(|input| reference.served(input));
        }
    }
    cases.require(5, 10);
}

#[test]
fn it_grants_as_the_reference_does() {
    follows_the_reference::<4>();
    follows_the_reference::<16>();
}

/// An arbiter whose priority moves by one place gives more turns to an input after idle ones.
fn shares_equally<const N: usize>(subsets: impl Iterator<Item = u64>) {
    let bench = build(Arbiter::<N>::new());
    bench.set("taken", 1);
    for requests in subsets {
        bench.set("requests", requests);
        for _ in 0..3 {
            let mut served = 0;
            for _ in 0..requests.count_ones() {
                let grants = bench.get("grants");
                assert_eq!(grants.count_ones(), 1);
                served |= grants;
                bench.tick();
            }
            assert_eq!(served, requests, "each of k inputs must get one of k grants");
        }
    }
}

#[test]
fn inputs_that_keep_asking_share_equally_whoever_else_is_idle() {
    shares_equally::<4>(1..16);
    shares_equally::<16>((1..1 << 16).step_by(97).chain([0x0003, 0x8001, 0x03FF, 0xFFFF]));
}
