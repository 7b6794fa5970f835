//! A signed product of the size that a DSP block makes.

use super::*;
use std::ops::Mul;

/// An operand of a 17-bit signed multiplication. Rust-HDL's own stop at 16 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor(i64);

/// `value` as a signed factor. `#[hdl_gen]` takes any function whose name starts with
/// `signed_cast` for one.
pub(crate) fn signed_cast_factor(value: Bits<17>) -> Factor {
    Factor((value.to_u64() as i64) << 47 >> 47)
}

impl Mul for Factor {
    type Output = Signed<34>;

    fn mul(self, other: Self) -> Signed<34> {
        signed_cast(bits((self.0 * other.0) as u64 & ((1 << 34) - 1)))
    }
}
