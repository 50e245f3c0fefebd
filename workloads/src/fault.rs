//! What is wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

/// A position in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Place {
    /// The file as a whole.
    #[default]
    File,
    /// A line, counted from 1.
    Line(u32),
    /// An offset in binary data, counted from 0.
    Byte(u32),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File => f.write_str("the start"),
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// Why some bytes are not a model or an order, or in a warning, what a reader had to choose.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Fault {
    /// Where.
    pub place: Place,
    /// Why.
    pub cause: String,
}

impl Fault {
    pub(crate) fn new(place: Place, cause: impl Into<String>) -> Self {
        // A cause quotes the input, where one word may be megabytes long.
        const EACH_END: usize = 160;
        let mut cause: String = cause.into();
        if cause.len() > 3 * EACH_END {
            let start = cause.floor_char_boundary(EACH_END);
            let end = cause.floor_char_boundary(cause.len() - EACH_END);
            cause.replace_range(start..end, "...");
        }
        Self { place, cause }
    }

    pub(crate) fn in_file(self, path: &Path) -> ReadError {
        ReadError {
            path: path.to_owned(),
            fault: self,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::File => f.write_str(&self.cause),
            place => write!(f, "{place}: {}", self.cause),
        }
    }
}

/// A [`Fault`] in a named file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {fault}", path.display())]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub fault: Fault,
}

/// What a reader had to choose: the first case of each kind, and how many there are.
#[derive(Debug, Default)]
pub(crate) struct Warnings {
    first: Vec<(Fault, usize)>,
    kinds: FxHashMap<String, usize>,
}

impl Warnings {
    pub(crate) fn add(&mut self, kind: &str, place: Place, cause: impl FnOnce() -> String) {
        match self.kinds.get(kind) {
            Some(&known) => self.first[known].1 += 1,
            None => {
                self.kinds.insert(kind.to_owned(), self.first.len());
                self.first.push((Fault::new(place, cause()), 0));
            }
        }
    }

    pub(crate) fn finish(self) -> Vec<Fault> {
        let counted = self.first.into_iter().map(|(mut fault, more)| {
            if more > 0 {
                fault.cause += &format!(" (and {more} more like it)");
            }
            fault
        });
        counted.collect()
    }
}
