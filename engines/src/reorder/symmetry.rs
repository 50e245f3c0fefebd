//! Symmetric sifting: variables that meet and prove symmetric move on as one block.

use std::ops::Range;

use bddtrace_ddi::Result;

use super::best::Best;
use super::blocks::Blocks;
use super::classic;
use crate::exchange::{Label, Levels};

pub(super) fn sift(levels: &mut Levels<'_>, range: Range<usize>) -> Result<()> {
    // A variable that joins a block gives up its old place, which may have been the better one.
    let start = Best::new(levels, range.clone());
    classic::pass(levels, &mut Blocks::single(range), are_symmetric)?;
    start.restore(levels)
}

/// Whether all functions are symmetric in x, the variable of `level`, and y below it, or all in x
/// and the complement of y. Functions that are a single variable are not considered.
///
/// That is so if `f01 = f10` at every x node (or `f00 = f11`), and only x nodes lead to y nodes.
pub(super) fn are_symmetric(levels: &Levels<'_>, level: usize) -> bool {
    if !levels.interact(level, level + 1) {
        return false;
    }
    let nodes = levels.nodes();
    let y = Label::of(levels.order()[level + 1]);
    let (mut positive, mut negative) = (true, true);
    let mut arcs_from_x = 0;
    for member in levels.at(level) {
        let node = nodes[member.id];
        if node.is_literal() && node.references == levels.held_literal(level) {
            continue;
        }
        let [f00, f01] = nodes.cofactors(node.low, y);
        let [f10, f11] = nodes.cofactors(node.high, y);
        positive &= f01 == f10;
        negative &= f00 == f11;
        if !positive && !negative {
            return false;
        }
        arcs_from_x += u64::from(f00 != f01) + u64::from(f10 != f11);
    }
    let ys = levels.at(level + 1).iter();
    let arcs: u64 = ys
        .map(|member| u64::from(nodes[member.id].references))
        .sum();
    arcs == arcs_from_x + u64::from(levels.held_literal(level + 1))
}
