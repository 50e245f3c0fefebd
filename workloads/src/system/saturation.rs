//! Ciardo, Lüttgen and Siminiceanu's saturation, in the form that van Dijk, Meijer and van de Pol
//! gave it for packages that have only ordinary images: saturate below, take the steps of this
//! level, and repeat.
//!
//! A set is split by cofactors and joined by if-then-else, never by looking at its top node, so the
//! trace means the same in any order of the variables.

use bddtrace_ddi::{Backend, Function, NodeKey, Result};
use rustc_hash::FxHashMap;

use super::relation::System;
use super::step::{Direction, Step};
use crate::progress::Progress;

/// The results of one generation of the memo, which keeps two. Each keeps its nodes alive.
const GENERATION: usize = 1 << 18;
/// The stack that one level and an operation of the backend may need, and how much more to take.
const STACK: (usize, usize) = (32 << 20, 256 << 20);

/// A set, and the position of the first state variable that it may have.
type Problem = (NodeKey, usize);

/// Results in the order of their making, which is that of their release on any backend.
struct Generation<'b, B: Backend> {
    positions: FxHashMap<Problem, usize>,
    /// Each set, so that its key stays its own, and its result.
    entries: Vec<[Function<'b, B>; 2]>,
}

impl<'b, B: Backend> Generation<'b, B> {
    fn new() -> Self {
        let (positions, entries) = Default::default();
        Self { positions, entries }
    }

    fn get(&self, problem: Problem) -> Option<Function<'b, B>> {
        Some(self.entries[*self.positions.get(&problem)?][1].clone())
    }
}

/// A state variable's two literals, and the steps whose top it is.
type Level<'s, 'b, B> = ([Function<'b, B>; 2], &'s [Step<'b, B>]);

struct Saturator<'s, 'b, B: Backend> {
    system: &'s System<'b, B>,
    direction: Direction,
    progress: &'s Progress,
    levels: Vec<Level<'s, 'b, B>>,
    young: Generation<'b, B>,
    old: Generation<'b, B>,
    /// The keys of the constants, which are held for as long.
    constants: [(NodeKey, Function<'b, B>); 2],
}

pub(super) fn saturate<'b, B: Backend>(
    system: &System<'b, B>,
    states: &Function<'b, B>,
    direction: Direction,
    progress: &Progress,
) -> Result<Function<'b, B>> {
    let manager = &system.space.manager;
    // A step without a top changes nothing.
    let mut rest = &system.steps[system.steps.partition_point(|step| step.top.is_none())..];
    let mut levels = Vec::new();
    for &var in &system.space.state {
        if rest.is_empty() {
            break;
        }
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|step| step.top == Some(var)));
        let high = manager.variable(var)?;
        levels.push(([high.not()?, high], own));
    }
    let [no, yes] = [false, true].map(|value| manager.constant(value));
    let mut saturator = Saturator {
        system,
        direction,
        progress,
        levels,
        young: Generation::new(),
        old: Generation::new(),
        constants: [(key(&no)?, no), (key(&yes)?, yes)],
    };
    saturator.saturate(states.clone(), 0)
}

fn key<B: Backend>(function: &Function<'_, B>) -> Result<NodeKey> {
    Ok(function.manager().backend().key(function.handle()?))
}

impl<'b, B: Backend> Saturator<'_, 'b, B> {
    /// Closes a set that has no variable above `level` under the steps from there down.
    fn saturate(&mut self, set: Function<'b, B>, level: usize) -> Result<Function<'b, B>> {
        let problem = (key(&set)?, level);
        if level == self.levels.len() || self.constants.iter().any(|c| c.0 == problem.0) {
            return Ok(set);
        }
        if let Some(result) = self.young.get(problem) {
            return Ok(result);
        }
        let result = match self.old.get(problem) {
            Some(result) => result,
            None => stacker::maybe_grow(STACK.0, STACK.1, || self.close(set.clone(), level))?,
        };
        self.remember(result.clone(), level, result.clone())?;
        self.remember(set, level, result.clone())?;
        Ok(result)
    }

    fn close(&mut self, set: Function<'b, B>, level: usize) -> Result<Function<'b, B>> {
        let mut set = self.below(set, level)?;
        let steps = self.levels[level].1;
        loop {
            let mut grown = set.clone();
            for step in steps {
                self.progress.advance();
                grown =
                    grown.or(&step.take(&self.system.space, grown.clone(), self.direction)?)?;
            }
            if steps.is_empty() || grown.equals(&set)? {
                return Ok(set);
            }
            set = self.below(grown, level)?;
        }
    }

    /// Saturates both cofactors.
    fn below(&mut self, set: Function<'b, B>, level: usize) -> Result<Function<'b, B>> {
        let [off, on] = self.levels[level].0.clone();
        let (low, high) = (set.cofactor(&off)?, set.cofactor(&on)?);
        let before = [key(&low)?, key(&high)?];
        let after = [
            self.saturate(low.clone(), level + 1)?,
            self.saturate(high.clone(), level + 1)?,
        ];
        match before == [key(&after[0])?, key(&after[1])?] {
            true => Ok(set),
            false => on.ite(&after[1], &after[0]),
        }
    }

    fn remember(
        &mut self,
        set: Function<'b, B>,
        level: usize,
        result: Function<'b, B>,
    ) -> Result<()> {
        if self.young.entries.len() >= GENERATION {
            self.old = std::mem::replace(&mut self.young, Generation::new());
        }
        let Generation { positions, entries } = &mut self.young;
        positions.entry((key(&set)?, level)).or_insert_with(|| {
            entries.push([set, result]);
            entries.len() - 1
        });
        Ok(())
    }
}
