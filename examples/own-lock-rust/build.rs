//! Links with the script that `ms8701-firmware` puts on the search path.

fn main() {
    println!("cargo::rustc-link-arg-bins=-Tms8701.ld");
    println!("cargo::rerun-if-changed=build.rs");
}
