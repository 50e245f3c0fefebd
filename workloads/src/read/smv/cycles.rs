//! Assignments that depend on one another at the same instant.

use rustc_hash::FxHashMap;

use super::flat::{Assignment, Flat, NodeId, Term};
use super::syntax::When;
use crate::fault::Fault;
use crate::model::Time;

/// What the variables in an expression stand for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reading {
    /// The initial state.
    Initial,
    /// A state that is known, and under `next` the one that is being made.
    Step,
    /// The state that is being made.
    Successor,
}

pub(super) fn refuse_circular_assignments(flat: &Flat) -> Result<(), Fault> {
    let mut by_variable = vec![Vec::new(); flat.variables.len()];
    for assignment in &flat.assignments {
        by_variable[assignment.variable].push(assignment);
    }
    let start = |assignment: &Assignment, reading| match (assignment.when, reading) {
        (When::InEachStep, Reading::Initial) => None,
        (_, Reading::Initial) => Some((assignment.value, Reading::Initial)),
        (When::Initially, _) => None,
        (When::Always, _) => Some((assignment.value, Reading::Successor)),
        (When::InEachStep, _) => Some((assignment.value, Reading::Step)),
    };
    // Whether the walk has left each expression that it entered.
    let mut is_left: FxHashMap<(NodeId, Reading), bool> = FxHashMap::default();
    let mut pending = Vec::new();
    for assignment in flat.assignments.iter().rev() {
        let starts = [Reading::Initial, Reading::Step].map(|reading| start(assignment, reading));
        pending.extend(
            starts
                .into_iter()
                .flatten()
                .map(|at| (at, Some(assignment))),
        );
    }
    // An entry has the assignment that led to it, or none if it is to be left.
    while let Some((at @ (node, reading), within)) = pending.pop() {
        let Some(within) = within else {
            is_left.insert(at, true);
            continue;
        };
        match is_left.get(&at) {
            Some(true) => continue,
            Some(false) => {
                let name = &flat.variables[within.variable].name;
                let cause = format!("the assignment of {name:?} is circular");
                return Err(Fault::new(within.place, cause));
            }
            None => is_left.insert(at, false),
        };
        pending.push((at, None));
        match flat[node].term {
            Term::Apply(_, ref operands) => {
                let relevant = operands
                    .iter()
                    .filter(|&&id| reading != Reading::Step || flat[id].has_next);
                pending.extend(relevant.map(|&operand| ((operand, reading), Some(within))));
            }
            Term::Variable(variable, time) if reading != Reading::Step || time == Time::Next => {
                let sources = by_variable[variable].iter();
                pending.extend(sources.filter_map(|&by| Some((start(by, reading)?, Some(by)))));
            }
            _ => {}
        }
    }
    Ok(())
}
