//! Text on the UART.

use core::fmt;
use ms8701_map::UART;

/// The UART. Text from several processors at once is interleaved byte by byte.
///
/// `write!(Console, ...)` works, at the price of a few KiB of formatting code in the image.
#[derive(Clone, Copy, Debug)]
pub struct Console;

impl Console {
    /// Prints `text`.
    #[inline(never)]
    pub fn print(text: &str) {
        text.bytes().for_each(send);
    }

    /// Prints `number` in decimal.
    #[inline(never)]
    pub fn print_number(number: u32) {
        digits(number).for_each(send);
    }
}

impl fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        Self::print(text);
        Ok(())
    }
}

/// There is no need to poll the status: the hardware retries a write to a full UART.
#[cfg_attr(not(target_arch = "riscv32"), allow(unused_variables))]
fn send(byte: u8) {
    let port = UART;
    // SAFETY: this address is the UART's data register, and no memory.
    unsafe { instructions!("sb {}, 0({})"; in(reg) byte, in(reg) port) };
}

fn digits(number: u32) -> impl Iterator<Item = u8> {
    let mut power = 1;
    while number / power >= 10 {
        power *= 10;
    }
    core::iter::from_fn(move || {
        let digit = number.checked_div(power)? % 10;
        power /= 10;
        Some(b'0' + digit as u8)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_decimal() {
        for number in [0, 7, 10, 99, 100, 8701, 1_000_000_000, u32::MAX] {
            assert_eq!(super::digits(number).collect::<Vec<_>>(), number.to_string().as_bytes());
        }
    }
}
