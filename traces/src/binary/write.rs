//! Writing frames.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use super::{FRAME_HEAD_BYTES, PREAMBLE_BYTES, Preamble, field, frame_checksum, payload};
use crate::columns::Columns;
use crate::limits::MAX_BLOCK_BYTES;
use crate::{Cause, Ending, Event, Header, Totals};

const ZSTD_LEVEL: i32 = 3;

pub(crate) struct BinaryWriter {
    file: File,
    offset: u64,
    /// Where the header's frame ends.
    first_block: u64,
    has_new_events: bool,
    compressor: zstd::bulk::Compressor<'static>,
    payload: Vec<u8>,
}

impl BinaryWriter {
    pub fn new(mut file: File, header: &Header) -> Result<Self, Cause> {
        file.write_all(&Preamble::default().to_bytes())?;
        let mut writer = Self {
            file,
            offset: PREAMBLE_BYTES as u64,
            first_block: 0,
            has_new_events: false,
            compressor: zstd::bulk::Compressor::new(ZSTD_LEVEL)?,
            payload: Vec::new(),
        };
        payload::encode_header(header, &mut writer.payload)?;
        writer.frame()?;
        writer.first_block = writer.offset;
        Ok(writer)
    }

    /// Takes note of an event that a block will have.
    #[inline]
    pub fn expect(&mut self, event: &Event<'_>) {
        self.has_new_events |= matches!(event, Event::FixedGroup(_) | Event::ClearGroups);
    }

    /// Takes over the blocks that `other` has written, as they are compressed.
    pub fn copy_blocks(&mut self, mut other: Self) -> Result<(), Cause> {
        self.has_new_events = other.has_new_events;
        let (mut head, mut stored) = ([0; FRAME_HEAD_BYTES], Vec::new());
        let mut offset = other.file.seek(SeekFrom::Start(other.first_block))?;
        while offset < other.offset {
            other.file.read_exact(&mut head)?;
            let [stored_bytes, payload_bytes] =
                [0, 4].map(|at| u32::from_le_bytes(field(&head, at)) as usize);
            Cause::check_limit(stored_bytes, MAX_BLOCK_BYTES, "bytes in a block")?;
            stored.resize(stored_bytes, 0);
            other.file.read_exact(&mut stored)?;
            self.put(&stored, payload_bytes)?;
            offset += (FRAME_HEAD_BYTES + stored_bytes) as u64;
        }
        Ok(())
    }

    pub fn block(&mut self, columns: &Columns) -> Result<(), Cause> {
        payload::encode_columns(columns, &mut self.payload)?;
        self.frame()
    }

    fn frame(&mut self) -> Result<(), Cause> {
        let stored = self.compressor.compress(&self.payload)?;
        self.put(&stored, self.payload.len())
    }

    fn put(&mut self, stored: &[u8], payload_bytes: usize) -> Result<(), Cause> {
        let lengths = [stored.len(), payload_bytes];
        Cause::check_limit(
            lengths[0].max(lengths[1]),
            MAX_BLOCK_BYTES,
            "bytes in a block",
        )?;
        let mut frame = lengths.map(|length| (length as u32).to_le_bytes()).concat();
        frame.extend(frame_checksum(self.offset, &frame, stored).to_le_bytes());
        frame.extend(stored);
        self.file.write_all(&frame)?;
        self.offset += frame.len() as u64;
        Ok(())
    }

    pub fn finish(mut self, ending: Ending, totals: Totals) -> Result<File, Cause> {
        let preamble = Preamble {
            has_new_events: self.has_new_events,
            ending: Some(ending),
            file_bytes: self.offset,
            totals,
        };
        self.file.rewind()?;
        self.file.write_all(&preamble.to_bytes())?;
        Ok(self.file)
    }
}
