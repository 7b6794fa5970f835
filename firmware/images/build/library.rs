//! Compiles the firmware for RISC-V, into one static library.
//!
//! The inner build has a workspace of its own, whose manifests point at the real sources. The
//! real manifests would not do: in a checkout they belong to the outer workspace, and once
//! packaged they would need a registry. So the images can use no other crate than these two.

use crate::toolchain::{self, TARGET, Toolchain};
use crate::{Pair, Result};
use std::fs;
use std::path::{Path, PathBuf};

const MANIFEST: &str = r#"[workspace]

[package]
name = "entries"
edition = "2024"

[lib]
path = "entries.rs"
crate-type = ["staticlib"]

[dependencies]
ms8701-firmware.path = "firmware"

[profile.firmware]
inherits = "release"
opt-level = 3
lto = "fat"
codegen-units = 1
panic = "abort"
debug = false
debug-assertions = false
overflow-checks = false
incremental = false
"#;

const PRELUDE: &str = "#![no_std]
use ms8701_firmware::runtime::{self, Hardware, report_panic_briefly};
use ms8701_firmware::{kernel, primitives, workloads};

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    report_panic_briefly(info)
}

#[unsafe(no_mangle)]
extern \"C\" fn kernel_checks() -> ! {
    kernel::checks::main()
}

#[unsafe(no_mangle)]
extern \"C\" fn litmus() -> ! {
    ms8701_firmware::litmus::main()
}

#[unsafe(no_mangle)]
extern \"C\" fn demo() -> ! {
    runtime::demo::main()
}
";

const PROBES: &str = include_str!("probes.rs");

/// Builds in `folder`, from the packages at `map` and `firmware`. Returns the library's path.
pub fn compile(
    toolchain: &Toolchain,
    folder: &Path,
    map: &Path,
    firmware: &Path,
    pairs: &[Pair],
) -> Result<PathBuf> {
    let entries: String = pairs.iter().map(entry).collect();
    write(&folder.join("entries.rs"), &format!("{PRELUDE}{PROBES}{entries}"))?;
    write(&folder.join("Cargo.toml"), MANIFEST)?;
    write(&folder.join("map/Cargo.toml"), &manifest("ms8701-map", map, ""))?;
    let needs_map = r#"ms8701-map.path = "../map""#;
    write(&folder.join("firmware/Cargo.toml"), &manifest("ms8701-firmware", firmware, needs_map))?;

    // Panic locations are in the images, which must not depend on where they were built.
    let places = [(toolchain.sysroot(), "rust"), (firmware, "firmware"), (map, "firmware/map")];
    let flags = places.map(|(from, to)| format!("--remap-path-prefix={}={to}", from.display()));

    let target_dir = folder.join("target");
    let mut cargo = toolchain.cargo_build(&target_dir, &flags);
    toolchain::run(cargo.arg("--profile=firmware").current_dir(folder))?;
    Ok(target_dir.join(TARGET).join("firmware/libentries.a"))
}

fn manifest(name: &str, package: &Path, dependencies: &str) -> String {
    let source = package.join("src/lib.rs").display().to_string();
    let source = source.replace('\\', r"\\").replace('"', r#"\""#);
    format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n\
         [lib]\npath = \"{source}\"\n\n[dependencies]\n{dependencies}\n"
    )
}

fn entry(pair: &Pair) -> String {
    let (primitive, workload) = (type_path(pair.primitive), type_path(pair.workload));
    let (harness, platform) =
        if pair.kernel { ("kernel", "kernel::Kernel") } else { ("runtime", "Hardware") };
    format!(
        "\n#[unsafe(no_mangle)]\nextern \"C\" fn {}() -> ! {{\n    \
         {harness}::measure::<workloads::{workload}<primitives::{primitive}<{platform}>>>()\n}}\n",
        pair.symbol()
    )
}

/// From `simple-lock`, `simple_lock::SimpleLock`.
fn type_path(name: &str) -> String {
    let capitalized = name.split('-').flat_map(|word| {
        word.char_indices().map(|(at, c)| if at == 0 { c.to_ascii_uppercase() } else { c })
    });
    format!("{}::{}", name.replace('-', "_"), capitalized.collect::<String>())
}

/// Leaves a file that is already right untouched, so that cargo rebuilds no more than it must.
fn write(path: &Path, text: &str) -> Result<()> {
    if fs::read_to_string(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    Ok(fs::write(path, text)?)
}
