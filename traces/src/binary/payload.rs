//! What a frame holds once it is decompressed. The only module that knows bincode.

use std::io;

use bddtrace_ddi::Var;
use bincode::config::{Config, standard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::corrupt;
use crate::columns::Columns;
use crate::limits::MAX_BLOCK_BYTES;
use crate::{Cause, Dialect, Header, Slot};

/// The limit counts decoded bytes, so it bounds what a small frame can make us allocate.
fn config() -> impl Config {
    standard().with_limit::<MAX_BLOCK_BYTES>()
}

fn encode(value: &impl Serialize, bytes: &mut Vec<u8>) -> Result<(), Cause> {
    bytes.clear();
    bincode::serde::encode_into_std_write(value, bytes, config()).map_err(io::Error::other)?;
    Ok(())
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Cause> {
    match bincode::serde::decode_from_slice(bytes, config()) {
        Ok((value, used)) if used == bytes.len() => Ok(value),
        Ok(_) => Err(corrupt("a block has bytes left over")),
        Err(_) => Err(corrupt("a block's lists do not fit its contents")),
    }
}

#[derive(Serialize, Deserialize)]
struct StoredHeader {
    name: String,
    recorder: String,
    properties: Vec<(String, String)>,
    paired: bool,
    cube_last: bool,
}

pub(super) fn encode_header(header: &Header, bytes: &mut Vec<u8>) -> Result<(), Cause> {
    let stored = StoredHeader {
        name: header.name.clone(),
        recorder: header.recorder.clone(),
        properties: header.stored_properties(),
        paired: header.paired,
        cube_last: header.dialect == Dialect::CubeLast,
    };
    encode(&stored, bytes)
}

pub(super) fn decode_header(bytes: &[u8]) -> Result<Header, Cause> {
    let StoredHeader {
        name,
        recorder,
        properties,
        paired,
        cube_last,
    } = decode(bytes)?;
    let dialect = if cube_last {
        Dialect::CubeLast
    } else {
        Dialect::CubeFirst
    };
    let mut header = Header {
        name,
        recorder,
        properties,
        paired,
        dialect,
        fidelity: None,
    };
    header.take_fidelity_from_properties();
    Ok(header)
}

/// [`Columns`] with slots and variables as differences, which are small and repeat.
#[derive(Serialize, Deserialize)]
struct StoredColumns {
    codes: Vec<u8>,
    slots: Vec<i32>,
    vars: Vec<i32>,
    numbers: Vec<u64>,
    fingerprints: Vec<u64>,
    text: String,
}

pub(super) fn encode_columns(columns: &Columns, bytes: &mut Vec<u8>) -> Result<(), Cause> {
    let stored = StoredColumns {
        codes: columns.codes.clone(),
        slots: differences(columns.slots.iter().map(|slot| slot.number())),
        vars: differences(columns.vars.iter().map(|var| var.number())),
        numbers: columns.numbers.clone(),
        fingerprints: columns.fingerprints.clone(),
        text: columns.text.clone(),
    };
    encode(&stored, bytes)
}

pub(super) fn decode_columns(bytes: &[u8]) -> Result<Columns, Cause> {
    let stored: StoredColumns = decode(bytes)?;
    Ok(Columns {
        codes: stored.codes,
        slots: sums(stored.slots).map(Slot::new).collect(),
        vars: sums(stored.vars).map(Var::new).collect(),
        numbers: stored.numbers,
        fingerprints: stored.fingerprints,
        text: stored.text,
    })
}

fn differences(values: impl Iterator<Item = u32>) -> Vec<i32> {
    let mut last = 0;
    values
        .map(|value| {
            value
                .wrapping_sub(std::mem::replace(&mut last, value))
                .cast_signed()
        })
        .collect()
}

fn sums(differences: Vec<i32>) -> impl Iterator<Item = u32> {
    let mut last = 0u32;
    differences.into_iter().map(move |difference| {
        last = last.wrapping_add_signed(difference);
        last
    })
}
