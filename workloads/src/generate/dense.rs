//! High-density traversal, from section 8.10.2 of Somenzi's survey: only a dense subset of each image
//! is kept.

use bddtrace_ddi::{Backend, Convention, Function, Result};

use super::commands::Model;
use crate::system::Direction;
use crate::{Fact, Facts, Schedule};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subsetting {
    HeavyBranch,
    ShortPath,
}

/// Finds all reachable states, and checks them against each of `good`.
///
/// The new states of an image are cut down to half of their nodes. An image with none is a dead end,
/// after which the image of all reached states brings back what was dropped.
pub(super) fn verify<'b, B: Backend>(
    model: &Model<'b, B>,
    good: &[Function<'b, B>],
    schedule: Schedule,
    subsetting: Subsetting,
) -> Result<Facts> {
    let (system, manager) = (model.system(schedule)?, &model.space.manager);
    let (mut reached, mut frontier) = (model.initial.clone(), None::<Function<'b, B>>);
    let (mut images, mut dead_ends) = (0, 0);
    loop {
        images += 1;
        manager.phase(&format!("image {images}"))?;
        let is_whole = frontier.is_none();
        let from = frontier.take().unwrap_or_else(|| reached.clone());
        let new = system.image(from, Direction::Forward)?.without(&reached)?;
        match (new.is(false)?, is_whole) {
            (true, true) => break,
            (true, false) => dead_ends += 1,
            (false, _) => {
                let limit = new.size(Convention::Plain)? / 2;
                let dense = match subsetting {
                    Subsetting::HeavyBranch => new.heavy_branch_subset(limit)?,
                    Subsetting::ShortPath => new.short_path_subset(limit)?,
                };
                (reached, frontier) = (reached.or(&dense)?, Some(dense));
            }
        }
    }
    let mut holds = true;
    for property in good {
        holds &= reached.implies(property)?;
    }
    reached.output("reached")?;
    Ok(Facts::default()
        .with("images", Fact::Number(images))
        .with("dead_ends", Fact::Number(dead_ends))
        .with("states", Fact::Count(model.space.count(&reached)?))
        .with("reached_nodes_complement", Fact::Number(reached.nodes()?))
        .with("invariant_holds", Fact::Truth(holds)))
}
