//! Bucket elimination: quantifying the variables of a long product or sum, each with just the
//! operands that have it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bddtrace_ddi::{Backend, Function, Manager, NaryOp, Result, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Depth, Quantifier};
use crate::progress::Progress;
use crate::schedule::{Schedule, Term};

/// A function or its negation, with the variables that it may have.
pub(super) struct Part<'b, B: Backend> {
    pub(super) term: Term<'b, B>,
    /// Sorted.
    pub(super) support: Vec<Var>,
}

/// The operands of one gate.
pub(super) struct Buckets<'a, 'b, B: Backend> {
    pub(super) manager: &'a Manager<'b, B>,
    pub(super) schedule: Schedule,
    pub(super) progress: &'a Progress,
    /// Of each variable.
    pub(super) depths: &'a [Depth],
    /// `And`, `Or` or `Xor`.
    pub(super) op: NaryOp,
    /// Whether the formula falls as the gate rises, which turns each quantifier into the other.
    pub(super) is_negative: bool,
    /// `None` once it is used.
    pub(super) parts: Vec<Option<Part<'b, B>>>,
}

pub(super) fn union<'p, 'b: 'p, B: Backend + 'b>(
    parts: impl Iterator<Item = &'p Part<'b, B>>,
) -> Vec<Var> {
    let mut vars: Vec<_> = parts.flat_map(|part| &part.support).copied().collect();
    vars.sort();
    vars.dedup();
    vars
}

/// For each variable that may be quantified, the parts that have or had it.
type Holders = FxHashMap<Var, Vec<usize>>;

