//! The built-in firmware on the whole machine.

use serde_json::Value;

use crate::{column, command, json, passes};

fn both_primitives_pass(cpus: usize, per_cluster: usize, iterations: u64) {
    let options = format!("--cpus {cpus} --per-cluster {per_cluster} --iterations {iterations}");
    for primitive in ["simple-lock", "nonblocking-semaphore"] {
        let run = passes(&format!("{options} --primitive {primitive}"));
        assert_eq!(column(&run["cpus"], "acquisitions"), vec![iterations; cpus]);
        assert_eq!(column(&run["cpus"], "id"), Vec::from_iter(0..cpus as u64));
        assert_eq!(column(&run["buses"], "transactions").len(), 1 + cpus.div_ceil(per_cluster));

        let cycles = run["cycles"].as_u64().unwrap();
        assert!(cycles < run["total_cycles"].as_u64().unwrap());
        for instructions in column(&run["cpus"], "instructions") {
            assert!((iterations..=cycles.div_ceil(4)).contains(&instructions), "{run}");
        }
        for busy in column(&run["buses"], "busy_cycles") {
            assert!((1..=cycles).contains(&busy), "{run}");
        }
        if primitive == "nonblocking-semaphore" {
            assert_eq!(run["overtakes"], 0);
        }
    }
}

#[test]
fn one_processor() {
    both_primitives_pass(1, 4, 20);
}

#[test]
fn ten_on_one_bus() {
    both_primitives_pass(10, 1, 10);
}

#[test]
fn a_partly_filled_cluster() {
    both_primitives_pass(7, 4, 10);
}

#[test]
fn the_largest_machine() {
    both_primitives_pass(64, 4, 2);
    passes("--cpus 64");
}

#[test]
fn every_transaction_of_a_lone_processor_is_counted() {
    // A section is a swap, a load and a store for each increment, and the release. One more
    // transaction reports that the processor is done.
    for (critical, iterations) in [(0, 3), (4, 10), (40, 2), (4, 0)] {
        let work = format!("--critical {critical} --iterations {iterations}");
        let run = passes(&format!("--cpus 1 --primitive simple-lock {work}"));
        assert_eq!(run["buses"][0]["transactions"], iterations * (2 * critical + 2) + 1);
    }
}

#[test]
fn a_flawed_lock_breaks_exclusion() {
    for machine in ["--cpus 4", "--cpus 10 --per-cluster 1"] {
        let run = json(&mut command(&format!("run --primitive flawed-test-then-set {machine}")), 1);
        assert_eq!(run["verdict"], "exclusion");
        let [entrant, holder] = column(&run["detail"]["cpus"], "id")[..] else { panic!("{run}") };
        let message = run["message"].as_str().unwrap();
        assert!(message.starts_with(&format!("processor {entrant} took")), "{message}");
        assert!(message.contains(&format!("processor {holder} held")), "{message}");
    }
    passes("--primitive flawed-test-then-set --cpus 1");
}

fn without_host_time(mut run: Value) -> Value {
    assert!(run["host_seconds"].take().as_f64().unwrap() > 0.0);
    run
}

#[test]
fn the_seed_alone_varies_a_run() {
    let run = |seed| without_host_time(passes(&format!("--cpus 7 --seed {seed}")));
    assert_eq!(run(5), run(5));
    assert_ne!(run(5)["cpus"], run(6)["cpus"]);
}

#[test]
fn the_config_repeats_the_run() {
    let first = passes(
        "--cpus 7 --critical 2 --seed 9 --home cluster:1 --set espera_next=9 \
        --active 6 --delay 5:90:700",
    );
    let mut line = String::new();
    for (name, value) in first["config"].as_object().unwrap() {
        match value {
            Value::Null | Value::Bool(false) => {}
            Value::Array(all) => {
                line.extend(all.iter().map(|one| format!(" --{name} {}", one.as_str().unwrap())))
            }
            Value::String(text) => line += &format!(" --{name} {text}"),
            Value::Object(set) => {
                line.extend(set.iter().map(|(k, v)| format!(" --{name} {k}={v}")))
            }
            number => line += &format!(" --{name} {number}"),
        }
    }
    assert_eq!(without_host_time(passes(&line)), without_host_time(first));
}

#[test]
fn settings_reach_the_primitive_and_the_workload() {
    let figures = |set: &str| {
        let run = passes(set);
        (run["cycles"].as_u64().unwrap(), column(&run["buses"], "transactions")[0])
    };
    let (cycles, transactions) = figures("");
    assert!(figures("--set think=2000").0 > 2 * cycles);
    assert!(figures("--set espera_next=0 --set espera_avail=0").1 > transactions);
    assert_eq!(figures("--set first_ticket=0xFFFFFFF0"), (cycles, transactions));
}

#[test]
fn names_match_in_any_case_and_with_either_dash() {
    let run = passes("--Primitive NonBlocking_Semaphore --workload COUNTER --set Espera-Next=3");
    assert_eq!(run["config"]["primitive"], "nonblocking-semaphore");
    assert_eq!(run["config"]["set"]["espera_next"], 3);
    assert_eq!(passes("--per_cluster=4 --home Cluster:0")["config"]["home"], "cluster:0");
}

#[test]
fn the_home_decides_which_buses_carry_the_data() {
    let transactions = |options: &str| column(&passes(options)["buses"], "transactions");
    assert!(transactions("--cpus 4")[0] > 1000);
    assert_eq!(transactions("--cpus 4 --home cluster:0")[0], 0);
    // All that crosses the system bus is the other cluster's traffic to the home.
    for (home, other) in [(0, 1), (1, 0)] {
        let counts = transactions(&format!("--cpus 7 --home cluster:{home}"));
        assert!(counts[0].abs_diff(counts[1 + other]) < 20, "{counts:?}");
        assert!(counts[0].abs_diff(counts[1 + home]) > 100, "{counts:?}");
    }
}

#[test]
fn the_semaphore_loads_the_bus_far_less_than_the_simple_lock() {
    let document = json(&mut command("compare"), 0);
    let [lock, semaphore] = [0, 1].map(|index| &document["comparison"][index]["run"]);
    let occupancy = |run: &Value| run["buses"][0]["occupancy"].as_f64().unwrap();
    assert!(occupancy(lock) >= 0.90, "{lock}");
    assert!(occupancy(semaphore) <= occupancy(lock) - 0.15, "{semaphore}");

    let table = crate::printed(&mut command("compare"), 0);
    for (run, paper) in [(lock, "96%"), (semaphore, "68%")] {
        let name = run["config"]["primitive"].as_str().unwrap();
        let alone = passes(&format!("--cpus 10 --per-cluster 1 --critical 4 --primitive {name}"));
        assert_eq!(without_host_time(alone), without_host_time(run.clone()));

        let row = table.lines().find(|row| row.starts_with(name)).unwrap().replace(',', "");
        let cells: Vec<_> = row.split_whitespace().collect();
        assert_eq!(cells[1], run["cycles"].to_string());
        assert_eq!(cells[4..], [&format!("{:.1}%", 100.0 * occupancy(run)), paper, "pass"]);
    }
}

#[test]
fn a_timeout_stops_at_its_cycle_and_places_everyone() {
    let run = json(&mut command("run --cpus 7 --max-cycles 20000"), 1);
    assert_eq!((&run["verdict"], &run["total_cycles"]), (&"timeout".into(), &20_000.into()));
    assert_eq!(column(&run["detail"]["cpus"], "id"), Vec::from_iter(0..7));
    assert!(run["message"].as_str().unwrap().contains("awaited by processors"), "{run}");
}
