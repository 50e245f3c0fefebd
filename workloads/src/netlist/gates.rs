//! Building functions gate by gate.

use std::borrow::Cow;
use std::cmp::Reverse;

use bddtrace_ddi::{Backend, Function, Manager, Result, Var};

use super::circuit::{Netlist, Signal};
use crate::schedule::{Schedule, Term};

/// Builds `roots`, where `vars` has each leaf's variable. A net is released at its last use.
pub(super) fn build<'b, B: Backend>(
    manager: &Manager<'b, B>,
    netlist: &Netlist,
    vars: &[Var],
    roots: &[Signal],
    schedule: Schedule,
) -> Result<Vec<Function<'b, B>>> {
    let mut nets = Nets {
        manager,
        vars,
        uses: netlist.uses(roots),
        functions: vec![None; netlist.net_count()],
    };
    for (net, op, operands) in netlist.each_gate() {
        if nets.uses[net] == 0 {
            continue;
        }
        let (mut operands, mut schedule) = (Cow::Borrowed(operands), schedule);
        // From the bottom up, a flat gate makes no node in vain, and takes linear time however wide
        // it is.
        if netlist.is_flat(net) && operands.len() > 2 && schedule != Schedule::Nary {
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
