//! A model of any kind.

use super::formula::{Formula, Question};
use super::machine::Machine;
use super::net::Net;
use crate::choice::{Choice, choice};
use crate::fault::{Fault, Place};
use crate::netlist::{Netlist, Order};

choice! {
    /// The kinds of model. Each has its own analysis, and its own defaults.
    Kind {
        /// Gates and latches
        Netlist = "netlist",
        /// Clauses, with neither names nor a projection
        Cnf = "CNF formula",
        /// Clauses, whose models are counted over some of the variables
        ProjectedCnf = "projected CNF formula",
        /// Clauses over variables that have names
        FeatureModel = "feature model",
        /// Clauses under a prefix
        QuantifiedCnf = "quantified CNF formula",
        /// Gates under a prefix
        QuantifiedCircuit = "quantified circuit",
        /// Places and transitions
        PetriNet = "Petri net",
        /// A rule for each variable
        BooleanNetwork = "Boolean network",
        /// Modules, with their specifications
        StateMachine = "state machine",
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Circuit(Netlist),
    Formula(Formula),
    Net(Net),
    /// A latch's next state is its rule, and the inputs never change.
    Network(Netlist),
    Machine(Box<Machine>),
}

/// What a file of any [`Format`](crate::Format) describes.
#[derive(Clone, Debug)]
pub struct Model(pub(crate) Subject);

impl Model {
    /// What it is a model of.
    pub fn kind(&self) -> Kind {
        match &self.0 {
            Subject::Circuit(_) => Kind::Netlist,
            Subject::Formula(formula) => match formula.question {
                Question::Count => Kind::Cnf,
                Question::Configurations => Kind::FeatureModel,
                Question::ProjectedCount => Kind::ProjectedCnf,
                Question::Truth if formula.is_clausal() => Kind::QuantifiedCnf,
                Question::Truth => Kind::QuantifiedCircuit,
            },
            Subject::Net(_) => Kind::PetriNet,
            Subject::Network(_) => Kind::BooleanNetwork,
            Subject::Machine(_) => Kind::StateMachine,
        }
    }

    /// Its variables, its inputs and latches, its places, or its bits.
    pub fn variable_count(&self) -> usize {
        match &self.0 {
            Subject::Circuit(netlist) | Subject::Network(netlist) => netlist.leaves.len(),
            Subject::Formula(formula) => formula.matrix.leaves.len(),
            Subject::Net(net) => net.places.len(),
            Subject::Machine(machine) => machine.bit_count(),
        }
    }

    /// Where the reader of its file had to choose a meaning.
    pub fn warnings(&self) -> &[Fault] {
        match &self.0 {
            Subject::Circuit(netlist) | Subject::Network(netlist) => netlist.warnings(),
            Subject::Formula(formula) => formula.matrix.warnings(),
            Subject::Net(net) => &net.warnings,
            Subject::Machine(machine) => &machine.warnings,
        }
    }

    /// The order that came with it: that of the `.ord` file beside an SMV file.
    pub fn own_order(&self) -> Option<&Order> {
        match &self.0 {
            Subject::Machine(machine) => machine.order.as_ref(),
            _ => None,
        }
    }

    /// Whether [`into_netlist`](Self::into_netlist) gives one.
    pub fn has_netlist(&self) -> bool {
        use Kind::{Cnf, FeatureModel, Netlist, ProjectedCnf};
        matches!(self.kind(), Netlist | Cnf | ProjectedCnf | FeatureModel)
    }

    /// The netlist, or the product of a formula's clauses. Other models have none.
    pub fn into_netlist(self) -> Result<Netlist, Fault> {
        let (kind, has_netlist) = (self.kind(), self.has_netlist());
        match self.0 {
            Subject::Circuit(netlist) => Ok(netlist),
            Subject::Formula(Formula { mut matrix, .. }) if has_netlist => {
                if kind == Kind::ProjectedCnf {
                    let cause = "the projection applies only in solving; this is the whole product";
                    matrix.warnings.push(Fault::new(Place::File, cause));
                }
                Ok(matrix)
            }
            _ => Err(Fault::new(
                Place::File,
                format!("it is a {}, not a netlist", kind.name()),
            )),
        }
    }
}
