//! An order for a circuit under a prefix.
//!
//! Encodings of games and plans define their gates step by step, so the order of first use keeps a
//! step's choices beside the states that they lead to.

use std::collections::BTreeMap;

use crate::model::{Depth, Formula, Quantifier};
use crate::netlist::{Heuristic, Order};

/// By first use, with two changes. The innermost universal block is on top: it is the first
/// universal one to go, and each of its cases is then a diagram of its own. And a variable of an
/// outer block that is first used after the middle of the next block joins the middle of its own.
pub(super) fn first_use(formula: &Formula) -> Order {
    let (Order(mut order), depths) = (
        formula.matrix.order(Heuristic::FirstUse, 0),
        &formula.depths,
    );
    let universal = depths
        .iter()
        .filter(|&&d| d != Depth::FREE && d.quantifier() == Quantifier::Forall);
    let Some(&innermost) = universal.max() else {
        return Order(order);
    };
    let (mut blocks, mut keys) = (BTreeMap::<_, Vec<_>>::new(), vec![0; order.len()]);
    for (position, &leaf) in order.iter().enumerate() {
        keys[leaf] = position;
        blocks.entry(depths[leaf]).or_default().push(leaf);
    }
    let mut next_middle = usize::MAX;
    for (_, block) in blocks.range(Depth::OUTERMOST..innermost).rev() {
        let middle = keys[block[block.len() / 2]];
        for &leaf in block {
            if keys[leaf] > next_middle {
                keys[leaf] = middle;
            }
        }
        next_middle = middle;
    }
    order.sort_by_key(|&leaf| (depths[leaf] != innermost, keys[leaf]));
    Order(order)
}
