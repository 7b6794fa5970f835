//! Seeded damage to a good file.

use std::fmt::Display;
use std::fs;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use ms8701_testbench::Random;

const NUMBERS: [&str; 9] = [
    "0",
    "-1",
    "1",
    "65",
    "4294967295",
    "4294967296",
    "18446744073709551615",
    "1e308",
    "99999999999999999999",
];

/// One or two changes, of the kinds that disks, editors and hands make.
fn damaged(good: &[u8], random: &Random) -> Vec<u8> {
    let mut bytes = good.to_vec();
    for _ in 0..=random.below(2) {
        // Headers and tables of contents are at the ends.
        let near = random.below(bytes.len().min(600) as u64 + 1) as usize;
        let at =
            random.pick(&[near, bytes.len() - near, random.below(bytes.len() as u64 + 1) as usize]);
        let end = bytes.len().min(at + 1 + random.below(12) as usize);
        match random.below(8) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            3 => bytes[at..end].fill(random.pick(&[0, 0xFF])),
            4 | 5 => bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << random.below(8)),
            _ => {
                let start =
                    at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                let digits = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                bytes.splice(start..start + digits, random.pick(&NUMBERS).bytes());
            }
        }
    }
    bytes
}

/// Checks that `read` takes `good`, and that it takes or explains each of `cases` damaged copies:
/// it never panics. `MS8701_CASES` overrides their number.
pub fn survives<E: Display>(
    name: &str,
    good: &[u8],
    cases: u32,
    read: impl Fn(&Path) -> Result<(), E>,
) {
    let cases = std::env::var("MS8701_CASES").map_or(cases, |text| text.parse().unwrap());
    let random = Random::from_environment().unwrap();
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("damaged-{name}"));
    fs::write(&file, good).unwrap();
    read(&file).unwrap_or_else(|error| panic!("{error}"));

    let mut refused = 0;
    for case in 0..cases {
        fs::write(&file, damaged(good, &random)).unwrap();
        let Ok(result) = panic::catch_unwind(AssertUnwindSafe(|| read(&file))) else {
            panic!("case {case} of MS8701_SEED={} is left in {}", random.seed(), file.display());
        };
        if let Err(error) = result {
            assert!(error.to_string().contains(' '), "case {case}: {error}");
            refused += 1;
        }
    }
    assert!(0 < refused && refused < cases, "{refused} of {cases} were refused");
}
