//! Variables.

use std::fmt;

/// The most variables that a manager or a trace may have.
pub const MAX_VARIABLES: u32 = 1 << 22;

/// A variable, numbered from 0 in the order of creation. Reordering does not change the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The variable with this number.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The variable's number.
    pub const fn number(self) -> u32 {
        self.0
    }

    /// The variable's number, for indexing.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