impl<'b, B: Backend> Buckets<'_, 'b, B> {
    /// The gate's function without those `local` variables, which occur nowhere else, that the
    /// prefix lets go: no operand that has one may still have a variable of a deeper block.
    pub(super) fn eliminate(mut self, mut local: Vec<Var>) -> Result<Part<'b, B>> {
        if !local.is_empty() {
            self.absorb()?;
        }
        let mut holders: Holders = local.iter().map(|&var| (var, Vec::new())).collect();
        (0..self.parts.len()).for_each(|index| self.enter(index, &mut holders));
        let depths = self.depths;
        local.sort_by_key(|var| Reverse(depths[var.index()]));
        for block in local.chunk_by(|a, b| depths[a.index()] == depths[b.index()]) {
            let depth = depths[block[0].index()];
            let is_blocked =
                |part: &Part<'b, B>| part.support.iter().any(|v| depths[v.index()] > depth);
            let touched: FxHashSet<_> = block
                .iter()
                .flat_map(|var| &holders[var])
                .copied()
                .collect();
            let mut blocked = touched;
            blocked.retain(|&index| self.parts[index].as_ref().is_some_and(is_blocked));
            let is_ready = |var: &Var| !holders[var].iter().any(|index| blocked.contains(index));
            let ready: FxHashSet<_> = block.iter().copied().filter(is_ready).collect();
            let exists = (depth.quantifier() == Quantifier::Exists) != self.is_negative;
            let decided = match exists == (self.op == NaryOp::And) {
                true => self.gather(ready, &mut holders)?,
                false => self.distribute(&ready, &holders)?,
            };
            if decided {
                let function = self.manager.constant(self.op == NaryOp::Or);
                let (term, support) = (function.into(), Vec::new());
                return Ok(Part { term, support });
            }
        }
        let parts: Vec<_> = std::mem::take(&mut self.parts)
            .into_iter()
            .flatten()
            .collect();
        let support = union(parts.iter());
        Ok(Part {
            term: self.join(parts)?.into(),
            support,
        })
    }

    /// Joins to the widest operand those that have no other variables. That delays no quantifier,
    /// and cuts off cases before one multiplies them.
    fn absorb(&mut self) -> Result<()> {
        let supports = self.parts.iter().flatten().map(|part| &part.support);
        let support = supports
            .max_by_key(|support| support.len())
            .cloned()
            .unwrap_or_default();
        let is_within = |part: &mut Part<'b, B>| {
            part.support
                .iter()
                .all(|v| support.binary_search(v).is_ok())
        };
        let mut parts: Vec<_> = self
            .parts
            .iter_mut()
            .filter_map(|part| part.take_if(is_within))
            .collect();
        parts.sort_by_key(|part| part.support.len());
        if let Some(Part { mut term, .. }) = parts.pop() {
            if !parts.is_empty() {
                term = term.join(self.op.plain(), self.join(parts)?.into())?;
            }
            self.parts.push(Some(Part { term, support }));
        }
        Ok(())
    }

    fn enter(&self, index: usize, holders: &mut Holders) {
        for var in self.parts[index].iter().flat_map(|part| &part.support) {
            if let Some(list) = holders.get_mut(var) {
                list.push(index);
            }
        }
    }

    /// Neighbours in the order are joined first, from the bottom.
    fn join(&self, mut parts: Vec<Part<'b, B>>) -> Result<Function<'b, B>> {
        if parts.len() > 2 {
            parts.sort_by(|a, b| b.support.cmp(&a.support));
        }
        let terms = parts.into_iter().map(|part| {
            self.progress.advance();
            Ok(part.term)
        });
        self.schedule.combine(self.manager, self.op, terms)
    }

    /// Whether this operand alone decides the gate.
    fn decides(&self, function: &Function<'b, B>) -> Result<bool> {
        function.is(self.op == NaryOp::Or)
    }

    /// `∀` of a product, or `∃` of a sum: each operand on its own.
    fn distribute(&mut self, ready: &FxHashSet<Var>, holders: &Holders) -> Result<bool> {
        let mut touched: Vec<_> = ready
            .iter()
            .flat_map(|var| &holders[var])
            .copied()
            .collect();
        touched.sort_unstable();
        touched.dedup();
        for index in touched {
            let Some(Part { term, support }) = self.parts[index].take() else {
                continue;
            };
            let (gone, support): (Vec<_>, _) = support.into_iter().partition(|v| ready.contains(v));
            let (function, vars) = (term.resolve()?, self.manager.variable_set(gone)?);
            let function = match self.op {
                NaryOp::And => function.forall(&vars)?,
                _ => function.exists(&vars)?,
            };
            if self.decides(&function)? {
                return Ok(true);
            }
            let term = function.into();
            self.parts[index] = Some(Part { term, support });
        }
        Ok(false)
    }

    /// `∃` of a product, or `∀` of a sum: first the variable whose operands have the fewest others.
    fn gather(&mut self, mut ready: FxHashSet<Var>, holders: &mut Holders) -> Result<bool> {
        let mut queue: BinaryHeap<_> = ready.iter().map(|&var| (Reverse(0), var)).collect();
        while let Some((Reverse(bound), var)) = queue.pop() {
            let Some(bucket) = holders.get_mut(&var).filter(|_| ready.contains(&var)) else {
                continue;
            };
            bucket.retain(|&index| self.parts[index].is_some());
            let support = union(
                bucket
                    .iter()
                    .filter_map(|&index| self.parts[index].as_ref()),
            );
            if support.len() > bound {
                queue.push((Reverse(support.len()), var));
                continue;
            }
            let mut parts: Vec<_> = bucket
                .iter()
                .filter_map(|&i| self.parts[i].take())
                .collect();
            let is_spent = |var: &Var| {
                ready.contains(var) && holders[var].iter().all(|&i| self.parts[i].is_none())
            };
            let (gone, support): (Vec<_>, Vec<_>) = support.into_iter().partition(is_spent);
            for var in &gone {
                ready.remove(var);
            }
            parts.sort_by_key(|part| part.support.len());
            let vars = self.manager.variable_set(gone)?;
            let widest = match self.op == NaryOp::And && parts.len() > 1 {
                true => parts.pop(),
                false => None,
            };
            let function = match (self.join(parts)?, widest) {
                (rest, Some(widest)) => rest.and_exists(&widest.term.resolve()?, &vars)?,
                (all, None) if self.op == NaryOp::And => all.exists(&vars)?,
                (all, None) => all.forall(&vars)?,
            };
            if self.decides(&function)? {
                return Ok(true);
            }
            let term = function.into();
            self.parts.push(Some(Part { term, support }));
            self.enter(self.parts.len() - 1, holders);
        }
        Ok(false)
    }
}
