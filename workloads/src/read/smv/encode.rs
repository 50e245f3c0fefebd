//! From a flat model to gates.

use std::collections::BTreeMap;

use super::arithmetic::Bits;
use super::flat::{Assignment, Flat, Node, NodeId, Term};
use super::gates::Gates;
use super::syntax::{Constant, Op, Storage, When};
use super::value::{Scalar, Value};
use crate::fault::{Fault, Place};
use crate::model::{Domain, Machine, Specification, Time, Variable};
use crate::netlist::Signal;

/// Where an expression has no value, by positions in [`Encoder::causes`].
type Hazards = Vec<(usize, Signal)>;

struct Encoder<'f> {
    flat: &'f Flat,
    variables: Vec<Variable>,
    gates: Gates,
    /// For each node so far.
    values: Vec<(Value, Hazards)>,
    causes: Vec<Fault>,
    /// Those of the expressions that the machine uses.
    hazards: Hazards,
}

pub(super) fn encode(flat: &Flat) -> Result<Machine, Fault> {
    let (mut variables, mut leaves) = (Vec::new(), Vec::new());
    for declared in &flat.variables {
        let first = leaves.len() / 2;
        let variable = Variable {
            name: declared.name.clone(),
            domain: declared.domain.clone(),
            is_input: declared.storage == Storage::Input,
            bits: first..first + declared.domain.width(),
        };
        leaves.resize(2 * variable.bits.end, Box::default());
        variables.push(variable);
    }
    let mut encoder = Encoder {
        flat,
        variables,
        gates: Gates::over(leaves),
        values: Vec::new(),
        causes: Vec::new(),
        hazards: Vec::new(),
    };
    for node in &flat.nodes {
        let encoded = encoder.node(node)?;
        encoder.spend(encoded.0.len() + encoded.1.len(), node.place)?;
        encoder.values.push(encoded);
    }
    encoder.machine()
}

