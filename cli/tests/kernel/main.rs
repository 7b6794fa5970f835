//! The kernel and the blocking semaphore, on the whole machine.

mod checks;
mod workloads;

use std::process::Command;

use serde_json::Value;

/// Processors, and processors in a cluster.
const MACHINES: [(u64, u64); 4] = [(1, 4), (3, 4), (10, 1), (64, 4)];

fn command(options: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ms8701"));
    command.args(["run", "--json"]).args(options.split_whitespace());
    command
}

/// The JSON of a run that must end in `verdict`.
fn ends(command: &mut Command, verdict: &str) -> Value {
    let output = command.output().unwrap();
    let run: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{command:?}\n{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(run["verdict"], verdict, "{command:?}\n{}\n{}", run["message"], run["console"]);
    run
}

fn passes(options: &str) -> Value {
    ends(&mut command(options), "pass")
}

/// The number `key` of each object in `list`.
fn column(list: &Value, key: &str) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|item| item[key].as_u64().unwrap()).collect()
}

fn console(run: &Value) -> &str {
    run["console"].as_str().unwrap()
}
