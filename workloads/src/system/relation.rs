//! A transition relation as a choice of steps.

use bddtrace_ddi::{Backend, Function, NaryOp, Result};

use super::space::Space;
use super::step::{Direction, Step};
use crate::schedule::Schedule;

pub(crate) struct System<'b, B: Backend> {
    pub(crate) space: Space<'b, B>,
    /// By their top variables, highest first.
    pub(super) steps: Vec<Step<'b, B>>,
}

impl<'b, B: Backend> System<'b, B> {
    /// The system whose one step writes all variables, and is the product of at least one cluster.
    pub(crate) fn synchronous(space: Space<'b, B>, clusters: Vec<Function<'b, B>>) -> Result<Self> {
        let steps = vec![Step::new(&space, clusters, space.state.clone())?];
        Ok(Self { space, steps })
    }

    /// The system that takes any one of these steps. Those with the same top variable are merged,
    /// up to `limit` nodes.
    pub(crate) fn asynchronous(
        space: Space<'b, B>,
        mut choices: Vec<Step<'b, B>>,
        limit: u64,
    ) -> Result<Self> {
        choices.sort_by_key(|step| step.top);
        let mut steps: Vec<Step<'b, B>> = Vec::new();
        for step in choices {
            if let Some(last) = steps.last_mut().filter(|last| last.top == step.top)
                && let Some(both) = last.or(&step, &space, limit)?
            {
                // Merging may leave out a variable that made no difference, but the order holds.
                *last = both;
                last.top = step.top;
            } else {
                steps.push(step);
            }
        }
        Ok(Self { space, steps })
    }

    /// The successors or the predecessors of these states.
    pub(crate) fn image(
        &self,
        states: Function<'b, B>,
        direction: Direction,
    ) -> Result<Function<'b, B>> {
        if let [step] = &self.steps[..] {
            return step.take(&self.space, states, direction);
        }
        self.union(|step| step.take(&self.space, states.clone(), direction))
    }

    fn union(
        &self,
        of: impl Fn(&Step<'b, B>) -> Result<Function<'b, B>>,
    ) -> Result<Function<'b, B>> {
        let sets = self.steps.iter().map(|step| Ok(of(step)?.into()));
        Schedule::Bisect.combine(&self.space.manager, NaryOp::Or, sets)
    }

    /// The states that have a successor among these, by inputs that meet the condition.
    pub(super) fn pre_image_if(
        &self,
        states: &Function<'b, B>,
        condition: &Function<'b, B>,
    ) -> Result<Function<'b, B>> {
        self.union(|step| step.take_back_if(&self.space, states, condition))
    }

    /// The states from which a step meets a condition on source, inputs and target.
    pub(crate) fn enabling(&self, condition: &Function<'b, B>) -> Result<Function<'b, B>> {
        self.union(|step| step.enabling(&self.space, condition))
    }

    pub(crate) fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn cluster_count(&self) -> usize {
        self.steps.iter().map(|step| step.clusters.len()).sum()
    }

    /// The states that have a successor among these.
    pub(crate) fn pre_image(&self, states: &Function<'b, B>) -> Result<Function<'b, B>> {
        self.image(states.clone(), Direction::Backward)
    }
}
