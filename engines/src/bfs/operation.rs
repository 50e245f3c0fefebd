//! A whole operation: depth-first while it is narrow, and else in a context with the kernel of its kind.

use super::context::Role;
use super::kernel::{Pair, Triple};
use super::operators::Slot;
use super::state::BreadthFirst;
use crate::dfs::{solve_within, try_within};
use crate::paged::problem::{Kind, Problem, Step};
use crate::paged::{Core, Edge, Stop, rules};

/// Below this many operations for each queue visit, breadth-first does not pay.
const NARROW_WIDTH: u64 = 4;
/// The depth-first trial grows to at most this multiple of `narrow`.
const LONGEST_TRIAL: u64 = 256;
/// An expansion is lost if its reduction meets the ceiling on nodes. So an operation holds this
/// many operator nodes for each node that it may still make, and at least so many.
const OPERATORS_PER_NODE: u64 = 8;
const FEWEST_USEFUL: u64 = 1 << 14;

impl BreadthFirst {
    /// The paper's `pbf-op`.
    pub(super) fn top_level(&mut self, core: &mut Core, step: Step) -> Result<Edge, Stop> {
        let Step::Open(problem, _) = step else {
            return solve_within(core, step, 0);
        };
        // These take one branch or the other, depending on what they find.
        let chooses_branches = matches!(
            problem.kind,
            Kind::Compose | Kind::Restrict | Kind::Constrain | Kind::Disjoint
        );
        if self.is_depth_first || chooses_branches {
            return solve_within(core, step, u64::MAX);
        }
        if self.trial > 0
            && let Some(edge) = try_within(core, step, self.trial)?
        {
            return Ok(edge);
        }
        self.wide_operation(core, step, problem)
    }

    #[inline(never)]
    fn wide_operation(
        &mut self,
        core: &mut Core,
        step: Step,
        problem: Problem,
    ) -> Result<Edge, Stop> {
        self.held = 0;
        let (visits_before, operations_before) = self.visits.totals();
        let operation = &[(step, Slot::FINAL)];
        let room = core.store.ceiling.saturating_sub(core.store.held);
        let useful = room.saturating_mul(OPERATORS_PER_NODE).max(FEWEST_USEFUL);
        self.capacity = self.affordable.min(useful);
        let outcome = match problem.kind {
            Kind::And | Kind::Xor | Kind::Substitute => {
                self.evaluate(core, Pair::of(core, problem), operation, Role::Whole)
            }
            Kind::RelProd => self.product(core, step, problem),
            Kind::Ite => self.evaluate(core, Triple, operation, Role::Whole),
            kind => {
                unreachable!("{kind:?} is depth-first, or belongs to a kernel that only `dfs` has")
            }
        };
        let (visits, operations) = self.visits.totals();
        if visits > visits_before {
            for lane in &mut self.lanes {
                core.tally.add(&std::mem::take(&mut lane.tally));
            }
            let was_narrow =
                operations - operations_before < NARROW_WIDTH * (visits - visits_before);
            let trial = if was_narrow {
                self.trial * 2
            } else {
                self.trial / 2
            };
            self.trial = trial.clamp(self.narrow, LONGEST_TRIAL * self.narrow);
        }
        outcome.map(|()| self.operators.get(Slot::FINAL))
    }

    /// Evaluates a relational product, unless its scout is faster.
    fn product(&mut self, core: &mut Core, step: Step, problem: Problem) -> Result<(), Stop> {
        let (kernel, salvaged) = (Pair::of(core, problem), core.salvage.len());
        if self.narrow > 0 {
            let levels = kernel.bottom.0 - rules::top(&core.store, problem).0;
            self.scout.begin(step, problem.h, levels);
        }
        let outcome = self.evaluate(core, kernel, &[(step, Slot::FINAL)], Role::Whole);
        self.scout.end().map_or(outcome, |answer| {
            core.salvage.truncate(salvaged);
            self.operators.set_edge(Slot::FINAL, answer);
            Ok(())
        })
    }
}
