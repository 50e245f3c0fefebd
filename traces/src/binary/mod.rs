//! The `.bdt` format: a preamble, a header frame, and a frame for each block of events.
//!
//! `docs/trace-formats.md` gives it byte by byte.

mod payload;
mod read;
mod write;

pub(crate) use read::BinaryReader;
pub(crate) use write::BinaryWriter;

use crate::{Cause, Ending, Totals};

pub(crate) const MAGIC: [u8; 8] = *b"\x89BDT\r\n\x1a\n";
/// Version 2 adds two events. A file has the lowest version that holds it, for older readers' sake.
const VERSIONS: [u16; 2] = [1, 2];
const PREAMBLE_BYTES: usize = 48;
const FRAME_HEAD_BYTES: usize = 12;

/// The start of a file. The writer fills it in last, so a file without an ending was never finished.
#[derive(Clone, Copy, Debug, Default)]
struct Preamble {
    has_new_events: bool,
    ending: Option<Ending>,
    file_bytes: u64,
    totals: Totals,
}

impl Preamble {
    fn to_bytes(self) -> Vec<u8> {
        let state: u16 = match self.ending {
            None => 0,
            Some(Ending::Complete) => 1,
            Some(Ending::CutShort) => 2,
        };
        let mut bytes = [
            &MAGIC[..],
            &VERSIONS[usize::from(self.has_new_events)].to_le_bytes(),
            &state.to_le_bytes(),
            &self.file_bytes.to_le_bytes(),
            &self.totals.events.to_le_bytes(),
            &self.totals.operations.to_le_bytes(),
            &self.totals.variables.to_le_bytes(),
            &self.totals.slots.to_le_bytes(),
        ]
        .concat();
        bytes.extend(checksum(&[&bytes]).to_le_bytes());
        bytes
    }

    fn from_bytes(bytes: &[u8; PREAMBLE_BYTES]) -> Result<Self, Cause> {
        if bytes[..8] != MAGIC {
            return Err(corrupt("it does not begin like a binary trace"));
        }
        let version = u16::from_le_bytes(field(bytes, 8));
        if !VERSIONS.contains(&version) {
            return Err(Cause::Version(version));
        }
        if checksum(&[&bytes[..44]]) != u32::from_le_bytes(field(bytes, 44)) {
            return Err(corrupt("the preamble's checksum is wrong"));
        }
        Ok(Self {
            has_new_events: version > VERSIONS[0],
            ending: match u16::from_le_bytes(field(bytes, 10)) {
                0 => None,
                1 => Some(Ending::Complete),
                2 => Some(Ending::CutShort),
                _ => return Err(corrupt("the preamble's state is unknown")),
            },
            file_bytes: u64::from_le_bytes(field(bytes, 12)),
            totals: Totals {
                events: u64::from_le_bytes(field(bytes, 20)),
                operations: u64::from_le_bytes(field(bytes, 28)),
                variables: u32::from_le_bytes(field(bytes, 36)),
                slots: u32::from_le_bytes(field(bytes, 40)),
            },
        })
    }
}

fn field<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|i| bytes[offset + i])
}

fn checksum(parts: &[&[u8]]) -> u32 {
    let mut crc = flate2::Crc::new();
    parts.iter().for_each(|part| crc.update(part));
    crc.sum()
}

/// A frame's checksum covers its offset too, so frames cannot change places unnoticed.
fn frame_checksum(offset: u64, lengths: &[u8], compressed: &[u8]) -> u32 {
    checksum(&[&offset.to_le_bytes(), lengths, compressed])
}

fn corrupt(what: impl Into<String>) -> Cause {
    Cause::Corrupt(what.into())
}
