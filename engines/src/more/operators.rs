//! The other operators, from OR and complement edges. Every result is held.

use bddtrace_ddi::{BinaryOp, Link, NaryOp, Result, Var};

use super::state::More;
use crate::exchange::{Edge, Label};

impl More {
    pub(super) fn literal(&mut self, var: Var) -> Result<Edge> {
        self.pool.node(Label::of(var), Edge::FALSE, Edge::TRUE)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, f: Edge, g: Edge) -> Result<Edge> {
        match op {
            BinaryOp::Or => self.or(&[f, g]),
            BinaryOp::Imp => self.or(&[!f, g]),
            BinaryOp::InvImp => self.or(&[f, !g]),
            BinaryOp::Nand => self.or(&[!f, !g]),
            BinaryOp::Nor => Ok(!self.or(&[f, g])?),
            BinaryOp::Diff => Ok(!self.or(&[!f, g])?),
            BinaryOp::Less => Ok(!self.or(&[f, !g])?),
            BinaryOp::And => Ok(!self.or(&[!f, !g])?),
            BinaryOp::Xor => self.choose(f, !g, g),
            BinaryOp::Xnor => self.choose(f, g, !g),
        }
    }

    pub(super) fn fold(&mut self, op: NaryOp, mut operands: Vec<Edge>) -> Result<Edge> {
        let plain = match op.plain() {
            BinaryOp::Or => self.or(&operands)?,
            BinaryOp::And => {
                operands.iter_mut().for_each(|f| *f = !*f);
                !self.or(&operands)?
            }
            _ => operands.into_iter().try_fold(Edge::FALSE, |sum, f| {
                let next = self.choose(sum, !f, f);
                self.pool.release(sum);
                next
            })?,
        };
        Ok(plain.negated_if(op.is_negated()))
    }

    /// `f·g + f'·h`. The two products share one shift.
    pub(super) fn choose(&mut self, f: Edge, g: Edge, h: Edge) -> Result<Edge> {
        let test = self.pool.nodes[f.node()];
        let is_on_top = self.pool.level(f) < self.pool.level(g).min(self.pool.level(h));
        if is_on_top && test.is_literal() {
            let (low, high) = if f.is_complemented() { (g, h) } else { (h, g) };
            return self.pool.node(test.label(), low, high);
        }
        let negated_products = self.or_pairs([[!f, !g], [f, !h]], 0)?;
        let result = self.or(&[!negated_products[0], !negated_products[1]]);
        self.release_all(negated_products);
        result
    }

    /// `f` with `image(var)`, a held function, in the place of each variable.
    ///
    /// It works from a copy of `f`, so the order may change on the way.
    pub(super) fn substitute(
        &mut self,
        f: Edge,
        image: impl Fn(&mut Self, Var) -> Result<Edge>,
    ) -> Result<Edge> {
        let copy = self.pool.nodes.snapshot(&[f]);
        let at = |results: &[Edge], link: Link| {
            let result = link.node().map_or(Edge::TRUE, |i| results[i]);
            result.negated_if(link.is_complemented())
        };
        let mut results = Vec::with_capacity(copy.nodes().len());
        let outcome = copy.nodes().iter().try_for_each(|node| {
            let test = image(self, node.var)?;
            let result = self.choose(test, at(&results, node.high), at(&results, node.low));
            self.pool.release(test);
            result.map(|result| results.push(result))
        });
        let result = outcome.map(|()| self.pool.nodes.hold(at(&results, copy.roots()[0])));
        self.release_all(results);
        result
    }

    /// The conjunction of the variables that `f` depends on.
    pub(super) fn support_of(&mut self, f: Edge) -> Result<Edge> {
        let mut vars = self.pool.nodes.snapshot(&[f]).support();
        vars.sort_by_key(|&var| self.pool.level_of(var));
        vars.into_iter().rev().try_fold(Edge::TRUE, |rest, var| {
            let cube = self.pool.node(Label::of(var), Edge::FALSE, rest);
            self.pool.release(rest);
            cube
        })
    }
}
