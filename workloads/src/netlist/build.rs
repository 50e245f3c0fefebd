//! Building the functions of a netlist, gate by gate.

use std::borrow::Cow;
use std::cmp::Reverse;

use bddtrace_ddi::{Backend, Function, Manager, Result, Var, check_order};

use super::circuit::{Netlist, Signal};
use super::order::Order;
use super::sortify::sortify;
use crate::Schedule;
use crate::schedule::Term;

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

    /// Builds `roots`, where `vars` has each leaf's variable. Gates that no root needs are left
    /// out, and a net is released at its last use.
    pub(crate) fn build<'b, B: Backend>(
        &self,
        manager: &Manager<'b, B>,
        vars: &[Var],
        roots: &[Signal],
    ) -> Result<Vec<Function<'b, B>>> {
        let netlist = &*self.netlist;
        let mut nets = Nets {
            manager,
            vars,
            uses: vec![0; netlist.net_count()],
            functions: vec![None; netlist.net_count()],
        };
        roots.iter().for_each(|root| nets.uses[root.net()] += 1);
        for net in (0..netlist.net_count()).rev() {
            if nets.uses[net] > 0 {
                netlist.fan_in(net).for_each(|used| nets.uses[used] += 1);
            }
        }
        for (net, op, operands) in netlist.each_gate() {
            if nets.uses[net] == 0 {
                continue;
            }
            let (mut operands, mut schedule) = (Cow::Borrowed(operands), self.schedule);
            // A gate over variables alone is a cube, a clause or a parity. From the bottom up it
            // makes no node in vain, and takes linear time however wide it is.
            let is_flat = operands.iter().all(|operand| operand.net() < vars.len());
            if is_flat && operands.len() > 2 && schedule != Schedule::Nary {
                let operands = operands.to_mut();
                operands.sort_by_key(|operand| Reverse(vars[operand.net()]));
                schedule = Schedule::Linear;
            }
            let terms = operands.iter().map(|&operand| nets.take(operand));
            let function = schedule.combine(manager, op, terms)?;
            nets.functions[net] = Some(function);
        }
        let roots = roots.iter();
        roots.map(|&root| nets.take(root)?.resolve()).collect()
    }
}

/// The functions of the nets that are still needed.
struct Nets<'a, 'b, B: Backend> {
    manager: &'a Manager<'b, B>,
    vars: &'a [Var],
    uses: Vec<u32>,
    functions: Vec<Option<Function<'b, B>>>,
}

impl<'b, B: Backend> Nets<'_, 'b, B> {
    fn take(&mut self, signal: Signal) -> Result<Term<'b, B>> {
        let net = signal.net();
        let function = match self.functions[net].take() {
            Some(function) => function,
            None => self.manager.variable(self.vars[net])?,
        };
        self.uses[net] -= 1;
        if self.uses[net] > 0 {
            self.functions[net] = Some(function.clone());
        }
        let negated = signal.is_negated();
        Ok(Term { function, negated })
    }
}
