//! Boolean expressions that are stored once each, and can be cofactored.

use std::hash::BuildHasher;

use bddtrace_ddi::{Error, Result, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::circuit::Signal;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator {
    /// A node of a diagram, with its low and its high child.
    Branch,
    And,
    Xor,
}

struct Term {
    operator: Operator,
    /// The number of its top variable.
    top: u32,
    /// Where its operands end.
    end: u32,
    /// By its top variable.
    cofactors: Option<[Signal; 2]>,
    diagram: Option<Signal>,
}

/// A signal is an expression or its negation. Each comes after its operands.
pub(super) struct Expressions {
    terms: Vec<Term>,
    operands: Vec<Signal>,
    /// By the hash of each expression, or the next one that is free.
    known: FxHashMap<u32, Signal>,
    limit: usize,
}

pub(super) fn constant(value: bool) -> Signal {
    Signal::of(0).negated_if(!value)
}

fn recurse<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(64 << 10, 4 << 20, step)
}

impl Expressions {
    /// Room for so many operands in all. More are an [`Error::NodeLimit`].
    pub(super) fn with_limit(limit: usize) -> Self {
        let truth = Term {
            operator: Operator::And,
            top: u32::MAX,
            end: 0,
            cofactors: None,
            diagram: Some(constant(true)),
        };
        Self {
            terms: vec![truth],
            operands: Vec::new(),
            known: FxHashMap::default(),
            limit,
        }
    }

    fn operands(&self, index: usize) -> &[Signal] {
        let start = self.terms[index.saturating_sub(1)].end;
        &self.operands[start as usize..self.terms[index].end as usize]
    }

    fn top(&self, signal: Signal) -> u32 {
        self.terms[signal.net()].top
    }

    fn store(&mut self, operator: Operator, top: u32, operands: &[Signal]) -> Result<Signal> {
        let mut hash = FxBuildHasher.hash_one((operator, top, operands)) as u32;
        while let Some(&signal) = self.known.get(&hash) {
            let term = &self.terms[signal.net()];
            if (term.operator, term.top, self.operands(signal.net())) == (operator, top, operands) {
                return Ok(signal);
            }
            hash = hash.wrapping_add(1);
        }
        if self.operands.len() + operands.len() > self.limit {
            return Err(Error::NodeLimit);
        }
        let (signal, is_node) = (Signal::of(self.terms.len()), operator == Operator::Branch);
        self.operands.extend(operands);
        self.terms.push(Term {
            operator,
            top,
            end: self.operands.len() as u32,
            cofactors: is_node.then(|| [operands[0], operands[1]]),
            diagram: is_node.then_some(signal),
        });
        self.known.insert(hash, signal);
        Ok(signal)
    }

    /// The diagram that tests `var` above two diagrams.
    pub(super) fn branch(&mut self, var: Var, [low, high]: [Signal; 2]) -> Result<Signal> {
        if low == high {
            return Ok(low);
        }
        let negate = high.is_negated();
        let children = [low, high].map(|child| child.negated_if(negate));
        let node = self.store(Operator::Branch, var.number(), &children)?;
        Ok(node.negated_if(negate))
    }

    fn gate(&mut self, operator: Operator, operands: &[Signal], empty: bool) -> Result<Signal> {
        match (operands, operands.iter().map(|&s| self.top(s)).min()) {
            (&[only], _) => Ok(only),
            (_, Some(top)) => self.store(operator, top, operands),
            (_, None) => Ok(constant(empty)),
        }
    }

    pub(super) fn and(&mut self, mut operands: Vec<Signal>) -> Result<Signal> {
        operands.push(constant(true));
        operands.sort_unstable();
        operands.dedup();
        match operands.windows(2).any(|pair| pair[0] == !pair[1]) {
            true => Ok(constant(false)),
            false => self.gate(Operator::And, &operands[1..], true),
        }
    }

    pub(super) fn xor(&mut self, mut operands: Vec<Signal>) -> Result<Signal> {
        let mut negate = false;
        operands.sort_unstable();
        let mut odd = Vec::new();
        for signal in operands {
            let plain = Signal::of(signal.net());
            negate ^= signal.is_negated() != (plain == constant(true));
            if plain != constant(true) && odd.pop_if(|last| *last == plain).is_none() {
                odd.push(plain);
            }
        }
        Ok(self.gate(Operator::Xor, &odd, false)?.negated_if(negate))
    }

    /// The expression where the variable `top` is false, and where it is true. It has none above.
    fn cofactors(&mut self, signal: Signal, top: u32) -> Result<[Signal; 2]> {
        let (index, term) = (signal.net(), &self.terms[signal.net()]);
        if term.top != top {
            return Ok([signal; 2]);
        }
        let both = match term.cofactors {
            Some(both) => both,
            None => {
                let operator = term.operator;
                let mut low = self.operands(index).to_vec();
                let mut high = low.clone();
                for (low, high) in low.iter_mut().zip(&mut high) {
                    [*low, *high] = recurse(|| self.cofactors(*low, top))?;
                }
                match operator {
                    Operator::Xor => [self.xor(low)?, self.xor(high)?],
                    _ => [self.and(low)?, self.and(high)?],
                }
            }
        };
        self.terms[index].cofactors = Some(both);
        Ok(both.map(|side| side.negated_if(signal.is_negated())))
    }

    /// The reduced diagram of an expression, by Shannon's expansion from the top.
    pub(super) fn diagram(&mut self, signal: Signal) -> Result<Signal> {
        let Term { top, diagram, .. } = self.terms[signal.net()];
        if let Some(diagram) = diagram {
            return Ok(diagram.negated_if(signal.is_negated()));
        }
        let [low, high] = self.cofactors(signal, top)?;
        let low = recurse(|| self.diagram(low))?;
        let high = recurse(|| self.diagram(high))?;
        let diagram = self.branch(Var::new(top), [low, high])?;
        self.terms[signal.net()].diagram = Some(diagram.negated_if(signal.is_negated()));
        Ok(diagram)
    }

    /// The variable and the children of a diagram, unless it is a constant.
    pub(super) fn node(&self, diagram: Signal) -> Option<(Var, [Signal; 2])> {
        let term = &self.terms[diagram.net()];
        let children = term.cofactors?;
        let children = children.map(|child| child.negated_if(diagram.is_negated()));
        Some((Var::new(term.top), children))
    }
}
