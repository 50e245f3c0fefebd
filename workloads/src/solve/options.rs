//! How a model is solved, and why it may not be.

use bddtrace_ddi::{Error, Var, check_order};

use crate::choice::choice;
use crate::fault::Fault;
use crate::layout::Hypergraph;
use crate::model::Kind;
use crate::netlist::{Heuristic, Order};
use crate::schedule::Schedule;
use crate::system::{Partitioning, Traversal};

choice! {
    /// When the variables of a formula are quantified.
    Quantifying {
        /// As soon as the prefix allows, each with just the operands that have it
        Early = "early",
        /// Once the whole formula is built
        Late = "late",
    }
}

choice! {
    /// The variables that stand for a marking.
    Encoding {
        /// For each nested unit, the number of its marked place
        Units = "units",
        /// One for each place
        Places = "places",
    }
}

choice! {
    /// Which of the state variables that invariants determine are replaced by their definitions.
    Macros {
        /// None
        None = "none",
        /// Those whose definitions are small, and grow the other constraints little
        Paying = "paying",
        /// All that are found
        All = "all",
    }
}

/// How to solve a model. The choices change the work, and never the answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solve {
    /// How the variables are ordered, unless `order` is given.
    pub heuristic: Heuristic,
    /// An order from [`Model::read_order`](crate::Model::read_order).
    pub order: Option<Order>,
    /// The seed of the heuristic.
    pub seed: u64,
    /// How sums and products of many terms are built.
    pub schedule: Schedule,
    /// For formulas, and the fixed points of networks.
    pub quantifying: Quantifying,
    /// Whether clauses are first simplified by the literals and equivalences that they imply.
    pub simplify: bool,
    /// For Petri nets.
    pub encoding: Encoding,
    /// For Petri nets, state machines of several steps, and the basins of networks.
    pub traversal: Traversal,
    /// The most nodes, with complement edges, that merging may give a step of a system.
    pub cluster_limit: u64,
    /// Whether to count the states of a network that can reach a fixed point.
    pub basin: bool,
    /// The form of each step of a state machine.
    pub partitioning: Partitioning,
    /// For state machines.
    pub macros: Macros,
    /// Whether the backend is asked to sift, whenever it sees fit, while it solves a state machine.
    pub reordering: bool,
}

/// Why a model has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An operation failed.
    #[error(transparent)]
    Backend(#[from] Error),
    /// The model is not one that can be solved, or not in this way.
    #[error(transparent)]
    Refused(#[from] Fault),
}

impl Solve {
    /// What serves this kind of model best.
    pub fn usual(kind: Kind) -> Self {
        Self {
            heuristic: match kind {
                Kind::Netlist => Heuristic::Declared,
                Kind::QuantifiedCircuit => Heuristic::FirstUse,
                Kind::PetriNet | Kind::StateMachine => Heuristic::Span,
                _ => Heuristic::Elimination,
            },
            order: None,
            seed: 0,
            schedule: Schedule::Bisect,
            quantifying: Quantifying::Early,
            simplify: true,
            encoding: Encoding::Units,
            traversal: Traversal::Saturation,
            cluster_limit: 5000,
            basin: false,
            partitioning: Partitioning::Greedy,
            macros: Macros::Paying,
            reordering: false,
        }
    }

    /// The given order, if there is one and it is of so many variables.
    pub(super) fn given(&self, variables: usize) -> Result<Option<&[usize]>, Error> {
        let Some(Order(order)) = &self.order else {
            return Ok(None);
        };
        let as_vars: Vec<_> = order.iter().map(|&leaf| Var::new(leaf as u32)).collect();
        check_order(&as_vars, variables as u32)?;
        Ok(Some(order))
    }

    /// The heuristic's order of all vertices, unless it needs gates to follow.
    pub(super) fn arrange(&self, graph: &Hypergraph) -> Option<Vec<usize>> {
        self.heuristic
            .arrange(graph, (0..graph.vertices).collect(), self.seed)
    }
}
