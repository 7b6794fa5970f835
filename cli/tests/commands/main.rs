//! The commands, run as a user runs them.

mod assists;
mod bad_input;
mod barriers;
mod builds;
mod check;
mod debugging;
mod experiments;
mod family;
mod litmus;
mod locks;
mod own_locks;
mod own_programs;
mod pages;
mod progress;
mod reports;
mod runs;
mod sweeps;
mod waves;

use std::process::{Command, Output};

use serde_json::Value;

/// `ms8701` with the words of `line` as its arguments.
fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ms8701"));
    command.args(line.split_whitespace());
    command
}

/// The exit status, standard output and standard error.
fn parts(output: Output) -> (i32, String, String) {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// The standard output of a command that must exit with `status`.
fn printed(command: &mut Command, status: i32) -> String {
    let (actual, out, err) = parts(command.output().unwrap());
    assert_eq!(actual, status, "{command:?}\n{out}{err}");
    out
}

fn json(command: &mut Command, status: i32) -> Value {
    serde_json::from_str(&printed(command.arg("--json"), status)).unwrap()
}

/// The JSON of a run that must pass.
fn passes(options: &str) -> Value {
    let run = json(&mut command(&format!("run {options}")), 0);
    assert_eq!(run["verdict"], "pass");
    run
}

/// Checks that `command` exits with 2, gives a reason with `phrase` in it, and prints no result.
fn refused(command: &mut Command, phrase: &str) {
    let (status, out, err) = parts(command.output().unwrap());
    assert_eq!((status, &*out), (2, ""), "{command:?}\n{err}");
    assert!(err.contains(phrase), "{command:?}: no {phrase:?} in: {err}");
}

/// The number `key` of each object in `list`.
fn column(list: &Value, key: &str) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|item| item[key].as_u64().unwrap()).collect()
}

fn keys(object: &Value) -> String {
    object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
}
