//! Each operation that returns a function, beside what it has to return.

use super::rig::{Known, Rig, Slot};
use super::table::Table;
use super::verdict::{Checked, ensure};
use crate::{Backend, BinaryOp, NaryOp, Renaming, Var};

/// A call on held functions. Variable sets and cubes are given as held functions too.
#[derive(Clone, Copy)]
pub(super) enum Call<'a> {
    Constant(bool),
    Variable(Var),
    Duplicate(Slot),
    Not(Slot),
    Apply(BinaryOp, Slot, Slot),
    Nary(NaryOp, &'a [Slot]),
    Ite(Slot, Slot, Slot),
    Exists(Slot, Slot),
    Forall(Slot, Slot),
    RelProd(Slot, Slot, Slot),
    Cofactor(Slot, Slot),
    Restrict(Slot, Slot),
    Constrain(Slot, Slot),
    Rename(Slot, &'a Renaming),
    Compose(Slot, Var, Slot),
    VectorCompose(Slot, &'a [(Var, Slot)]),
    Support(Slot),
    OneSat(Slot),
}

impl<B: Backend> Rig<'_, B> {
    /// Makes the call, checks it, and releases the result.
    pub(super) fn check(&mut self, call: Call<'_>) -> Checked {
        let result = self.result(call)?;
        self.backend.release(result.bdd);
        Ok(())
    }

    /// Makes the call, checks it, and holds the result.
    pub(super) fn hold(&mut self, call: Call<'_>) -> Checked<Slot> {
        let result = self.result(call)?;
        Ok(self.keep(result))
    }

    /// Holds the conjunction of these literals.
    pub(super) fn cube(&mut self, literals: &[(Var, bool)]) -> Checked<Slot> {
        self.build(&self.width.cube(literals))
    }

    /// Holds the conjunction of these variables.
    pub(super) fn variable_set(&mut self, vars: &[Var]) -> Checked<Slot> {
        self.cube(&positive(vars))
    }

    fn result(&mut self, call: Call<'_>) -> Checked<Known<B::Bdd>> {
        let result = self.perform(call).map_err(Into::into).and_then(|bdd| {
            let table = self.meaning(call, &bdd)?;
            self.verify(bdd, table)
        });
        result.map_err(|stop| stop.within(self.describe(call)))
    }

    pub(super) fn perform(&mut self, call: Call<'_>) -> crate::Result<B::Bdd> {
        let (b, at) = (&mut *self.backend, |slot: Slot| &self.held[slot.0].bdd);
        match call {
            Call::Constant(value) => Ok(b.constant(value)),
            Call::Variable(var) => b.variable(var),
            Call::Duplicate(f) => Ok(b.duplicate(at(f))),
            Call::Not(f) => b.not(at(f)),
            Call::Apply(op, f, g) => b.apply(op, at(f), at(g)),
            Call::Nary(op, fs) => b.nary(op, &fs.iter().map(|&f| at(f)).collect::<Vec<_>>()),
            Call::Ite(f, g, h) => b.ite(at(f), at(g), at(h)),
            Call::Exists(vars, f) => b.exists(at(vars), at(f)),
            Call::Forall(vars, f) => b.forall(at(vars), at(f)),
            Call::RelProd(vars, f, g) => b.rel_prod(at(vars), at(f), at(g)),
            Call::Cofactor(f, cube) => b.cofactor(at(f), at(cube)),
            Call::Restrict(f, care) => b.restrict(at(f), at(care)),
            Call::Constrain(f, care) => b.constrain(at(f), at(care)),
            Call::Rename(f, renaming) => b.rename(at(f), renaming),
            Call::Compose(f, var, g) => b.compose(at(f), var, at(g)),
            Call::VectorCompose(f, map) => {
                let map: Vec<_> = map.iter().map(|&(var, g)| (var, at(g))).collect();
                b.vector_compose(at(f), &map)
            }
            Call::Support(f) => b.support(at(f)),
            Call::OneSat(f) => b.one_sat(at(f)),
        }
    }

    /// The right result. Where the backend has a choice, that is its own result if it is allowed.
    fn meaning(&mut self, call: Call<'_>, result: &B::Bdd) -> Checked<Table> {
        let at = |slot| self.table(slot);
        Ok(match call {
            Call::Constant(value) => self.width.constant(value),
            Call::Variable(var) => self.width.variable(var),
            Call::Duplicate(f) => at(f).clone(),
            Call::Not(f) => at(f).not(),
            Call::Apply(op, f, g) => at(f).apply(op, at(g)),
            Call::Nary(op, fs) => {
                let unit = self.width.constant(op.plain() == BinaryOp::And);
                let sum = fs.iter().fold(unit, |sum, &f| sum.apply(op.plain(), at(f)));
                if op.is_negated() { sum.not() } else { sum }
            }
            Call::Ite(f, g, h) => at(f).ite(at(g), at(h)),
            Call::Exists(vars, f) => at(f).quantify(BinaryOp::Or, &at(vars).support()),
            Call::Forall(vars, f) => at(f).quantify(BinaryOp::And, &at(vars).support()),
            Call::RelProd(vars, f, g) => {
                let both = at(f).apply(BinaryOp::And, at(g));
                both.quantify(BinaryOp::Or, &at(vars).support())
            }
            Call::Cofactor(f, cube) => {
                let both = at(f).apply(BinaryOp::And, at(cube));
                both.quantify(BinaryOp::Or, &at(cube).support())
            }
            Call::Rename(f, renaming) => {
                let image = |&(old, new): &(Var, Var)| (old, &self.projections[new.index()]);
                at(f).substitute(&renaming.pairs().iter().map(image).collect::<Vec<_>>())
            }
            Call::Compose(f, var, g) => at(f).substitute(&[(var, at(g))]),
            Call::VectorCompose(f, map) => {
                at(f).substitute(&map.iter().map(|&(v, g)| (v, at(g))).collect::<Vec<_>>())
            }
            Call::Support(f) => self.width.cube(&positive(&at(f).support())),
            Call::Constrain(f, care) if !self.automatic && !at(care).is(false) => {
                at(f).constrain(at(care), &self.backend.order())
            }
            Call::Constrain(f, care) => self.simplification(result, f, care)?,
            Call::Restrict(f, care) => {
                let actual = self.simplification(result, f, care)?;
                let allowed = self.table(f).support();
                ensure(actual.support().iter().all(|v| allowed.contains(v)), || {
                    format!("the result {actual:?} has a variable that the function lacks")
                })?;
                actual
            }
            Call::OneSat(f) if at(f).is(false) => at(f).clone(),
            Call::OneSat(f) => {
                let actual = self.read(result)?;
                ensure(actual.is_cube() && actual.implies(self.table(f)), || {
                    format!("the result {actual:?} is not a cube that implies the function")
                })?;
                actual
            }
        })
    }

    fn simplification(&mut self, result: &B::Bdd, f: Slot, care: Slot) -> Checked<Table> {
        let actual = self.read(result)?;
        let agreement = actual.apply(BinaryOp::Xnor, self.table(f));
        ensure(self.table(care).implies(&agreement), || {
            format!("the result {actual:?} differs from the function within the care set")
        })?;
        Ok(actual)
    }

    pub(super) fn describe(&self, call: Call<'_>) -> String {
        let show = |slot| format!("{:?}", self.table(slot));
        let plain = |slots: &[Slot]| slots.iter().map(|&f| show(f)).collect::<Vec<_>>();
        let put = |var: Var, image: String| format!("x{var} := {image}");
        let (name, operands) = match call {
            Call::Constant(value) => ("constant", vec![value.to_string()]),
            Call::Variable(var) => ("variable", vec![var.to_string()]),
            Call::Duplicate(f) => ("duplicate", plain(&[f])),
            Call::Not(f) => ("not", plain(&[f])),
            Call::Apply(op, f, g) => (op.name(), plain(&[f, g])),
            Call::Nary(op, fs) => ("nary", [vec![op.to_string()], plain(fs)].concat()),
            Call::Ite(f, g, h) => ("ite", plain(&[f, g, h])),
            Call::Exists(vars, f) => ("exists", plain(&[vars, f])),
            Call::Forall(vars, f) => ("forall", plain(&[vars, f])),
            Call::RelProd(vars, f, g) => ("rel_prod", plain(&[vars, f, g])),
            Call::Cofactor(f, cube) => ("cofactor", plain(&[f, cube])),
            Call::Restrict(f, care) => ("restrict", plain(&[f, care])),
            Call::Constrain(f, care) => ("constrain", plain(&[f, care])),
            Call::Rename(f, renaming) => {
                let pairs = renaming.pairs().iter();
                let pairs = pairs.map(|&(old, new)| put(old, format!("x{new}")));
                ("rename", [show(f)].into_iter().chain(pairs).collect())
            }
            Call::Compose(f, var, g) => ("compose", vec![show(f), put(var, show(g))]),
            Call::VectorCompose(f, map) => {
                let pairs = map.iter().map(|&(var, g)| put(var, show(g)));
                let operands = [show(f)].into_iter().chain(pairs);
                ("vector_compose", operands.collect())
            }
            Call::Support(f) => ("support", plain(&[f])),
            Call::OneSat(f) => ("one_sat", plain(&[f])),
        };
        let call = format!("{name}({})", operands.join(", "));
        let order = self.backend.order();
        if order.is_sorted() {
            call
        } else {
            let order: Vec<_> = order.iter().map(|var| var.number()).collect();
            format!("{call} in the order {order:?}")
        }
    }
}

fn positive(vars: &[Var]) -> Vec<(Var, bool)> {
    vars.iter().map(|&var| (var, true)).collect()
}
