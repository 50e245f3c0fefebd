//! Checking CTL by the fixed points of EX, EU and EG, with Emerson and Lei's for fairness.

use bddtrace_ddi::{Backend, Function, Result};

use super::closure::fixed_point;
use super::formula::Formula;
use super::relation::System;
use super::step::Direction;

pub(crate) struct Checker<'s, 'b, B: Backend> {
    system: &'s System<'b, B>,
    /// Every set is kept within this one, which no transition leaves.
    within: Function<'b, B>,
    /// What holds in infinitely many steps of a fair path, of the state before and the inputs.
    fairness: Vec<Function<'b, B>>,
    /// The states that have a fair path, if only such paths count.
    fair: Option<Function<'b, B>>,
}

impl<'s, 'b, B: Backend> Checker<'s, 'b, B> {
    /// One for which every path counts, even if it ends.
    pub(crate) fn new(system: &'s System<'b, B>, within: Function<'b, B>) -> Self {
        let (fairness, fair) = (Vec::new(), None);
        Self {
            system,
            within,
            fairness,
            fair,
        }
    }

    /// Counts only the paths that never end, and that meet each condition again and again. They
    /// are looked for among the `candidates`.
    pub(crate) fn with_fairness(
        mut self,
        fairness: Vec<Function<'b, B>>,
        candidates: Function<'b, B>,
    ) -> Result<Self> {
        self.fairness = fairness;
        self.fair = Some(self.eg(candidates)?);
        Ok(self)
    }

    /// Those of these states that have a path that counts.
    pub(crate) fn fair(&self, states: Function<'b, B>) -> Result<Function<'b, B>> {
        self.fair
            .as_ref()
            .map_or(Ok(states.clone()), |fair| states.and(fair))
    }

    /// Whether the formula holds in all fair `initial` states, given the states of its atoms.
    pub(crate) fn check(
        &self,
        formula: &Formula,
        atoms: &[Function<'b, B>],
        initial: &Function<'b, B>,
    ) -> Result<bool> {
        self.fair(initial.clone())?
            .implies(&self.states(formula, atoms)?)
    }

    /// The states in which the formula holds.
    pub(crate) fn states(
        &self,
        formula: &Formula,
        atoms: &[Function<'b, B>],
    ) -> Result<Function<'b, B>> {
        let (within, states) = (&self.within, |formula| self.states(formula, atoms));
        match formula {
            Formula::Atom(atom) => within.and(&atoms[*atom]),
            Formula::Not(p) => within.without(&states(p)?),
            Formula::All(all) => all
                .iter()
                .try_fold(within.clone(), |f, p| f.and(&states(p)?)),
            Formula::Odd(all) => {
                let none = within.manager().constant(false);
                all.iter().try_fold(none, |f, p| f.xor(&states(p)?))
            }
            Formula::Ex(p) => self.ex(states(p)?),
            Formula::Eg(p) => self.eg(self.fair(states(p)?)?),
            Formula::Eu(pair) => self.eu(&states(&pair[0])?, self.fair(states(&pair[1])?)?),
            Formula::Au(pair) => {
                let waiting = self.fair(within.without(&states(&pair[1])?)?)?;
                let broken = self.eu(&waiting, waiting.without(&states(&pair[0])?)?)?;
                within.without(&broken.or(&self.eg(waiting)?)?)
            }
            Formula::Ebg([first, last], p) => {
                let holding = self.fair(states(p)?)?;
                let lasting = repeat(last - first, holding, |z| z.and(&self.ex(z.clone())?))?;
                repeat(*first, lasting, |z| self.ex(z.clone()))
            }
            Formula::Ebu([first, last], pair) | Formula::Abu([first, last], pair) => {
                let (holding, goal) = (states(&pair[0])?, self.fair(states(&pair[1])?)?);
                let before = |z: &Function<'b, B>| match formula {
                    Formula::Ebu(..) => holding.and(&self.ex(z.clone())?),
                    _ => holding.without(&self.ex(within.without(z)?)?),
                };
                let soon = repeat(last - first, goal, |z| z.or(&before(z)?))?;
                repeat(*first, soon, before)
            }
        }
    }

    fn ex(&self, goal: Function<'b, B>) -> Result<Function<'b, B>> {
        self.within.and(&self.system.pre_image(&self.fair(goal)?)?)
    }

    /// The least fixed point of `Z = goal ∨ (holding ∧ EX Z)`, each step taken in turn.
    fn eu(&self, holding: &Function<'b, B>, goal: Function<'b, B>) -> Result<Function<'b, B>> {
        let System { space, steps } = self.system;
        fixed_point(goal, |z| {
            steps.iter().try_rfold(z.clone(), |z, step| {
                z.or(&holding.and(&step.take(space, z.clone(), Direction::Backward)?)?)
            })
        })
    }

    /// The greatest set within `holding` that a fair path from each of its states stays in.
    fn eg(&self, holding: Function<'b, B>) -> Result<Function<'b, B>> {
        if self.fairness.is_empty() {
            return fixed_point(holding, |z| z.and(&self.system.pre_image(z)?));
        }
        fixed_point(holding, |z| {
            self.within.manager().checkpoint()?;
            self.fairness.iter().try_fold(z.clone(), |z, condition| {
                self.eu(&z, z.and(&self.system.pre_image_if(&z, condition)?)?)
            })
        })
    }
}

/// Applies `step` so many times, or until it changes nothing.
fn repeat<'b, B: Backend>(
    times: u16,
    mut set: Function<'b, B>,
    step: impl Fn(&Function<'b, B>) -> Result<Function<'b, B>>,
) -> Result<Function<'b, B>> {
    for _ in 0..times {
        let next = step(&set)?;
        if next.equals(&set)? {
            break;
        }
        set = next;
    }
    Ok(set)
}
