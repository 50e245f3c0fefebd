//! The synthesis algorithm for complete BDDs (figure 3 of the paper), and the operators made of it.
//!
//! Both operands have the same top variable, so none is looked for, and a node with equal children
//! is kept. `depth` is the number of variables above the operands.

use bddtrace_ddi::{BinaryOp, Result};

use super::descend::descend;
use super::state::Complete;
use super::store::Id;

/// The operands as the computed table has them: in order, and a negation as `NAND(f, f)`.
#[inline]
fn key(f: Id, g: Id, one: Id) -> [Id; 2] {
    let (f, g) = (if f == one { g } else { f }, if g == one { f } else { g });
    [Id(f.0.min(g.0)), Id(f.0.max(g.0))]
}

impl Complete {
    /// `NAND_complete`.
    #[inline]
    pub(super) fn nand(&mut self, f: Id, g: Id, depth: u32) -> Result<Id> {
        let [zero, one] = self.store.constants(depth);
        if f == zero || g == zero {
            return Ok(one);
        }
        if f == one && g == one {
            return Ok(zero);
        }
        let [f, g] = key(f, g, one);
        match self.nands.get([f, g]) {
            Some(result) => Ok(result),
            None => descend(depth, || self.expand_nand(f, g, depth)),
        }
    }

    fn expand_nand(&mut self, f: Id, g: Id, depth: u32) -> Result<Id> {
        let ([f0, f1], [g0, g1]) = (self.store.children(f), self.store.children(g));
        self.prefetch_nand(f0, g0, depth + 1);
        self.prefetch_nand(f1, g1, depth + 1);
        let then = self.nand(f1, g1, depth + 1)?;
        let otherwise = self.nand(f0, g0, depth + 1)?;
        let result = self.store.find_or_add(otherwise, then)?;
        self.nands.insert([f, g], result, self.most_entries());
        Ok(result)
    }

    /// Starts loading what `nand` will read, so that the cache misses of both branches overlap.
    #[inline]
    fn prefetch_nand(&self, f: Id, g: Id, depth: u32) {
        let [_, one] = self.store.constants(depth);
        self.nands.prefetch(key(f, g, one));
        self.store.prefetch(f);
        self.store.prefetch(g);
    }

    pub(super) fn negate(&mut self, f: Id, depth: u32) -> Result<Id> {
        self.nand(f, f, depth)
    }

    pub(super) fn and(&mut self, f: Id, g: Id, depth: u32) -> Result<Id> {
        let [_, one] = self.store.constants(depth);
        if f == one || f == g {
            Ok(g)
        } else if g == one {
            Ok(f)
        } else {
            let negated = self.nand(f, g, depth)?;
            self.negate(negated, depth)
        }
    }

    pub(super) fn or(&mut self, f: Id, g: Id, depth: u32) -> Result<Id> {
        let [zero, one] = self.store.constants(depth);
        if f == zero || g == one || f == g {
            Ok(g)
        } else if g == zero || f == one {
            Ok(f)
        } else {
            let (not_f, not_g) = (self.negate(f, depth)?, self.negate(g, depth)?);
            self.nand(not_f, not_g, depth)
        }
    }

    /// `f·g + f'·h`.
    pub(super) fn choose(&mut self, f: Id, g: Id, h: Id, depth: u32) -> Result<Id> {
        let not_f = self.negate(f, depth)?;
        let (then, otherwise) = (self.nand(f, g, depth)?, self.nand(not_f, h, depth)?);
        self.nand(then, otherwise, depth)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, [f, g]: [Id; 2], depth: u32) -> Result<Id> {
        match op {
            BinaryOp::Nand => self.nand(f, g, depth),
            BinaryOp::And => self.and(f, g, depth),
            BinaryOp::Or => self.or(f, g, depth),
            BinaryOp::Nor => self.or(f, g, depth).and_then(|or| self.negate(or, depth)),
            BinaryOp::Imp => self
                .negate(g, depth)
                .and_then(|not_g| self.nand(f, not_g, depth)),
            BinaryOp::Diff => self
                .negate(g, depth)
                .and_then(|not_g| self.and(f, not_g, depth)),
            BinaryOp::InvImp => self.binary(BinaryOp::Imp, [g, f], depth),
            BinaryOp::Less => self.binary(BinaryOp::Diff, [g, f], depth),
            BinaryOp::Xor => self
                .negate(g, depth)
                .and_then(|not_g| self.choose(f, not_g, g, depth)),
            BinaryOp::Xnor => self
                .negate(g, depth)
                .and_then(|not_g| self.choose(f, g, not_g, depth)),
        }
    }
}
