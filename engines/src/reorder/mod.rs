//! Changing the variable order by level exchanges (Somenzi, "Binary Decision Diagrams", section 6).
//!
//! Each method has its own file. An engine with its own kind of node calls [`reorder`] on a copy
//! of its live nodes; one built on the exchange pool calls [`pursue`] in place.

mod annealing;
mod best;
mod blocks;
mod classic;
mod exact;
mod group;
mod predict;
mod sift;
mod symmetry;
#[cfg(test)]
mod tests;
mod trigger;
mod window;

use std::ops::Range;

use bddtrace_ddi::{Error, Operation, ReorderMethod, Result, Snapshot, Var, check_order};

use crate::exchange::{Levels, Nodes};
use blocks::Blocks;
pub(crate) use group::Group;
pub(crate) use sift::Sifting;
pub(crate) use trigger::Trigger;

/// A node, its place in a level's list and in the exchange's table, and its copy in a snapshot.
const BYTES_PER_NODE: u64 = 80;

/// The memory that [`reorder`] needs for so many nodes.
pub(crate) fn bytes_for(nodes: u64) -> u64 {
    nodes * BYTES_PER_NODE
}

/// What a reordering is for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal<'a> {
    /// This order, top first.
    Order(&'a [Var]),
    /// A smaller diagram.
    Search(ReorderMethod),
}

/// A diagram under its new order.
#[derive(Debug)]
pub(crate) struct Reordered {
    /// The same functions, at the same positions among the roots. The nodes come level by level,
    /// from the bottom up.
    pub snapshot: Snapshot,
    /// The variables, top first.
    pub order: Vec<Var>,
    /// The nodes that level exchanges rewrote.
    pub nodes_sifted: u64,
}

/// Reorders a diagram that is under `order`, within `memory` bytes.
///
/// Every search heeds `groups`, which may overlap and need not be adjacent. The exact
/// method refuses many variables as [`Error::Unsupported`].
pub(crate) fn reorder(
    snapshot: Snapshot,
    order: &[Var],
    groups: &[Group],
    goal: Goal<'_>,
    sifting: Sifting<'_>,
    memory: u64,
) -> Result<Reordered> {
    let mut nodes = Nodes::new(memory / BYTES_PER_NODE);
    let (roots, lists) = nodes.import(&snapshot, order)?;
    drop(snapshot);
    let mut levels = Levels::new(&mut nodes, order.to_vec(), lists);
    pursue(&mut levels, groups, goal, sifting)?;
    let nodes_sifted = levels.nodes_sifted();
    let (order, lists) = levels.finish();
    Ok(Reordered {
        snapshot: nodes.export(&roots, &order, &lists),
        order,
        nodes_sifted,
    })
}

/// Reorders all levels in place. After an error the diagram is sound, under some order.
pub(crate) fn pursue(
    levels: &mut Levels<'_>,
    groups: &[Group],
    goal: Goal<'_>,
    sifting: Sifting<'_>,
) -> Result<()> {
    let count = levels.order().len();
    match goal {
        Goal::Order(order) => {
            check_order(order, count as u32)?;
            levels.arrange(0, order)
        }
        Goal::Search(method) => search(levels, 0..count, groups, method, sifting),
    }
}

/// Searches for a better order of the levels in `range`, and leaves the others alone.
///
/// The diagram does not grow, unless a group has to be brought together.
pub(crate) fn search(
    levels: &mut Levels<'_>,
    range: Range<usize>,
    groups: &[Group],
    method: ReorderMethod,
    sifting: Sifting<'_>,
) -> Result<()> {
    if groups.is_empty() {
        search_ungrouped(levels, range, method, sifting)
    } else {
        group::search(levels, range, groups, (method, sifting), search_ungrouped)
    }
}

fn search_ungrouped(
    levels: &mut Levels<'_>,
    range: Range<usize>,
    method: ReorderMethod,
    sifting: Sifting<'_>,
) -> Result<()> {
    match method {
        ReorderMethod::Sift | ReorderMethod::GroupSift => {
            sifting.pass(levels, Blocks::single(range))
        }
        ReorderMethod::SiftConverge => sifting.converge(levels, range),
        ReorderMethod::SymmetricSift => symmetry::sift(levels, range),
        ReorderMethod::Window2 => window::permute(levels, range, 2),
        ReorderMethod::Window3 => window::permute(levels, range, 3),
        ReorderMethod::Window4 => window::permute(levels, range, 4),
        ReorderMethod::Annealing => annealing::anneal(levels, range, sifting),
        ReorderMethod::Exact => exact::minimise(levels, range, sifting),
        _ => Err(Error::Unsupported(Operation::Reorder)),
    }
}