impl Encoder<'_> {
    fn spend(&mut self, work: usize, place: Place) -> Result<(), Fault> {
        let affordable = self.gates.afford(work).then_some(());
        affordable.ok_or_else(|| Fault::new(place, "the model is too large to encode"))
    }

    fn code(&self, variable: usize, time: Time) -> Bits {
        self.variables[variable]
            .bits
            .clone()
            .map(|bit| time.leaf(bit))
            .collect()
    }

    fn truth(&mut self, id: NodeId) -> Signal {
        self.gates.truth(&self.values[id.0].0)
    }

    fn hazard(&mut self, signal: Signal, place: Place, cause: &str) -> Option<(usize, Signal)> {
        (signal != !self.gates.yes).then(|| {
            self.causes.push(Fault::new(place, cause));
            (self.causes.len() - 1, signal)
        })
    }

    /// Those of these expressions, each where it is evaluated.
    fn inherit(&mut self, operands: impl IntoIterator<Item = (NodeId, Signal)>) -> Hazards {
        let mut all = Vec::new();
        for (id, guard) in operands {
            let own = self.values[id.0].1.iter();
            all.extend(own.map(|&(cause, signal)| (cause, self.gates.all([guard, signal]))));
            if !self.gates.afford(0) {
                break;
            }
        }
        self.joined(all)
    }

    /// With each cause once.
    fn joined(&mut self, hazards: Hazards) -> Hazards {
        let mut by_cause: BTreeMap<usize, Bits> = BTreeMap::new();
        for (cause, signal) in hazards
            .into_iter()
            .filter(|hazard| hazard.1 != !self.gates.yes)
        {
            by_cause.entry(cause).or_default().push(signal);
        }
        by_cause
            .into_iter()
            .map(|(cause, signals)| (cause, self.gates.any(signals)))
            .collect()
    }

    fn node(&mut self, node: &Node) -> Result<(Value, Hazards), Fault> {
        let gates = &self.gates;
        let scalar = match node.term {
            Term::Constant(Constant::Truth(truth)) => Scalar::Truth(gates.constant(truth)),
            Term::Constant(Constant::Integer(integer)) => Scalar::Number(gates.integer(integer)),
            Term::Constant(Constant::Word { ref bits, .. }) => {
                Scalar::Word(bits.iter().map(|&bit| gates.constant(bit)).collect())
            }
            Term::Symbol(ref symbol) => Scalar::Symbol(symbol.clone()),
            Term::Variable(variable, time) => {
                let code = self.code(variable, time);
                return Ok((
                    self.gates.decode(&self.variables[variable].domain, code),
                    Vec::new(),
                ));
            }
            Term::Apply(op @ (Op::Case | Op::Element), ref operands) => {
                return Ok(self.case(op, operands.as_chunks().0, node));
            }
            Term::Apply(op, ref operands) => match (op, &operands[..]) {
                (Op::Equal | Op::Unequal, &[a, b]) if self.are_alike(a, b) => {
                    Scalar::Truth(self.is_among(a, b).negated_if(op == Op::Unequal))
                }
                _ => return self.apply(op, operands, node),
            },
        };
        Ok((vec![(self.gates.yes, scalar)], Vec::new()))
    }

    /// Whether they are variables with the same codes for the same values.
    fn are_alike(&self, a: NodeId, b: NodeId) -> bool {
        match (&self.flat[a].term, &self.flat[b].term) {
            (&Term::Variable(a, _), &Term::Variable(b, _)) => {
                a == b || self.variables[a].domain == self.variables[b].domain
            }
            _ => false,
        }
    }

    /// Variables that are alike are compared bit by bit, which shows what a step leaves unchanged.
    fn is_among(&mut self, a: NodeId, b: NodeId) -> Signal {
        match (&self.flat[a].term, &self.flat[b].term) {
            (&Term::Variable(x, then), &Term::Variable(y, now)) if self.are_alike(a, b) => {
                self.gates.equal(&self.code(x, then), &self.code(y, now))
            }
            _ => self
                .gates
                .is_among(&self.values[a.0].0, &self.values[b.0].0),
        }
    }

    fn apply(&mut self, op: Op, ids: &[NodeId], node: &Node) -> Result<(Value, Hazards), Fault> {
        let operands: Vec<_> = ids
            .iter()
            .map(|&id| (&self.values[id.0].0, self.flat[id].of))
            .collect();
        let size = operands.iter().map(|operand| operand.0.len() / 8).sum();
        let outcome = match self.gates.afford(size) {
            true => self.gates.operate(op, &operands, node.of),
            false => Ok(Default::default()),
        };
        let cause = || {
            format!(
                "the result of {:?} is out of the range of integers",
                op.text()
            )
        };
        let (value, own) = outcome.map_err(|_| Fault::new(node.place, cause()))?;
        // An operand that decides a conjunction or a disjunction excuses the others.
        let mut undecided = Vec::new();
        let has_hazards = ids.iter().any(|id| !self.values[id.0].1.is_empty());
        if has_hazards && node.of.is_truth() && matches!(op, Op::And | Op::Or | Op::Implies) {
            for (at, &id) in ids.iter().enumerate() {
                let is_conjunct = op == Op::And || op == Op::Implies && at == 0;
                let neutral = self.truth(id).negated_if(!is_conjunct);
                let failing = self.values[id.0].1.iter().map(|hazard| hazard.1);
                undecided.push(self.gates.any(failing.chain([neutral])));
            }
        }
        let guard = self.gates.all(undecided);
        let mut hazards = self.inherit(ids.iter().map(|&id| (id, guard)));
        hazards.extend(own.and_then(|(signal, cause)| self.hazard(signal, node.place, cause)));
        Ok((value, hazards))
    }

    fn case(&mut self, op: Op, branches: &[[NodeId; 2]], node: &Node) -> (Value, Hazards) {
        let (mut open, mut options, mut evaluated) = (self.gates.yes, Vec::new(), Vec::new());
        for &[condition, value] in branches {
            let holds = self.truth(condition);
            // The conditions of a subscript exclude one another as they are.
            let taken = if op == Op::Case {
                self.gates.all([open, holds])
            } else {
                holds
            };
            evaluated.extend([(condition, open), (value, taken)]);
            open = self.gates.all([open, !holds]);
            if !node.of.is_truth() && self.gates.afford(0) {
                let own = self.values[value.0].0.iter();
                options.extend(
                    own.map(|(guard, scalar)| (self.gates.all([taken, *guard]), scalar.clone())),
                );
            }
        }
        if node.of.is_truth() {
            let truth = branches.iter().rfold(!self.gates.yes, |otherwise, branch| {
                let [condition, then] = branch.map(|id| self.truth(id));
                self.gates.ite(condition, then, otherwise)
            });
            let scalar = match node.of.is_integer() {
                true => Scalar::Number(self.gates.number(&[truth], 0, 1)),
                false => Scalar::Truth(truth),
            };
            options.push((self.gates.yes, scalar));
        }
        let cause = match op {
            Op::Case => "the conditions of the case are not exhaustive",
            _ => "the subscript can be out of range",
        };
        let mut hazards = self.inherit(evaluated);
        hazards.extend(self.hazard(open, node.place, cause));
        (self.gates.merged(options), hazards)
    }

    /// A condition that the machine uses.
    fn used(&mut self, id: NodeId) -> Signal {
        self.hazards
            .extend(std::mem::take(&mut self.values[id.0].1));
        self.truth(id)
    }

    fn assignment(&mut self, assignment: &Assignment) -> Signal {
        let Assignment {
            when,
            variable,
            value,
            place,
            ..
        } = *assignment;
        let declared = &self.flat.variables[variable];
        let target = declared.nodes[usize::from(when == When::InEachStep)];
        let yes = self.gates.yes;
        let domain = match declared.domain {
            Domain::Range { low, high } => vec![(yes, Scalar::Range(low.into(), high.into()))],
            Domain::Enumeration(_) => self.values[target.0]
                .0
                .iter()
                .map(|option| (yes, option.1.clone()))
                .collect(),
            Domain::Boolean | Domain::Word { .. } => Vec::new(),
        };
        self.hazards
            .extend(std::mem::take(&mut self.values[value.0].1));
        if !domain.is_empty() {
            let exceeds = self.gates.exceeds(&self.values[value.0].0, &domain);
            let cause = format!(
                "{:?} can be assigned a value that is out of its range",
                declared.name
            );
            let hazard = self.hazard(exceeds, place, &cause);
            self.hazards.extend(hazard);
        }
        self.is_among(target, value)
    }

    fn unchanged(&mut self, variable: usize) -> Signal {
        let [present, next] = self.flat.variables[variable].nodes;
        self.is_among(next, present)
    }

    fn machine(mut self) -> Result<Machine, Fault> {
        let (flat, mut machine) = (self.flat, Machine::default());
        let mut constraints: Vec<_> = flat
            .constraints
            .iter()
            .map(|&(when, id)| (when, self.used(id)))
            .collect();
        // For each variable whose next value some process assigns, those processes.
        let mut owned: BTreeMap<usize, BTreeMap<usize, Signal>> = BTreeMap::new();
        for assignment in &flat.assignments {
            let signal = self.assignment(assignment);
            if assignment.when == When::InEachStep && !flat.processes.is_empty() {
                owned
                    .entry(assignment.variable)
                    .or_default()
                    .insert(assignment.process, signal);
            } else {
                constraints.push((assignment.when, signal));
            }
        }
        self.spend(
            flat.processes.len().saturating_mul(owned.len()),
            Place::File,
        )?;
        for (process, &running) in flat.processes.iter().enumerate() {
            let mut parts = vec![self.truth(running)];
            for (&variable, owners) in &owned {
                parts.push(
                    owners
                        .get(&process)
                        .copied()
                        .unwrap_or_else(|| self.unchanged(variable)),
                );
            }
            machine.processes.push(self.gates.all(parts));
        }
        for (variable, declared) in flat.variables.iter().enumerate() {
            if declared.storage == Storage::Frozen {
                constraints.push((When::InEachStep, self.unchanged(variable)));
            }
            let code = self.code(variable, Time::Present);
            let last = declared.domain.last_code().map_or(-1, i128::from);
            machine.valid.push(!self.gates.less(
                &self.gates.bits_of(last, code.len()),
                &code,
                false,
            ));
        }
        for (when, signal) in constraints {
            match when {
                When::Initially => machine.initial.push(signal),
                When::Always => machine.invariants.push(signal),
                When::InEachStep => machine.transitions.push(signal),
            }
        }
        machine.fairness = flat.fairness.iter().map(|&id| self.used(id)).collect();
        for (text, claim, conditions) in &flat.specifications {
            machine.specifications.push(Specification {
                text: text.clone(),
                claim: claim.clone(),
                conditions: conditions.iter().map(|&id| self.used(id)).collect(),
            });
        }
        let hazards = std::mem::take(&mut self.hazards);
        for (cause, signal) in self.joined(hazards) {
            machine.hazards.push((signal, self.causes[cause].clone()));
        }
        self.spend(0, Place::File)?;
        (machine.variables, machine.gates) = (self.variables, self.gates.netlist);
        Ok(machine)
    }
}
