//! The loader's frames, as `ms8701_map::loader` describes them.

use crc::{CRC_16_IBM_3740, Crc};
use ms8701_map::loader::{FINISHED, REFUSED, START};

pub(super) const REQUEST_BYTES: usize = 12;
pub(super) const REPLY_BYTES: usize = 9;
const CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub command: u8,
    pub address: u32,
    pub word: u32,
}

impl Request {
    pub fn bytes(self) -> Vec<u8> {
        let body =
            [&[self.command], &self.address.to_le_bytes()[..], &self.word.to_le_bytes()].concat();
        [&[START], &body[..], &CHECKSUM.checksum(&body).to_be_bytes()].concat()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reply {
    pub finished: bool,
    pub refused: bool,
    /// The good requests since power-up, wrapping around.
    pub count: u8,
    pub word: u32,
}

impl Reply {
    /// The reply with which `bytes` end, if they end with one.
    pub fn ending(bytes: &[u8]) -> Option<Self> {
        let &[START, status, count, a, b, c, d, high, low] = bytes.last_chunk::<REPLY_BYTES>()?
        else {
            return None;
        };
        let sound =
            CHECKSUM.checksum(&[status, count, a, b, c, d]) == u16::from_be_bytes([high, low]);
        (sound && status & !(FINISHED | REFUSED) == 0).then(|| Self {
            finished: status & FINISHED != 0,
            refused: status & REFUSED != 0,
            count,
            word: u32::from_le_bytes([a, b, c, d]),
        })
    }
}
