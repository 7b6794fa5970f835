//! Files that the machine cannot run are refused with a reason.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::elf::Elf;

/// Checks that `command` exits with 2 and gives a reason that has one of these phrases.
fn refused(command: &mut Command, phrases: &[&str]) {
    let output = command.output().unwrap();
    let reason = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{reason}");
    assert!(phrases.iter().any(|phrase| reason.contains(phrase)), "no {phrases:?} in: {reason}");
}

fn run(file: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ms8701"));
    command.args(["run", "--cpus", "1", "--max-cycles", "1000", "--elf"]).arg(file);
    command
}

fn assemble(body: &str, options: &str) -> Elf {
    let source = tempfile::Builder::new().suffix(".S").tempfile().unwrap();
    fs::write(&source, format!(".globl _start; _start: j _start; {body}\n")).unwrap();
    Elf::compile(|gcc| {
        gcc.args(options.split(' ')).arg(source.path());
    })
}

#[test]
fn a_file_that_is_absent_or_no_elf() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program");
    refused(&mut run(&file), &["No such file"]);
    refused(&mut run(folder.path()), &["directory", "not a file"]);
    for contents in [&b""[..], b"int main() {}\n", b"\x7fELF\x01\x01\x01"] {
        fs::write(&file, contents).unwrap();
        refused(&mut run(&file), &["ELF", "truncated"]);
    }
}

#[test]
fn a_program_for_another_processor() {
    refused(&mut run(Path::new(env!("CARGO_BIN_EXE_ms8701"))), &["RISC-V", "RV32"]);
    let wide = assemble("", "-march=rv64imac -mabi=lp64 -Wl,-Ttext=0x80000000");
    refused(&mut wide.command(1, 4, 1000), &["32"]);
}

#[test]
fn a_program_that_lies_outside_the_memories() {
    let fitting = assemble(".space 0xFF00", "-Wl,-Ttext=0x80000000");
    assert_eq!(fitting.run(1, 4, 1000).verdict(), "timeout");

    refused(&mut assemble("", "-Wl,-Ttext=0x10000").command(1, 4, 1000), &["0x00010000"]);
    refused(
        &mut assemble(".space 0x10000", "-Wl,-Ttext=0x80000000").command(1, 4, 1000),
        &["memory"],
    );
    let absent_cluster = assemble(".data; .word 1", "-Wl,-Ttext=0x80000000,-Tdata=0x90100000");
    refused(&mut absent_cluster.command(1, 4, 1000), &["0x90100000"]);
}
