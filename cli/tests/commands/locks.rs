//! What the software locks cost the system bus, and how the flawed ones fail.

use serde_json::Value;

use crate::{column, command, json, passes};

/// System-bus transactions for each acquisition, beyond the 8 of a section of 4 increments.
fn own_transactions(options: &str) -> f64 {
    let run = passes(&format!("--cpus 64 --critical 4 --iterations 4 {options}"));
    let acquisitions: u64 = column(&run["cpus"], "acquisitions").iter().sum();
    assert_eq!(acquisitions, 64 * 4);
    // Each processor also reports that it has finished.
    (column(&run["buses"], "transactions")[0] - 64) as f64 / acquisitions as f64 - 8.0
}

#[test]
fn at_sixty_four_the_best_lock_makes_at_most_four_transactions_of_its_own() {
    let cohort = own_transactions("--primitive cohort-lock");
    let mcs = own_transactions("--primitive mcs-lock");
    assert!(0.0 < cohort && cohort < 1.0, "{cohort}");
    assert!(cohort < mcs && mcs <= 4.0, "{mcs}");
}

#[test]
fn a_local_waiter_makes_no_more_traffic_however_long_it_waits() {
    for primitive in ["mcs-lock", "clh-lock", "cohort-lock"] {
        let options = format!("--cpus 7 --iterations 4 --critical 100 --primitive {primitive}");
        let transactions = column(&passes(&options)["buses"], "transactions")[0];
        assert!(transactions <= 7 * 4 * (2 * 100 + 6), "{primitive}: {transactions}");
    }
}

#[test]
fn a_cluster_gives_the_lock_up_after_its_batch() {
    let longest_wait_in_sections = |batch_log2: u32| {
        let options = "--cpus 7 --iterations 40 --primitive cohort-lock --set batch_log2";
        let run = passes(&format!("{options}={batch_log2}"));
        run["semaphores"][0]["max_wait"].as_u64().unwrap() * 7 * 40
            / run["cycles"].as_u64().unwrap()
    };
    // The other cluster's batch of 8, and up to three neighbours.
    assert!((8..=12).contains(&longest_wait_in_sections(3)));
    assert!(longest_wait_in_sections(16) > 100);
}

#[test]
fn strict_alternation_stops_a_processor_that_goes_on_alone() {
    for primitive in ["peterson", "bakery", "anderson-lock", "clh-lock", "cohort-lock"] {
        let run = passes(&format!("--cpus 2 --workload uneven --primitive {primitive}"));
        assert_eq!(column(&run["cpus"], "acquisitions"), [22, 20]);
    }
    passes("--primitive flawed-alternation --workload counter");
    let run = json(&mut command("run --primitive flawed-alternation --max-cycles 100000"), 1);
    assert_eq!(column(&run["cpus"], "acquisitions"), [21, 20]);
}

#[test]
fn the_two_flags_fail_in_either_order() {
    let fails = |primitive: &str| -> Value {
        let options = format!("--primitive {primitive} --set skew=0 --max-cycles 100000");
        json(&mut command(&format!("run {options}")), 1)
    };
    assert_eq!(fails("flawed-check-then-set")["verdict"], "exclusion");
    let stuck = fails("flawed-set-then-check");
    assert_eq!(stuck["detail"]["waits"].as_array().unwrap().len(), 2, "{stuck}");
}

#[test]
fn with_no_size_given_a_run_takes_one_that_fits() {
    for (options, cpus) in
        [("--primitive peterson", 2), ("--primitive bakery", 4), ("--workload arrival-order", 8)]
    {
        assert_eq!(passes(options)["config"]["cpus"], cpus, "{options}");
    }
}
