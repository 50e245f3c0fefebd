//! Operands made of variables, and their checks: counts, orders and renamings.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::{MAX_VARIABLES, OperandFault, Result, Var};

impl Var {
    /// The variable itself if it is among the first `count`.
    pub fn checked(self, count: u32) -> Result<Self, OperandFault> {
        if self.number() < count {
            Ok(self)
        } else {
            Err(OperandFault::UnknownVariable(self))
        }
    }
}

/// The number of variables after adding some, if that is within [`MAX_VARIABLES`].
pub fn grown_count(count: u32, added: u32) -> Result<u32, OperandFault> {
    count
        .checked_add(added)
        .filter(|&total| total <= MAX_VARIABLES)
        .ok_or(OperandFault::TooManyVariables)
}

/// Checks that `order` lists each of `count` variables once.
pub fn check_order(order: &[Var], count: u32) -> Result<(), OperandFault> {
    let mut seen = vec![false; count as usize];
    for &var in order {
        if std::mem::replace(&mut seen[var.checked(count)?.index()], true) {
            return Err(OperandFault::RepeatedVariable(var));
        }
    }
    if order.len() == seen.len() {
        Ok(())
    } else {
        Err(OperandFault::IncompleteOrder)
    }
}

/// A simultaneous substitution of variables for variables.
///
/// It need not keep the order, two variables may share a target, and a target may already occur
/// in the function. Make it once and use it often: backends prepare it, and cache results, under
/// its [`id`](Self::id).
#[derive(Clone, Debug)]
pub struct Renaming {
    id: u64,
    pairs: Vec<(Var, Var)>,
    highest: Option<Var>,
}

impl Renaming {
    /// A renaming from `(old, new)` pairs, in which no old variable is repeated.
    pub fn new(pairs: impl IntoIterator<Item = (Var, Var)>) -> Result<Self, OperandFault> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_unstable();
        if let Some(twins) = pairs.windows(2).find(|w| w[0].0 == w[1].0) {
            return Err(OperandFault::RepeatedVariable(twins[0].0));
        }
        Ok(Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            highest: pairs.iter().map(|&(old, new)| old.max(new)).max(),
            pairs,
        })
    }

    /// A number that only this renaming and its clones have within the process.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The `(old, new)` pairs, sorted by the old variable.
    pub fn pairs(&self) -> &[(Var, Var)] {
        &self.pairs
    }

    /// Checks, in constant time, that it names only the first `count` variables.
    pub fn check(&self, count: u32) -> Result<(), OperandFault> {
        self.highest.map_or(Ok(()), |v| v.checked(count).map(drop))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_order_lists_each_variable_once() {
        let [a, b, c] = [0, 1, 2].map(Var::new);
        assert_eq!(check_order(&[b, a], 2), Ok(()));
        assert_eq!(check_order(&[b], 2), Err(OperandFault::IncompleteOrder));
        assert_eq!(
            check_order(&[b, b], 2),
            Err(OperandFault::RepeatedVariable(b))
        );
        assert_eq!(
            check_order(&[a, c], 2),
            Err(OperandFault::UnknownVariable(c))
        );
    }

    #[test]
    fn a_renaming_gives_each_variable_one_target() {
        let [a, b, c] = [0, 1, 2].map(Var::new);
        let fault = Renaming::new([(a, b), (a, c)]).unwrap_err();
        assert_eq!(fault, OperandFault::RepeatedVariable(a));
        let merge = Renaming::new([(b, c), (a, c)]).unwrap();
        assert_eq!(merge.check(3), Ok(()));
        assert_eq!(merge.check(2), Err(OperandFault::UnknownVariable(c)));
    }
}
