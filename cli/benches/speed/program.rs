//! The busy loop, assembled for both machines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use ms8701_cosim::tools;
use ms8701_map::LOCAL_MEMORY;
use tempfile::TempDir;

/// A folder with the loop as `busy.elf`, and as the words of `busy.hex`.
pub struct Program {
    folder: TempDir,
}

impl Program {
    /// Assembles the loop. It uses no instruction that either machine lacks.
    pub fn assemble() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let tool = |name: &str, arguments: &str| {
            let mut command = Command::new(format!("riscv64-unknown-elf-{name}"));
            tools::run(command.args(arguments.split(' ')).current_dir(&folder), |_| {})
        };
        fs::write(folder.path().join("busy.S"), include_str!("busy.S"))?;
        let link = format!("-nostdlib -Wl,-n,-Ttext={LOCAL_MEMORY:#x}");
        tool("gcc", &format!("-march=rv32imc -mabi=ilp32 {link} busy.S -o busy.elf"))?;
        tool("objcopy", "-O binary busy.elf busy.bin")?;

        let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |word, &b| word << 8 | u32::from(b));
        let words: Vec<_> = fs::read(folder.path().join("busy.bin"))?.chunks(4).map(word).collect();
        let lines: Vec<_> = words.iter().map(|word| format!("{word:08x}\n")).collect();
        fs::write(folder.path().join("busy.hex"), lines.concat())?;
        Ok(Self { folder })
    }

    /// Where the files are.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The ELF file.
    pub fn elf(&self) -> PathBuf {
        self.folder().join("busy.elf")
    }
}
