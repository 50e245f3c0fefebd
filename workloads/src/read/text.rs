//! From a file as people save it to lines and numbers.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;

use crate::fault::{Fault, Place};

/// The most bytes of one file, unpacked. It keeps the numbers of lines and nets within 31 bits.
const MAX_BYTES: u64 = 1 << 30;

/// The most memory that an xz file may claim for its dictionary.
const MAX_XZ_KIB: u32 = 1100 << 10;

/// The extensions of packed files. The contents tell how a file is packed.
pub(super) const PACKED: [&str; 3] = ["gz", "xz", "bz2"];

/// The contents of a file, unpacked if they are gzip, xz or bzip2.
pub(super) fn load(path: &Path) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| {
        let mut file = BufReader::new(file);
        let source: Box<dyn Read> = match file.fill_buf()? {
            [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(file)),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                Box::new(XzReader::new_mem_limit(file, true, MAX_XZ_KIB))
            }
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
                Box::new(MultiBzDecoder::new(file))
            }
            _ => Box::new(file),
        };
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes)
    });
    match read {
        Ok(length) if length as u64 <= MAX_BYTES => Ok(bytes),
        Ok(_) => Err(Fault::new(Place::File, "it holds more than 1 GiB")),
        Err(error) => Err(Fault::new(Place::File, format!("cannot read it: {error}"))),
    }
}

/// UTF-8 or UTF-16 as text, without a byte-order mark or a DOS end mark, and with no line that
/// ends in a lone carriage return. A line that is not UTF-8 is taken as Latin-1.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let mut text = match bytes {
        [0xff, 0xfe, rest @ ..] | rest @ [1..=0x7f, 0, ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=0x7f, ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => {
                let lines = rest.split_inclusive(|&byte| byte == b'\n');
                Cow::Owned(lines.map(utf8_or_latin1).collect())
            }
        },
    };
    if text.contains('\r') {
        text = Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    if let Some(before) = text.trim_end().strip_suffix('\x1a') {
        text = Cow::Owned(before.to_owned());
    }
    match text.find('\0') {
        Some(at) => {
            let line = Place::Line(1 + text[..at].matches('\n').count() as u32);
            Err(Fault::new(
                line,
                "a zero byte: this is not UTF-8 or UTF-16 text",
            ))
        }
        None => Ok(text),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, Fault> {
    let (pairs, odd) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    match text {
        Ok(text) if odd.is_empty() => Ok(Cow::Owned(text)),
        _ => Err(Fault::new(Place::File, "it begins as UTF-16 but is not")),
    }
}

pub(super) fn utf8_or_latin1(bytes: &[u8]) -> Cow<'_, str> {
    let latin1 = |_| bytes.iter().copied().map(char::from).collect();
    str::from_utf8(bytes).map_or_else(latin1, Cow::Borrowed)
}

/// The lines with their places, trimmed and without `#` comments.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (Place, &str)> {
    (1..).zip(text.lines()).map(|(number, line)| {
        let code = line.split_once('#').map_or(line, |(code, _)| code);
        (Place::Line(number), code.trim())
    })
}

/// A count that a header claims, refused before anything is allocated for it.
pub(super) fn count(word: &str, what: &str, most: usize, place: Place) -> Result<usize, Fault> {
    let cause = match word.parse() {
        Ok(count) if count <= most => return Ok(count),
        _ if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("it claims {word} {what}, but there can be at most {most}")
        }
        _ => format!("expected the number of {what}, found {word:?}"),
    };
    Err(Fault::new(place, cause))
}

/// The word and the list of `WORD(a, b)` or `WORD`, the word in lower case.
pub(super) fn call(text: &str) -> Option<(String, &str)> {
    let (word, list) = match text.split_once('(') {
        Some((word, rest)) => (word, rest.strip_suffix(')')?.trim()),
        None => (text, ""),
    };
    Some((word.trim().to_ascii_lowercase(), list))
}

/// The items of a list with commas.
pub(super) fn items(list: &str) -> impl Iterator<Item = &str> {
    let is_empty = list.trim().is_empty();
    list.split(',').map(str::trim).filter(move |_| !is_empty)
}
