//! Models that are a choice among guarded commands.

use bddtrace_ddi::{Backend, BinaryOp, Function, Manager, NaryOp, Result, Var};

use crate::system::{Direction, Space, System, partner};
use crate::{Fact, Facts, Frontier, Schedule};

/// Where the guard holds, the variables may take these values, all at once. The others keep theirs.
pub(super) struct Command<'b, B: Backend> {
    pub(super) guard: Function<'b, B>,
    pub(super) updates: Vec<(Var, Function<'b, B>)>,
}

impl<'b, B: Backend> Command<'b, B> {
    /// A command that tests and sets constants.
    pub(super) fn simple(
        manager: &Manager<'b, B>,
        guard: &[(Var, bool)],
        updates: &[(Var, bool)],
    ) -> Result<Self> {
        let updates = updates.iter().map(|&(v, bit)| (v, manager.constant(bit)));
        Ok(Self {
            guard: manager.cube(guard.iter().copied())?,
            updates: updates.collect(),
        })
    }
}

pub(super) struct Model<'b, B: Backend> {
    pub(super) space: Space<'b, B>,
    pub(super) initial: Function<'b, B>,
    pub(super) commands: Vec<Command<'b, B>>,
}

impl<'b, B: Backend> Model<'b, B> {
    /// The system with one relation, the sum of the commands.
    pub(super) fn system(&self, schedule: Schedule) -> Result<System<'b, B>> {
        let (space, manager) = (&self.space, &self.space.manager);
        manager.phase("transition relation")?;
        let identity = space.unchanged(&space.state)?;
        let moves = self.commands.iter().map(|command| {
            let mut change = command.guard.clone();
            for (var, value) in &command.updates {
                change = change.and(&space.next(*var)?.iff(value)?)?;
            }
            let assigned = command.updates.iter().map(|u| partner(u.0));
            let unchanged = identity.exists(&manager.variable_set(assigned)?)?;
            Ok(change.and(&unchanged)?.into())
        });
        let relation = schedule.combine(manager, NaryOp::Or, moves)?;
        System::synchronous(space.clone(), vec![relation])
    }

    /// Finds the reachable states, names them as the output `reached`, and reports on them.
    /// `visit` sees each approximation.
    pub(super) fn explore(
        &self,
        system: &System<'b, B>,
        visit: impl FnMut(&Function<'b, B>) -> Result<()>,
    ) -> Result<(Function<'b, B>, Facts)> {
        let reached = system.traverse(
            &self.initial,
            Direction::Forward,
            Frontier::New,
            None,
            visit,
        )?;
        let states = reached.states;
        states.output("reached")?;
        let report = Facts::default()
            .with("images", Fact::Number(reached.images))
            .with("states", Fact::Count(self.space.count(&states)?))
            .with("reached_nodes_complement", Fact::Number(states.nodes()?));
        Ok((states, report))
    }

    /// Hu's BackImage: the states whose successors are all among these.
    pub(super) fn back_image(&self, states: &Function<'b, B>) -> Result<Function<'b, B>> {
        let manager = &self.space.manager;
        let mut all = manager.constant(true);
        for command in &self.commands {
            let after = states.substitute(&command.updates)?;
            all = all.and(&command.guard.apply(BinaryOp::Imp, &after)?)?;
        }
        match &self.space.inputs[..] {
            [] => Ok(all),
            inputs => all.forall(&manager.variable_set(inputs.iter().copied())?),
        }
    }
}
