//! All the states that a set of states leads to, or comes from.

use bddtrace_ddi::{Backend, Function, Result};

use super::relation::System;
use super::saturation::saturate;
use super::step::Direction;
use crate::choice::choice;
use crate::progress::Progress;

choice! {
    /// The set whose image is taken in each step of a traversal.
    Frontier {
        /// The states found in the last step
        New = "new",
        /// Those, simplified by restrict with the older states as don't-cares
        Restrict = "restrict",
        /// All states found so far
        Reached = "reached",
    }
}

choice! {
    /// The order in which the steps of an asynchronous system are taken.
    Traversal {
        /// Each part of the diagram is closed under the steps within it, from the bottom up
        Saturation = "saturation",
        /// Each step in turn, from all states found so far
        Chaining = "chaining",
        /// All steps side by side, from the states found last
        BreadthFirst = "breadth-first",
    }
}

/// The end of a breadth-first traversal.
pub(crate) struct Reached<'b, B: Backend> {
    pub(crate) states: Function<'b, B>,
    pub(crate) images: u64,
    /// Whether the last image brought nothing new.
    pub(crate) is_complete: bool,
}

impl<'b, B: Backend> System<'b, B> {
    /// The least set that has these states, and that no step in this direction leaves.
    pub(crate) fn closure(
        &self,
        states: &Function<'b, B>,
        direction: Direction,
        traversal: Traversal,
        progress: &Progress,
    ) -> Result<Function<'b, B>> {
        progress.count("images");
        match traversal {
            Traversal::Saturation => saturate(self, states, direction, progress),
            Traversal::Chaining => fixed_point(states.clone(), |states| {
                self.space.manager.checkpoint()?;
                self.steps.iter().try_rfold(states.clone(), |states, step| {
                    progress.advance();
                    states.or(&step.take(&self.space, states.clone(), direction)?)
                })
            }),
            Traversal::BreadthFirst => {
                let reached = self.traverse(states, direction, Frontier::New, None, |_| {
                    progress.advance();
                    Ok(())
                });
                Ok(reached?.states)
            }
        }
    }

    /// Takes images until nothing is new, or `steps` of them. `visit` sees each reached set.
    pub(crate) fn traverse(
        &self,
        initial: &Function<'b, B>,
        direction: Direction,
        frontier: Frontier,
        steps: Option<u64>,
        mut visit: impl FnMut(&Function<'b, B>) -> Result<()>,
    ) -> Result<Reached<'b, B>> {
        let (mut states, mut from) = (initial.clone(), initial.clone());
        let (mut images, mut is_complete) = (0, false);
        visit(&states)?;
        while Some(images) != steps {
            images += 1;
            self.space.manager.phase(&format!("image {images}"))?;
            let new = self.image(from, direction)?.without(&states)?;
            is_complete = new.is(false)?;
            if is_complete {
                break;
            }
            let grown = states.or(&new)?;
            from = match frontier {
                Frontier::New => new,
                Frontier::Restrict => new.restrict(&states.not()?)?,
                Frontier::Reached => grown.clone(),
            };
            states = grown;
            visit(&states)?;
            self.space.manager.checkpoint()?;
        }
        Ok(Reached {
            states,
            images,
            is_complete,
        })
    }
}

/// Applies `step` until it changes nothing.
pub(super) fn fixed_point<'b, B: Backend>(
    mut set: Function<'b, B>,
    step: impl Fn(&Function<'b, B>) -> Result<Function<'b, B>>,
) -> Result<Function<'b, B>> {
    loop {
        let next = step(&set)?;
        if next.equals(&set)? {
            return Ok(set);
        }
        set = next;
    }
}
