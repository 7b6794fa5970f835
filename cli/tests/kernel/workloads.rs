//! The built-in workloads under the kernel.

use serde_json::Value;

use crate::{MACHINES, column, command, console, ends, passes};

const BLOCKING: &str = "--primitive blocking-semaphore";

/// Runs `workload` on every machine: plainly, across wrap-around, and migrating on tiny quanta.
fn passes_everywhere(workload: &str, sections_per_iteration: u64) {
    let variants =
        ["", "--set first_ticket=4294967293", "--set migrate=1 --set quantum=50 --set processes=3"];
    for (cpus, per_cluster) in MACHINES {
        let iterations = if cpus == 64 { 1 } else { 5 };
        for (seed, variant) in variants.iter().enumerate() {
            let run = passes(&format!(
                "{BLOCKING} --workload {workload} --cpus {cpus} --per-cluster {per_cluster} \
                 --iterations {iterations} --seed {seed} {variant}"
            ));
            assert_eq!(run["overtakes"], 0);
            // Migration moves work between a cluster's processors, and never out of the cluster.
            let group = if variant.contains("migrate") { per_cluster } else { 1 };
            for group in column(&run["cpus"], "acquisitions").chunks(group as usize) {
                let each = iterations * sections_per_iteration;
                assert_eq!(group.iter().sum::<u64>(), each * group.len() as u64);
            }
        }
    }
}

fn cycles(run: &Value) -> u64 {
    run["cycles"].as_u64().unwrap()
}

#[test]
fn counter() {
    passes_everywhere("counter", 1);
}

#[test]
fn producer_consumer() {
    passes_everywhere("producer-consumer", 2);
    for settings in ["--set processes=1", "--set slots=1"] {
        passes(&format!("{BLOCKING} --workload producer-consumer --cpus 3 {settings}"));
    }
}

#[test]
fn io() {
    passes_everywhere("io --set latency=17", 1);
}

#[test]
fn each_transfer_takes_the_latency() {
    let [fast, slow] = [1000, 6000].map(|latency| {
        let work = "--workload io --cpus 1 --iterations 3 --set processes=1 --set quantum=1000000";
        cycles(&passes(&format!("{BLOCKING} {work} --set latency={latency}")))
    });
    assert!((slow - fast).abs_diff(6 * 5000) < 100, "{fast} and {slow}");
}

#[test]
fn every_sound_lock_works_with_every_workload_under_the_kernel() {
    for primitive in ms8701_images::primitives().iter().filter(|primitive| primitive.sound) {
        for workload in ms8701_images::workloads() {
            if workload.fits(primitive) && workload.under_kernel(primitive) {
                let (name, cpus) = (workload.name, if primitive.max_cpus < 6 { 1 } else { 3 });
                // These two go wrong unless they are told not to.
                let harmless = match name {
                    "misuse" => "--set fault=0",
                    "two-locks" => "--set opposite=0",
                    _ => "",
                };
                let run = passes(&format!(
                    "--primitive {} --workload {name} --cpus {cpus} --iterations 4 \
                     --set quantum=700 {harmless}",
                    primitive.name
                ));
                assert!(!primitive.fcfs || run["overtakes"] == 0, "{run}");
            }
        }
    }
}

#[test]
fn processes_move_between_processors_only_if_they_may() {
    let acquisitions = |migrate| {
        let run = passes(&format!("{BLOCKING} --cpus 3 --iterations 12 --set migrate={migrate}"));
        column(&run["cpus"], "acquisitions")
    };
    assert_eq!(acquisitions(0), [12; 3]);
    assert_ne!(acquisitions(1), [12; 3]);
}

#[test]
fn a_flawed_lock_is_caught_under_the_kernel() {
    let options = "--primitive flawed-test-then-set --workload background --cpus 3";
    ends(&mut command(options), "exclusion");
}

#[test]
fn stacks_that_do_not_fit_fail_with_the_remedy() {
    let run = ends(&mut command(&format!("{BLOCKING} --cpus 3 --set processes=16")), "fail");
    assert!(console(&run).contains("make the cluster memory larger"), "{run}");
}

#[test]
fn a_run_with_no_kernel_refuses_its_settings() {
    let output = command("--primitive simple-lock --set quantum=5").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("the kernel"));
}
