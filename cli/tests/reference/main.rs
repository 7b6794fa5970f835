//! Random programs, on the exported Verilog and on QEMU.
//!
//! `MS8701_INSTRUCTIONS` is how many to retire, and `MS8701_SEED` chooses the programs.

#[path = "../programs/elf.rs"]
mod elf;
mod generate;

use std::process::Command;
use std::{env, fs};

use elf::Elf;
use ms8701_testbench::Random;

const QEMU: &str = "60 qemu-system-riscv32 -M virt -bios none -display none -monitor none -serial stdio \
    -nic none -cpu rv32,f=false,d=false,h=false -kernel";

fn assemble(source: &str) -> Elf {
    let file = tempfile::Builder::new().suffix(".s").tempfile().unwrap();
    fs::write(&file, source).unwrap();
    Elf::compile(|gcc| _ = gcc.arg("-Wl,-Ttext=0x80000000").arg(file.path()))
}

/// What the machine prints, and the instructions that it retires.
fn ours(program: &Elf) -> (String, u64) {
    let run = program.run(1, 4, 20_000_000);
    assert_eq!(run.verdict(), "pass", "{}", run.json["message"]);
    (
        run.json["console"].as_str().unwrap().into(),
        run.json["cpus"][0]["instructions"].as_u64().unwrap(),
    )
}

fn qemus(program: &Elf) -> String {
    let output =
        Command::new("timeout").args(QEMU.split_whitespace()).arg(program.path()).output().unwrap();
    assert!(output.status.success(), "run scripts/setup test: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[expect(clippy::print_stdout, reason = "the long mode reports its size")]
fn random_programs_print_what_they_print_on_qemu() {
    let wanted = env::var("MS8701_INSTRUCTIONS").map_or(1_000_000, |text| text.parse().unwrap());
    let random = Random::from_environment().unwrap();
    let (mut programs, mut retired) = (0, 0);
    while retired < wanted {
        let source = generate::program(&random, 20);
        let program = assemble(&source);
        let (printed, instructions) = ours(&program);
        assert_eq!(printed.lines().count(), 20);
        if printed != qemus(&program) {
            let kept = format!("{}/differs.s", env!("CARGO_TARGET_TMPDIR"));
            fs::write(&kept, source).unwrap();
            panic!("program {programs} of MS8701_SEED={} differs: see {kept}", random.seed());
        }
        (programs, retired) = (programs + 1, retired + instructions);
    }
    println!("{programs} programs agree, with {retired} instructions retired");
}

#[test]
fn one_wrong_instruction_shows_in_the_output() {
    let source = generate::program(&Random::new(1), 20);
    let expected = qemus(&assemble(&source));
    for (right, wrong) in
        [(" mulhsu ", " mulh "), (" amomin.w ", " amominu.w "), (" ecall", " ebreak")]
    {
        assert_ne!(ours(&assemble(&source.replace(right, wrong))).0, expected, "{wrong}");
    }
}
