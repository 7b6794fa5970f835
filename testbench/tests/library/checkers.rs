//! Scoreboards and coverage must be able to fail.

use ms8701_testbench::{Coverage, Scoreboard};

use crate::fails;

fn score(expected: &[u8], observed: &[u8]) -> u64 {
    let board = Scoreboard::new("bytes");
    observed.iter().for_each(|&item| board.observe(item));
    expected.iter().for_each(|&item| board.expect(item));
    board.matched()
}

#[test]
fn a_scoreboard_takes_only_the_same_items_in_the_same_order() {
    assert_eq!(score(&[1, 2], &[1, 2]), 2);
    fails("bytes, item 1: expected 2, observed 3", || _ = score(&[1, 2, 3], &[1, 3, 2]));
    fails("2 never observed, the first 2", || _ = score(&[1, 2, 3], &[1]));
    fails("1 not expected, the first 2", || _ = score(&[1], &[1, 2]));
    fails("nothing was compared", || _ = score(&[], &[]));
}

#[test]
fn coverage_names_what_was_rare() {
    let coverage = Coverage::default();
    for number in 0..10 {
        coverage.point("even", number % 2 == 0);
        coverage.point("seven", number == 7);
    }
    coverage.require(2, 1);
    fails("         5  even\n         1  seven\n", || coverage.require(2, 2));
    fails("should be 3 coverage points", || coverage.require(3, 1));
}
