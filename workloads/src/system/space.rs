//! The variables of a transition system.

use bddtrace_ddi::{Backend, BigUint, Function, Manager, Result, Var};

/// The next-state variable of a present-state variable.
pub(crate) fn partner(var: Var) -> Var {
    Var::new(var.number() + 1)
}

/// Each state variable has its [`partner`] right below it.
pub(crate) struct Space<'b, B> {
    pub(crate) manager: Manager<'b, B>,
    /// The present-state variables.
    pub(crate) state: Vec<Var>,
    pub(crate) inputs: Vec<Var>,
}

impl<B> Clone for Space<'_, B> {
    fn clone(&self) -> Self {
        Self {
            manager: self.manager.clone(),
            state: self.state.clone(),
            inputs: self.inputs.clone(),
        }
    }
}

impl<'b, B: Backend> Space<'b, B> {
    /// Declares variables, top first, each with whether it holds state, and returns them too.
    pub(crate) fn declare(
        manager: &Manager<'b, B>,
        variables: impl IntoIterator<Item = (String, bool)>,
    ) -> Result<(Self, Vec<Var>)> {
        let (mut names, mut positions) = (Vec::new(), Vec::new());
        for (name, is_state) in variables {
            positions.push((names.len(), is_state));
            let next = is_state.then(|| format!("{name}.next"));
            names.push(name);
            names.extend(next);
        }
        let all = manager.declare(&names)?;
        let of_kind = |kind| positions.iter().filter(move |p| p.1 == kind);
        let space = Self {
            manager: manager.clone(),
            state: of_kind(true).map(|&(at, _)| all[at]).collect(),
            inputs: of_kind(false).map(|&(at, _)| all[at]).collect(),
        };
        for &var in &space.state {
            manager.backend().group(&[var, partner(var)])?;
        }
        Ok((space, positions.iter().map(|&(at, _)| all[at]).collect()))
    }

    /// The value of a state variable after the step.
    pub(crate) fn next(&self, var: Var) -> Result<Function<'b, B>> {
        self.manager.variable(partner(var))
    }

    /// That the step leaves these state variables, which are sorted, as they are.
    pub(crate) fn unchanged(&self, vars: &[Var]) -> Result<Function<'b, B>> {
        vars.iter()
            .try_rfold(self.manager.constant(true), |below, &var| {
                let (present, next) = (self.manager.variable(var)?, self.next(var)?);
                let same = present.iff(&next)?;
                let all = same.and(&below);
                // The bundled traces have this release first.
                drop(below);
                all
            })
    }

    /// The number of states in a set.
    pub(crate) fn count(&self, states: &Function<'b, B>) -> Result<BigUint> {
        states.count(self.state.len())
    }
}
