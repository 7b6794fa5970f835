//! Runs `ms8701` as a user does.
#![allow(dead_code, reason = "each suite uses a part")]

use std::process::{Command, Output};

use serde_json::Value;

/// `ms8701` with the words of `line` as its arguments.
pub fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ms8701"));
    command.args(line.split_whitespace());
    command
}

/// The exit status, standard output and standard error.
pub fn parts(output: Output) -> (i32, String, String) {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// The standard output of a command that must exit with `status`.
pub fn printed(command: &mut Command, status: i32) -> String {
    let (actual, out, err) = parts(command.output().unwrap());
    assert_eq!(actual, status, "{command:?}\n{out}{err}");
    out
}

pub fn json(command: &mut Command, status: i32) -> Value {
    serde_json::from_str(&printed(command.arg("--json"), status)).unwrap()
}

/// The JSON of a run that must pass.
pub fn passes(options: &str) -> Value {
    let run = json(&mut command(&format!("run {options}")), 0);
    assert_eq!(run["verdict"], "pass");
    run
}

/// Checks that `command` exits with 2, gives a reason with `phrase` in it, and prints no result.
pub fn refused(command: &mut Command, phrase: &str) {
    let (status, out, err) = parts(command.output().unwrap());
    assert_eq!((status, &*out), (2, ""), "{command:?}\n{err}");
    assert!(err.contains(phrase), "{command:?}: no {phrase:?} in: {err}");
}

/// The number `key` of each object in `list`.
pub fn column(list: &Value, key: &str) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|item| item[key].as_u64().unwrap()).collect()
}

pub fn keys(object: &Value) -> String {
    object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
}
