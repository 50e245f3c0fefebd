//! The equivalence check of two netlists.

use bddtrace_ddi::{Backend, Manager, NaryOp, Result, Var, fallback};
use rustc_hash::FxHashMap;

use crate::choice::choice;
use crate::netlist::{Arranged, Netlist, Order, Output, Role, Signal};
use crate::{Choice, Fact, Facts, Reach, Schedule};

choice! {
    /// How the inputs, the latches and the outputs of two netlists are paired.
    Matching {
        /// By name if both have the same names, otherwise by position
        Auto = "auto",
        /// By name
        Name = "name",
        /// By position
        Position = "position",
    }
}

/// Why two netlists cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// They have different numbers of something.
    #[error("the first has {first} {what} and the second {second}")]
    Count {
        /// What is counted.
        what: &'static str,
        /// How many the first has.
        first: usize,
        /// How many the second has.
        second: usize,
    },
    /// A name of the second has no partner in the first.
    #[error("{name:?} among the {what} of the second has no partner in the first")]
    Name {
        /// What is named.
        what: &'static str,
        /// The name.
        name: String,
    },
    /// A sequential check would have to assume something about the environment.
    #[error("a sequential check cannot take invariant constraints into account")]
    Constraints,
}

/// Two netlists on shared inputs.
#[derive(Clone, Debug)]
pub struct Miter {
    /// Its outputs are the differences of the pairs.
    netlist: Netlist,
    matched: Facts,
}

impl Miter {
    /// The two side by side with their latches cut. Paired latches share a variable, and their
    /// next states are compared too.
    pub fn combinational(pair: [&Netlist; 2], matching: Matching) -> Result<Self, Mismatch> {
        let [first, second] = pair;
        let mut pairing = Pairing::new(matching);
        let latches = pair.map(|netlist| names(&netlist.leaves[netlist.input_count()..]));
        let latches = pairing.partners("latches", latches)?;
        let (mut leaves, mut roots) = pairing.ports(pair)?;
        leaves.extend(latches.iter().map(|latch| first.input_count() + latch));
        roots.extend(latches.iter().map(|latch| first.outputs.len() + latch));
        let mut netlist = Netlist::over(first.leaves.clone());
        netlist.is_numbered = first.is_numbered;
        netlist.join(first, second, leaves, &roots);
        netlist.latches.clear();
        let matched = pairing.report;
        Ok(Self { netlist, matched })
    }

    /// The product machine, in which each keeps its own latches.
    pub fn sequential(pair: [&Netlist; 2], matching: Matching) -> Result<Self, Mismatch> {
        let mut roles = pair.iter().flat_map(|n| &n.outputs).map(|o| o.role);
        if roles.any(|role| role == Role::Constraint) {
            return Err(Mismatch::Constraints);
        }
        let [first, second] = pair;
        let mut pairing = Pairing::new(matching);
        let (mut leaves, roots) = pairing.ports(pair)?;
        let own_latches = second.leaves[second.input_count()..].iter();
        let own_latches = own_latches.map(|name| format!("second.{name}").into());
        let mut netlist = Netlist::over(first.leaves.iter().cloned().chain(own_latches).collect());
        leaves.extend(first.leaves.len()..netlist.leaves.len());
        netlist.join(first, second, leaves, &roots);
        let matched = pairing.report;
        Ok(Self { netlist, matched })
    }

    /// The joint circuit, for choosing an order. Its inputs have the names of the first netlist's.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// Decides whether the outputs agree, in every reachable state if there are latches.
    ///
    /// The report has the verdict `equivalent`, unless `reach` stops before there is one.
    pub fn check<B: Backend>(
        &self,
        backend: &mut B,
        order: &Order,
        schedule: Schedule,
        reach: &Reach,
    ) -> Result<Facts> {
        let mut report = self.matched.clone();
        let (differing, is_decided) = if self.netlist.latches.is_empty() {
            let (differing, witness) = self.compare(backend, order, schedule)?;
            if let Some(witness) = witness {
                report = report.with("counterexample", Fact::Text(witness));
            }
            (differing, true)
        } else {
            let found = reach.explore(backend, &self.netlist, order, schedule)?;
            report = report
                .with("states", Fact::Count(found.states))
                .with("images", Fact::Number(found.images));
            (found.bad, found.is_complete)
        };
        let outputs = self.netlist.outputs.iter().zip(differing);
        let names: Vec<_> = outputs.filter(|o| o.1).map(|o| &o.0.name).collect();
        report = report.with("differing_outputs", Fact::Number(names.len() as u64));
        Ok(match names.first() {
            Some(name) => report
                .with("first_difference", Fact::Text(name.to_string()))
                .with("equivalent", Fact::Truth(false)),
            None if is_decided => report.with("equivalent", Fact::Truth(true)),
            None => report,
        })
    }

