//! Formulas to count or to decide.

use crate::netlist::{Netlist, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Exists,
    Forall,
}

/// A variable's block in a prefix. The blocks alternate, and the outermost is existential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Depth(u32);

impl Depth {
    /// Of a variable that the prefix does not have.
    pub(crate) const FREE: Self = Self(0);
    pub(crate) const OUTERMOST: Self = Self(1);

    /// The depth of a variable with this quantifier, which follows one of this depth.
    pub(crate) fn then(self, quantifier: Quantifier) -> Self {
        Self(self.0 + u32::from(self.quantifier() != quantifier))
    }

    pub(crate) fn quantifier(self) -> Quantifier {
        match self.0 % 2 {
            1 => Quantifier::Exists,
            _ => Quantifier::Forall,
        }
    }
}

/// A quantifier within a circuit.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    /// The gate, which otherwise passes on its one operand.
    pub(crate) gate: Signal,
    pub(crate) quantifier: Quantifier,
    pub(crate) leaves: Vec<usize>,
}

/// What a file wants to know of its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// The number of models.
    Count,
    /// The same, of a feature model: its variables have names.
    Configurations,
    /// The number of assignments to the free variables that some model has.
    ProjectedCount,
    Truth,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// It has one output and no latch.
    pub(crate) matrix: Netlist,
    /// For each leaf.
    pub(crate) depths: Vec<Depth>,
    pub(crate) binders: Vec<Binder>,
    pub(crate) question: Question,
}

impl Formula {
    /// Whether the matrix is a product of clauses and parities, as DIMACS has it.
    pub(crate) fn is_clausal(&self) -> bool {
        self.matrix.is_numbered
    }
}
