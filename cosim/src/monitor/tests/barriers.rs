//! The barriers' monitor.

use super::*;

/// Declares barrier `A`, named `ab`, for `size` processors. The steps count their cycles from 10.
fn declared(size: u32, steps: &[(u64, usize, Mark)]) -> Vec<Step> {
    let mut all =
        in_order(&[(0, Argument, B), (0, Argument, 2), (0, Argument, size), (0, Barrier, A)]);
    all.extend(steps.iter().map(|&(cycle, cpu, mark)| (10 + cycle, cpu, mark, A)));
    all
}

/// Three processors' steps, one a cycle.
fn trio(steps: &[(usize, Mark)]) -> Vec<Step> {
    declared(3, &(0..).zip(steps).map(|(at, &(cpu, mark))| (at, cpu, mark)).collect::<Vec<_>>())
}

const MET: [(usize, Mark); 3] = [(0, Meet), (1, Meet), (2, Meet)];
const GATHERED: [(usize, Mark); 3] = [(0, Gather), (1, Gather), (2, Gather)];

#[test]
fn passing_before_all_have_arrived_breaks_order() {
    for arrive in [Meet, Gather] {
        assert_eq!(finding(&trio(&[(0, arrive), (0, Pass)])), (Verdict::Order, vec![0, 1, 2]));
    }
    // Processor 2 is still in the first episode, which is no arrival at the second.
    let again = [(0, Pass), (1, Pass), (0, Meet), (1, Meet), (1, Pass)];
    let found = play(&trio(&[&MET[..], &again].concat())).err().unwrap();
    assert_eq!(
        found.message,
        "processor 1 passed episode 2 of barrier `ab` (0xa0000000) before processor 2 arrived"
    );
    assert_eq!((found.detail.episode, found.detail.process), (Some(2), Some(1)));
    assert_eq!(found.detail.semaphore.as_deref(), Some("ab"));
}

#[test]
fn passing_a_gathering_before_it_is_opened_breaks_order() {
    for rest in [&[(2, Pass)][..], &[(0, Pass), (2, Pass)]] {
        assert_eq!(finding(&trio(&[&GATHERED, rest].concat())), (Verdict::Order, vec![2, 0]));
    }
}

#[test]
fn marks_that_make_no_sense_are_misuse() {
    let after_gathering = |rest: &[_]| trio(&[&GATHERED, rest].concat());
    for steps in [
        in_turn(&[(0, Meet)]),
        declared(0, &[]),
        declared(u32::MAX, &[]),
        trio(&[(3, Meet)]),
        trio(&[(0, Pass)]),
        trio(&[(0, Open)]),
        trio(&[(0, Meet), (0, Meet)]),
        trio(&[(0, Meet), (1, Gather)]),
        trio(&[&MET[..], &[(0, Pass), (0, Open)]].concat()),
        after_gathering(&[(0, Open)]),
        after_gathering(&[(0, Pass), (1, Open)]),
        after_gathering(&[(0, Pass), (0, Open), (0, Open)]),
        after_gathering(&[(0, Pass), (0, Gather)]),
        [declared(3, &[]), declared(2, &[])].concat(),
    ] {
        assert_eq!(finding(&steps).0, Verdict::Misuse, "{steps:?}");
    }
}

#[test]
fn release_runs_from_the_last_arrival_and_leaves_out_the_time_kept_closed() {
    let together = [(0, 0, Meet), (10, 1, Meet), (14, 0, Pass), (15, 0, Gather), (20, 1, Pass)];
    let gathering = [(30, 1, Gather), (38, 0, Pass), (138, 0, Open), (150, 1, Pass)];
    let row =
        play(&declared(2, &[&together[..], &gathering].concat())).unwrap().barriers().remove(0);
    assert_eq!((row.episodes, row.max_release), (2, 20));
    assert_eq!([row.mean_gather, row.mean_release], [6.0, 15.0]);
    assert_eq!(row.mean_wait, f64::from(14 + 10 + 23 + 120) / 4.0);
}

#[test]
fn only_episodes_wholly_in_the_window_count() {
    let marks = [Meet, Pass, Meet, Start, Pass, Meet, Pass, Meet, Stop, Pass];
    let steps: Vec<_> = (0..).zip(marks).map(|(cycle, mark)| (cycle, 0, mark)).collect();
    assert_eq!(play(&declared(1, &steps)).unwrap().barriers()[0].episodes, 1);
}

#[test]
fn a_stuck_run_says_who_is_missing() {
    let stuck = |steps: &[_]| play(&trio(steps)).unwrap().stuck(Verdict::Timeout, String::new());
    let found = stuck(&[(0, Meet), (2, Meet)]);
    assert!(found.message.ends_with(": processors 0, 2 arrived, and processor 1 did not"));
    let waits: Vec<_> = found.detail.waits.iter().map(|w| (w.process, &w.holders[..])).collect();
    assert_eq!(waits, [(0, &[1][..]), (2, &[1])]);

    let unopened = stuck(&[&GATHERED[..], &[(0, Pass)]].concat()).message;
    assert!(unopened.ends_with("all arrived, and processor 0 did not open it"), "{unopened}");
    let left_behind = stuck(&[&MET[..], &[(0, Pass), (1, Pass), (0, Meet)]].concat()).message;
    assert_eq!(
        left_behind,
        "\nepisode 1 of barrier `ab` (0xa0000000): all arrived, and processor 2 did not leave\
         \nepisode 2 of barrier `ab` (0xa0000000): processor 0 arrived, and processors 1-2 did not"
    );
}
