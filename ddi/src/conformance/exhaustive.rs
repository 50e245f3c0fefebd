//! Every function of two variables in every operand position, and every function of three
//! variables with a sample of partners.

use super::call::Call;
use super::random::Round;
use super::rig::{Rig, Slot};
use super::verdict::Checked;
use crate::{Backend, BinaryOp, NaryOp, Renaming, Var};

pub(super) const VARS: [Var; 3] = [Var::new(0), Var::new(1), Var::new(2)];

/// A rig that holds the 256 functions of three variables.
pub(super) fn universe<B: Backend>(backend: &mut B) -> Checked<(Rig<'_, B>, Vec<Slot>)> {
    let mut rig = Rig::new(backend, 3, 3)?;
    for values in 0..256usize {
        rig.build(&rig.width.table(|row| values >> (row % 8) & 1 == 1))?;
    }
    let all = rig.slots();
    Ok((rig, all))
}

/// The held functions that pass a test on their tables.
pub(super) fn those<B: Backend>(
    rig: &Rig<'_, B>,
    test: impl Fn(&super::table::Table) -> bool,
) -> Vec<Slot> {
    let slots = rig.slots().into_iter();
    slots.filter(|&f| test(rig.table(f))).collect()
}

/// The 16 functions of the first and the last variable.
fn of_two<B: Backend>(rig: &Rig<'_, B>) -> Vec<Slot> {
    those(rig, |f| !f.support().contains(&VARS[1]))
}

/// The eight variable sets.
pub(super) fn variable_sets<B: Backend>(rig: &Rig<'_, B>) -> Vec<Slot> {
    let top = rig.width.cube(&VARS.map(|var| (var, true)));
    those(rig, |f| f.is_cube() && top.implies(f))
}

/// Every pair of two variables, and each function of three with itself, its negation and some others.
fn pairs<B: Backend>(rig: &Rig<'_, B>, round: &mut Round) -> Vec<(Slot, Slot)> {
    let (all, few) = (rig.slots(), of_two(rig));
    let mut pairs = Vec::new();
    for &f in &few {
        pairs.extend(few.iter().map(|&g| (f, g)));
    }
    for (&f, &negation) in all.iter().zip(all.iter().rev()) {
        let partners = round.random.sample(&all, 8 * round.effort);
        pairs.extend(partners.into_iter().chain([f, negation]).map(|g| (f, g)));
    }
    pairs
}

pub(super) fn queries<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    for f in all {
        rig.inspect(f)?;
        rig.check(Call::Support(f))?;
        rig.check(Call::OneSat(f))?;
    }
    for (f, g) in pairs(&rig, round) {
        rig.compare(f, g)?;
    }
    rig.audit()
}

pub(super) fn apply<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    all.into_iter().try_for_each(|f| rig.check(Call::Not(f)))?;
    for (f, g) in pairs(&rig, round) {
        for &op in BinaryOp::ALL {
            rig.check(Call::Apply(op, f, g))?;
        }
    }
    rig.audit()
}

pub(super) fn ite<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    let few = of_two(&rig);
    for (f, g) in pairs(&rig, round) {
        let both_few = few.contains(&f) && few.contains(&g);
        for h in if both_few {
            few.clone()
        } else {
            vec![round.random.pick(&all)]
        } {
            for (f, g, h) in [(f, g, h), (f, h, g), (h, f, g)] {
                rig.check(Call::Ite(f, g, h))?;
            }
        }
    }
    rig.audit()
}

pub(super) fn nary<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    let few = of_two(&rig);
    let mut lists = vec![Vec::new()];
    for &f in &few {
        lists.push(vec![f]);
        for &g in &few {
            lists.extend([vec![f, g], vec![f, g, round.random.pick(&all)]]);
        }
    }
    for _ in 0..200 * round.effort {
        let length = 3 + round.random.below(7);
        lists.push((0..length).map(|_| round.random.pick(&all)).collect());
    }
    for list in &lists {
        for &op in NaryOp::ALL {
            rig.check(Call::Nary(op, list))?;
        }
    }
    rig.audit()
}

pub(super) fn quantify<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    let sets = variable_sets(&rig);
    for f in all {
        for &vars in &sets {
            rig.check(Call::Exists(vars, f))?;
            rig.check(Call::Forall(vars, f))?;
        }
    }
    for (f, g) in pairs(&rig, round) {
        for &vars in &sets {
            rig.check(Call::RelProd(vars, f, g))?;
        }
    }
    rig.audit()
}

pub(super) fn care_sets<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    for cube in those(&rig, |f| f.is_cube()) {
        for &f in &all {
            rig.check(Call::Cofactor(f, cube))?;
        }
    }
    for (f, care) in pairs(&rig, round) {
        rig.check(Call::Restrict(f, care))?;
        rig.check(Call::Constrain(f, care))?;
    }
    rig.audit()
}

/// Every map of three variables to three, with and without the pairs that change nothing.
pub(super) fn renamings() -> Checked<Vec<Renaming>> {
    let renaming = |code: usize| {
        let target = |var: Var| VARS.get(code >> (2 * var.index()) & 3).copied();
        let pairs = VARS.into_iter().filter_map(|old| Some((old, target(old)?)));
        Ok(Renaming::new(pairs).map_err(crate::Error::from)?)
    };
    (0..64).map(renaming).collect()
}

pub(super) fn rename<B: Backend>(backend: &mut B, _: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    let renamings = renamings()?;
    for f in all {
        for renaming in &renamings {
            rig.check(Call::Rename(f, renaming))?;
        }
    }
    rig.audit()
}

pub(super) fn compose<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    for (f, g) in pairs(&rig, round) {
        for var in VARS {
            rig.check(Call::Compose(f, var, g))?;
        }
        let vars = round.random.subset(&VARS).into_iter();
        let map: Vec<_> = vars.map(|var| (var, round.random.pick(&all))).collect();
        rig.check(Call::VectorCompose(f, &map))?;
    }
    rig.audit()
}
