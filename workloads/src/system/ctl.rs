//! Checking CTL by the fixed points of EX, EU and EG.

use bddtrace_ddi::{Backend, Function, Result};

use super::closure::fixed_point;
use super::formula::{Formula, Property};
use super::relation::System;

impl<'b, B: Backend> System<'b, B> {
    /// Whether the property holds in all `initial` states, given the states of each of its atoms.
    /// Every set is kept `within` one that has the initial states and that no transition leaves.
    pub(crate) fn check(
        &self,
        property: &Property,
        atoms: &[Function<'b, B>],
        initial: &Function<'b, B>,
        within: &Function<'b, B>,
    ) -> Result<bool> {
        initial.implies(&self.states(&property.formula, atoms, within)?)
    }

    fn states(
        &self,
        formula: &Formula,
        atoms: &[Function<'b, B>],
        within: &Function<'b, B>,
    ) -> Result<Function<'b, B>> {
        let states = |formula| self.states(formula, atoms, within);
        match formula {
            Formula::Atom(atom) => within.and(&atoms[*atom]),
            Formula::Not(p) => within.without(&states(p)?),
            Formula::All(all) => all
                .iter()
                .try_fold(within.clone(), |f, p| f.and(&states(p)?)),
            Formula::Ex(p) => within.and(&self.pre_image(&states(p)?)?),
            Formula::Eg(p) => self.eg(states(p)?),
            Formula::Eu(pair) => self.eu(&states(&pair[0])?, states(&pair[1])?),
            Formula::Au(pair) => {
                let waiting = within.without(&states(&pair[1])?)?;
                let broken = self.eu(&waiting, waiting.without(&states(&pair[0])?)?)?;
                within.without(&broken.or(&self.eg(waiting)?)?)
            }
        }
    }

    /// The least fixed point of `Z = goal ∨ (holding ∧ EX Z)`.
    fn eu(&self, holding: &Function<'b, B>, goal: Function<'b, B>) -> Result<Function<'b, B>> {
        fixed_point(goal, |z| z.or(&holding.and(&self.pre_image(z)?)?))
    }

    /// The greatest fixed point of `Z = holding ∧ EX Z`.
    fn eg(&self, holding: Function<'b, B>) -> Result<Function<'b, B>> {
        fixed_point(holding, |z| z.and(&self.pre_image(z)?))
    }
}
