//! The upstream RISC-V ISA tests (rv32ui, um, ua and uc), through `ms8701 run --elf`.

#[path = "../programs/elf.rs"]
mod elf;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use elf::{Elf, Run};

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/isa");

/// The upstream sources. The set-up script downloads them if they are absent.
static UPSTREAM: LazyLock<PathBuf> = LazyLock::new(|| {
    let setup = Path::new(HERE).join("../../../scripts/setup");
    let output = Command::new(setup).arg("riscv-tests").output().expect("scripts/setup runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Path::new(String::from_utf8(output.stdout).unwrap().trim_end()).join("isa")
});

fn run(source: &Path) -> Run {
    let elf = Elf::compile(|gcc| {
        gcc.args(["-I", HERE, "-T", &format!("{HERE}/link.ld")]);
        gcc.arg("-I").arg(UPSTREAM.join("macros/scalar")).arg(source);
    });
    elf.run(1, 4, 1_000_000)
}

#[test]
fn all_58_pass() {
    let mut sources: Vec<_> = ["rv32ui", "rv32um", "rv32ua", "rv32uc"]
        .iter()
        .flat_map(|suite| fs::read_dir(UPSTREAM.join(suite)).unwrap())
        .map(|item| item.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "S"))
        .collect();
    sources.sort();
    assert_eq!(sources.len(), 58);

    let failures: Vec<_> = sources
        .iter()
        .map(|source| (source, run(source)))
        .filter(|(_, run)| run.verdict() != "pass")
        .map(|(source, run)| format!("{}: {}", source.display(), run.json))
        .collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn one_that_expects_a_wrong_sum_fails() {
    let honest = fs::read_to_string(UPSTREAM.join("rv64ui/add.S")).unwrap();
    let sabotaged = honest.replacen("add, 0x0000000a,", "add, 0x0000000b,", 1);
    assert_ne!(honest, sabotaged);

    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("add.S");
    for (text, verdict) in [(honest, "pass"), (sabotaged, "fail")] {
        fs::write(&source, text).unwrap();
        assert_eq!(run(&source).verdict(), verdict);
    }
}
