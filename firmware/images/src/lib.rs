//! The built-in firmware of the MS-8701: a catalog of primitives and workloads, and an ELF image
//! of each pair that fits.
//!
//! The images are compiled for RISC-V when this crate is built. A run's options reach an image
//! through [`ms8701_map::Parameters`], so none needs a rebuild.
//!
//! ```
//! let lock = &ms8701_images::primitives()[0];
//! let elf = ms8701_images::image(lock.name, lock.default_workload).unwrap();
//! assert!(elf.starts_with(b"\x7fELF"));
//! ```

pub use ms8701_firmware::catalog::{
    Assist, Kind, Primitive, Setting, Workload, primitives, workloads,
};
pub use ms8701_firmware::kernel::SETTINGS as KERNEL_SETTINGS;
#[doc(hidden)]
pub use ms8701_firmware::litmus::{Step, TESTS as LITMUS_TESTS};

/// The ELF file that a board runs at power-up.
#[doc(hidden)]
pub static DEMO: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/demo.elf"));

/// The ELF file of the litmus tests.
#[doc(hidden)]
pub static LITMUS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/litmus.elf"));

/// The ELF file with which the tests watch the kernel.
#[doc(hidden)]
pub static KERNEL_CHECKS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/kernel_checks.elf"));

/// Primitive, workload and ELF file.
static IMAGES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/images.rs"));

/// The ELF file, with symbols, that runs `workload` with `primitive`. The names are the
/// catalog's, exactly. `None` if either is unknown, or if they do not fit each other.
pub fn image(primitive: &str, workload: &str) -> Option<&'static [u8]> {
    IMAGES.iter().find(|image| (image.0, image.1) == (primitive, workload)).map(|image| image.2)
}
