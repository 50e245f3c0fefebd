//! Making gates, with constants folded and equal gates shared.

use bddtrace_ddi::NaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::netlist::{Netlist, Signal};

/// The most operands that encoding may ask for.
const MOST_WORK: usize = 1 << 25;

pub(super) struct Gates {
    pub(super) netlist: Netlist,
    known: FxHashMap<(bool, Box<[Signal]>), Signal>,
    pub(super) yes: Signal,
    work: usize,
}

impl Gates {
    pub(super) fn over(leaves: Vec<Box<str>>) -> Self {
        let mut netlist = Netlist::over(leaves);
        let yes = netlist.push_gate(NaryOp::And, []);
        let (known, work) = Default::default();
        Self {
            netlist,
            known,
            yes,
            work,
        }
    }

    /// Accounts for work, and tells whether it may be done. Once it may not, no gate is made, and
    /// all results are meaningless.
    pub(super) fn afford(&mut self, work: usize) -> bool {
        self.work = self.work.saturating_add(work);
        self.work <= MOST_WORK
    }

    pub(super) fn constant(&self, value: bool) -> Signal {
        self.yes.negated_if(!value)
    }

    fn gate(&mut self, op: NaryOp, operands: Box<[Signal]>) -> Signal {
        let entry = self.known.entry((op == NaryOp::And, operands));
        *entry.or_insert_with_key(|key| self.netlist.push_gate(op, key.1.iter().copied()))
    }

    pub(super) fn all(&mut self, operands: impl IntoIterator<Item = Signal>) -> Signal {
        let mut operands: Vec<_> = operands.into_iter().collect();
        if !self.afford(operands.len()) {
            return !self.yes;
        }
        let mut seen = FxHashSet::from_iter([self.yes]);
        operands.retain(|&operand| seen.insert(operand));
        match operands[..] {
            _ if operands.iter().any(|&operand| seen.contains(&!operand)) => !self.yes,
            [] => self.yes,
            [only] => only,
            [a, b] => self.gate(NaryOp::And, [a.min(b), a.max(b)].into()),
            _ => self.gate(NaryOp::And, operands.into()),
        }
    }

    pub(super) fn any(&mut self, operands: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(operands.into_iter().map(|operand| !operand))
    }

    pub(super) fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let is_negated = a.is_negated() != b.is_negated();
        let (a, b) = (Signal::of(a.net()), Signal::of(b.net()));
        let plain = match (a, b) {
            _ if a == b || !self.afford(2) => !self.yes,
            (constant, other) | (other, constant) if constant == self.yes => !other,
            _ => self.gate(NaryOp::Xor, [a.min(b), a.max(b)].into()),
        };
        plain.negated_if(is_negated)
    }

    pub(super) fn ite(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        match (then, otherwise) {
            _ if then == otherwise => then,
            _ if then == self.yes => self.any([condition, otherwise]),
            _ if otherwise == self.yes => self.any([!condition, then]),
            _ => {
                let cases = [
                    self.all([condition, then]),
                    self.all([!condition, otherwise]),
                ];
                self.any(cases)
            }
        }
    }
}
