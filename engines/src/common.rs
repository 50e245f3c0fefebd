//! The parts of the interface that every engine gives in the same way.

use bddtrace_ddi::{Backend, BigUint, OpenError, Renaming, Result, Var};

pub fn version() -> Result<String, OpenError> {
    Ok(env!("CARGO_PKG_VERSION").to_owned())
}

/// Counts on a copy of the diagram, which leaves the counters as they are.
pub fn sat_count<B: Backend>(backend: &mut B, f: &B::Bdd) -> Result<BigUint> {
    let mut counts = backend.snapshot(&[f])?.sat_counts(backend.variable_count());
    Ok(counts.swap_remove(0))
}

/// The variable that takes the place of `var`.
pub fn renamed(renaming: &Renaming, var: Var) -> Var {
    let pairs = renaming.pairs();
    let found = pairs.binary_search_by_key(&var, |&(old, _)| old);
    found.map_or(var, |at| pairs[at].1)
}
