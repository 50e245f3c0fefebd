//! Removing the state variables that invariants determine: section 6.3 of Yang's thesis.
//!
//! Where this departs from the thesis: a macro is expanded as soon as it is found, so that none can
//! be circular, and they need no ordering. The thesis does not say when a macro is good, so the
//! limits are ours.

use bddtrace_ddi::{Backend, Convention, Function, Renaming, Result, Var};

use crate::solve::options::{Macros, Solve};
use crate::system::partner;

/// The factor by which a macro that pays may grow the constraints that it goes into, in all.
const MOST_GROWTH: f64 = 1.25;

/// A function with what is asked of it again and again.
pub(super) struct Constraint<'b, B: Backend> {
    pub(super) function: Function<'b, B>,
    /// Sorted.
    pub(super) support: Vec<Var>,
    size: u64,
}

impl<'b, B: Backend> Constraint<'b, B> {
    pub(super) fn new(function: Function<'b, B>) -> Result<Self> {
        let snapshot = function.snapshot()?;
        let (support, size) = (snapshot.support(), snapshot.size(Convention::Complement));
        Ok(Self {
            function,
            support,
            size,
        })
    }

    fn has(&self, var: Var) -> bool {
        self.support.binary_search(&var).is_ok()
    }

    /// With the macro in the place of its variables, unless it has none of them.
    fn expanded(&self, definition: &Macro<'b, B>) -> Result<Option<Self>> {
        let used = definition.0.iter().filter(|(var, _)| self.has(*var));
        let used: Vec<_> = used.cloned().collect();
        let expanded = (!used.is_empty()).then(|| Self::new(self.function.substitute(&used)?));
        expanded.transpose()
    }
}

/// A function for each bit of a variable, and then for each of their partners.
pub(super) struct Macro<'b, B: Backend>(Vec<(Var, Function<'b, B>)>);

impl<'b, B: Backend> Macro<'b, B> {
    /// Those for the present state.
    pub(super) fn bits(&self) -> &[(Var, Function<'b, B>)] {
        &self.0[..self.0.len() / 2]
    }

    /// Assignment extraction, if wherever `constraint` can hold, just one value of `bits` does.
    fn extract(
        constraint: &Function<'b, B>,
        bits: &[Var],
        to_next: &Renaming,
    ) -> Result<Option<Self>> {
        let manager = constraint.manager();
        let set = manager.variable_set(bits.iter().copied())?;
        let mut present = Vec::new();
        for &var in bits {
            let literal = manager.variable(var)?;
            let high = constraint.and_exists(&literal, &set)?;
            let low = constraint.and_exists(&literal.not()?, &set)?;
            let care = high.or(&low)?;
            if care.is(false)? || !high.and(&low)?.is(false)? {
                return Ok(None);
            }
            present.push((var, high.restrict(&care)?));
        }
        let next = present
            .iter()
            .map(|(var, value)| Ok((partner(*var), value.rename(to_next)?)));
        let next = next.collect::<Result<_>>()?;
        Ok(Some(Self([present, next].concat())))
    }
}

/// All these macros expanded in a function, in the order in which they were found.
pub(super) fn expand<'b, B: Backend>(
    macros: &[Macro<'b, B>],
    function: Function<'b, B>,
) -> Result<Function<'b, B>> {
    if macros.is_empty() {
        return Ok(function);
    }
    let expanded = macros
        .iter()
        .try_fold(Constraint::new(function)?, |constraint, definition| {
            constraint
                .expanded(definition)
                .map(|expanded| expanded.unwrap_or(constraint))
        });
    Ok(expanded?.function)
}

/// The constraints that macros are drawn from and put into.
pub(super) struct Constraints<'b, B: Backend> {
    pub(super) invariants: Vec<Constraint<'b, B>>,
    pub(super) steps: Vec<Constraint<'b, B>>,
}

impl<'b, B: Backend> Constraints<'b, B> {
    /// Figure 6.1, for the variable with these bits, whose codes are `valid`. Each invariant is
    /// tried on its own, and then the product of them.
    pub(super) fn eliminate(
        &mut self,
        (bits, valid): (&[Var], &Function<'b, B>),
        to_next: &Renaming,
        solve: &Solve,
    ) -> Result<Option<Macro<'b, B>>> {
        let own = self
            .invariants
            .iter()
            .filter(|c| bits.iter().any(|&var| c.has(var)));
        let mut own: Vec<_> = own.map(|c| (c.size, c.function.clone())).collect();
        own.sort_by_key(|constraint| constraint.0);
        let mut product = valid.clone();
        for (_, invariant) in &own {
            if let Some(found) = self.try_macro(&invariant.and(valid)?, bits, to_next, solve)? {
                return Ok(Some(found));
            }
        }
        for (_, invariant) in own.iter().filter(|_| own.len() > 1) {
            product = product.and(invariant)?;
            if product.nodes()? > solve.cluster_limit {
                break;
            }
        }
        match own.len() > 1 {
            true => self.try_macro(&product, bits, to_next, solve),
            false => Ok(None),
        }
    }

    /// Expands the macro that follows from `source`, if there is one and it is good.
    fn try_macro(
        &mut self,
        source: &Function<'b, B>,
        bits: &[Var],
        to_next: &Renaming,
        solve: &Solve,
    ) -> Result<Option<Macro<'b, B>>> {
        let Some(definition) = Macro::extract(source, bits, to_next)? else {
            return Ok(None);
        };
        let must_pay = solve.macros == Macros::Paying;
        let values: Vec<_> = definition.bits().iter().map(|bit| bit.1.clone()).collect();
        if must_pay && source.manager().nodes(&values)? > solve.cluster_limit {
            return Ok(None);
        }
        let (mut changes, mut before, mut after) = (Vec::new(), 0, 0);
        for constraint in self.invariants.iter_mut().chain(&mut self.steps) {
            if let Some(expanded) = constraint.expanded(&definition)? {
                (before, after) = (before + constraint.size, after + expanded.size);
                changes.push((constraint, expanded));
            }
        }
        if must_pay && after as f64 > MOST_GROWTH * before as f64 {
            return Ok(None);
        }
        changes
            .into_iter()
            .for_each(|(constraint, expanded)| *constraint = expanded);
        Ok(Some(definition))
    }
}
