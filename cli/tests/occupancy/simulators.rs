//! Every simulator and format gives the figures that the design has by construction.

use super::*;

fn check_traffic(file: &Path) {
    let result = check_busy(
        file,
        &[
            ("valid && ready", 500, 0),
            // Sampling after the edge would see n from 1 to 1,000.
            ("n == 0", 1, 0),
            ("n == 1000", 0, 0),
            ("wide[99:84] < 123 && wide[63:0] == 1", 123, 0),
            ("rising[0]", 488, 0),
            ("rising[5:7] == phase", 1000, 0),
        ],
    );
    assert_eq!((&result["cycles"], &result["warnings"]), (&1000.into(), &Value::Array(vec![])));
    assert_eq!(result["buses"][0]["occupancy"], 0.5);

    let options = "--clock clk --busy shared=|gnt --requester cpu=req[0],gnt[0] \
                   --requester shared/dma=req[1],gnt[1]";
    let bus = &measured(file, &options.split(' ').collect::<Vec<_>>())["buses"][0];
    assert_eq!(counts(bus), [500, 250, 250, 500, 3], "{file:?}");
    assert_eq!(counts(&bus["requesters"][0]), [250, 125, 125, 125, 1], "{file:?}");
    assert_eq!(counts(&bus["requesters"][1]), [250, 125, 125, 375, 3], "{file:?}");
    assert_eq!(bus["waits"]["mean"], 2.0);
}

fn check_verilog(file: &Path) {
    check_traffic(file);
    let options = "--clock tb.clk --preset Wishbone --preset axi=m_axi --preset apb";
    let result = measured(file, &options.split(' ').collect::<Vec<_>>());
    let buses = result["buses"].as_array().unwrap();
    let found = buses
        .iter()
        .map(|bus| (bus["name"].as_str().unwrap().trim_start_matches("TOP."), counts(bus)));
    let expected = [
        ("tb.dut.wb", [750, 250, 250, 500, 2]),
        ("tb.dut.m_axi_w", [250, 125, 500, 500, 1]),
        ("tb.dut", [500, 125, 125, 250, 2]),
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected, "{file:?}");
    assert_eq!(result["timescale"], "10ps");
    assert_eq!([&result["first_time"], &result["last_time"]], [500, 999_500]);
    refused(file, &["--busy", "voltage"], "is a real");
}

#[test]
fn icarus_and_every_packing_of_fst() {
    let bench = Bench::icarus();
    bench.tool("vvp sim -fst-space +wave=space.fst && vvp sim -fst-speed +wave=speed.fst");
    bench.tool("for o in Z F 4 c; do vcd2fst -$o -v icarus.vcd -f $o.fst || exit; done");
    bench.tool("gzip <icarus.vcd >GZIPPED.VCD && gzip <space.fst >misnamed.vcd");
    let files = "icarus.vcd icarus.fst space.fst speed.fst Z.fst F.fst 4.fst c.fst GZIPPED.VCD \
                 misnamed.vcd";
    for file in files.split(' ').map(|name| bench.path(name)) {
        check_verilog(&file);
        let result = check_busy(&file, &[("floating", 970, 30), ("floating && ready", 485, 15)]);
        assert!(result["warnings"][0].as_str().unwrap().contains("x or z in 30 of 1000 cycles"));
    }
}

#[test]
fn verilator() {
    let bench = Bench::new();
    for (option, file) in [("--trace", "wave.vcd"), ("--trace-fst", "wave.fst")] {
        bench.tool(&format!(
            "verilator --binary {option} --top-module tb -Wno-fatal --Mdir {file}.d \
             -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' traffic.v && {file}.d/Vtb +wave={file}"
        ));
        check_verilog(&bench.path(file));
    }
}

#[test]
fn ghdl_and_its_nine_values() {
    let bench = Bench::new();
    bench.tool("ghdl -a traffic.vhd && ghdl -e tb");
    bench.tool("for o in vcd fst wave; do ghdl -r tb --$o=ghdl.$o || exit; done");
    for file in ["ghdl.vcd", "ghdl.fst"].map(|name| bench.path(name)) {
        check_traffic(&file);
        check_busy(&file, &[("NINE", 300, 500), ("!both(1)", 200, 500), ("!both(0)", 1000, 0)]);
    }
    refused(&bench.path("ghdl.wave"), &HANDSHAKE, "run GHDL with --fst");
}

#[test]
fn waveforms_may_come_through_a_pipe() {
    let bench = Bench::icarus();
    for file in ["icarus.vcd", "icarus.fst"] {
        let binary = env!("CARGO_BIN_EXE_ms8701");
        let options = "--clock tb.clk --busy valid --json";
        bench.tool(&format!("cat {file} | '{binary}' occupancy /dev/stdin {options} >out"));
        let result: Value = serde_json::from_slice(&bench.read("out")).unwrap();
        assert_eq!(result["buses"][0]["busy_cycles"], 750);
    }
}
