//! Subproblems, and their form as keys of the computed cache.

use super::edge::{Edge, mix};

/// What a subproblem computes from its operands `f`, `g` and `h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `f ∧ g`
    And,
    /// `f ⊕ g`
    Xor,
    /// `if f then g else h`, handing two-operand cases to `And` and `Xor`.
    Ite,
    /// `if f then g else h` and nothing else.
    PlainIte,
    /// `∃ h. f ∧ g`
    RelProd,
    /// `f` with `g` in the place of the variable `h`.
    Compose,
    /// `f` under the substitution whose number is in `g`.
    Substitute,
    /// `¬(f ∧ g)`
    Nand,
    /// `f` restricted to `g`.
    Restrict,
    /// `f` constrained by `g`.
    Constrain,
    /// The constant that says whether `f ∧ g` is false.
    Disjoint,
}

impl Kind {
    pub const ALL: [Self; 11] = [
        Self::And,
        Self::Xor,
        Self::Ite,
        Self::PlainIte,
        Self::RelProd,
        Self::Compose,
        Self::Substitute,
        Self::Nand,
        Self::Restrict,
        Self::Constrain,
        Self::Disjoint,
    ];

    #[inline(always)]
    pub fn is_commutative(self) -> bool {
        matches!(
            self,
            Self::And | Self::Xor | Self::RelProd | Self::Nand | Self::Disjoint
        )
    }
}

/// A subproblem in normal form that is no terminal case. Unused operands are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Problem {
    pub kind: Kind,
    pub f: Edge,
    pub g: Edge,
    pub h: Edge,
}

/// What is left of an operation after the terminal cases.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Done(Edge),
    /// The result is that of the problem, negated if the flag is set.
    Open(Problem, bool),
}

impl Step {
    /// The step whose result is the complement edge of this one's.
    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Self {
        match self {
            Self::Done(edge) => Self::Done(edge.negated_if(negate)),
            Self::Open(problem, flag) => Self::Open(problem, flag ^ negate),
        }
    }
}

/// A problem in three words. Their spare bits hold the kind; kinds from 7 on have two operands,
/// and keep the rest of their number in the third word. No problem is all zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Key(pub [u32; 3]);

impl Key {
    pub const VACANT: Self = Self([0; 3]);
    const ESCAPE: u32 = 7;

    #[inline(always)]
    pub fn hash(self) -> u64 {
        let [f, g, h] = self.0.map(u64::from);
        mix((f | g << 32).wrapping_add(h.wrapping_mul(0xd6e8_feb8_6659_fd93)))
    }

    #[inline(always)]
    pub fn problem(self) -> Problem {
        let [f, g, h] = self.0;
        let code = f >> 31 | g >> 31 << 1 | h >> 31 << 2;
        let [f, g, h] = self.0.map(Edge::from_word);
        if code == Self::ESCAPE {
            Problem {
                kind: Kind::ALL[(code + h.word()) as usize],
                f,
                g,
                h: Edge::TRUE,
            }
        } else {
            Problem {
                kind: Kind::ALL[code as usize],
                f,
                g,
                h,
            }
        }
    }
}

impl Problem {
    #[inline(always)]
    pub fn key(self) -> Key {
        let code = (self.kind as u32).min(Key::ESCAPE);
        let h = self.h.word() + (self.kind as u32 - code);
        Key([
            self.f.word() | code << 31,
            self.g.word() | code >> 1 << 31,
            h | code >> 2 << 31,
        ])
    }

    /// The operands that are edges.
    #[inline(always)]
    pub fn edges(self) -> [Edge; 3] {
        let g = if self.kind == Kind::Substitute {
            Edge::TRUE
        } else {
            self.g
        };
        [self.f, g, self.h]
    }

    /// The same problem after its nodes have moved.
    #[inline(always)]
    pub fn moved(self, moved: impl Fn(Edge) -> Edge) -> Self {
        let [f, g, h] = self.edges();
        let (f, g, h) = (moved(f), moved(g), moved(h));
        let (f, g) = match self.kind {
            Kind::Substitute => (f, self.g),
            kind if kind.is_commutative() => (f.min(g), f.max(g)),
            _ => (f, g),
        };
        Self {
            kind: self.kind,
            f,
            g,
            h,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_keeps_the_kind_and_the_largest_edges() {
        let largest = Edge::from_word(u32::MAX);
        for kind in Kind::ALL {
            let h = if kind as u32 >= Key::ESCAPE {
                Edge::TRUE
            } else {
                largest
            };
            let problem = Problem {
                kind,
                f: largest,
                g: !largest,
                h,
            };
            assert_eq!(problem.key().problem(), problem);
        }
    }
}
