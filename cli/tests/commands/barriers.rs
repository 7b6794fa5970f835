//! Every barrier on the whole machine, in both semantics.

use ms8701_cosim::{Config, Firmware, Model, Options, Run, Verdict};

use crate::{command, json, passes, printed, refused};

/// Through the library, so that the many short runs share one load of the model.
fn every_barrier_passes(cpus: usize, per_cluster: usize, rounds: u32) {
    let list = json(&mut command("list"), 0);
    let all = list["primitives"].as_array().unwrap().iter();
    let sound: Vec<_> = all.filter(|p| p["kind"] == "barrier" && p["sound"] == true).collect();
    assert_eq!(sound.len(), 8);
    let machine = Config::new(cpus, per_cluster);
    let model = Model::load(&machine, &|_| {}).unwrap();

    for name in sound.iter().map(|primitive| primitive["name"].as_str().unwrap()) {
        for semantics in [1, 2] {
            let run = |workload: &str, setting: &str, value| {
                let mut options = Options::default();
                let (primitive, workload) = (Some(name.into()), Some(workload.into()));
                options.firmware = Firmware::BuiltIn { primitive, workload };
                options.iterations = rounds;
                options.settings = vec![("semantics".into(), semantics), (setting.into(), value)];
                let run = Run::new(&machine, &options).unwrap().on(&model, &|_| {}).unwrap();
                assert_eq!(run.verdict, Verdict::Pass, "{:?}: {:?}", run.config, run.message);
                let episodes: Vec<_> = run.barriers.iter().map(|b| b.episodes as u32).collect();
                (episodes, run.console)
            };
            let episodes = if semantics == 1 { vec![rounds; 2] } else { vec![rounds + 1] };
            let console = format!("results checked: {}\n", cpus as u32 * rounds);
            assert_eq!(run("master-workers", "work", 32), (episodes, console), "{name}");

            // Back to back, and with arrivals far apart.
            for &skew in if cpus < 64 { &[0, 200][..] } else { &[0] } {
                assert_eq!(run("barrier-loop", "skew", skew).0, [rounds], "{name}");
            }
        }
    }
}

#[test]
fn on_one_and_two_processors() {
    every_barrier_passes(1, 4, 5);
    every_barrier_passes(2, 4, 10);
}

#[test]
fn on_seven_processors() {
    every_barrier_passes(7, 4, 10);
}

#[test]
fn on_ten_processors() {
    every_barrier_passes(10, 1, 5);
}

#[test]
fn on_sixty_four_processors() {
    every_barrier_passes(64, 4, 3);
}

#[test]
fn the_single_use_barrier_holds_once_and_then_breaks_order() {
    for semantics in [1, 2] {
        let options = format!("--primitive flawed-single-use-barrier --set semantics={semantics}");
        passes(&format!("{options} --iterations 1"));
        for workload in ["barrier-loop", "master-workers"] {
            let run = json(&mut command(&format!("run {options} --workload {workload}")), 1);
            assert_eq!(run["verdict"], "order");
            assert_eq!(run["detail"]["episode"], 2);
        }
    }
}

#[test]
fn the_cluster_barrier_crosses_the_system_bus_twice_a_cluster() {
    for (cpus, per_cluster, clusters) in [(4, 4, 1), (7, 4, 2), (10, 1, 10), (64, 4, 16)] {
        for (fan_out, semantics) in [(1, 1), (3, 2), (4, 1), (63, 2)] {
            let run = passes(&format!(
                "--primitive cluster-barrier --cpus {cpus} --per-cluster {per_cluster} \
                 --iterations 5 --set fan_out={fan_out} --set semantics={semantics}"
            ));
            // Each processor also reports that it has finished.
            assert_eq!(run["buses"][0]["transactions"], 5 * 2 * (clusters - 1) + cpus);
        }
    }
}

#[test]
fn a_run_that_is_cut_short_lists_the_arrivals() {
    let options = "--primitive tree-barrier --set skew=100000 --iterations 1";
    let end = passes(options)["total_cycles"].as_u64().unwrap();
    let run = json(&mut command(&format!("run {options} --max-cycles {}", end - 2000)), 1);
    let message = run["message"].as_str().unwrap();
    assert!(message.contains("episode 1 of barrier `loop`"), "{message}");
    assert!(message.contains(" arrived, and processor "), "{message}");
    assert_eq!(run["detail"]["waits"].as_array().unwrap().len(), 3);
}

#[test]
fn the_table_has_the_jsons_release_time() {
    let release = passes("--primitive mcs-barrier")["barriers"][0]["mean_release"].as_f64();
    let text = printed(&mut command("run --primitive mcs-barrier"), 0);
    assert!(text.contains(&format!(" {:.1} ", release.unwrap())), "{text}");
    refused(&mut command("run --primitive mcs-barrier --set semantics=3"), "choose 1 to 2");
    refused(&mut command("run --primitive mcs-barrier --workload counter"), "cannot use");
}
