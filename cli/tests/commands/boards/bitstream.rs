//! The iCEBreaker, from its sources to a bitstream, and its netlist against its RTL.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::pins::{self, Receiver};
use super::{board_file, folder, sources};
use crate::{command, json, printed};

/// Enough for power-up and one round of each lock.
const CYCLES: usize = 29_000;

/// The pins in each cycle, as Icarus sees them.
fn icarus(folder: &Path, files: &[PathBuf]) -> Vec<String> {
    let watcher = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands/boards/watcher.v");
    let mut compile = Command::new("iverilog");
    compile.args(["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-s", "watcher", "-o", "icarus"]);
    compile.arg(format!("-Pwatcher.CYCLES={CYCLES}")).arg(watcher).args(files);
    printed(compile.current_dir(folder), 0);
    let lines = printed(Command::new("vvp").args(["-n", "icarus"]).current_dir(folder), 0);
    lines.lines().map(String::from).collect()
}

fn verilator(folder: &Path) -> Vec<String> {
    let bench = pins::board(folder);
    let sample = |_| {
        bench.tick();
        ["uart_tx", "led_0", "led_1"].map(|pin| bench.wire(pin).sampled().to_string()).concat()
    };
    (0..CYCLES).map(sample).collect()
}

/// The synthesized netlist, and yosys's models of its cells.
fn netlist(folder: &Path) -> Vec<PathBuf> {
    let script = "read_json netlist.json; splitnets; opt_clean -purge; \
        write_verilog -noattr netlist.sv; write_file cells.sv +/ice40/cells_sim.v";
    printed(Command::new("yosys").args(["-q", "-p", script]).current_dir(folder), 0);
    ["netlist.sv", "cells.sv"].map(|name| folder.join(name)).into()
}

#[test]
fn a_whole_cluster_routes_and_its_netlist_prints_what_the_rtl_prints() {
    let folder = folder("icebreaker");
    let mut synth = command("synth --iterations 2 --board");
    synth.arg(board_file(&folder, "icebreaker", 12_000_000)).arg("-o").arg(&folder);
    let report = json(&mut synth, 0);
    assert_eq!((&report["cpus"], &report["meets_timing"]), (&4.into(), &true.into()));
    assert!(report["max_clock_mhz"].as_f64().unwrap() >= 12.0);
    assert!((3000..=5280).contains(&report["luts"]["used"].as_u64().unwrap()), "{report}");
    assert!(fs::metadata(report["bitstream"].as_str().unwrap()).unwrap().len() > 100_000);

    let rtl = verilator(&folder);
    let mut receiver = Receiver::default();
    let sent = rtl.iter().filter_map(|pins| receiver.sample(pins.starts_with('1').into()));
    let text = String::from_utf8(sent.collect()).unwrap();
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    for (line, lock) in lines[..2].iter().zip(["simple-lock", "nonblocking-semaphore"]) {
        assert!(line.starts_with(&format!("{lock}: cycles ")) && line.ends_with("%\r\n"), "{text}");
    }
    assert!(rtl.iter().any(|pins| pins[1..].contains('0')), "no LED ever lights");

    for (name, files) in [("RTL", sources(&folder)), ("netlist", netlist(&folder))] {
        let pins = icarus(&folder, &files);
        let differs = (0..CYCLES).find(|&cycle| pins.get(cycle) != Some(&rtl[cycle]));
        assert_eq!(differs, None, "the {name} under Icarus differs from Verilator in this cycle");
    }
}
