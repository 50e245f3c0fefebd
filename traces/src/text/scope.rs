//! The names that are live at a point of a text trace, and the events that a statement means there.

use bddtrace_ddi::{Convention, ReorderMethod, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::function::{Function, Kind};
use super::lifetimes::Lifetimes;
use super::preamble::{Located, Preamble};
use super::statement::{Statement, number};
use super::{is_default_name, quoted, syntax};
use crate::error::Fault;
use crate::{
    Block, Branch, Cause, Dialect, Event, Op, Position, Query, RenamingId, Slot, SlotPool, Target,
};

/// The renamings that paired inputs declare.
pub(super) const TO_NEXT: RenamingId = RenamingId(0);
pub(super) const TO_CURRENT: RenamingId = RenamingId(1);

pub(super) struct Scope {
    /// `None` where releases are explicit.
    lifetimes: Option<Lifetimes>,
    dialect: Dialect,
    paired: bool,
    variables: FxHashMap<Box<str>, Var>,
    handles: FxHashMap<Box<str>, Slot>,
    /// The names that an `output` statement has reported.
    reported: FxHashSet<Box<str>>,
    /// Registered substitutions, each with handles of its own.
    maps: FxHashMap<Box<str>, (Vec<Var>, Vec<Slot>)>,
    pool: SlotPool,
    results: u64,
    slots: Vec<Slot>,
    vars: Vec<Var>,
}

impl Scope {
    pub fn new(preamble: &Preamble, lifetimes: Option<Lifetimes>) -> Result<Self, Fault> {
        let mut variables = FxHashMap::default();
        for (number, (line, name)) in (0..).zip(&preamble.inputs) {
            if variables
                .insert(name.as_str().into(), Var::new(number))
                .is_some()
            {
                return Err(syntax(format!("input {} is listed twice", quoted(name)))
                    .at(Position::Line(*line)));
            }
        }
        Ok(Self {
            lifetimes,
            dialect: preamble.header.dialect,
            paired: preamble.header.paired,
            variables,
            handles: FxHashMap::default(),
            reported: FxHashSet::default(),
            maps: FxHashMap::default(),
            pool: SlotPool::default(),
            results: 0,
            slots: Vec::new(),
            vars: Vec::new(),
        })
    }

    /// Makes an input a handle that lives to the end.
    pub fn input(&mut self, var: Var, (line, name): &Located, block: &mut Block) {
        let slot = self.pool.take();
        self.handles.insert(name.as_str().into(), slot);
        block.push(&Event::VariableName(var, name), *line);
        block.push(&Event::Compute(slot.into(), Op::Variable(var)), *line);
    }

    /// Reports a name of the `OUTPUT` list, unless a statement has.
    pub fn output(&self, (line, name): &Located, block: &mut Block) -> Result<(), Cause> {
        if !self.reported.contains(name.as_str()) {
            let slot = self.handles.get(name.as_str());
            let slot = slot.ok_or_else(|| {
                syntax(format!("output {} has no value at the end", quoted(name)))
            })?;
            block.push(&Event::Output(name, *slot), *line);
        }
        Ok(())
    }

    pub fn translate(&mut self, statement: &Statement, block: &mut Block) -> Result<(), Cause> {
        self.resolve(statement)?;
        let mut targets = [Target::from(Slot::new(0)); 2];
        if !matches!(
            statement.function,
            Function::RegisterMap | Function::GraphSize
        ) {
            for ((target, name), expected) in targets
                .iter_mut()
                .zip(statement.result_names())
                .zip(statement.expected)
            {
                *target = Target {
                    expected,
                    ..self.assign(name)?
                };
            }
        }
        match statement.function {
            Function::Renaming => {
                let (old, new): (Vec<_>, Vec<_>) = self
                    .vars
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[old, new]| (old, new))
                    .unzip();
                block.push(
                    &Event::Renaming(RenamingId(number(statement.argument(0))?), &old, &new),
                    statement.line,
                );
            }
            Function::RegisterMap => self.register(statement, block)?,
            Function::FreeMap => {
                self.maps.remove(statement.argument(0));
                for &slot in &self.slots {
                    self.pool.give(slot);
                    block.push(&Event::Release(slot), statement.line);
                }
            }
            _ => block.push(&self.event(statement, targets)?, statement.line),
        }
        match statement.function {
            Function::Release => self.forget(statement.argument(0)),
            Function::Output => drop(self.reported.insert(statement.argument(1).into())),
            _ => {}
        }
        for name in statement
            .arguments_of(Kind::Handle)
            .chain(statement.result_names())
        {
            if self.lifetimes.as_mut().is_some_and(Lifetimes::next_is_last)
                && let Some(slot) = self.handles.remove(name)
            {
                self.pool.give(slot);
                block.push(&Event::Release(slot), statement.line);
            }
        }
        Ok(())
    }

    fn register(&mut self, statement: &Statement, block: &mut Block) -> Result<(), Cause> {
        for slot in &mut self.slots {
            let original = std::mem::replace(slot, self.pool.take());
            block.push(
                &Event::Compute((*slot).into(), Op::Duplicate(original)),
                statement.line,
            );
            self.results += 1;
        }
        for name in statement.result_names() {
            if self
                .maps
                .insert(name.into(), (self.vars.clone(), self.slots.clone()))
                .is_some()
            {
                return Err(syntax(format!("{} is assigned twice", quoted(name))));
            }
        }
        Ok(())
    }

    fn forget(&mut self, name: &str) {
        if let Some(slot) = self.handles.remove(name) {
            self.pool.give(slot);
        }
    }

    /// Looks up the arguments that are names.
    fn resolve(&mut self, statement: &Statement) -> Result<(), Cause> {
        self.slots.clear();
        self.vars.clear();
        for name in statement.arguments_of(Kind::Handle) {
            match (self.handles.get(name), self.variables.get(name)) {
                (Some(&slot), _) => self.slots.push(slot),
                (None, Some(&var)) if statement.function == Function::Copy => self.vars.push(var),
                (None, Some(_)) => {
                    return Err(syntax(format!(
                        "with explicit releases, input {} must first be copied to a name",
                        quoted(name)
                    )));
                }
                (None, None) => {
                    let or_released = if self.lifetimes.is_none() {
                        ", or after its release"
                    } else {
                        ""
                    };
                    return Err(syntax(format!(
                        "{} is used before it is assigned{or_released}",
                        quoted(name)
                    )));
                }
            }
        }
        for name in statement.arguments_of(Kind::Variable) {
            let var = self
                .variables
                .get(name)
                .ok_or_else(|| syntax(format!("{} is not an input", quoted(name))))?;
            self.vars.push(*var);
        }
        for name in statement.arguments_of(Kind::Map) {
            let map = self
                .maps
                .get(name)
                .ok_or_else(|| syntax(format!("{} is not a registered map", quoted(name))))?;
            self.vars.extend(&map.0);
            self.slots.extend(&map.1);
        }
        Ok(())
    }

    fn assign<'a>(&mut self, name: &'a str) -> Result<Target<'a>, Cause> {
        let slot = self.pool.take();
        if self.variables.contains_key(name) {
            return Err(syntax(format!(
                "{} is an input and cannot be assigned",
                quoted(name)
            )));
        }
        let was_live = self.handles.insert(name.into(), slot).is_some();
        if was_live
            || self
                .lifetimes
                .as_mut()
                .is_some_and(|lifetimes| lifetimes.is_reassigned(name))
        {
            return Err(syntax(format!("{} is assigned twice", quoted(name))));
        }
        self.results += 1;
        Ok(Target {
            name: (!is_default_name(name, 't', self.results)).then_some(name),
            ..slot.into()
        })
    }

    fn event<'a>(
        &'a self,
        statement: &'a Statement,
        [low, high]: [Target<'a>; 2],
    ) -> Result<Event<'a>, Cause> {
        let (f, vars) = (&self.slots[..], &self.vars[..]);
        let truth = statement.digits().map(|digits| digits != "0");
        let size = |convention| -> Result<_, Cause> {
            Ok(Event::Query(Query::Size(
                f[0],
                convention,
                statement.digits().map(number).transpose()?,
            )))
        };
        let method = || {
            let name = statement.argument(0);
            ReorderMethod::from_name(name)
                .ok_or_else(|| syntax(format!("unknown reordering method {}", quoted(name))))
        };
        Ok(match statement.function {
            Function::Children => Event::Children(
                f[0],
                Some(Branch {
                    var: vars[0],
                    low,
                    high,
                }),
            ),
            Function::NoChildren => Event::Children(f[0], None),
            Function::Equal => Event::Query(Query::Equal(f[0], f[1], truth)),
            Function::Implies => Event::Query(Query::Implies(f[0], f[1], truth)),
            Function::Size | Function::GraphSize => size(Convention::Plain)?,
            Function::ComplementSize => size(Convention::Complement)?,
            Function::SatCount => Event::Query(Query::SatCount(f[0], statement.digits())),
            function @ (Function::Release | Function::AddVariables) if self.lifetimes.is_some() => {
                return Err(syntax(format!(
                    "{} needs \"#@ explicit_releases();\" before MODULE",
                    function.name()
                )));
            }
            Function::Release => Event::Release(f[0]),
            Function::AddVariables => Event::AddVariables(number(statement.argument(0))?),
            Function::NameVariable => Event::VariableName(vars[0], statement.argument(1)),
            Function::Group => Event::Group(vars),
            Function::FixedGroup => Event::FixedGroup(vars),
            Function::ClearGroups => Event::ClearGroups,
            Function::SetOrder => Event::SetOrder(vars),
            Function::Reorder => Event::Reorder(method()?),
            Function::AutoReorder if statement.argument(0) == "off" => Event::AutoReorder(None),
            Function::AutoReorder => Event::AutoReorder(Some(method()?)),
            Function::Print => Event::Phase(statement.argument(0)),
            Function::Checkpoint => Event::Checkpoint(number(statement.argument(0))?),
            Function::Output => Event::Output(statement.argument(0), f[0]),
            Function::Comment => Event::Comment(statement.argument(0)),
            _ => Event::Compute(low, self.op(statement)?),
        })
    }

    fn op(&self, statement: &Statement) -> Result<Op<'_>, Cause> {
        let (f, vars) = (&self.slots[..], &self.vars[..]);
        Ok(match statement.function {
            Function::Copy => vars
                .first()
                .map_or_else(|| Op::Duplicate(f[0]), |&var| Op::Variable(var)),
            Function::Leaf => match number::<i128>(statement.argument(0))? {
                value @ (0 | 1) => Op::Constant(value == 1),
                value => return Err(Cause::WordLevel(format!("new_int_leaf({value})"))),
            },
            Function::Nary(op) if f.len() == 2 && !statement.is_nary => {
                Op::Apply(op.binary(), f[0], f[1])
            }
            Function::Nary(op) => Op::Nary(op, f),
            Function::Binary(op) => Op::Apply(op, f[0], f[1]),
            Function::Not => Op::Not(f[0]),
            Function::SetToBdd => Op::Duplicate(f[0]),
            Function::SetDifference => Op::Exists(f[1], f[0]),
            Function::Ite => Op::Ite(f[0], f[1], f[2]),
            Function::Exists if self.dialect == Dialect::CubeLast => Op::Exists(f[1], f[0]),
            Function::Exists => Op::Exists(f[0], f[1]),
            Function::Forall => Op::Forall(f[0], f[1]),
            Function::RelProd => Op::RelProd(f[0], f[1], f[2]),
            Function::Restrict => Op::Restrict(f[0], f[1]),
            Function::Support => Op::Support(f[0]),
            function @ (Function::ToNext | Function::ToCurrent)
                if !self.paired || self.lifetimes.is_none() =>
            {
                return Err(syntax(format!(
                    "{} needs INPUT {} and implicit releases",
                    function.name(),
                    super::PAIRED[0]
                )));
            }
            Function::ToNext => Op::Rename(f[0], TO_NEXT),
            Function::ToCurrent => Op::Rename(f[0], TO_CURRENT),
            Function::Cofactor => Op::Cofactor(f[0], f[1]),
            Function::Constrain => Op::Constrain(f[0], f[1]),
            Function::Rename => Op::Rename(f[0], RenamingId(number(statement.argument(1))?)),
            Function::Substitute => Op::Compose(f[0], vars[0], f[1]),
            Function::SubstituteAll | Function::Compose => Op::VectorCompose(f[0], vars, &f[1..]),
            Function::OneSat => Op::OneSat(f[0]),
            other => return Err(syntax(format!("{} belongs before STRUCTURE", other.name()))),
        })
    }
}
