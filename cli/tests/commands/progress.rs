//! Spinning for ever, against spinning for long.

use serde_json::Value;

use crate::own_programs::Program;
use crate::{command, json, passes};

/// Processor 0 asks for a lock and polls a word for ever. Processor 1 does `other`.
fn beside_a_waiter(other: &str) -> Value {
    let program = Program::new(&format!(
        "li a2, 0xA0000000; csrr a0, mhartid; bnez a0, 2f
        csrw 0x7C2, a2; 1: lw t0, (a2); j 1b
        2: only 1; {other}"
    ));
    let output = command("run --json --max-cycles 400000 --elf").arg(program.path()).output();
    serde_json::from_slice(&output.unwrap().stdout).unwrap()
}

#[test]
fn a_machine_that_repeats_itself_is_stuck() {
    for (other, verdict) in [
        ("", "starvation"),
        ("3: wfi; j 3b", "starvation"),
        ("csrw 0x7C5, a2", "deadlock"),
        ("csrw 0x7C2, a2; li a1, 7; 3: amoswap.w t0, a1, (a2); j 3b", "deadlock"),
    ] {
        let run = beside_a_waiter(other);
        assert_eq!(run["verdict"], verdict, "{other}");
        assert!(run["total_cycles"].as_u64().unwrap() < 100_000);
    }
}

#[test]
fn whatever_counts_towards_an_end_is_not_stuck() {
    for other in [
        "li a1, 15000; 3: addi a1, a1, -1; bnez a1, 3b",
        "li a1, 4000; 3: lw t0, (a2); addi a1, a1, -1; bnez a1, 3b",
        "li a1, 3000; 3: lw t0, 4(a2); addi t0, t0, 1; sw t0, 4(a2); sltu t0, t0, a1; bnez t0, 3b",
        "3: rdcycle t0; srli t0, t0, 17; beqz t0, 3b",
        "li a1, 0x0200BFF8; 3: lw t0, (a1); srli t0, t0, 17; beqz t0, 3b",
    ] {
        assert_eq!(beside_a_waiter(&format!("{other}; pass"))["verdict"], "pass", "{other}");
    }
}

#[test]
fn a_free_lock_may_wait_long_for_a_waiter_that_backs_off() {
    let run = passes("--iterations 1 --set espera_next=10000,espera_avail=10000");
    assert!(run["locks"]["handover"]["max"].as_u64().unwrap() > 60_000, "{run}");
}

#[test]
fn the_lock_figures_agree_with_the_buses() {
    for primitive in ["simple-lock", "nonblocking-semaphore"] {
        let run = json(&mut command(&format!("run --cpus 7 --primitive {primitive}")), 0);
        let figure = |key: &str| run["locks"][key].as_f64().unwrap();
        let all = figure("transactions_per_acquisition");
        assert_eq!(run["buses"][0]["transactions"], (all * 140.0).round() as u64);
        // A section is four loads and four stores.
        assert!((all - figure("own_transactions_per_acquisition") - 8.0).abs() < 1e-9);
        assert_eq!(run["locks"]["wait"]["max"], run["semaphores"][0]["max_wait"]);
        assert_eq!(figure("fairness") > 0.99, primitive != "simple-lock");
    }
}