    /// Whether each pair differs, and an input on which the first such pair does.
    fn compare<B: Backend>(
        &self,
        backend: &mut B,
        order: &Order,
        schedule: Schedule,
    ) -> Result<(Vec<bool>, Option<String>)> {
        let top = backend.variable_count() as usize;
        let manager = Manager::new(backend);
        let differences = Arranged::new(&self.netlist, order, schedule)?.build_roots(&manager)?;
        manager.phase("compare")?;
        let (mut differing, mut witness) = (Vec::new(), None);
        for (difference, output) in differences.iter().zip(&self.netlist.outputs) {
            let differs = !difference.is(false)?;
            if differs && witness.is_none() {
                let cube = difference.one_sat()?;
                let literals = fallback::cube_literals(&mut *manager.backend(), cube.handle()?)?;
                let name = |var: Var| &self.netlist.leaves[order.0[var.index() - top]];
                let literals = literals.into_iter();
                let words = literals.map(|(var, bit)| format!("{}={}", name(var), u8::from(bit)));
                witness = Some(words.collect::<Vec<_>>().join(" "));
            }
            differing.push(differs);
            difference.output(&output.name)?;
        }
        Ok((differing, witness))
    }
}

impl Netlist {
    /// Adds both circuits, and as outputs the differences of their first roots. `leaves` and
    /// `roots` give the partners of the second's.
    fn join(&mut self, first: &Self, second: &Self, leaves: Vec<usize>, roots: &[usize]) {
        let first_nets = self.include(first, 0..first.leaves.len());
        let second_nets = self.include(second, leaves.into_iter());
        let mut theirs: Vec<_> = roots.iter().zip(second.roots()).collect();
        theirs.sort_unstable();
        for ((ours, name), (_, theirs)) in first.roots().zip(first.root_names()).zip(theirs) {
            let pair = [ours.through(&first_nets), theirs.through(&second_nets)];
            let signal = self.push_gate(NaryOp::Xor, pair);
            let (name, role) = (name.into(), Role::Bad);
            self.outputs.push(Output { name, signal, role });
        }
    }

    /// Copies the gates and latches of `other` onto these leaves, and says what its nets became.
    fn include(&mut self, other: &Self, leaves: impl Iterator<Item = usize>) -> Vec<Signal> {
        let mut nets: Vec<_> = leaves.map(Signal::of).collect();
        for (_, op, operands) in other.each_gate() {
            let gate = self.push_gate(op, operands.iter().map(|s| s.through(&nets)));
            nets.push(gate);
        }
        self.connect(&other.latches, &[], &nets);
        nets
    }
}

fn names(leaves: &[Box<str>]) -> Vec<&str> {
    leaves.iter().map(|name| &**name).collect()
}

/// Pairs lists of names, and notes how.
struct Pairing {
    matching: Matching,
    report: Facts,
}

impl Pairing {
    fn new(matching: Matching) -> Self {
        let report = Facts::default();
        Self { matching, report }
    }

    /// The partners of the second's inputs, and of its outputs.
    fn ports(&mut self, pair: [&Netlist; 2]) -> Result<(Vec<usize>, Vec<usize>), Mismatch> {
        let inputs = pair.map(|netlist| names(&netlist.leaves[..netlist.input_count()]));
        let outputs = pair.map(|netlist| netlist.outputs.iter().map(|o| &*o.name).collect());
        Ok((
            self.partners("inputs", inputs)?,
            self.partners("outputs", outputs)?,
        ))
    }

    /// For each name of the second list, the position of its partner in the first.
    fn partners(
        &mut self,
        what: &'static str,
        lists: [Vec<&str>; 2],
    ) -> Result<Vec<usize>, Mismatch> {
        let [first, second] = [lists[0].len(), lists[1].len()];
        if first != second {
            return Err(Mismatch::Count {
                what,
                first,
                second,
            });
        }
        let mut positions: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (position, name) in lists[0].iter().enumerate().rev() {
            positions.entry(name).or_default().push(position);
        }
        let by_name = lists[1].iter().map(|&name| {
            let position = positions.get_mut(name).and_then(Vec::pop);
            position.ok_or_else(|| {
                let name = name.to_owned();
                Mismatch::Name { what, name }
            })
        });
        let (partners, used) = match (self.matching, by_name.collect()) {
            (Matching::Position, _) | (Matching::Auto, Err(_)) => {
                ((0..first).collect(), Matching::Position)
            }
            (_, found) => (found?, Matching::Name),
        };
        if first > 0 {
            let (key, how) = (
                format!("{what}_matched_by"),
                Fact::Text(used.name().to_owned()),
            );
            self.report = std::mem::take(&mut self.report).with(key, how);
        }
        Ok(partners)
    }
}
