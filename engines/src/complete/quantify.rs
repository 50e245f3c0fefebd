//! The operations that remove variables, which the paper leaves out. Each walks its operands in
//! step, puts a node with equal children where a variable goes, and joins by NAND.

use bddtrace_ddi::Result;

use super::descend::descend;
use super::state::Complete;
use super::store::Id;

/// An operator that simplifies by a care set. Its number is its key in the computed table, where
/// it stands in the place of a variable set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Care {
    Restrict = 1,
    Constrain = 2,
}

impl Complete {
    /// `∃ vars. f·g`.
    pub(super) fn and_exists(&mut self, vars: Id, f: Id, g: Id, depth: u32) -> Result<Id> {
        let [zero, one] = self.store.constants(depth);
        if f == zero || g == zero {
            return Ok(zero);
        }
        if vars == one || (f == one && g == one) {
            return self.and(f, g, depth);
        }
        let g = if f == g { one } else { g };
        let key = [Id(f.0.min(g.0)), Id(f.0.max(g.0)), vars];
        if let Some(result) = self.others.get(key) {
            return Ok(result);
        }
        let [[f0, f1], [g0, g1], [absent, rest]] = key.map(|id| self.store.children(id));
        let below = depth + 1;
        let result = descend(depth, || {
            let low = self.and_exists(rest, f0, g0, below)?;
            let is_quantified = absent != rest;
            if is_quantified && low == self.store.constants(below)[1] {
                return Ok(one);
            }
            let high = self.and_exists(rest, f1, g1, below)?;
            if is_quantified {
                let either = self.or(low, high, below)?;
                self.store.find_or_add(either, either)
            } else {
                self.store.find_or_add(low, high)
            }
        })?;
        self.others.insert(key, result, self.most_entries());
        Ok(result)
    }

    /// Restrict or constrain. An empty care set gives false.
    pub(super) fn simplify(&mut self, operator: Care, f: Id, care: Id, depth: u32) -> Result<Id> {
        let [zero, one] = self.store.constants(depth);
        if care == zero {
            return Ok(zero);
        }
        if care == one || f == zero || f == one {
            return Ok(f);
        }
        let key = [f, care, Id(operator as u32)];
        if let Some(result) = self.others.get(key) {
            return Ok(result);
        }
        let ([f0, f1], [care0, care1]) = (self.store.children(f), self.store.children(care));
        let below = depth + 1;
        let [empty, _] = self.store.constants(below);
        let result = descend(depth, || {
            let (f, care) = if care0 == empty {
                (f1, care1)
            } else if care1 == empty {
                (f0, care0)
            } else if operator == Care::Restrict && f0 == f1 {
                (f0, self.or(care0, care1, below)?)
            } else {
                let low = self.simplify(operator, f0, care0, below)?;
                let high = self.simplify(operator, f1, care1, below)?;
                return self.store.find_or_add(low, high);
            };
            let only = self.simplify(operator, f, care, below)?;
            self.store.find_or_add(only, only)
        })?;
        self.others.insert(key, result, self.most_entries());
        Ok(result)
    }
}
