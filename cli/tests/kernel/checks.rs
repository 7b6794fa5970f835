//! The programs of `firmware/src/kernel/checks.rs`, by their numbers there.

use serde_json::Value;

use crate::{MACHINES, column, command, console, ends};

fn check(number: u32, options: &str, verdict: &str) -> Value {
    let elf = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&elf, ms8701_images::KERNEL_CHECKS).unwrap();
    let mut command = command(&format!("--critical {number} {options}"));
    ends(command.arg("--elf").arg(elf.path()), verdict)
}

fn prints(number: u32) -> String {
    console(&check(number, "--cpus 1", "pass")).trim_end().into()
}

#[test]
fn the_timer_preempts_processes_that_never_yield() {
    assert_eq!(prints(0), "0 1 0 1 0 1");
}

#[test]
fn deferred_calls_run_in_order_on_leaving_and_then_the_preemption() {
    assert_eq!(prints(1), "0 1 2 3 4 5 6 7 8");
}

#[test]
fn a_handler_runs_inside_a_section_and_its_deferred_call_after() {
    assert_eq!(prints(2), "1 2 3 4");
}

#[test]
fn idle_processors_run_nothing_and_make_no_bus_traffic() {
    // The window holds one transfer. Ten quanta more of it must add time and nothing else.
    let [short, long] = [10_000, 30_000]
        .map(|latency| check(3, &format!("--cpus 7 --iterations {latency}"), "pass"));
    let added = long["cycles"].as_u64().unwrap() - short["cycles"].as_u64().unwrap();
    assert!(added.abs_diff(20_000) < 50, "{added}");
    for (list, key) in [("buses", "transactions"), ("cpus", "instructions")] {
        assert_eq!(column(&short[list], key), column(&long[list], key));
    }
    let asleep = column(&long["cpus"], "instructions").into_iter().filter(|&count| count == 0);
    assert!(asleep.count() >= 5, "{long}");
}

#[test]
fn no_wake_up_is_lost_in_a_race_with_sleep() {
    for (cpus, per_cluster) in MACHINES {
        let (laps, seeds) = if cpus == 64 { (1, 1) } else { (60 / cpus, 4) };
        for seed in 0..seeds {
            let machine = format!("--cpus {cpus} --per-cluster {per_cluster}");
            let run = check(4, &format!("{machine} --iterations {laps} --seed {seed}"), "pass");
            assert_eq!(console(&run), "home");
        }
    }
}

#[test]
fn a_signal_wakes_the_first_or_is_kept_and_a_broadcast_wakes_all_or_is_dropped() {
    assert_eq!(prints(5), "no 1 all 2 3 2 0 no yes");
}

#[test]
fn early_wake_ups_are_kept_and_a_stray_one_ends_no_wait_in_line() {
    assert_eq!(prints(6), "1 2 3");
}

#[test]
fn misuse_of_the_kernel_fails_with_its_cause() {
    for (number, cause) in [
        (7, "process 1 overflowed its stack"),
        (9, "a process blocked where it may not be preempted"),
        (10, "too many calls were deferred"),
    ] {
        let run = check(number, "--cpus 1", "fail");
        assert!(console(&run).contains(cause), "{run}");
    }
}

#[test]
fn an_exception_in_a_process_is_a_trap_at_its_own_instruction() {
    let run = check(8, "--cpus 1", "trap");
    let detail = &run["detail"];
    assert_eq!([&detail["code"], &detail["address"]], [5, 0x4000_0004]);
    assert!(detail["cpus"][0]["symbol"].as_str().unwrap().contains("stray_load"), "{run}");
}

#[test]
fn a_condition_that_nobody_signals_is_a_deadlock() {
    check(11, "--cpus 3", "deadlock");
}
