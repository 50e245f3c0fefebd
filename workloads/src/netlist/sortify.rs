//! Sortify: Krauss, Goli and Drechsler's preprocessing against intermediate nodes.
//!
//! The operands of each gate are sorted by the variable order, lowest first, so that each is
//! docked on top of those before it. One round then simplifies neighbours. The paper leaves the
//! laws open; these are idempotence, absorption and the merging of two terms that differ in the
//! sign of one literal.

use std::cmp::Reverse;

use bddtrace_ddi::{BinaryOp, NaryOp};

use super::circuit::{Netlist, Signal};

/// A literal with the level of its topmost variable. The lowest in the order sorts first.
type Ranked = (Reverse<usize>, Signal);

/// An operand of a sum seen as a product, or of a product seen as a sum.
struct Term {
    /// Topmost first.
    literals: Vec<Ranked>,
    /// The signal that computes it, unless it is new.
    signal: Option<Signal>,
}

struct Rewriter {
    netlist: Netlist,
    /// For each net, the level of its topmost variable.
    levels: Vec<usize>,
}

/// The same circuit with its expressions sorted and simplified. `order` has the leaves, top first.
pub(super) fn sortify(source: &Netlist, order: &[usize]) -> Netlist {
    let mut rewriter = Rewriter {
        netlist: Netlist::over(source.leaves.clone()),
        levels: vec![0; order.len()],
    };
    for (level, &leaf) in order.iter().enumerate() {
        rewriter.levels[leaf] = level;
    }
    let mut nets: Vec<_> = (0..order.len()).map(Signal::of).collect();
    for (_, op, operands) in source.each_gate() {
        let operands = operands.iter().map(|operand| operand.through(&nets));
        let operands = match op.plain() {
            BinaryOp::Or => rewriter.simplified(NaryOp::And, operands),
            BinaryOp::And => rewriter.simplified(NaryOp::Or, operands),
            _ => {
                let mut operands: Vec<_> = operands.collect();
                operands.sort_by_key(|&operand| rewriter.rank(operand));
                operands
            }
        };
        nets.push(rewriter.push(op, operands));
    }
    let mut netlist = rewriter.netlist;
    netlist.connect(&source.latches, &source.outputs, &nets);
    netlist
}

impl Rewriter {
    fn rank(&self, signal: Signal) -> Ranked {
        (Reverse(self.levels[signal.net()]), signal)
    }

    fn push(&mut self, op: NaryOp, operands: Vec<Signal>) -> Signal {
        let top = operands.iter().map(|s| self.levels[s.net()]).min();
        self.levels.push(top.unwrap_or(usize::MAX));
        self.netlist.push_gate(op, operands)
    }

    fn term(&self, inner: NaryOp, signal: Signal) -> Term {
        let mut literals = match self.netlist.gate(signal.net()) {
            Some((op, operands)) if op == inner && !signal.is_negated() => {
                operands.iter().map(|&s| self.rank(s)).collect()
            }
            _ => vec![self.rank(signal)],
        };
        literals.sort_unstable_by(|a, b| b.cmp(a));
        literals.dedup();
        let signal = Some(signal);
        Term { literals, signal }
    }

    /// The operands of a gate whose terms are joined within by `inner`.
    fn simplified(&mut self, inner: NaryOp, operands: impl Iterator<Item = Signal>) -> Vec<Signal> {
        let mut terms: Vec<_> = operands.map(|signal| self.term(inner, signal)).collect();
        terms.sort_by(|a, b| a.literals.cmp(&b.literals));
        let mut kept: Vec<Term> = Vec::new();
        for term in terms {
            match kept.last_mut() {
                Some(last) if last.absorbs(&term) => {}
                Some(last) if term.absorbs(last) => *last = term,
                Some(last) => match last.sole_clash(&term) {
                    Some(clash) => {
                        last.literals.remove(clash);
                        last.signal = None;
                    }
                    None => kept.push(term),
                },
                None => kept.push(term),
            }
        }
        let signals = kept.into_iter().map(|term| {
            let upwards = term.literals.iter().rev().map(|&(_, literal)| literal);
            term.signal
                .unwrap_or_else(|| self.push(inner, upwards.collect()))
        });
        signals.collect()
    }
}

impl Term {
    /// Whether each of its literals is in `other`.
    fn absorbs(&self, other: &Self) -> bool {
        let mut rest = other.literals.iter();
        self.literals.iter().all(|a| rest.any(|b| a == b))
    }

    /// The position of the one literal in which the terms differ, if they differ in its sign only.
    fn sole_clash(&self, other: &Self) -> Option<usize> {
        let pairs = self.literals.iter().zip(&other.literals).enumerate();
        let mut differences = pairs.filter(|(_, (a, b))| a != b);
        let (position, (a, b)) = differences.next()?;
        let is_sole = self.literals.len() == other.literals.len() && differences.next().is_none();
        (is_sole && a.1 == !b.1).then_some(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Format;

    /// The terms of a PLA's one output after Sortify, in its own notation.
    fn terms(cubes: &str) -> Vec<String> {
        let text = format!(".i 3\n.o 1\n{}", cubes.replace(',', " 1\n"));
        let netlist = sortify(&Format::Pla.parse(text.as_bytes()).unwrap(), &[0, 1, 2]);
        let (_, terms) = netlist.gate(netlist.outputs[0].signal.net()).unwrap();
        let row = |term: &Signal| {
            let mut row = ['-'; 3];
            let literals = netlist.gate(term.net()).map_or(vec![*term], |g| g.1.into());
            for literal in literals {
                row[literal.net()] = if literal.is_negated() { '0' } else { '1' };
            }
            String::from_iter(row)
        };
        terms.iter().map(row).collect()
    }

    #[test]
    fn the_papers_example_is_sorted_and_absorbed() {
        assert_eq!(terms("1-1,-1-,1--,"), ["-1-", "1--"]);
    }

    #[test]
    fn neighbours_that_differ_in_one_sign_merge() {
        assert_eq!(terms("110,0--,111,110,"), ["11-", "0--"]);
        assert_eq!(terms("110,101,").len(), 2);
    }
}
