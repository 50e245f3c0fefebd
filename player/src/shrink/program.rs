//! A trace in a form that can be edited: each result has a name of its own.

use bddtrace_ddi::{BinaryOp, Convention, NaryOp, ReorderMethod, Var};
use bddtrace_traces::{Block, Event, Op, Query, RenamingId, Slot};

use crate::trace::open_trace;
use crate::{Job, ReplayError};

/// The name of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The variables are those that it adds. Their numbers may have gaps.
    AddVariables,
    Constant(bool),
    Variable,
    Duplicate,
    Not,
    Apply(BinaryOp),
    Nary(NaryOp),
    Ite,
    Exists,
    Forall,
    RelProd,
    Cofactor,
    Restrict,
    Constrain,
    /// The variables are pairs of an old and a new one.
    Rename,
    Compose,
    /// Each variable belongs to an operand after the first.
    VectorCompose,
    Support,
    OneSat,
    Children,
    Equal,
    Implies,
    Size(Convention),
    SatCount,
    Release,
    Group,
    FixedGroup,
    ClearGroups,
    SetOrder,
    Reorder(ReorderMethod),
    AutoReorder(Option<ReorderMethod>),
    Checkpoint,
}

impl Action {
    /// Whether a trace counts it as an operation.
    pub fn is_operation(self) -> bool {
        use Action::{
            AddVariables, AutoReorder, Checkpoint, Constant, Duplicate, Release, Variable,
        };
        !matches!(
            self,
            AddVariables
                | Constant(_)
                | Variable
                | Duplicate
                | Release
                | AutoReorder(_)
                | Checkpoint
        )
    }

    fn of(op: &Op<'_>, renamings: &[Vec<Var>]) -> (Self, Vec<Var>) {
        let action = match *op {
            Op::Variable(var) => return (Self::Variable, vec![var]),
            Op::Rename(_, id) => return (Self::Rename, renamings[id.0 as usize].clone()),
            Op::Compose(_, var, _) => return (Self::Compose, vec![var]),
            Op::VectorCompose(_, vars, _) => return (Self::VectorCompose, vars.to_vec()),
            Op::Constant(value) => Self::Constant(value),
            Op::Duplicate(_) => Self::Duplicate,
            Op::Not(_) => Self::Not,
            Op::Apply(op, ..) => Self::Apply(op),
            Op::Nary(op, _) => Self::Nary(op),
            Op::Ite(..) => Self::Ite,
            Op::Exists(..) => Self::Exists,
            Op::Forall(..) => Self::Forall,
            Op::RelProd(..) => Self::RelProd,
            Op::Cofactor(..) => Self::Cofactor,
            Op::Restrict(..) => Self::Restrict,
            Op::Constrain(..) => Self::Constrain,
            Op::Support(_) => Self::Support,
            Op::OneSat(_) => Self::OneSat,
            _ => crate::unknown(op),
        };
        (action, Vec::new())
    }

