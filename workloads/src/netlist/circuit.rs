//! A finished netlist, and its parts.

use std::ops::Not;

use bddtrace_ddi::NaryOp;

use crate::facts::{Fact, Facts};
use crate::fault::Fault;

/// A net or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signal(u32);

impl Signal {
    pub(crate) fn of(net: usize) -> Self {
        Self((net as u32) << 1)
    }

    pub(crate) fn net(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The same signal, where `nets` says what has become of each net.
    pub(crate) fn through(self, nets: &[Self]) -> Self {
        nets[self.net()].negated_if(self.is_negated())
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// What an output means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// It should never hold.
    Bad,
    /// Only steps in which it holds are taken.
    Constraint,
    /// It holds again and again on a fair path.
    Fairness,
    /// No fair path should meet all outputs of the justice property with this number again and again.
    Justice(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub(crate) name: Box<str>,
    pub(crate) signal: Signal,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Latch {
    pub(crate) next: Signal,
    /// `None` if it may start with either value.
    pub(crate) initial: Option<bool>,
}

/// A circuit without cycles or undefined nets.
///
/// Its nets are numbered: first the leaves, which are the inputs and then the latches, then the
/// gates, each after its operands.
#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub(crate) leaves: Vec<Box<str>>,
    pub(crate) latches: Vec<Latch>,
    pub(crate) outputs: Vec<Output>,
    /// Each gate's operator, and where its operands end.
    gates: Vec<(NaryOp, usize)>,
    operands: Vec<Signal>,
    /// Whether its file also knows the leaves by their numbers, from 1.
    pub(crate) is_numbered: bool,
    pub(crate) warnings: Vec<Fault>,
}

impl Netlist {
    /// Leaves with these names, and nothing else so far.
    pub(crate) fn over(leaves: Vec<Box<str>>) -> Self {
        Self {
            leaves,
            ..Self::default()
        }
    }

    /// Where the reader of its file had to choose a meaning.
    pub fn warnings(&self) -> &[Fault] {
        &self.warnings
    }

    /// The number of primary inputs.
    pub fn input_count(&self) -> usize {
        self.leaves.len() - self.latches.len()
    }

    /// The number of latches.
    pub fn latch_count(&self) -> usize {
        self.latches.len()
    }

    /// The numbers of its parts. A cube of a cover and a clause are one gate each.
    pub fn report(&self) -> Facts {
        let number = |count: usize| Fact::Number(count as u64);
        Facts::default()
            .with("inputs", number(self.input_count()))
            .with("latches", number(self.latch_count()))
            .with("gates", number(self.gates.len()))
            .with("outputs", number(self.outputs.len()))
    }

    pub(crate) fn net_count(&self) -> usize {
        self.leaves.len() + self.gates.len()
    }

    /// The gate that drives a net, unless it is a leaf.
    pub(crate) fn gate(&self, net: usize) -> Option<(NaryOp, &[Signal])> {
        let index = net.checked_sub(self.leaves.len())?;
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.gates[before].1);
        let (op, end) = self.gates[index];
        Some((op, &self.operands[start..end]))
    }

    /// The nets that feed a net: none for a leaf.
    pub(crate) fn fan_in(&self, net: usize) -> impl DoubleEndedIterator<Item = usize> {
        let operands = self.gate(net).map_or(&[][..], |(_, operands)| operands);
        operands.iter().map(|operand| operand.net())
    }

    /// Whether it is a cube, a clause or a parity: a gate over leaves alone.
    pub(super) fn is_flat(&self, net: usize) -> bool {
        self.fan_in(net).all(|used| used < self.leaves.len())
    }

    /// How often each net is one of `roots`, or an operand of a gate that they need.
    pub(super) fn uses(&self, roots: &[Signal]) -> Vec<u32> {
        let mut uses = vec![0; self.net_count()];
        roots.iter().for_each(|root| uses[root.net()] += 1);
        for net in (0..uses.len()).rev() {
            if uses[net] > 0 {
                self.fan_in(net).for_each(|used| uses[used] += 1);
            }
        }
        uses
    }

    /// Every gate with its net, each after its operands.
    pub(crate) fn each_gate(&self) -> impl DoubleEndedIterator<Item = (usize, NaryOp, &[Signal])> {
        let nets = self.leaves.len()..self.net_count();
        nets.filter_map(|net| self.gate(net).map(|(op, operands)| (net, op, operands)))
    }

    pub(crate) fn push_gate(
        &mut self,
        op: NaryOp,
        operands: impl IntoIterator<Item = Signal>,
    ) -> Signal {
        self.operands.extend(operands);
        self.gates.push((op, self.operands.len()));
        Signal::of(self.net_count() - 1)
    }

    /// Adds the product of these clauses, of which one with one literal needs no gate.
    pub(crate) fn push_product<'c>(
        &mut self,
        clauses: impl Iterator<Item = (NaryOp, &'c [Signal])>,
    ) -> Signal {
        let factors = clauses.map(|(op, literals)| match *literals {
            [literal] => literal,
            _ => self.push_gate(op, literals.iter().copied()),
        });
        let factors: Vec<_> = factors.collect();
        self.push_gate(NaryOp::And, factors)
    }

    /// Makes this the one output.
    pub(crate) fn with_root(mut self, name: &str, signal: Signal) -> Self {
        let (name, role) = (name.into(), Role::Plain);
        self.outputs = vec![Output { name, signal, role }];
        self.latches.clear();
        self
    }

    /// The leaves that each of `roots` depends on, sorted. What two share is walked twice.
    pub(crate) fn supports(&self, roots: impl Iterator<Item = Signal>) -> Vec<Vec<usize>> {
        let mut met = vec![usize::MAX; self.net_count()];
        let supports = roots.enumerate().map(|(stamp, root)| {
            let (mut leaves, mut pending) = (Vec::new(), vec![root.net()]);
            while let Some(net) = pending.pop() {
                if std::mem::replace(&mut met[net], stamp) != stamp {
                    leaves.extend(Some(net).filter(|&net| net < self.leaves.len()));
                    pending.extend(self.fan_in(net));
                }
            }
            leaves.sort_unstable();
            leaves
        });
        supports.collect()
    }

    /// The outputs, then the next state of each latch.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Signal> {
        let outputs = self.outputs.iter().map(|output| output.signal);
        outputs.chain(self.latches.iter().map(|latch| latch.next))
    }

    /// The names of [`roots`](Self::roots).
    pub(crate) fn root_names(&self) -> impl Iterator<Item = String> {
        let latches = self.leaves[self.input_count()..].iter();
        let outputs = self.outputs.iter().map(|output| output.name.to_string());
        outputs.chain(latches.map(|name| format!("{name}.next")))
    }

    /// The state of a latch or else the output with this name.
    pub(crate) fn find(&self, name: &str) -> Option<Signal> {
        let mut latches = self.input_count()..self.leaves.len();
        let latch = latches.find(|&leaf| &*self.leaves[leaf] == name);
        let output = self.outputs.iter().find(|output| &*output.name == name);
        latch.map(Signal::of).or(output.map(|output| output.signal))
    }

    /// Takes the latches and outputs of `other`, whose nets have become `nets`.
    pub(crate) fn connect(&mut self, latches: &[Latch], outputs: &[Output], nets: &[Signal]) {
        self.latches.extend(latches.iter().map(|latch| Latch {
            next: latch.next.through(nets),
            ..*latch
        }));
        self.outputs.extend(outputs.iter().map(|output| Output {
            signal: output.signal.through(nets),
            ..output.clone()
        }));
    }
}
