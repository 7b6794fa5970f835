//! The shared bus, between initiators that come and go and a target that stalls.

use ms8701_hdl::blocks::Bus;

use crate::arbiter::RoundRobin;
use crate::wishbone::{Answer, Request, answer, ask, request, respond};
use crate::{build, pick, reset};
use ms8701_testbench::Coverage;

fn follows_the_reference<const N: usize>(name: &str, initiators: usize) {
    let bench = build(Bus::<N>::new(name, initiators));
    let ports: Vec<_> = (0..initiators).map(|i| format!("port_{i}")).collect();
    let cases = Coverage::default();

    for _ in 0..60 {
        // Each phase ends in a reset, most often in the middle of a transaction.
        let (load, stalls) = (pick(&bench, &[1, 10, 100]), pick(&bench, &[0, 50, 80]));
        let (mut arbiter, mut owner) = (RoundRobin::new(initiators), None::<usize>);
        let mut asking = vec![None; initiators];
        let mut passed_over = vec![0; initiators];
        for _ in 0..100 {
            for (port, asked) in ports.iter().zip(&mut asking) {
                if asked.is_none() && bench.random().chance(load) {
                    *asked = Some(Request::random(&bench));
                }
                ask(&bench, port, *asked);
            }
            let given = owner.and_then(|_| Answer::random(&bench, stalls));
            respond(&bench, "target", given);

            assert_eq!(request(&bench, "target"), owner.and_then(|owner| asking[owner]));
            assert_eq!(bench.get("busy"), u64::from(owner.is_some()));
            assert_eq!(bench.get("done"), u64::from(given.is_some()));
            for (i, port) in ports.iter().enumerate() {
                assert_eq!(answer(&bench, port), given.filter(|_| owner == Some(i)), "{port}");
            }
            cases.point("idle", owner.is_none());
            cases.point("a stall", owner.is_some() && given.is_none());
            cases.point("an error", given == Some(Answer::Err));
            cases.point("a retry", given == Some(Answer::Rty));
            cases.point("everyone asks", asking.iter().all(Option::is_some));

            if let Some(finished) = owner.take_if(|_| given.is_some()) {
                asking[finished] = None;
            }
            if owner.is_none() {
                owner = arbiter.winner(|i| asking[i].is_some());
                cases.point("a grant overlaps an answer", owner.is_some() && given.is_some());
                owner.into_iter().for_each(|winner| arbiter.served(winner));
                for (i, turns) in passed_over.iter_mut().enumerate() {
                    *turns = if asking[i].is_some() && owner != Some(i) { *turns + 1 } else { 0 };
                    assert!(*turns < initiators, "initiator {i} starves");
                }
            }
            bench.tick();
        }
        cases.point("a reset in a transaction", owner.is_some());
        respond(&bench, "target", None);
        reset(&bench);
    }
    cases.require(7, 10);
}

#[test]
fn a_cluster_bus_carries_each_transaction_once_and_in_turn() {
    follows_the_reference::<4>("cluster_bus", 4);
}

#[test]
fn so_does_a_system_bus_with_ports_to_spare() {
    follows_the_reference::<16>("system_bus", 10);
}
