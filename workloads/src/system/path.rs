//! Shortest paths, state by state.

use bddtrace_ddi::{Backend, Error, Function, Result, Var};
use rustc_hash::FxHashSet;

use super::relation::System;
use super::space::partner;
use super::step::Direction;

/// The variables that are true in a state, and the inputs that are in the step from it.
pub(crate) type Moment = FxHashSet<Var>;

/// The true variables of the least assignment that satisfies a function. Each backend has its own
/// `one_sat`, and a trace must mean the same on all.
fn pick<B: Backend>(function: &Function<'_, B>) -> Result<Option<Moment>> {
    let (snapshot, mut moment) = (function.snapshot()?, Moment::default());
    let mut link = snapshot.roots()[0];
    while let Some(at) = link.node() {
        let node = snapshot.nodes()[at];
        let [low, high] = [node.low, node.high].map(|to| to.negated_if(link.is_complemented()));
        let is_true = low.node().is_none() && low.is_complemented();
        moment.extend(is_true.then_some(node.var));
        link = if is_true { high } else { low };
    }
    Ok(Some(moment).filter(|_| !link.is_complemented()))
}

fn no_path() -> Error {
    Error::Other("a reachable state has no path to it".into())
}

impl<'b, B: Backend> System<'b, B> {
    /// A shortest path from an `initial` state to a `goal`, of which one must be reachable. If
    /// there is a `last` condition, the path goes on by a step that meets it.
    pub(crate) fn shortest_path(
        &self,
        initial: &Function<'b, B>,
        goal: &Function<'b, B>,
        last: Option<&Function<'b, B>>,
    ) -> Result<Vec<Moment>> {
        let (mut rings, mut ring, mut seen) = (Vec::new(), initial.clone(), initial.clone());
        let mut path = loop {
            if let Some(end) = pick(&ring.and(goal)?)? {
                break vec![end];
            }
            rings.push(ring.clone());
            ring = self.image(ring, Direction::Forward)?.without(&seen)?;
            if ring.is(false)? {
                return Err(no_path());
            }
            seen = seen.or(&ring)?;
        };
        if let Some(condition) = last {
            let successor = self.leave(&mut path[0], condition)?;
            path.insert(0, successor);
        }
        for ring in rings.into_iter().rev() {
            let after = &path[path.len() - 1];
            let sources = self.pre_image(&self.cube(after, |var| var)?)?;
            let mut before = pick(&ring.and(&sources)?)?.ok_or_else(no_path)?;
            if !self.space.inputs.is_empty() {
                self.leave(&mut before, &self.cube(after, partner)?)?;
            }
            path.push(before);
        }
        path.reverse();
        Ok(path)
    }

    fn cube(&self, state: &Moment, rename: fn(Var) -> Var) -> Result<Function<'b, B>> {
        let vars = self.space.state.iter();
        self.space
            .manager
            .cube(vars.map(|&var| (rename(var), state.contains(&var))))
    }

    /// Adds to a state the inputs of a step that meets the condition, and returns its successor.
    fn leave(&self, state: &mut Moment, condition: &Function<'b, B>) -> Result<Moment> {
        let from = self.cube(state, |var| var)?.and(condition)?;
        for step in &self.steps {
            if let Some(all) = pick(&step.transitions(&self.space, &from)?)? {
                state.extend(self.space.inputs.iter().filter(|var| all.contains(var)));
                let vars = self.space.state.iter().copied();
                return Ok(vars.filter(|&var| all.contains(&partner(var))).collect());
            }
        }
        Err(no_path())
    }
}
