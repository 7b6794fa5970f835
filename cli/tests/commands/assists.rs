//! The locks that need optional hardware or the kernel, and everything behind store buffers.

use ms8701_images::{primitives, workloads};
use serde_json::Value;

use crate::{column, command, json, passes, refused};

fn transactions(run: &Value) -> Vec<u64> {
    column(&run["buses"], "transactions")
}

#[test]
fn a_run_adds_the_hardware_that_it_needs_and_no_more() {
    for (options, expected) in [
        ("--primitive simple-lock", [false, false, false]),
        ("--primitive hardware-queue-lock", [true, false, false]),
        ("--primitive full-empty-lock", [false, true, false]),
        ("--workload mailbox", [false, true, false]),
        ("--queue-locks", [true, false, false]),
        ("--store-buffer", [false, false, true]),
    ] {
        let config = &passes(&format!("--cpus 7 --iterations 2 {options}"))["config"];
        let keys = ["queue_locks", "full_empty", "store_buffer"];
        assert_eq!(keys.map(|key| config[key].as_bool().unwrap()), expected, "{options}");
    }
}

#[test]
fn waiters_for_the_queue_lock_make_no_bus_traffic() {
    for critical in [1, 200] {
        let options = "--cpus 7 --iterations 5 --primitive hardware-queue-lock";
        let run = passes(&format!("{options} --critical {critical}"));
        // Ask, load and store for each increment, release; and at last, report to the harness.
        let each = 5 * (2 + 2 * critical) + 1;
        let [system, first, second] = transactions(&run)[..] else { panic!("{run}") };
        assert_eq!(system, 7 * each);
        // The cluster buses carry the same, and a few loads from the stacks.
        assert!(first + second <= system + 7 * 4, "{first} + {second} against {system}");
        assert_eq!(run["overtakes"], 0);
    }
}

#[test]
fn the_queue_lock_is_refused_to_processes() {
    refused(&mut command("run --primitive hardware-queue-lock --workload io"), "cannot use");
}

#[test]
fn messages_arrive_whole_only_under_a_sound_lock() {
    let options = "--cpus 7 --workload mailbox --iterations 6";
    // Under the kernel a sender shares processor 0, so the waiting receiver must be preempted.
    for (primitive, messages) in
        [("simple-lock", 36), ("full-empty-lock", 36), ("sleeping-mutex", 39)]
    {
        let run = passes(&format!("{options} --primitive {primitive} --max-cycles 5000000"));
        assert_eq!(column(&run["cpus"], "acquisitions").iter().sum::<u64>(), messages);
    }
    let run = json(&mut command(&format!("run {options} --primitive flawed-test-then-set")), 1);
    assert_eq!(run["verdict"], "exclusion");
}

#[test]
fn a_free_sleeping_mutex_costs_two_transactions() {
    let system = |iterations| {
        let options = "--cpus 1 --primitive sleeping-mutex --set processes=1,quantum=1000000";
        transactions(&passes(&format!("{options} --critical 0 --iterations {iterations}")))[0]
    };
    assert_eq!(system(30) - system(10), 2 * 20);
}

#[test]
fn waiters_that_give_way_let_a_preempted_holder_run() {
    for primitive in ["yielding-lock", "sleeping-mutex"] {
        let cycles = |processes| {
            let options = format!("--cpus 1 --critical 400 --iterations 8 --primitive {primitive}");
            passes(&format!("{options} --set processes={processes}"))["cycles"].as_u64().unwrap()
        };
        // The same sections. Waiters that spun would use a quantum each for each of the holder's.
        assert!(2 * cycles(4) < 3 * cycles(1), "{primitive}");
    }
}

#[test]
fn every_sound_primitive_is_right_behind_store_buffers() {
    for primitive in primitives().iter().filter(|primitive| primitive.sound) {
        let (name, cpus) = (primitive.name, primitive.max_cpus.min(7));
        // One model for all that need hardware.
        let all = if primitive.needs.is_empty() { "" } else { "--queue-locks --full-empty" };
        for home in ["management", "cluster:0"] {
            passes(&format!(
                "--store-buffer {all} --cpus {cpus} --primitive {name} --home {home} --iterations 8"
            ));
        }
    }
}

#[test]
fn every_workload_and_the_kernel_are_right_behind_store_buffers() {
    // `misuse` breaks a rule on purpose.
    for workload in workloads().iter().filter(|workload| workload.name != "misuse") {
        let all = if workload.needs.is_empty() { "" } else { "--queue-locks --full-empty" };
        let (name, cpus) = (workload.name, if workload.min_cpus > 7 { 10 } else { 7 });
        let options =
            format!("--store-buffer {all} --cpus {cpus} --workload {name} --iterations 6");
        passes(&options);
        if workload.kernel {
            passes(&format!("{options} --primitive blocking-semaphore"));
        }
    }
}
