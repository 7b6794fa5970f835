//! Readers and writers, counting semaphores, and marked increments.

use super::*;

fn verdict(steps: &[&[(usize, Mark)]]) -> Verdict {
    match play(&in_turn(&steps.concat())) {
        Ok(monitors) => {
            assert_eq!(monitors.overtakes, 0);
            Verdict::Pass
        }
        Err(finding) => finding.verdict,
    }
}

fn asks(cpu: usize, mark: Mark) -> [(usize, Mark); 2] {
    [(cpu, mark), (cpu, Doorway)]
}

#[test]
fn only_readers_share() {
    assert_eq!(verdict(&[&[(0, EnterShared), (1, EnterShared)]]), Verdict::Pass);
    assert_eq!(verdict(&[&[(0, EnterShared), (1, Enter)]]), Verdict::Exclusion);
    assert_eq!(verdict(&[&[(0, Enter), (1, EnterShared)]]), Verdict::Exclusion);
    assert_eq!(verdict(&[&[(0, Enter), (0, Demote), (1, EnterShared)]]), Verdict::Pass);
    assert_eq!(verdict(&[&[(0, Enter), (0, Demote), (1, Enter)]]), Verdict::Exclusion);
}

#[test]
fn order_binds_only_waiters_in_conflict() {
    for (first, second, entry, expected) in [
        (RequestShared, RequestShared, EnterShared, Verdict::Pass),
        (RequestShared, Request, Enter, Verdict::Order),
        (Request, RequestShared, EnterShared, Verdict::Order),
    ] {
        assert_eq!(verdict(&[&asks(0, first), &asks(1, second), &[(1, entry)]]), expected);
    }
}

#[test]
fn promoters_pass_the_queue_but_wait_for_readers_and_each_other() {
    let start = [&[(0, EnterShared), (1, EnterShared)][..], &asks(2, Request), &[(0, Promote)]];
    let then = |steps: &[_]| verdict(&[&start.concat(), steps]);
    assert_eq!(then(&[(1, Promote), (1, Enter), (1, Leave), (0, Enter)]), Verdict::Pass);
    assert_eq!(then(&[(0, Enter)]), Verdict::Exclusion);
    assert_eq!(then(&[(1, Promote), (1, Enter), (0, Enter)]), Verdict::Exclusion);
    assert_eq!(then(&[(0, Doorway)]), Verdict::Misuse);
    assert_eq!(then(&[(1, Demote)]), Verdict::Misuse);
    assert_eq!(verdict(&[&[(0, Enter), (0, Promote)]]), Verdict::Misuse);
}

#[test]
fn no_more_proceed_than_there_were_units() {
    let mut steps = in_order(&[(0, Argument, 1), (0, Units, A), (1, Proceed, A), (0, Signal, A)]);
    steps.push((5, 2, Proceed, A));
    assert!(play(&steps).is_ok());
    steps.push((6, 3, Proceed, A));
    assert_eq!(finding(&steps), (Verdict::Exclusion, vec![3]));
}

#[test]
fn a_later_waiter_may_run_first_only_if_a_unit_is_left_for_the_earlier() {
    let line = [asks(0, Wait), asks(1, Wait)].concat();
    assert_eq!(verdict(&[&line, &[(5, Signal), (1, Proceed)]]), Verdict::Order);
    assert_eq!(verdict(&[&line, &[(5, Signal), (0, Withdraw), (1, Proceed)]]), Verdict::Pass);
    let both = [(5, Signal), (5, Signal), (1, Proceed), (0, Proceed)];
    assert_eq!(verdict(&[&line, &both]), Verdict::Pass);
}

#[test]
fn readers_add_nothing_and_marked_increments_replace_sections() {
    let sums_to = |steps: &[_], sum| play(&in_turn(steps)).unwrap().conclude(&|_| sum).is_ok();
    let read = [(0, Counter), (0, EnterShared), (0, Promote), (0, Enter), (0, Demote)];
    assert!(sums_to(&read, 3) && !sums_to(&read, 2) && !sums_to(&read, 6));
    let marked = [&read[..], &[(1, Increment), (2, Increment)]].concat();
    assert!(sums_to(&marked, 2) && !sums_to(&marked, 1) && !sums_to(&marked, 3));
}
