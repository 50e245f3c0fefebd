//! Building a formula gate by gate, and quantifying each variable on the way.
//!
//! A variable can go at a gate once no other part of the formula has it, if the formula only rises
//! or only falls with that gate.

use bddtrace_ddi::{Backend, Function, Manager, NaryOp, Result, Var};
use rustc_hash::FxHashMap;

use super::bucket::{Buckets, Part, union};
use super::options::{Quantifying, Solve};
use crate::model::{Binder, Depth, Quantifier};
use crate::netlist::{Netlist, Signal};
use crate::progress::Progress;
use crate::schedule::Term;

/// How the formula depends on a net.
#[derive(Clone, Copy, Default)]
struct Use {
    /// The operands that it is, or the output.
    count: u32,
    rises: bool,
    falls: bool,
    /// Whether its one user has the same operator, and takes its operands as its own.
    is_inlined: bool,
}

/// A matrix with its quantifiers, on declared variables.
pub(super) struct Quantified<'a> {
    pub(super) matrix: &'a Netlist,
    /// For each leaf.
    pub(super) vars: &'a [Var],
    pub(super) depths: &'a [Depth],
    pub(super) binders: &'a [Binder],
}

/// The operator of a gate without its negation.
fn plain(op: NaryOp) -> NaryOp {
    match op {
        NaryOp::Nand => NaryOp::And,
        NaryOp::Nor => NaryOp::Or,
        NaryOp::Xnor => NaryOp::Xor,
        plain => plain,
    }
}

struct Builder<'a, 'b, B: Backend> {
    formula: &'a Quantified<'a>,
    manager: &'a Manager<'b, B>,
    uses: Vec<Use>,
    /// The gates that are built and still needed.
    built: FxHashMap<usize, Part<'b, B>>,
    /// For each variable, the leaf and the built gates that have it and are still needed.
    holders: Vec<u32>,
}

impl Quantified<'_> {
    fn uses(&self) -> Vec<Use> {
        let (matrix, root) = (self.matrix, self.matrix.outputs[0].signal);
        let mut uses = vec![Use::default(); matrix.net_count()];
        let top = &mut uses[root.net()];
        (top.count, top.rises, top.falls) = (1, !root.is_negated(), root.is_negated());
        for (net, op, operands) in matrix.each_gate().rev() {
            let own = uses[net];
            for operand in operands.iter().filter(|_| own.count > 0) {
                let (rises, falls) = match (plain(op), op.is_negated() != operand.is_negated()) {
                    (NaryOp::Xor, _) => (true, true),
                    (_, true) => (own.falls, own.rises),
                    (_, false) => (own.rises, own.falls),
                };
                let is_alike = matrix.gate(operand.net()).is_some_and(|(inner, _)| {
                    plain(inner) == plain(op) && inner.is_negated() == operand.is_negated()
                });
                let used = &mut uses[operand.net()];
                used.is_inlined = used.count == 0 && is_alike && self.binders.is_empty();
                (used.count, used.rises, used.falls) =
                    (used.count + 1, used.rises | rises, used.falls | falls);
            }
        }
        uses
    }

    /// The output with all variables quantified, but for the free ones.
    pub(super) fn build<'b, B: Backend>(
        &self,
        manager: &Manager<'b, B>,
        solve: &Solve,
        progress: &Progress,
    ) -> Result<Function<'b, B>> {
        let variables = manager.backend().variable_count() as usize;
        let mut builder = Builder {
            formula: self,
            manager,
            uses: self.uses(),
            built: FxHashMap::default(),
            holders: vec![0; variables],
        };
        let mut depths = vec![Depth::FREE; variables];
        for (leaf, var) in self.vars.iter().enumerate() {
            depths[var.index()] = self.depths[leaf];
            builder.holders[var.index()] = u32::from(builder.uses[leaf].count > 0);
        }
        let binders: FxHashMap<_, _> = self.binders.iter().map(|b| (b.gate.net(), b)).collect();
        // A quantifier within the circuit is deeper than the prefix, and may reuse its variables.
        let is_early = solve.quantifying == Quantifying::Early && binders.is_empty();
        let buckets = |op, is_negative, parts: Vec<_>| Buckets {
            manager,
            schedule: solve.schedule,
            progress,
            depths: &depths,
            op,
            is_negative,
            parts: parts.into_iter().map(Some).collect(),
        };
        let is_bound = |var: &Var| depths[var.index()] != Depth::FREE;
        progress.count("operands");
        for (net, op, operands) in self.matrix.each_gate() {
            let own = builder.uses[net];
            if own.count == 0 || own.is_inlined {
                continue;
            }
            let parts = builder.operands(operands)?;
            let mut local = Vec::new();
            if is_early && own.rises != own.falls && plain(op) != NaryOp::Xor {
                local = union(parts.iter());
                local.retain(|var| is_bound(var) && builder.holders[var.index()] == 0);
            }
            let mut part =
                buckets(plain(op), own.falls != op.is_negated(), parts).eliminate(local)?;
            part.term.negated = op.is_negated();
            if let Some(binder) = binders.get(&net) {
                let vars =
                    manager.variable_set(binder.leaves.iter().map(|&leaf| self.vars[leaf]))?;
                part.term.function = match binder.quantifier {
                    Quantifier::Exists => part.term.function.exists(&vars)?,
                    Quantifier::Forall => part.term.function.forall(&vars)?,
                };
            }
            part.support
                .iter()
                .for_each(|var| builder.holders[var.index()] += 1);
            builder.built.insert(net, part);
        }
        let root = builder.take(self.matrix.outputs[0].signal)?;
        let left = root.support.iter().copied().filter(is_bound).collect();
        buckets(NaryOp::And, false, vec![root])
            .eliminate(left)?
            .term
            .resolve()
    }
}

impl<'b, B: Backend> Builder<'_, 'b, B> {
    /// The operands of a gate, and of those that are inlined in it.
    fn operands(&mut self, operands: &[Signal]) -> Result<Vec<Part<'b, B>>> {
        let (mut parts, mut pending) = (Vec::new(), Vec::from_iter(operands.iter().rev()));
        while let Some(&signal) = pending.pop() {
            match self.formula.matrix.gate(signal.net()) {
                Some((_, inner)) if self.uses[signal.net()].is_inlined => {
                    pending.extend(inner.iter().rev())
                }
                _ => parts.push(self.take(signal)?),
            }
        }
        Ok(parts)
    }

    fn take(&mut self, signal: Signal) -> Result<Part<'b, B>> {
        let net = signal.net();
        let (function, is_negated, support) = match self.built.get(&net) {
            Some(Part { term, support }) => (term.function.clone(), term.negated, support.clone()),
            None => {
                let var = self.formula.vars[net];
                (self.manager.variable(var)?, false, vec![var])
            }
        };
        self.uses[net].count -= 1;
        if self.uses[net].count == 0 {
            self.built.remove(&net);
            support
                .iter()
                .for_each(|var| self.holders[var.index()] -= 1);
        }
        let negated = is_negated != signal.is_negated();
        let term = Term { function, negated };
        Ok(Part { term, support })
    }
}
