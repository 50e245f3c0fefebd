//! The variables of a machine, and the functions of its signals.

use bddtrace_ddi::{Backend, Function, Manager, Renaming, Result, Var};
use rustc_hash::FxHashMap;

use super::order::order;
use super::partition::Partition;
use crate::model::Machine;
use crate::netlist::{Arranged, Netlist, Order, Output, Role, Signal};
use crate::solve::options::{Solve, SolveError};
use crate::system::{Space, partner};

/// The gates, with each signal that may be built as an output.
pub(super) fn with_outputs(machine: &Machine, partition: &Partition) -> Netlist {
    let lists = [
        &partition.invariants,
        &machine.initial,
        &machine.valid,
        &machine.fairness,
    ];
    let conditions = machine.specifications.iter().map(|s| &s.conditions);
    let hazards = machine.hazards.iter().map(|hazard| hazard.0);
    let listed = lists.into_iter().chain(conditions).flatten().copied();
    let mut gates = partition.gates.clone();
    gates.outputs.extend(
        partition
            .conjuncts()
            .chain(listed)
            .chain(hazards)
            .map(|signal| {
                let (name, role) = (Box::default(), Role::Plain);
                Output { name, signal, role }
            }),
    );
    gates
}

pub(super) struct Builder<'m, 'b, B> {
    pub(super) machine: &'m Machine,
    pub(super) space: Space<'b, B>,
    arranged: Arranged<'m>,
    /// What each output has become in `arranged`.
    signals: FxHashMap<Signal, Signal>,
    /// For each leaf.
    vars: Vec<Var>,
    pub(super) to_next: Renaming,
    pub(super) to_present: Renaming,
}

impl<'m, 'b, B: Backend> Builder<'m, 'b, B> {
    /// Declares the variables. `gates` is from [`with_outputs`].
    pub(super) fn new(
        manager: &Manager<'b, B>,
        machine: &'m Machine,
        (partition, gates): (&Partition, &'m Netlist),
        solve: &Solve,
    ) -> Result<Self> {
        let (bits, owners) = (order(machine, partition, gates, solve)?, machine.owners());
        let variable = |bit: usize| &machine.variables[owners[bit]];
        let named = bits
            .iter()
            .map(|&bit| (variable(bit).bit_name(bit), !variable(bit).is_input));
        let (space, placed) = Space::declare(manager, named)?;
        let mut vars = vec![[Var::new(0); 2]; bits.len()];
        for (&bit, var) in bits.iter().zip(placed) {
            vars[bit] = [
                var,
                if variable(bit).is_input {
                    var
                } else {
                    partner(var)
                },
            ];
        }
        let leaves = Order(bits.iter().flat_map(|bit| [2 * bit, 2 * bit + 1]).collect());
        let arranged = Arranged::new(gates, &leaves, solve.schedule)?;
        let pairs = space.state.iter().map(|&var| (var, partner(var)));
        Ok(Self {
            machine,
            signals: gates.roots().zip(arranged.netlist.roots()).collect(),
            arranged,
            vars: vars.concat(),
            to_next: Renaming::new(pairs.clone())?,
            to_present: Renaming::new(pairs.map(|(present, next)| (next, present)))?,
            space,
        })
    }

    /// The variable of a bit, before the step.
    pub(super) fn var(&self, bit: usize) -> Var {
        self.vars[2 * bit]
    }

    pub(super) fn build(
        &self,
        signals: impl IntoIterator<Item = Signal>,
    ) -> Result<Vec<Function<'b, B>>> {
        let roots: Vec<_> = signals
            .into_iter()
            .map(|signal| self.signals[&signal])
            .collect();
        self.arranged.build(&self.space.manager, &self.vars, &roots)
    }

    /// Refuses a machine in which some values of the variables leave an expression without one,
    /// whether they are reachable or not. `valid` has the functions of [`Machine::valid`].
    pub(super) fn refuse_hazards(&self, valid: &[Function<'b, B>]) -> Result<(), SolveError> {
        let hazards = &self.machine.hazards;
        let owners = self.machine.owners();
        let leaves = self.vars.iter().enumerate().rev();
        let leaves: FxHashMap<Var, usize> = leaves.map(|(leaf, &var)| (var, leaf)).collect();
        for (mut hazard, (_, fault)) in self
            .build(hazards.iter().map(|h| h.0))?
            .into_iter()
            .zip(hazards)
        {
            let support = hazard.snapshot()?.support().into_iter();
            let mut read: Vec<_> = support
                .map(|var| (owners[leaves[&var] / 2], leaves[&var] % 2 == 1))
                .collect();
            read.sort_unstable();
            read.dedup();
            for (variable, is_next) in read {
                hazard = match is_next {
                    true => hazard.and(&valid[variable].rename(&self.to_next)?)?,
                    false => hazard.and(&valid[variable])?,
                };
            }
            if !hazard.is(false)? {
                return Err(fault.clone().into());
            }
        }
        Ok(())
    }
}
