//! Quantification of the client's variables by the same shifting.
//!
//! Other functions share the nodes of such a variable, so it cannot move itself. The coding variable
//! takes its place in the operand and is shifted instead, lowest variable first. The part of the
//! operand above is rebuilt once, as the work rises through it.

use std::cmp::Reverse;

use bddtrace_ddi::{OperandFault, Result};
use rustc_hash::FxHashMap;

use super::state::More;
use crate::exchange::{Edge, Label};

/// A cofactor of the operand.
struct Part {
    level: u32,
    /// Positions of the low and high parts. Unused below the lowest quantified variable.
    children: [u32; 2],
    /// The parents that have yet to read the result.
    readers: u32,
    /// Held. The cofactor itself at first, then the quantified one, then true.
    function: Edge,
}

impl More {
    /// The levels of a variable set, top first.
    pub(super) fn levels_of_set(&self, mut vars: Edge) -> Result<Vec<u32>> {
        let mut levels = Vec::new();
        while vars != Edge::TRUE {
            let [low, high] = self.pool.nodes.children(vars);
            if vars == Edge::FALSE || low != Edge::FALSE {
                return Err(OperandFault::NotAVariableSet.into());
            }
            levels.push(self.pool.level(vars));
            vars = high;
        }
        Ok(levels)
    }

    /// `∃ vars. f`, held.
    pub(super) fn exists_in(&mut self, vars: Edge, f: Edge) -> Result<Edge> {
        let quantified = self.levels_of_set(vars)?;
        let Some(&bottom) = quantified.last() else {
            return Ok(self.pool.nodes.hold(f));
        };
        let mut parts = self.parts(f, bottom);
        let mut rising: Vec<_> = (0..parts.len())
            .filter(|&i| parts[i].level <= bottom)
            .collect();
        rising.sort_by_key(|&i| Reverse(parts[i].level));
        let levels: Vec<_> = rising
            .chunk_by(|&i, &j| parts[i].level == parts[j].level)
            .collect();
        let outcome = levels.into_iter().try_for_each(|members| {
            let is_quantified = quantified.binary_search(&parts[members[0]].level).is_ok();
            self.rebuild_level(&mut parts, members, is_quantified)
        });
        let result = outcome.map(|()| self.pool.nodes.hold(parts[0].function));
        self.release_all(parts.into_iter().map(|part| part.function));
        result
    }

    /// `f` first, then its cofactors down to the children of the level `bottom`.
    fn parts(&mut self, f: Edge, bottom: u32) -> Vec<Part> {
        let mut parts = Vec::new();
        let mut positions = FxHashMap::default();
        let mut read = |more: &mut Self, parts: &mut Vec<Part>, edge: Edge| {
            let position = *positions.entry(edge).or_insert_with(|| {
                parts.push(Part {
                    level: more.pool.level(edge),
                    children: [0; 2],
                    readers: 0,
                    function: more.pool.nodes.hold(edge),
                });
                parts.len() as u32 - 1
            });
            parts[position as usize].readers += 1;
            position
        };
        read(self, &mut parts, f);
        let mut next = 0;
        while let Some(part) = parts.get(next) {
            if part.level <= bottom {
                let children = self.pool.nodes.children(part.function);
                parts[next].children = children.map(|child| read(self, &mut parts, child));
            }
            next += 1;
        }
        parts
    }

    /// Gives the parts of one level their results, from those of their children.
    fn rebuild_level(
        &mut self,
        parts: &mut [Part],
        members: &[usize],
        is_quantified: bool,
    ) -> Result<()> {
        let level = parts[members[0]].level;
        let children =
            |parts: &[Part], i: usize| parts[i].children.map(|j| parts[j as usize].function);
        if is_quantified {
            let sums = self.or_pairs(members.iter().map(|&i| children(parts, i)), level + 1)?;
            for (&i, sum) in members.iter().zip(sums) {
                self.settle(parts, i, sum);
            }
        } else {
            let label = Label::of(self.pool.order()[level as usize]);
            for &i in members {
                let [low, high] = children(parts, i);
                let result = self.pool.node(label, low, high)?;
                self.settle(parts, i, result);
            }
        }
        Ok(())
    }

    /// Stores a part's result, and lets go of the children that no other part will read.
    fn settle(&mut self, parts: &mut [Part], i: usize, result: Edge) {
        self.pool
            .release(std::mem::replace(&mut parts[i].function, result));
        for child in parts[i].children {
            let child = &mut parts[child as usize];
            child.readers -= 1;
            if child.readers == 0 {
                self.pool
                    .release(std::mem::replace(&mut child.function, Edge::TRUE));
            }
        }
    }
}
