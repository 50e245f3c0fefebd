//! From a machine to its answers.

use bddtrace_ddi::{Backend, Function, Manager, ReorderMethod, Result};

use super::build::{Builder, with_outputs};
use super::macros::expand;
use super::partition::Partition;
use super::relation::Relation;
use crate::facts::{Fact, Facts};
use crate::model::{Claim, Machine, Specification};
use crate::netlist::Signal;
use crate::progress::Progress;
use crate::solve::options::{Solve, SolveError};
use crate::system::{Checker, Direction, Moment, Traversal};

pub(in crate::solve) fn solve<B: Backend>(
    manager: &Manager<'_, B>,
    machine: &Machine,
    solve: &Solve,
    progress: &Progress,
) -> Result<Facts, SolveError> {
    let partition = Partition::of(machine);
    let gates = with_outputs(machine, &partition);
    let builder = Builder::new(manager, machine, (&partition, &gates), solve)?;
    if solve.reordering {
        manager
            .backend()
            .set_auto_reorder(Some(ReorderMethod::Sift))?;
    }
    progress.begin("transition relation");
    manager.phase("transition relation")?;
    let valid = builder.build(machine.valid.iter().copied())?;
    builder.refuse_hazards(&valid)?;
    let relation = Relation::new(&builder, &partition, valid, solve)?;

    progress.begin("reachable states");
    manager.phase("reachable states")?;
    let Relation {
        system, initial, ..
    } = &relation;
    let traversal = match system.step_count() {
        1 => Traversal::BreadthFirst,
        _ => solve.traversal,
    };
    let reached = system.closure(initial, Direction::Forward, traversal, progress)?;
    reached.output("reached")?;
    let explored = Explored {
        builder,
        relation,
        reached,
    };
    Ok(explored.answers(progress)?)
}

struct Explored<'m, 'b, B: Backend> {
    builder: Builder<'m, 'b, B>,
    relation: Relation<'b, B>,
    reached: Function<'b, B>,
}

enum Verdict {
    Holds,
    /// With a shortest path to where it does, if it is an invariant.
    Fails(Vec<Moment>),
}

