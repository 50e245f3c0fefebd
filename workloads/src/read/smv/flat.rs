//! A model without modules, arrays or definitions: variables, and typed expressions over them.

use std::sync::Arc;

use super::syntax::{Constant, Op, Storage, When};
use super::typing::{self, Base, Type};
use crate::fault::{Fault, Place};
use crate::model::{Claim, Domain, Time};

/// The most that flattening may make, in operands, names and their characters.
const MOST_WORK: usize = 1 << 25;

/// A position in [`Flat::nodes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub(super) usize);

pub(super) enum Term {
    Constant(Constant),
    Symbol(Arc<str>),
    /// A position in [`Flat::variables`].
    Variable(usize, Time),
    Apply(Op, Box<[NodeId]>),
}

pub(super) struct Node {
    pub(super) term: Term,
    pub(super) of: Type,
    pub(super) place: Place,
    /// An input that it reads.
    pub(super) input: Option<usize>,
    pub(super) has_next: bool,
}

pub(super) struct Declared {
    pub(super) name: String,
    pub(super) domain: Domain,
    pub(super) storage: Storage,
    /// For each [`Time`].
    pub(super) nodes: [NodeId; 2],
}

pub(super) struct Assignment {
    pub(super) when: When,
    pub(super) variable: usize,
    pub(super) value: NodeId,
    /// A position in [`Flat::processes`], or 0.
    pub(super) process: usize,
    pub(super) place: Place,
}

#[derive(Default)]
pub(super) struct Flat {
    /// Each after its operands.
    pub(super) nodes: Vec<Node>,
    pub(super) variables: Vec<Declared>,
    /// If there are several, that each is running.
    pub(super) processes: Vec<NodeId>,
    pub(super) assignments: Vec<Assignment>,
    pub(super) constraints: Vec<(When, NodeId)>,
    pub(super) fairness: Vec<NodeId>,
    pub(super) specifications: Vec<(String, Claim, Vec<NodeId>)>,
    work: usize,
}

impl std::ops::Index<NodeId> for Flat {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Flat {
    /// Accounts for something that is about to be made.
    pub(super) fn spend(&mut self, work: usize, place: Place) -> Result<(), Fault> {
        self.work = self.work.saturating_add(work);
        match self.work <= MOST_WORK {
            true => Ok(()),
            false => Err(Fault::new(place, "the model is too large to flatten")),
        }
    }

    fn push(&mut self, term: Term, of: impl Into<Type>, place: Place) -> NodeId {
        let (input, has_next) = match &term {
            Term::Apply(_, operands) => (
                operands.iter().find_map(|&id| self[id].input),
                operands.iter().any(|&id| self[id].has_next),
            ),
            Term::Variable(_, time) => (None, *time == Time::Next),
            _ => (None, false),
        };
        self.nodes.push(Node {
            term,
            of: of.into(),
            place,
            input,
            has_next,
        });
        NodeId(self.nodes.len() - 1)
    }

    pub(super) fn constant(&mut self, constant: Constant, place: Place) -> NodeId {
        let base = Base::of_constant(&constant);
        self.push(Term::Constant(constant), base, place)
    }

    pub(super) fn symbol(&mut self, symbol: Arc<str>, place: Place) -> NodeId {
        self.push(Term::Symbol(symbol), Base::Symbol, place)
    }

    /// Adds a variable, and returns its position.
    pub(super) fn declare(
        &mut self,
        name: String,
        domain: Domain,
        storage: Storage,
        place: Place,
    ) -> usize {
        let (at, base) = (self.variables.len(), Base::of_domain(&domain));
        let nodes =
            [Time::Present, Time::Next].map(|t| self.push(Term::Variable(at, t), base, place));
        self.nodes[nodes[0].0].input = (storage == Storage::Input).then_some(at);
        self.variables.push(Declared {
            name,
            domain,
            storage,
            nodes,
        });
        at
    }

    /// The value of a constant integer.
    pub(super) fn integer(&self, id: NodeId) -> Option<i64> {
        match self[id].term {
            Term::Constant(Constant::Integer(integer)) => Some(integer),
            _ => None,
        }
    }

    /// Checks the types. Arithmetic on constants gives a constant, as bounds and widths need.
    pub(super) fn apply(
        &mut self,
        op: Op,
        operands: Vec<NodeId>,
        place: Place,
    ) -> Result<NodeId, Fault> {
        self.spend(operands.len(), place)?;
        let typed: Vec<_> = operands
            .iter()
            .map(|&id| (self[id].of, self.integer(id)))
            .collect();
        let of = typing::result(op, &typed).map_err(|cause| Fault::new(place, cause))?;
        let folded = match (op, &typed[..]) {
            (
                Op::SizeOf,
                &[
                    (
                        Type {
                            base: Base::Word { width, .. },
                            ..
                        },
                        _,
                    ),
                ],
            ) => Some(width as i64),
            (Op::Negate, &[(_, Some(a))]) => a.checked_neg(),
            (Op::Abs, &[(_, Some(a))]) => a.checked_abs(),
            (_, &[(_, Some(a)), (_, Some(b))]) => match op {
                Op::Add => a.checked_add(b),
                Op::Subtract => a.checked_sub(b),
                Op::Multiply => a.checked_mul(b),
                Op::Divide => a.checked_div(b),
                Op::Modulo => a.checked_rem(b),
                Op::Min => Some(a.min(b)),
                Op::Max => Some(a.max(b)),
                _ => None,
            },
            _ => None,
        };
        Ok(match folded {
            Some(integer) => self.constant(Constant::Integer(integer), place),
            None => self.push(Term::Apply(op, operands.into()), of, place),
        })
    }
}
