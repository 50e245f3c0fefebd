//! The conjuncts and disjuncts of a machine's relation, as its gates show them.

use std::collections::BTreeMap;

use bddtrace_ddi::NaryOp;
use rustc_hash::FxHashSet;

use crate::model::{Machine, Time};
use crate::netlist::{Netlist, Signal};

/// A disjunction is taken apart if its disjuncts keep, on average, one in so many state bits.
const KEPT_SHARE: usize = 3;

/// A conjunction.
#[derive(Default)]
pub(super) struct Part {
    pub(super) conjuncts: Vec<Signal>,
    /// The bits that it says are unchanged, sorted. Those conjuncts are left out.
    pub(super) kept: Vec<usize>,
}

/// A step satisfies the common part, and one of the choices.
pub(super) struct Partition {
    /// The machine's gates, and some more.
    pub(super) gates: Netlist,
    pub(super) common: Part,
    /// At least one.
    pub(super) choices: Vec<Part>,
    pub(super) invariants: Vec<Signal>,
}

/// The conjuncts of all these, each once.
fn conjuncts(gates: &Netlist, signals: &[Signal]) -> Vec<Signal> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = signals.iter().rev().copied().collect();
    while let Some(signal) = pending.pop() {
        match gates.gate(signal.net()) {
            _ if !seen.insert(signal) => {}
            Some((NaryOp::And, operands)) if !signal.is_negated() => {
                pending.extend(operands.iter().rev())
            }
            _ => found.push(signal),
        }
    }
    found
}

impl Part {
    fn of(gates: &Netlist, signals: &[Signal]) -> Self {
        let mut part = Self::default();
        for signal in conjuncts(gates, signals) {
            match gates.gate(signal.net()) {
                Some((NaryOp::Xor, &[a, b]))
                    if signal.is_negated()
                        && b.net() < gates.leaves.len()
                        && [a, b] == [Time::Present, Time::Next].map(|t| t.leaf(a.net() / 2)) =>
                {
                    part.kept.push(a.net() / 2);
                }
                _ => part.conjuncts.push(signal),
            }
        }
        part.kept.sort_unstable();
        part
    }
}

impl Partition {
    pub(super) fn of(machine: &Machine) -> Self {
        let gates = &machine.gates;
        let processes = machine.processes.iter();
        let mut partition = Self {
            gates: gates.clone(),
            common: Part::of(gates, &machine.transitions),
            choices: processes
                .map(|&process| Part::of(gates, &[process]))
                .collect(),
            invariants: conjuncts(gates, &machine.invariants),
        };
        if partition.choices.is_empty() {
            let state = machine
                .variables
                .iter()
                .filter(|variable| !variable.is_input);
            let bits: usize = state.map(|variable| variable.bits.len()).sum();
            partition.split(bits - partition.common.kept.len());
        }
        partition
    }

    /// Takes apart the disjunction that changes the fewest of so many bits, if it is one of tasks
    /// that take turns. Disjuncts that change the same bits stay together.
    fn split(&mut self, bits: usize) {
        let gates = &self.gates;
        let candidates = self
            .common
            .conjuncts
            .iter()
            .enumerate()
            .filter_map(|(at, &signal)| {
                let disjuncts = conjuncts(gates, &[!signal]).into_iter();
                let parts: Vec<_> = disjuncts
                    .map(|refuted| Part::of(gates, &[!refuted]))
                    .collect();
                let kept: usize = parts.iter().map(|part| part.kept.len()).sum();
                let is_interleaving = parts.len() > 1 && kept * KEPT_SHARE >= parts.len() * bits;
                is_interleaving.then(|| (kept / parts.len(), at, parts))
            });
        let Some((_, at, parts)) = candidates.max_by_key(|candidate| candidate.0) else {
            return self.choices.push(Part::default());
        };
        self.common.conjuncts.remove(at);
        let mut by_kept: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for part in parts {
            by_kept.entry(part.kept).or_default().push(part.conjuncts);
        }
        for (kept, mut products) in by_kept {
            let conjuncts = match products.len() {
                1 => products.remove(0),
                _ => {
                    let terms = products
                        .into_iter()
                        .map(|p| self.gates.push_gate(NaryOp::And, p));
                    let terms: Vec<_> = terms.collect();
                    vec![self.gates.push_gate(NaryOp::Or, terms)]
                }
            };
            self.choices.push(Part { conjuncts, kept });
        }
    }

    /// The conjuncts of the common part, and then of each choice.
    pub(super) fn conjuncts(&self) -> impl Iterator<Item = Signal> {
        let parts = [&self.common].into_iter().chain(&self.choices);
        parts.flat_map(|part| part.conjuncts.iter().copied())
    }
}