    /// The call with these operands, if the action is one that gives a single result.
    pub fn op<'a>(self, s: &'a [Slot], vars: &'a [Var], renaming: RenamingId) -> Option<Op<'a>> {
        Some(match self {
            Self::Constant(value) => Op::Constant(value),
            Self::Variable => Op::Variable(vars[0]),
            Self::Duplicate => Op::Duplicate(s[0]),
            Self::Not => Op::Not(s[0]),
            Self::Apply(op) => Op::Apply(op, s[0], s[1]),
            Self::Nary(op) => Op::Nary(op, s),
            Self::Ite => Op::Ite(s[0], s[1], s[2]),
            Self::Exists => Op::Exists(s[0], s[1]),
            Self::Forall => Op::Forall(s[0], s[1]),
            Self::RelProd => Op::RelProd(s[0], s[1], s[2]),
            Self::Cofactor => Op::Cofactor(s[0], s[1]),
            Self::Restrict => Op::Restrict(s[0], s[1]),
            Self::Constrain => Op::Constrain(s[0], s[1]),
            Self::Rename => Op::Rename(s[0], renaming),
            Self::Compose => Op::Compose(s[0], vars[0], s[1]),
            Self::VectorCompose => Op::VectorCompose(s[0], vars, &s[1..]),
            Self::Support => Op::Support(s[0]),
            Self::OneSat => Op::OneSat(s[0]),
            _ => return None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub action: Action,
    pub operands: Vec<Name>,
    pub vars: Vec<Var>,
    pub results: Vec<Name>,
}

impl Step {
    /// The results that it needs, of which a release has none.
    pub fn needs(&self) -> &[Name] {
        if self.action == Action::Release {
            &[]
        } else {
            &self.operands
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub steps: Vec<Step>,
    /// Every name is below this.
    pub names: u32,
}

impl Program {
    /// The calls of the job's trace, without its annotations and recorded values.
    pub fn read(job: &Job) -> Result<Self, ReplayError> {
        let (mut reader, mut block) = (open_trace(job)?, Block::default());
        let (mut program, mut variables) = (Self::default(), 0);
        let (mut in_slot, mut renamings) = (Vec::new(), Vec::new());
        let fault = |error| ReplayError::reading(job, &error);
        while reader.read_block(&mut block).map_err(fault)? {
            in_slot.resize(block.totals().slots as usize, Name(0));
            for event in block.events() {
                let Some((action, vars)) = translate(event, &mut variables, &mut renamings) else {
                    continue;
                };
                let (mut operands, mut results) = (Vec::new(), Vec::new());
                event.for_each_operand(|slot| operands.push(in_slot[slot.index()]));
                event.for_each_target(|target| {
                    in_slot[target.slot.index()] = program.fresh();
                    results.push(in_slot[target.slot.index()]);
                });
                program.steps.push(Step {
                    action,
                    operands,
                    vars,
                    results,
                });
            }
        }
        Ok(program)
    }

    pub fn fresh(&mut self) -> Name {
        self.names += 1;
        Name(self.names - 1)
    }

    pub fn operations(&self) -> usize {
        self.steps
            .iter()
            .filter(|step| step.action.is_operation())
            .count()
    }

    /// What each rewrite must lower, so that the search ends.
    pub fn weight(&self) -> [usize; 3] {
        let parts = self
            .steps
            .iter()
            .map(|step| step.operands.len() + step.vars.len());
        [self.operations(), self.steps.len(), parts.sum()]
    }

    pub fn variables(&self) -> Vec<Var> {
        let additions = self
            .steps
            .iter()
            .filter(|step| step.action == Action::AddVariables);
        additions
            .flat_map(|step| step.vars.iter().copied())
            .collect()
    }
}

fn translate(
    event: Event<'_>,
    variables: &mut u32,
    renamings: &mut Vec<Vec<Var>>,
) -> Option<(Action, Vec<Var>)> {
    let action = match event {
        Event::Compute(_, op) => return Some(Action::of(&op, renamings)),
        Event::Group(vars) => return Some((Action::Group, vars.to_vec())),
        Event::FixedGroup(vars) => return Some((Action::FixedGroup, vars.to_vec())),
        Event::ClearGroups => Action::ClearGroups,
        Event::SetOrder(vars) => return Some((Action::SetOrder, vars.to_vec())),
        Event::AddVariables(count) => {
            *variables += count;
            return Some((
                Action::AddVariables,
                (*variables - count..*variables).map(Var::new).collect(),
            ));
        }
        Event::Renaming(id, old, new) => {
            renamings.resize(renamings.len().max(id.0 as usize + 1), Vec::new());
            renamings[id.0 as usize] = old.iter().zip(new).flat_map(|(&a, &b)| [a, b]).collect();
            return None;
        }
        Event::Children(..) => Action::Children,
        Event::Query(Query::Equal(..)) => Action::Equal,
        Event::Query(Query::Implies(..)) => Action::Implies,
        Event::Query(Query::Size(_, convention, _)) => Action::Size(convention),
        Event::Query(Query::SatCount(..)) => Action::SatCount,
        Event::Release(_) => Action::Release,
        Event::Reorder(method) => Action::Reorder(method),
        Event::AutoReorder(method) => Action::AutoReorder(method),
        Event::Checkpoint(_) => Action::Checkpoint,
        Event::Phase(_) | Event::VariableName(..) | Event::Output(..) | Event::Comment(_) => {
            return None;
        }
        _ => crate::unknown(&event),
    };
    Some((action, Vec::new()))
}
