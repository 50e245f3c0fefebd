//! The MORE algorithm (figure 6 of the paper): OR by coding variables and level exchanges.
//!
//! The operands f and g become the children of a node of the coding variable c, which gives
//! `c'·f + c·g`. Level exchanges shift c to the bottom, where `∃c` only relinks edges, and a
//! reduction leaves `f + g`. Only nodes of c are ever exchanged, and they wait on the level where
//! they next meet a child, so the work follows the operands and not the rest of the manager.

use bddtrace_ddi::Result;

use super::state::More;
use crate::exchange::Edge;

impl More {
    /// The OR of any number of operands, held.
    ///
    /// They are the leaves of a coding tree of `ceil(log2 n)` variables. The lowest is shifted
    /// first, and the nodes of the next are made over the results.
    pub(super) fn or(&mut self, operands: &[Edge]) -> Result<Edge> {
        let mut leaves: Vec<_> = operands.iter().map(|&f| self.pool.nodes.hold(f)).collect();
        while leaves.len() > 1 {
            let pairs = leaves.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]);
            let sums = self.or_pairs(pairs, 0);
            self.release_all(leaves);
            leaves = sums?;
        }
        Ok(leaves.pop().unwrap_or(Edge::FALSE))
    }

    /// The OR of each pair, held, by one shift of one coding variable. The operands have no
    /// variable above the level `top`, and an interruption leaves those levels as they are.
    pub(super) fn or_pairs(
        &mut self,
        pairs: impl IntoIterator<Item = [Edge; 2]>,
        top: u32,
    ) -> Result<Vec<Edge>> {
        let outcome = pairs
            .into_iter()
            .try_for_each(|[f, g]| self.shift.introduce(&mut self.pool, f, g))
            .and_then(|()| self.shift_to_bottom(top))
            .and_then(|()| self.shift.quantify_and_reduce(&mut self.pool));
        let roots = self.shift.finish();
        match outcome {
            Ok(()) => Ok(roots),
            Err(error) => {
                self.release_all(roots);
                Err(error)
            }
        }
    }

    fn shift_to_bottom(&mut self, top: u32) -> Result<()> {
        while let Some((level, waiting)) = self.shift.next_exchange() {
            if self.should_interrupt(waiting) {
                self.interrupt(top, level)?;
            } else {
                self.shift.exchange_levels(&mut self.pool)?;
                self.statistics.level_exchanges += 1;
            }
        }
        Ok(())
    }
}
