//! From a model to its solver.

use bddtrace_ddi::{Backend, Manager};

use super::options::{Solve, SolveError};
use super::{formula, machine, network, petri};
use crate::facts::Facts;
use crate::model::{Model, Subject};
use crate::progress::Progress;
use crate::reach::Reach;

impl Solve {
    /// Runs the model's usual analysis.
    ///
    /// The answers are `truth` for a quantified formula and `models` for any other, `states` and
    /// `deadlock` for a Petri net, and `fixed_points` and perhaps `basin` for a network, and
    /// `states`, `holding` and `failing` for a state machine. A netlist
    /// is explored as by [`Reach`].
    pub fn run<B: Backend>(
        &self,
        backend: &mut B,
        model: &Model,
        progress: &Progress,
    ) -> Result<Facts, SolveError> {
        progress.begin("ordering");
        Ok(match &model.0 {
            Subject::Circuit(netlist) => {
                let order = || netlist.order(self.heuristic, self.seed);
                let order = self.order.clone().unwrap_or_else(order);
                progress.begin("reachable states");
                Reach::default().run(backend, netlist, &order, self.schedule)?
            }
            Subject::Formula(formula) => {
                formula::solve(&Manager::new(backend), formula, self, progress)?
            }
            Subject::Net(net) => petri::solve(&Manager::new(backend), net, self, progress)?,
            Subject::Machine(own) => machine::solve(&Manager::new(backend), own, self, progress)?,
            Subject::Network(rules) => {
                network::solve(&Manager::new(backend), rules, self, progress)?
            }
        })
    }
}
