//! Edges, nodes and levels.

use std::ops::Not;

use super::region::Zeroable;

/// A position in the variable order, 0 at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(pub u32);

impl Level {
    /// The level of the terminal, below every variable.
    pub const TERMINAL: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A node's index and a complement bit, in 31 bits. The top bit is left for whoever stores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Edge(u32);

impl Edge {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
    /// The bit of a word that no edge uses.
    pub const SPARE_BIT: u32 = 1 << 31;

    #[inline(always)]
    pub const fn constant(value: bool) -> Self {
        Self(!value as u32)
    }

    /// The regular edge to the node with this index.
    #[inline(always)]
    pub const fn to(index: u32) -> Self {
        Self(index << 1)
    }

    /// The edge in the low 31 bits of a word.
    #[inline(always)]
    pub const fn from_word(word: u32) -> Self {
        Self(word & !Self::SPARE_BIT)
    }

    #[inline(always)]
    pub const fn word(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub const fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline(always)]
    pub const fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub const fn regular(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline(always)]
    pub const fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// The two edges of a node. Its level is that of its page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(8))]
pub struct Node {
    pub low: Edge,
    pub high: Edge,
}

// SAFETY: two plain integers.
unsafe impl Zeroable for Node {}

impl Node {
    /// The node of a level's variable.
    pub const VARIABLE: Self = Self {
        low: Edge::FALSE,
        high: Edge::TRUE,
    };

    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Self {
        Self {
            low: self.low.negated_if(negate),
            high: self.high.negated_if(negate),
        }
    }

    #[inline(always)]
    pub fn hash(self) -> u64 {
        mix(u64::from(self.low.0) | u64::from(self.high.0) << 32)
    }
}

/// Spreads a word's entropy over both ends of the result, with one multiplication.
#[inline(always)]
pub fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// A position below `len`, which is at most 2^32, from the top half of a hash. It grows with `len`.
#[inline(always)]
pub fn spread(hash: u64, len: usize) -> usize {
    (((hash >> 32) * len as u64) >> 32) as usize
}
