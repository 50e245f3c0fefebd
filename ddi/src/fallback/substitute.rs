//! Substitution, as one if-then-else for each node.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emulate;
use super::scratch::{Scratch, Temp};
use crate::{Backend, OperandFault, Operation, Renaming, Result, Var, recurse};

/// See [`Backend::rename`].
pub fn rename<B: Backend>(backend: &mut B, f: &B::Bdd, renaming: &Renaming) -> Result<B::Bdd> {
    renaming.check(backend.variable_count())?;
    substitute(backend, Operation::Rename, f, |scratch| {
        renaming
            .pairs()
            .iter()
            .map(|&(old, new)| Ok((old, scratch.variable(new)?)))
            .collect()
    })
}

/// See [`Backend::compose`].
pub fn compose<B: Backend>(backend: &mut B, f: &B::Bdd, var: Var, g: &B::Bdd) -> Result<B::Bdd> {
    emulate(backend, Operation::Compose, |b| {
        b.vector_compose(f, &[(var, g)])
    })
}

/// See [`Backend::vector_compose`].
pub fn vector_compose<B: Backend>(
    backend: &mut B,
    f: &B::Bdd,
    map: &[(Var, &B::Bdd)],
) -> Result<B::Bdd> {
    check_substitution(map, backend.variable_count())?;
    substitute(backend, Operation::VectorCompose, f, |scratch| {
        Ok(map
            .iter()
            .map(|&(var, g)| (var, scratch.borrow(g)))
            .collect())
    })
}

/// Checks that the variables of `map` are distinct and among the first `count`.
pub fn check_substitution<F>(map: &[(Var, F)], count: u32) -> Result<(), OperandFault> {
    // Most maps come in rising order, and then need no set.
    if map.is_sorted_by(|a, b| a.0 < b.0)
        && map.last().is_none_or(|last| last.0.checked(count).is_ok())
    {
        return Ok(());
    }
    let mut seen = FxHashSet::default();
    for (var, _) in map {
        if !seen.insert(var.checked(count)?) {
            return Err(OperandFault::RepeatedVariable(*var));
        }
    }
    Ok(())
}

fn substitute<B: Backend>(
    backend: &mut B,
    operation: Operation,
    f: &B::Bdd,
    images: impl FnOnce(&mut Scratch<'_, B>) -> Result<FxHashMap<Var, Temp>>,
) -> Result<B::Bdd> {
    emulate(backend, operation, |b| {
        Scratch::run(b, |scratch| {
            let mut walk = Substitution {
                images: images(scratch)?,
                done: FxHashMap::default(),
            };
            let f = scratch.borrow(f);
            walk.visit(scratch, f)
        })
    })
}

struct Substitution {
    images: FxHashMap<Var, Temp>,
    done: FxHashMap<Temp, Temp>,
}

impl Substitution {
    fn visit<B: Backend>(&mut self, scratch: &mut Scratch<'_, B>, f: Temp) -> Result<Temp> {
        if let Some(&result) = self.done.get(&f) {
            return Ok(result);
        }
        let Some((var, [low, high])) = scratch.branch(f)? else {
            return Ok(f);
        };
        let low = recurse(|| self.visit(scratch, low))?;
        let high = recurse(|| self.visit(scratch, high))?;
        let result = match self.images.get(&var) {
            Some(&image) => scratch.ite(image, high, low)?,
            None => scratch.make(var, low, high)?,
        };
        self.done.insert(f, result);
        Ok(result)
    }
}
