//! Building the functions of a netlist, in an order and by a schedule.

use std::borrow::Cow;

use bddtrace_ddi::{Backend, Function, Manager, Result, Var, check_order};

use super::circuit::{Netlist, Signal};
use super::order::Order;
use super::sortify::sortify;
use super::{gates, multiway, xtop};
use crate::Schedule;

/// Builds every output of the netlist and names it as an output of the workload.
///
/// Latches are cut: each is one more variable, and its next state one more output, `NAME.next`.
/// No result is looked at, so any backend will do, even [`Names`](crate::Names).
pub fn build<B: Backend>(
    backend: &mut B,
    netlist: &Netlist,
    order: &Order,
    schedule: Schedule,
) -> Result<()> {
    let manager = Manager::new(backend);
    let functions = Arranged::new(netlist, order, schedule)?.build_roots(&manager)?;
    let mut outputs = functions.iter().zip(netlist.root_names());
    outputs.try_for_each(|(function, name)| function.output(&name))
}

/// A netlist made ready for an order and a schedule.
pub(crate) struct Arranged<'n> {
    pub(crate) netlist: Cow<'n, Netlist>,
    /// The leaves, top first.
    pub(crate) order: Vec<usize>,
    schedule: Schedule,
}

impl<'n> Arranged<'n> {
    pub(crate) fn new(netlist: &'n Netlist, order: &Order, schedule: Schedule) -> Result<Self> {
        let order = order.0.clone();
        let as_vars: Vec<_> = order.iter().map(|&leaf| Var::new(leaf as u32)).collect();
        check_order(&as_vars, netlist.leaves.len() as u32)?;
        let netlist = match schedule {
            Schedule::Sortify => Cow::Owned(sortify(netlist, &order)),
            _ => Cow::Borrowed(netlist),
        };
        Ok(Self {
            netlist,
            order,
            schedule,
        })
    }

    /// Declares the variables in their order, and returns each leaf's.
    pub(crate) fn declare<B: Backend>(&self, manager: &Manager<'_, B>) -> Result<Vec<Var>> {
        let leaves = &self.netlist.leaves;
        let names: Vec<_> = self.order.iter().map(|&leaf| &leaves[leaf]).collect();
        Ok(self.by_leaf(manager.declare(&names)?))
    }

    /// Each leaf's variable, from the variables in their order.
    pub(crate) fn by_leaf(&self, placed: Vec<Var>) -> Vec<Var> {
        let mut vars = placed.clone();
        for (&leaf, var) in self.order.iter().zip(placed) {
            vars[leaf] = var;
        }
        vars
    }

    /// Declares one variable for each leaf, and builds the outputs and the next states.
    pub(crate) fn build_roots<'b, B: Backend>(
        &self,
        manager: &Manager<'b, B>,
    ) -> Result<Vec<Function<'b, B>>> {
        let vars = self.declare(manager)?;
        manager.phase("gates")?;
        self.build(manager, &vars, &self.netlist.roots().collect::<Vec<_>>())
    }

    /// Builds `roots`, where `vars` has each leaf's variable. Gates that no root needs are left out.
    pub(crate) fn build<'b, B: Backend>(
        &self,
        manager: &Manager<'b, B>,
        vars: &[Var],
        roots: &[Signal],
    ) -> Result<Vec<Function<'b, B>>> {
        match self.schedule {
            Schedule::MultiWay => multiway::build(manager, &self.netlist, vars, roots),
            Schedule::Xtop => xtop::build(manager, &self.netlist, vars, roots),
            schedule => gates::build(manager, &self.netlist, vars, roots, schedule),
        }
    }
}
