//! The interaction matrix: which variables occur together in some function.

use bddtrace_ddi::Var;

use super::member::Member;
use super::nodes::{NodeId, Nodes};

/// The matrix in factored form: for each variable, the set of roots that depend on it.
///
/// Two variables interact if their sets meet. That takes memory linear in the variables. Where
/// there are more roots than bits, neighbouring roots share one, which can only add interactions.
#[derive(Debug)]
pub(super) struct Interaction {
    words: usize,
    roots_of: Vec<u64>,
}

impl Interaction {
    const MOST_WORDS_PER_VARIABLE: usize = 16;

    /// `levels` lists the nodes of each variable of `order`; `roots` are those without a parent.
    pub(super) fn new(
        nodes: &Nodes,
        order: &[Var],
        levels: &[Vec<Member>],
        roots: &[NodeId],
    ) -> Self {
        let affordable =
            (nodes.live() / order.len().max(1)).clamp(1, Self::MOST_WORDS_PER_VARIABLE);
        let words = roots.len().div_ceil(64).clamp(1, affordable);
        let sharing = roots.len().div_ceil(64 * words).max(1);
        let mut roots_of = vec![0; words * order.len()];
        let mut reached_by = vec![0u64; nodes.extent()];
        for (word, batch) in roots.chunks(64 * sharing).enumerate() {
            for (i, root) in batch.iter().enumerate() {
                reached_by[root.index()] = 1 << (i / sharing);
            }
            for (var, level) in order.iter().zip(levels) {
                for &Member { id, low, high } in level {
                    let set = std::mem::take(&mut reached_by[id.index()]);
                    roots_of[var.index() * words + word] |= set;
                    reached_by[low.node().index()] |= set;
                    reached_by[high.node().index()] |= set;
                }
            }
        }
        Self { words, roots_of }
    }

    /// False only if no function depends on both variables.
    #[inline]
    pub(super) fn between(&self, x: Var, y: Var) -> bool {
        let row = |var: Var| &self.roots_of[var.index() * self.words..][..self.words];
        row(x).iter().zip(row(y)).any(|(a, b)| a & b != 0)
    }
}
