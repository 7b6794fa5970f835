//! Numbers as people type and read them.

use ms8701_measure::numbers;
pub use numbers::{counted, grouped, percent};

/// See [`numbers::whole`].
pub fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    numbers::whole(text).map_err(|cause| cause.to_string())
}

/// See [`numbers::size`].
pub fn size(text: &str) -> Result<u32, String> {
    numbers::size(text).map_err(|cause| cause.to_string())
}

/// `NAME=VALUE`.
pub fn setting(text: &str) -> Result<(String, u32), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, such as espera_next=5")?;
    Ok((name.trim().into(), whole(value.trim())?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_every_usual_form() {
        for text in ["64K", "64k", "64KiB", "64 kB", "65536", "65_536", "0x10000", "0X10000"] {
            assert_eq!(size(text), Ok(65_536), "{text}");
        }
        assert_eq!(size("1M"), Ok(1 << 20));
        for text in ["", "K", "-1K", "1.5K", "16G", "4096M", "0x", "64KK", "６４K"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn whole_numbers_never_wrap() {
        assert_eq!(whole("0xFFFF_FFFF"), Ok(u32::MAX));
        assert!(whole::<u32>("4294967296").unwrap_err().contains("32 bits"));
        assert!(whole::<u64>("18446744073709551616").unwrap_err().contains("64 bits"));
        assert!(whole::<u32>("-1").unwrap_err().contains("not negative"));
    }

    #[test]
    fn digits_come_in_threes() {
        assert_eq!([0, 999, 1000, 1_002_030].map(grouped), ["0", "999", "1,000", "1,002,030"]);
    }
}