impl<'b, B: Backend> Explored<'_, 'b, B> {
    fn build(&self, signals: &[Signal]) -> Result<Vec<Function<'b, B>>> {
        let functions = self.builder.build(signals.iter().copied())?.into_iter();
        functions
            .map(|f| expand(&self.relation.macros, f))
            .collect()
    }

    fn answers(&self, progress: &Progress) -> Result<Facts> {
        let (machine, reached) = (self.builder.machine, &self.reached);
        let Relation {
            system,
            initial,
            macros,
        } = &self.relation;
        let manager = reached.manager();
        progress.begin("fair states");
        manager.phase("fair states")?;
        let live = reached.and(&system.pre_image(reached)?)?;
        let has_deadlock = !live.equals(reached)?;
        let mut checker = Checker::new(system, reached.clone());
        let is_ctl = |specification: &Specification| matches!(specification.claim, Claim::Fair(_));
        let has_ctl = machine.specifications.iter().any(is_ctl);
        if has_ctl && (has_deadlock || !machine.fairness.is_empty()) {
            checker = checker.with_fairness(self.build(&machine.fairness)?, live)?;
        }
        let is_vacuous = has_ctl && checker.fair(initial.clone())?.is(false)?;

        progress.begin("specifications");
        progress.count("checked");
        let mut verdicts = Vec::new();
        for specification in &machine.specifications {
            manager.phase(&specification.text)?;
            verdicts.push(self.verdict(specification, &checker)?);
            progress.advance();
        }
        let holding = verdicts
            .iter()
            .filter(|verdict| matches!(verdict, Verdict::Holds))
            .count();
        let removed = macros
            .iter()
            .map(|definition| definition.bits().len() as u64);
        let mut facts = Facts::default()
            .with("states", Fact::Count(system.space.count(reached)?))
            .with("holding", Fact::Count(holding.into()))
            .with("failing", Fact::Count((verdicts.len() - holding).into()))
            .with("deadlock", Fact::Truth(has_deadlock))
            .with("vacuous", Fact::Truth(is_vacuous));
        for ((number, specification), verdict) in (1..).zip(&machine.specifications).zip(verdicts) {
            let name = format!("spec {number}: {}", specification.text);
            facts = facts.with(name, Fact::Truth(matches!(verdict, Verdict::Holds)));
            if let Verdict::Fails(path) = verdict {
                facts = self.with_path(facts, number, path)?;
            }
        }
        Ok(facts
            .with("steps", Fact::Number(system.step_count() as u64))
            .with("clusters", Fact::Number(system.cluster_count() as u64))
            .with("macro_bits", Fact::Number(removed.sum()))
            .with("reached_nodes_complement", Fact::Number(reached.nodes()?)))
    }

    fn verdict(
        &self,
        specification: &Specification,
        checker: &Checker<'_, 'b, B>,
    ) -> Result<Verdict> {
        let Relation {
            system, initial, ..
        } = &self.relation;
        let atoms = self.build(&specification.conditions)?;
        let (mut last, mut has_path) = (None, true);
        let broken = match &specification.claim {
            Claim::EachState => self.reached.without(&atoms[0])?,
            Claim::EachStep => self
                .reached
                .and(&system.enabling(last.insert(atoms[0].not()?))?)?,
            // Each reachable state with a fair path comes from an initial state with one.
            Claim::Fair(formula) => match formula.avoided() {
                Some(avoided) => {
                    has_path = !avoided.is_temporal();
                    checker.fair(checker.states(avoided, &atoms)?)?
                }
                None if checker.check(formula, &atoms, initial)? => return Ok(Verdict::Holds),
                None => return Ok(Verdict::Fails(Vec::new())),
            },
        };
        Ok(match broken.is(false)? {
            true => Verdict::Holds,
            false if has_path => {
                Verdict::Fails(system.shortest_path(initial, &broken, last.as_ref())?)
            }
            false => Verdict::Fails(Vec::new()),
        })
    }

    /// Adds the first state in full, and for each step its inputs and what it changes.
    fn with_path(&self, mut facts: Facts, number: usize, path: Vec<Moment>) -> Result<Facts> {
        let variables = &self.builder.machine.variables;
        let mut before = vec![String::new(); variables.len()];
        let length = path.len();
        for (at, mut moment) in path.into_iter().enumerate() {
            for (var, value) in self.relation.macros.iter().rev().flat_map(|m| m.bits()) {
                if evaluate(value, &moment)? {
                    moment.insert(*var);
                }
            }
            let (mut changes, mut inputs) = (Vec::new(), Vec::new());
            for (variable, before) in variables.iter().zip(&mut before) {
                let code = variable
                    .bits
                    .clone()
                    .map(|bit| moment.contains(&self.builder.var(bit)));
                let value = variable.domain.spell(&code.collect::<Vec<_>>());
                let equation = format!("{} = {value}", variable.name);
                match variable.is_input {
                    true => inputs.push(equation),
                    false => changes.extend((value != *before).then_some(equation)),
                }
                *before = value;
            }
            facts = facts.with(
                format!("spec {number} state {at}"),
                Fact::Text(changes.join(", ")),
            );
            if !inputs.is_empty() && at + 1 < length {
                facts = facts.with(
                    format!("spec {number} input {}", at + 1),
                    Fact::Text(inputs.join(", ")),
                );
            }
        }
        Ok(facts)
    }
}

fn evaluate<B: Backend>(function: &Function<'_, B>, moment: &Moment) -> Result<bool> {
    let snapshot = function.snapshot()?;
    let mut link = snapshot.roots()[0];
    while let Some(node) = link.node().map(|at| snapshot.nodes()[at]) {
        let child = if moment.contains(&node.var) {
            node.high
        } else {
            node.low
        };
        link = child.negated_if(link.is_complemented());
    }
    Ok(!link.is_complemented())
}
