//! Turning each event into its call. This is the code inside the timed region.

use std::sync::atomic::Ordering::Relaxed;

use bddtrace_ddi::{
    Annotation, Backend, Error, Node, Operation, Renaming, ReorderMethod, Result, Var,
};
use bddtrace_traces::{Block, Branch, Event, Expected, Op, Query, Slot, Target};

use super::check::Site;
use super::control::{Control, Request};
use super::ledger::{Check, Ledger};
use super::slots::{Slots, compute};
use super::stage::{Stage, View};
use crate::{Job, Reordering, order};

/// A [`Player`] of any backend.
pub trait Play {
    fn parts(&mut self) -> (&mut Ledger, &mut dyn View);

    fn ledger(&mut self) -> &mut Ledger {
        self.parts().0
    }

    fn begin(&mut self) -> Result<()>;

    /// The timed region: the events from `next` up to the end of the block, or up to a request.
    fn play(&mut self, block: &Block, next: usize, control: &Control) -> Result<Option<Request>>;

    fn end(&mut self) -> Result<()>;
}

/// A backend and the state of the client that the trace stands for.
pub struct Player<'a, B: Backend> {
    stage: Stage<'a, B>,
    ledger: Ledger,
    /// How many of the operations only declared a group or an order.
    declarations: u64,
    renamings: Vec<Renaming>,
    reorder: Option<Reordering>,
    /// The order that takes the place of those in the trace.
    order: Option<Vec<Var>>,
    /// Whether each present-state variable is grouped with its next-state partner.
    groups_pairs: bool,
}

impl<B: Backend> Play for Player<'_, B> {
    fn parts(&mut self) -> (&mut Ledger, &mut dyn View) {
        (&mut self.ledger, &mut self.stage)
    }

    fn begin(&mut self) -> Result<()> {
        match self.reorder {
            Some(Reordering::Automatic(method)) => {
                self.stage.backend.set_auto_reorder(Some(method))
            }
            _ => Ok(()),
        }
    }

    fn play(&mut self, block: &Block, next: usize, control: &Control) -> Result<Option<Request>> {
        let mut events = block.events();
        skip(&mut events, next);
        let mut request = None;
        self.ledger.clock.start();
        // Adapters such as `zip` are not inlined here, and would be paid for each event.
        for index in next.. {
            let Some(event) = events.next() else { break };
            self.ledger.at = Some(index);
            request = control.take();
            if request.is_some() {
                break;
            }
            self.step(&event, (block, index))?;
            control.done.store(self.ledger.operations, Relaxed);
            if self.ledger.profiler.is_some() {
                self.ledger
                    .profile(&mut self.stage, &event, block.position(index));
            }
        }
        self.ledger.clock.stop();
        Ok(request)
    }

    fn end(&mut self) -> Result<()> {
        if let Some(Reordering::AtEnd(method)) = self.reorder {
            self.ledger.clock.start();
            self.stage.backend.reorder(method)?;
            self.ledger.clock.stop();
            self.ledger
                .observe(&mut self.stage, "reorder", &|| "the end".into());
        }
        Ok(())
    }
}

/// The decoder is large, so it is not inlined a second time for each backend.
#[inline(never)]
fn skip(events: &mut bddtrace_traces::Events<'_>, count: usize) {
    events.take(count).for_each(drop);
}

impl<'a, B: Backend> Player<'a, B> {
    pub fn new(backend: &'a mut B, job: &Job, is_paired: bool) -> Self {
        Self {
            stage: Stage {
                backend,
                slots: Slots::default(),
                outputs: Vec::new(),
            },
            ledger: Ledger::new(job),
            declarations: 0,
            renamings: Vec::new(),
            reorder: job.reorder,
            order: job.order.clone(),
            groups_pairs: is_paired
                && job.reorder.and_then(Reordering::method) == Some(ReorderMethod::GroupSift),
        }
    }

    fn untimed(&mut self, check: Check<'_>) -> Result<()> {
        self.ledger.untimed(&mut self.stage, check)
    }

