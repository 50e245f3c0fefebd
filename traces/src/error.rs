//! What can be wrong with a trace, and where.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use bddtrace_ddi::OperandFault;

use crate::{RenamingId, Slot};

/// A place in a trace file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A line of a text trace, from 1.
    Line(u64),
    /// An event of a binary trace, from 0.
    Event(u64),
    /// An offset in a binary trace, from 0.
    Byte(u64),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Event(index) => write!(f, "event {index}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// Why a trace cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The name of a file to write says no format.
    #[error("the name must end in .bdt (binary) or .trace (text), with or without .gz")]
    UnknownExtension,
    /// The binary format has another version.
    #[error("the trace has format version {0}, and this bddtrace reads versions 1 and 2")]
    Version(u16),
    /// A finished file has lost its end.
    #[error("the file is truncated: {0}")]
    Truncated(String),
    /// A binary file is damaged.
    #[error("the file is corrupt: {0}")]
    Corrupt(String),
    /// Text does not follow the format.
    #[error("{0}")]
    Syntax(String),
    /// Text has an operation on integers.
    #[error("{0} is a word-level operation; only bit-level operations are supported")]
    WordLevel(String),
    /// One of the [`limits`](crate::limits) is exceeded.
    #[error("the limit of {limit} {what} is exceeded")]
    Limit {
        /// What there is too much of.
        what: &'static str,
        /// The most there may be.
        limit: u64,
    },
    /// A slot is read when it is empty.
    #[error("handle {0} is used after its release or before it is made")]
    EmptySlot(Slot),
    /// A result would replace a live handle, or leave a gap.
    #[error("slot {0} cannot take a result: it is in use, or lower slots have never been used")]
    BadTarget(Slot),
    /// A renaming is used before it is declared, or its number leaves a gap.
    #[error("renaming {} is not declared, or not declared in turn", .0.0)]
    UnknownRenaming(RenamingId),
    /// An event breaks a rule of the model.
    #[error("{0}")]
    Malformed(&'static str),
    /// A variable, group or order is wrong.
    #[error(transparent)]
    Operand(#[from] OperandFault),
}

impl Cause {
    /// Refuses an `amount` above `limit`.
    #[inline]
    pub(crate) fn check_limit(amount: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        if amount > limit {
            return Err(Self::Limit {
                what,
                limit: limit as u64,
            });
        }
        Ok(())
    }

    pub(crate) fn at(self, position: Position) -> Fault {
        Fault {
            position: Some(position),
            cause: self,
        }
    }
}

/// An [`Error`] whose file is not yet named.
#[derive(Debug)]
pub(crate) struct Fault {
    position: Option<Position>,
    cause: Cause,
}

impl<C: Into<Cause>> From<C> for Fault {
    fn from(cause: C) -> Self {
        Self {
            position: None,
            cause: cause.into(),
        }
    }
}

impl Fault {
    pub(crate) fn in_file(self, path: &Path) -> Error {
        Error(Box::new((path.to_owned(), self)))
    }
}

/// A file, a position and a cause.
#[derive(Debug)]
pub struct Error(Box<(PathBuf, Fault)>);

impl Error {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.0.0
    }

    /// The place, unless the fault is with the whole file.
    pub fn position(&self) -> Option<Position> {
        self.0.1.position
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.0.1.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.path().display())?;
        if let Some(position) = self.position() {
            write!(f, "{position}: ")?;
        }
        self.cause().fmt(f)
    }
}

impl std::error::Error for Error {}
