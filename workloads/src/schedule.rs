//! The order in which the terms of a long sum or product are combined.
//!
//! `linear`, `partition` and `bisect` are algorithms 1 to 3 of Stojković, Stanković and Janković,
//! "Bisection Method for DD Construction".

use bddtrace_ddi::{Backend, BinaryOp, Function, Manager, NaryOp, Result};

use crate::choice::choice;

choice! {
    /// How a sum or product of many terms is built. All give the same function.
    Schedule {
        /// Term by term, in the given order
        Linear = "linear",
        /// In groups of the square root of the number of terms
        Partition = "partition",
        /// Each half on its own, recursively
        Bisect = "bisect",
        /// Sorted by the variable order, neighbours simplified, then term by term
        Sortify = "sortify",
        /// As one n-ary operation
        Nary = "nary",
        /// A netlist's whole expression is cofactored, and only the result's nodes are made
        MultiWay = "multi-way",
        /// A netlist is cut, and the diagrams of the two sides are composed
        Xtop = "xtop",
    }
}

/// A function or its negation. A binary operator absorbs the sign at no cost.
pub(crate) struct Term<'b, B: Backend> {
    pub(crate) function: Function<'b, B>,
    pub(crate) negated: bool,
}

impl<'b, B: Backend> From<Function<'b, B>> for Term<'b, B> {
    fn from(function: Function<'b, B>) -> Self {
        let negated = false;
        Self { function, negated }
    }
}

impl<'b, B: Backend> Term<'b, B> {
    pub(crate) fn resolve(self) -> Result<Function<'b, B>> {
        if self.negated {
            self.function.not()
        } else {
            Ok(self.function)
        }
    }

    pub(crate) fn join(self, op: BinaryOp, other: Self) -> Result<Self> {
        let agrees = |candidate: &BinaryOp| {
            [(false, false), (false, true), (true, false), (true, true)]
                .into_iter()
                .all(|(f, g)| candidate.eval(f, g) == op.eval(f ^ self.negated, g ^ other.negated))
        };
        let signed = BinaryOp::ALL.iter().copied().find(agrees);
        let signed = signed.expect("the ten operators are closed under negating an operand");
        Ok(self.function.apply(signed, &other.function)?.into())
    }
}

impl Schedule {
    /// Whether it builds a netlist as a whole. Any other sum or product it takes term by term.
    pub fn needs_netlist(self) -> bool {
        matches!(self, Self::MultiWay | Self::Xtop)
    }

    /// Combines the terms, asking for each only when it is needed and dropping it once it is used.
    ///
    /// The sorting of [`Sortify`](Self::Sortify) needs the expression, so it is the caller's.
    pub(crate) fn combine<'b, B: Backend>(
        self,
        manager: &Manager<'b, B>,
        op: NaryOp,
        mut terms: impl ExactSizeIterator<Item = Result<Term<'b, B>>>,
    ) -> Result<Function<'b, B>> {
        let count = terms.len();
        if count == 0 {
            return Ok(manager.constant((op.plain() == BinaryOp::And) ^ op.is_negated()));
        }
        if self == Self::Nary && count > 2 {
            let operands: Result<Vec<_>> = terms.map(|term| term?.resolve()).collect();
            return manager.nary(op, &operands?);
        }
        let mut next = || terms.next().expect("the iterator knows its length");
        if count == 1 {
            let mut term = next()?;
            term.negated ^= op.is_negated();
            return term.resolve();
        }
        let (plain, last) = (op.plain(), op.binary());
        let result = match self {
            Self::Bisect => bisect(count, plain, last, &mut next),
            Self::Partition => partition(count, plain, last, &mut next),
            _ => linear(count, plain, last, &mut next),
        };
        result?.resolve()
    }

    /// [`combine`](Self::combine) for functions that exist already.
    pub(crate) fn fold<'b, B: Backend>(
        self,
        manager: &Manager<'b, B>,
        op: NaryOp,
        functions: Vec<Function<'b, B>>,
    ) -> Result<Function<'b, B>> {
        self.combine(manager, op, functions.into_iter().map(|f| Ok(f.into())))
    }
}

type Source<'s, 'b, B> = &'s mut dyn FnMut() -> Result<Term<'b, B>>;

/// Joins the next `count` terms with `op`, but with `last` in the final step.
fn linear<'b, B: Backend>(
    count: usize,
    op: BinaryOp,
    last: BinaryOp,
    next: Source<'_, 'b, B>,
) -> Result<Term<'b, B>> {
    (1..count).try_fold(next()?, |master, done| {
        master.join(if done + 1 == count { last } else { op }, next()?)
    })
}

fn partition<'b, B: Backend>(
    count: usize,
    op: BinaryOp,
    last: BinaryOp,
    next: Source<'_, 'b, B>,
) -> Result<Term<'b, B>> {
    let width = count.isqrt();
    let mut left = count;
    linear(count.div_ceil(width), op, last, &mut || {
        let size = width.min(left);
        left -= size;
        linear(size, op, op, next)
    })
}

fn bisect<'b, B: Backend>(
    count: usize,
    op: BinaryOp,
    last: BinaryOp,
    next: Source<'_, 'b, B>,
) -> Result<Term<'b, B>> {
    if count <= 2 {
        return linear(count, op, last, next);
    }
    let low = bisect(count / 2, op, op, next)?;
    low.join(last, bisect(count - count / 2, op, op, next)?)
}
