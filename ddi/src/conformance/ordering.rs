//! Changes of the variable order, where the backend has them.

use super::call::Call;
use super::exhaustive::{VARS, renamings, universe, variable_sets};
use super::random::Round;
use super::rig::Rig;
use super::verdict::{Checked, Stop, expect};
use crate::{Backend, Error, Operation, ReorderMethod, Var};

impl<B: Backend> Rig<'_, B> {
    /// Imposes an order, and says whether the backend could.
    pub(super) fn set_order(&mut self, order: &[Var]) -> Checked<bool> {
        self.change_order(&format!("set_order({order:?})"), |backend| {
            let was = backend.order();
            let done = optional(backend.set_order(order), Operation::SetOrder)?;
            expect(
                "a refusal of the present order",
                !done && was == order,
                false,
            )?;
            expect(
                "the order",
                &backend.order()[..],
                if done { order } else { &was },
            )?;
            Ok(done)
        })
    }

    /// Searches for a better order, and says whether the backend could.
    pub(super) fn reorder(&mut self, method: ReorderMethod) -> Checked<bool> {
        self.change_order(&format!("reorder({method})"), |backend| {
            let was = backend.order();
            let done = optional(backend.reorder(method), Operation::Reorder)?;
            if !done {
                expect("the order after a refusal", backend.order(), was)?;
            }
            Ok(done)
        })
    }

    fn change_order(
        &mut self,
        what: &str,
        change: impl FnOnce(&mut B) -> Checked<bool>,
    ) -> Checked<bool> {
        let done = change(self.backend).and_then(|done| self.audit().map(|()| done));
        done.map_err(|stop| stop.within(what))
    }
}

/// Whether an operation that a backend may refuse was done.
fn optional(outcome: crate::Result<()>, operation: Operation) -> Checked<bool> {
    match outcome {
        Err(Error::Unsupported(refused)) if refused == operation => Ok(false),
        outcome => Ok(outcome.map(|()| true)?),
    }
}

/// Skips the rest of a case unless `done`.
pub(super) fn required(done: bool, operation: Operation) -> Checked {
    done.then_some(()).ok_or(Stop::Unsupported(operation))
}

/// Lets the backend reorder by itself, or skips the case.
pub(super) fn allow_automatic<B: Backend>(backend: &mut B) -> Checked {
    backend.set_auto_reorder(None)?;
    let outcome = backend.set_auto_reorder(Some(ReorderMethod::Sift));
    required(optional(outcome, Operation::Reorder)?, Operation::Reorder)
}

/// The six orders of three variables. What a backend prepared in one must not spoil the next.
pub(super) fn every_order<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    let (sets, renamings) = (variable_sets(&rig), renamings()?);
    let some = round.random.sample(&all, 16 * round.effort);
    let [a, b, c] = VARS;
    for order in [
        [a, b, c],
        [c, b, a],
        [b, a, c],
        [a, c, b],
        [c, a, b],
        [b, c, a],
    ] {
        required(rig.set_order(&order)?, Operation::SetOrder)?;
        for (&f, &g) in some.iter().zip(some.iter().rev()) {
            rig.inspect(f)?;
            rig.check(Call::Support(f))?;
            rig.check(Call::Constrain(f, g))?;
            rig.check(Call::Restrict(f, g))?;
            rig.check(Call::Compose(f, b, g))?;
            for &vars in &sets {
                rig.check(Call::RelProd(vars, f, g))?;
            }
            for renaming in &renamings {
                rig.check(Call::Rename(f, renaming))?;
            }
        }
    }
    Ok(())
}

/// Eight variables, and the test that their two halves are equal: a function in its worst order.
fn badly_ordered<B: Backend>(backend: &mut B) -> Checked<Rig<'_, B>> {
    let mut rig = Rig::new(backend, 8, 8)?;
    rig.build(&rig.width.table(|row| row >> 4 == row & 15))?;
    rig.build(&rig.width.table(|row| row >> 4 < row & 15))?;
    Ok(rig)
}

pub(super) fn methods<B: Backend>(backend: &mut B, _: &mut Round) -> Checked {
    let mut rig = badly_ordered(backend)?;
    let mut any = false;
    for &method in ReorderMethod::ALL {
        rig.set_order(&rig.vars())?;
        any |= rig.reorder(method)?;
        rig.slots().into_iter().try_for_each(|f| rig.inspect(f))?;
    }
    required(any, Operation::Reorder)
}

/// A group is a hint: adjacent, nested, scattered or overlapping, it makes nothing fail.
pub(super) fn groups<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let mut rig = badly_ordered(backend)?;
    for group in [
        &[0, 1][..],
        &[3, 2],
        &[0, 1, 2, 3],
        &[4, 7],
        &[3, 4],
        &[5],
        &[],
    ] {
        let vars: Vec<_> = group.iter().copied().map(Var::new).collect();
        let outcome = rig.backend.group(&vars);
        expect(&format!("group({group:?})"), outcome, Ok(()))?;
    }
    for method in [ReorderMethod::GroupSift, ReorderMethod::Sift] {
        rig.reorder(method)?;
        rig.set_order(&round.random.sample(&rig.vars(), 8))?;
        rig.reorder(method)?;
    }
    Ok(())
}