    #[inline(always)]
    fn step(&mut self, event: &Event<'_>, site: Site<'_>) -> Result<()> {
        match event {
            Event::Release(slot) => self.stage.slots.release(self.stage.backend, *slot),
            Event::Compute(target, op) => {
                if let (Op::RelProd(..), Some(Reordering::Once(method))) = (op, self.reorder) {
                    self.reorder = Some(Reordering::Never);
                    self.stage.backend.reorder(method)?;
                }
                let f = compute(self.stage.backend, &self.stage.slots, &self.renamings, op)?;
                self.ledger.operations += u64::from(op.operation().is_some());
                self.store(target, f, event);
                if matches!(op, Op::Restrict(..) | Op::Constrain(..) | Op::OneSat(_)) {
                    self.untimed(&mut |checker, view| {
                        checker.judge_choice(view, target, op, site, event)
                    })?;
                }
                self.verify(target, site, event)?;
            }
            _ => {
                self.step_rare(event, site)?;
                self.ledger.operations += u64::from(event.operation().is_some());
                self.declarations += u64::from(matches!(
                    event.operation(),
                    Some(Operation::Group | Operation::SetOrder)
                ));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn store(&mut self, target: &Target<'_>, f: B::Bdd, event: &Event<'_>) {
        self.stage.slots.put(target.slot, f);
        if self.ledger.checker.has_diverged {
            self.ledger.checker.divergent[target.slot.index()] =
                self.ledger.checker.reads_divergent(event);
        }
    }

    #[inline(always)]
    fn verify(&mut self, target: &Target<'_>, site: Site<'_>, event: &Event<'_>) -> Result<()> {
        if self.ledger.checker.thorough && target.expected != Expected::default() {
            self.untimed(&mut |checker, view| checker.check_target(view, target, site, event))?;
        }
        Ok(())
    }

    #[inline(never)]
    fn step_rare(&mut self, event: &Event<'_>, site: Site<'_>) -> Result<()> {
        self.ledger.checker.follow(event);
        let follows_trace = self.reorder.is_none() && self.order.is_none();
        let is_initial = self.order.is_none() && self.ledger.operations == self.declarations;
        match *event {
            Event::AddVariables(count) => self.add_variables(count),
            Event::Query(query) => self.query(query, site, event),
            Event::Children(f, branch) => self.children(f, branch, site, event),
            Event::Renaming(id, old, new) => {
                let renaming = Renaming::new(old.iter().copied().zip(new.iter().copied()))?;
                match self.renamings.get_mut(id.0 as usize) {
                    Some(declared) => *declared = renaming,
                    None => self.renamings.push(renaming),
                }
                Ok(())
            }
            Event::Group(vars) => self.tolerate(Operation::Group, |b| b.group(vars)),
            Event::FixedGroup(vars) => self.tolerate(Operation::Group, |b| b.fix_group(vars)),
            Event::ClearGroups => self.tolerate(Operation::Group, B::clear_groups),
            Event::SetOrder(order) if is_initial => {
                self.place(|player| player.tolerate(Operation::SetOrder, |b| b.set_order(order)))
            }
            Event::SetOrder(order) if follows_trace => {
                self.tolerate(Operation::SetOrder, |b| b.set_order(order))
            }
            Event::Reorder(method) if follows_trace => {
                self.tolerate(Operation::Reorder, |b| b.reorder(method))
            }
            Event::AutoReorder(method) if follows_trace => {
                self.tolerate(Operation::Reorder, |b| b.set_auto_reorder(method))
            }
            Event::Checkpoint(_) => {
                if let Some(Reordering::AtCheckpoints(method)) = self.reorder {
                    self.stage.backend.reorder(method)?;
                }
                self.stage.backend.annotate(Annotation::Checkpoint)
            }
            Event::Phase(label) => self.stage.backend.annotate(Annotation::Phase(label)),
            Event::VariableName(var, name) => self
                .stage
                .backend
                .annotate(Annotation::VariableName(var, name)),
            Event::Output(name, slot) => {
                let output = self.stage.backend.duplicate(&self.stage.slots[slot]);
                self.stage.outputs.push(output);
                self.stage
                    .backend
                    .annotate(Annotation::Output(name, &self.stage.slots[slot]))
            }
            Event::SetOrder(_) | Event::Reorder(_) | Event::AutoReorder(_) | Event::Comment(_) => {
                Ok(())
            }
            Event::Compute(..) | Event::Release(_) => unreachable!("`step` takes these itself"),
            _ => crate::unknown(event),
        }
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let old = self.stage.backend.variable_count();
        self.stage.backend.add_variables(count)?;
        if let Some(wanted) = &self.order {
            let order =
                order::with_new_variables(&self.stage.backend.order(), old as usize, wanted);
            self.place(|player| player.stage.backend.set_order(&order))?;
        }
        if self.groups_pairs {
            for pair in old / 2..(old + count) / 2 {
                self.stage
                    .backend
                    .group(&[2 * pair, 2 * pair + 1].map(Var::new))?;
            }
        }
        Ok(())
    }

    fn place(&mut self, impose: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.ledger.begin_placing(&mut self.stage);
        let outcome = impose(self);
        self.ledger.end_placing(&mut self.stage);
        outcome
    }

    /// No function depends on the order, so the replay can go on without a change to it.
    fn tolerate(&mut self, kind: Operation, call: impl FnOnce(&mut B) -> Result<()>) -> Result<()> {
        match call(self.stage.backend) {
            Err(Error::Unsupported(_)) => {
                self.ledger.refused.insert(kind);
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn query(&mut self, query: Query<'_>, site: Site<'_>, event: &Event<'_>) -> Result<()> {
        let (b, s) = (&mut *self.stage.backend, &self.stage.slots);
        let (expected, actual) = match query {
            Query::Equal(f, g, expected) => (expected, b.equal(&s[f], &s[g])?),
            Query::Implies(f, g, expected) => (expected, b.implies(&s[f], &s[g])?),
            Query::Size(f, convention, expected) => {
                let actual = b.size(&s[f], convention)?;
                let Some(expected) = expected.filter(|_| self.ledger.checker.thorough) else {
                    return Ok(());
                };
                return self.untimed(&mut |checker, view| {
                    checker.compare_size(view, [expected, actual], site, event);
                    Ok(())
                });
            }
            Query::SatCount(f, expected) => {
                let (actual, Some(expected)) = (b.sat_count(&s[f])?, expected) else {
                    return Ok(());
                };
                return self.untimed(&mut |checker, _| {
                    checker.compare_count(expected, &actual, site, event);
                    Ok(())
                });
            }
            _ => crate::unknown(&query),
        };
        if let Some(expected) = expected {
            self.ledger
                .checker
                .compare_answer(expected, actual, site, event);
        }
        Ok(())
    }

    fn children(
        &mut self,
        f: Slot,
        recorded: Option<Branch<'_>>,
        site: Site<'_>,
        event: &Event<'_>,
    ) -> Result<()> {
        let wanted = recorded.map(|branch| branch.var);
        let (top, children) = match self.stage.backend.node(&self.stage.slots[f])? {
            Node::Constant(_) => (None, None),
            Node::Branch { var, low, high } if Some(var) == wanted => {
                (Some(var), Some([low, high]))
            }
            Node::Branch { var, low, high } => {
                self.stage.backend.release(low);
                self.stage.backend.release(high);
                (Some(var), None)
            }
        };
        if top != wanted {
            self.untimed(&mut |checker, view| {
                checker.judge_top(view, wanted, top, site, event);
                Ok(())
            })?;
        }
        let Some(branch) = recorded else {
            return Ok(());
        };
        let children = children.map_or_else(|| self.cofactors(f, branch.var), Ok)?;
        for (target, child) in [branch.low, branch.high].iter().zip(children) {
            self.store(target, child, event);
        }
        self.verify(&branch.low, site, event)?;
        self.verify(&branch.high, site, event)
    }

    /// The children that `f` would have in an order with `var` on top.
    fn cofactors(&mut self, f: Slot, var: Var) -> Result<[B::Bdd; 2]> {
        let (b, f) = (&mut *self.stage.backend, &self.stage.slots[f]);
        let mut cofactor = |value| {
            let literal = bddtrace_ddi::fallback::cube(b, [(var, value)])?;
            let result = b.cofactor(f, &literal);
            b.release(literal);
            result
        };
        match (cofactor(false), cofactor(true)) {
            (Ok(low), Ok(high)) => Ok([low, high]),
            (Err(error), other) | (other, Err(error)) => {
                other.into_iter().for_each(|child| b.release(child));
                Err(error)
            }
        }
    }
}
