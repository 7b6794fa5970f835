//! The ways in which a program ends, and what the user is told.

use crate::{MAX_CYCLES, compile, words};

#[test]
fn the_first_meaningful_word_at_the_finisher_decides() {
    for (word, verdict) in [("WORD=0x5555", "pass"), ("WORD=0x2A3333", "fail")] {
        let run = compile("finisher", 4, 4, &[word]).run(4, 4, MAX_CYCLES);
        assert_eq!(run.verdict(), verdict);
        assert_eq!(run.json["console"], "still running");
    }
}

#[test]
fn a_failed_check_fails_the_run() {
    let run = compile("finisher", 4, 4, &["WORD=0"]).run(4, 4, MAX_CYCLES);
    assert_eq!(run.verdict(), "fail");
    assert!(run.json["console"].as_str().unwrap().starts_with("failed check"), "{}", run.json);
}

/// Processor 5 runs `instruction`. Returns the report's line about it, which must have the address.
fn blamed(instruction: &str, verdict: &str) -> String {
    let elf = compile("stuck", 7, 4, &[&format!("INSTRUCTION={instruction:?}")]);
    let run = elf.run(7, 4, 20_000);
    assert_eq!(run.verdict(), verdict);
    let address = format!("{:#010x}", words(&run.json)[0]);

    let output = elf.command(7, 4, 20_000).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let about = |line: &&str| line.contains(&address) && line.contains("culprit");
    let line = text.lines().find(about).unwrap_or_else(|| panic!("no {address} in:\n{text}"));
    assert!(line.contains("processor 5"), "{text}");
    line.to_owned()
}

#[test]
fn a_trap_names_its_processor_address_symbol_and_cause() {
    for (instruction, cause) in
        [("unimp", "illegal instruction"), ("lw a0, 64(x0)", "load"), ("ebreak", "breakpoint")]
    {
        let line = blamed(instruction, "trap");
        assert!(line.contains(cause), "{line}");
    }
}

#[test]
fn a_timeout_names_where_a_processor_spins() {
    blamed("1: j 1b", "timeout");
}
