//! Processes, deadlocks, names and the trace.

use super::*;

const C: u32 = 0xA000_0020;

/// Names `word` with the first `len` bytes of the made-up memory.
fn name(word: u32, len: u32) -> [(usize, Mark, u32); 3] {
    [(0, Argument, A), (0, Argument, len), (0, Name, word)]
}

fn message(steps: &[(usize, Mark, u32)]) -> String {
    play(&in_order(steps)).err().expect("a finding").message
}

#[test]
fn a_hold_follows_its_process() {
    let preempted = [(0, Process, 9), (0, Enter, A), (0, Process, 4)];
    let then = |steps: &[_]| [&preempted, steps].concat();
    assert!(play(&in_order(&then(&[(3, Process, 9), (3, Leave, A), (0, Enter, A)]))).is_ok());
    assert_eq!(
        message(&then(&[(0, Enter, A)])),
        "process 4 took the lock at 0xa0000000 while process 9 held it"
    );
    assert!(
        message(&then(&[(0, Process, u32::MAX), (0, Leave, A)])).starts_with("processor 0 rel")
    );
}

#[test]
fn arguments_outlive_a_switch_and_a_handlers_marks() {
    let handler = [(0, Argument, 5), (0, Units, B)];
    let moved =
        [(0, Process, 2), (0, Argument, 7), (1, Process, 1), (1, Argument, 2), (1, Name, A)];
    let steps = [&[(0, Process, 1), (0, Argument, A)][..], &handler, &moved].concat();
    assert_eq!(play(&in_order(&steps)).unwrap().semaphores()[0].name, "ab");
    assert!(message(&[(0, Argument, A), (0, Name, A)]).ends_with("after 1 of its 2 arguments"));
    assert!(message(&[(0, Argument, 8), (0, Argument, 1), (0, Name, A)]).ends_with("no memory"));
}

#[test]
fn a_cycle_is_a_deadlock_and_a_chain_is_not() {
    let chain = [(0, Enter, A), (1, Enter, B), (2, Enter, C), (0, Arrive, B), (1, Request, C)];
    let steps = [&name(B, 3)[..], &chain, &[(5, Arrive, A)]].concat();
    assert!(play(&in_order(&steps)).is_ok());
    assert!(play(&in_order(&[&steps[..], &[(0, Withdraw, B), (2, Arrive, A)]].concat())).is_ok());
    assert_eq!(
        message(&[&steps[..], &[(2, Arrive, A)]].concat()),
        "processor 2 closed a cycle of waits\n\
         processor 2 waits for the lock at 0xa0000000, held by processor 0\n\
         processor 0 waits for `ab\u{fffd}` (0xa0000010), held by processor 1\n\
         processor 1 waits for the lock at 0xa0000020, held by processor 2"
    );
    assert_eq!(finding(&in_turn(&[(4, Enter), (4, Request)])), (Verdict::Deadlock, vec![4]));
}

#[test]
fn simultaneous_marks_can_close_a_cycle_or_avert_one() {
    let held = [(1, 0, Enter, A), (1, 1, Enter, B)];
    let both = [(2, 0, Arrive, B), (2, 1, Arrive, A)];
    assert_eq!(finding(&[held, both].concat()).0, Verdict::Deadlock);
    let averted = [(2, 0, Arrive, B), (3, 1, Arrive, A), (3, 0, Withdraw, B)];
    assert!(play(&[&held[..], &averted].concat()).is_ok());
}

#[test]
fn reading_twice_deadlocks_only_behind_a_writer() {
    assert!(play(&in_turn(&[(0, EnterShared), (0, RequestShared), (0, EnterShared)])).is_ok());
    let steps = in_turn(&[(0, EnterShared), (1, Request), (1, Doorway), (0, RequestShared)]);
    let finding = play(&steps).err().unwrap();
    assert_eq!((finding.verdict, finding.cpus), (Verdict::Deadlock, vec![0, 1]));
    assert!(finding.message.contains("read by processor 0, behind processor 1"));
}

#[test]
fn the_trace_times_the_accesses_within_the_window_under_each_name() {
    let mut steps = in_order(&[name(A, 2), name(B, 2)].concat());
    steps.extend([(8, 3, Arrive, B), (10, 0, Start, 0), (11, 3, Enter, B), (12, 3, Leave, B)]);
    steps.extend([(20, 0, Arrive, A), (24, 0, Enter, A), (34, 0, Leave, A)]);
    steps.extend([(40, 1, RequestShared, B), (42, 1, EnterShared, B), (45, 1, Promote, B)]);
    steps.extend([(51, 1, Enter, B), (60, 1, Demote, B), (68, 1, Leave, B)]);
    steps.extend([(70, 2, Enter, C), (71, 2, Leave, C)]);
    steps.extend([(80, 0, Enter, A), (81, 0, Stop, 0), (82, 0, Leave, A)]);
    let expected = Semaphore {
        name: "ab".into(),
        accesses: 2,
        mean_wait: 6.0,
        max_wait: 8,
        mean_hold: 15.0,
        max_hold: 20,
        mean_request_to_release: 21.0,
        contention: None,
    };
    assert_eq!(play(&steps).unwrap().semaphores(), [expected]);
}
