//! The messages of one manager as the events of a trace.

use std::path::Path;

use bddtrace_ddi::{BinaryOp, Convention, Fidelity, Fingerprint, NaryOp, ReorderMethod, Var};
use bddtrace_traces::{
    Branch, Ending, Error, Event, Expected, Header, Op, Query, Reader, RecordedOrder, RenamingId,
    Size, Slot, Target, Totals, Writer,
};
use rustc_hash::FxHashSet;

use super::ledger::Ledger;
use super::message::{Flag, Message, kind, wide};
use super::placement::Placement;
use crate::renamings::Renamings;

/// Why a message was not written.
pub(super) enum Fault {
    Garbled,
    Trace(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Trace(error)
    }
}

/// Whether it is fixed, and its variables by number.
type Group = (bool, Vec<Var>);

pub(super) struct Translator {
    writer: Writer,
    renamings: Renamings<Vec<u32>>,
    order: RecordedOrder,
    placement: Placement,
    groups: FxHashSet<Group>,
}

impl Translator {
    pub fn new(writer: Writer) -> Self {
        Self {
            writer,
            renamings: Renamings::default(),
            order: RecordedOrder::default(),
            placement: Placement::default(),
            groups: FxHashSet::default(),
        }
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.writer.flush()
    }

    /// Completes the file at `path`, with its variables in place and its fidelity in the header.
    pub fn finish(
        self,
        path: &Path,
        mut header: Header,
        ledger: &Ledger,
        ending: Ending,
    ) -> Result<(Totals, Fidelity), Error> {
        let mut writer = self.writer;
        if self.placement.moves_variables() {
            writer.finish(ending)?;
            writer = Writer::create(path, &header)?;
            (self.placement).rewrite(&mut Reader::open(path)?, &mut writer)?;
        }
        let fidelity = ledger.fidelity(writer.totals().operations);
        header.fidelity = Some(fidelity.clone());
        Ok((writer.finish_as(&header, ending)?, fidelity))
    }

    pub fn write(&mut self, message: Message<'_>) -> Result<(), Fault> {
        let slot = Slot::new;
        let answer = Some(message.has(Flag::True));
        let method = || ReorderMethod::from_name(&message.text());
        match (message.kind, message.slots, message.words) {
            (..=kind::ONE_SAT | kind::CONJUNCTION | kind::CONSTANT | kind::VARIABLE, ..) => {
                self.compute(message)
            }
            (kind::RELEASE, slots, []) => slots
                .iter()
                .try_for_each(|&f| Ok(self.writer.write(&Event::Release(slot(f)))?)),
            (kind::CHILDREN, &[f, low, high], &[var]) => {
                let branch = Branch {
                    var: Var::new(var),
                    low: slot(low).into(),
                    high: slot(high).into(),
                };
                self.event(Event::Children(slot(f), Some(branch)))
            }
            (kind::EQUAL, &[f, g], []) => {
                self.event(Event::Query(Query::Equal(slot(f), slot(g), answer)))
            }
            (kind::IMPLIES, &[f, g], []) => {
                self.event(Event::Query(Query::Implies(slot(f), slot(g), answer)))
            }
            (kind::SIZE, &[f], size @ ([] | [_])) => {
                let size = size.first().filter(|_| self.order.is_known());
                let size = size.copied().map(u64::from);
                self.event(Event::Query(Query::Size(
                    slot(f),
                    convention(message),
                    size,
                )))
            }
            (kind::SAT_COUNT, &[f], []) => self.event(Event::Query(Query::SatCount(slot(f), None))),
            (kind::ADD_VARIABLES, [], &[count]) => self.event(Event::AddVariables(count)),
            (kind::ORDER_FOUND, [], levels) => {
                self.placement.find(order(levels));
                Ok(())
            }
            (kind::ORDER_IMPOSED, [], levels) => {
                let order = order(levels);
                if self.placement.impose(&order) {
                    self.event(Event::SetOrder(&order))?;
                }
                Ok(())
            }
            (kind::REORDER, [], _) => self.event(Event::Reorder(method().ok_or(Fault::Garbled)?)),
            (kind::AUTO_REORDER, [], _) => self.event(Event::AutoReorder(method())),
            (kind::GROUPS, [], words) => self.regroup(&groups(words).ok_or(Fault::Garbled)?),
            (kind::PHASE, [], _) => self.event(Event::Phase(&message.text())),
            (kind::OUTPUT, &[f], _) => self.event(Event::Output(&message.text(), slot(f))),
            _ => Err(Fault::Garbled),
        }
    }

    /// Writes what has changed, given all the groups that there are now.
    fn regroup(&mut self, groups: &[Group]) -> Result<(), Fault> {
        let kept: FxHashSet<_> = groups.iter().collect();
        if self.groups.iter().any(|group| !kept.contains(group)) {
            self.groups.clear();
            self.event(Event::ClearGroups)?;
        }
        for group @ (is_fixed, vars) in groups {
            if !self.groups.contains(group) {
                self.groups.insert(group.clone());
                self.event(if *is_fixed {
                    Event::FixedGroup(vars)
                } else {
                    Event::Group(vars)
                })?;
            }
        }
        Ok(())
    }

    fn compute(&mut self, message: Message<'_>) -> Result<(), Fault> {
        let (&result, operands) = message.slots.split_last().ok_or(Fault::Garbled)?;
        let (words, expected) = self.checks(message).ok_or(Fault::Garbled)?;
        let slot = Slot::new;
        let (substituted, functions): (Vec<_>, Vec<_>);
        let op = match (message.kind, operands, words) {
            (op @ ..kind::NOT, &[f, g], []) => {
                Op::Apply(BinaryOp::ALL[usize::from(op)], slot(f), slot(g))
            }
            (kind::CONJUNCTION, factors, []) => {
                functions = factors.iter().copied().map(slot).collect();
                Op::Nary(NaryOp::And, &functions)
            }
            (kind::NOT, &[f], []) => Op::Not(slot(f)),
            (kind::ITE, &[f, g, h], []) => Op::Ite(slot(f), slot(g), slot(h)),
            (kind::EXISTS, &[cube, f], []) => Op::Exists(slot(cube), slot(f)),
            (kind::FORALL, &[cube, f], []) => Op::Forall(slot(cube), slot(f)),
            (kind::REL_PROD, &[cube, f, g], []) => Op::RelProd(slot(cube), slot(f), slot(g)),
            (kind::COFACTOR, &[f, cube], []) => Op::Cofactor(slot(f), slot(cube)),
            (kind::RESTRICT, &[f, care], []) => Op::Restrict(slot(f), slot(care)),
            (kind::CONSTRAIN, &[f, care], []) => Op::Constrain(slot(f), slot(care)),
            (kind::RENAME, &[f], pairs) => Op::Rename(slot(f), self.declare(pairs)?),
            (kind::COMPOSE, &[f, g], &[var]) => Op::Compose(slot(f), Var::new(var), slot(g)),
            (kind::VECTOR_COMPOSE, &[f, ref images @ ..], _) => {
                (substituted, functions) =
                    (vars(words), images.iter().copied().map(slot).collect());
                Op::VectorCompose(slot(f), &substituted, &functions)
            }
            (kind::SUPPORT, &[f], []) => Op::Support(slot(f)),
            (kind::ONE_SAT, &[f], []) => Op::OneSat(slot(f)),
            (kind::CONSTANT, [], []) => Op::Constant(message.has(Flag::True)),
            (kind::VARIABLE, [], &[var]) => Op::Variable(Var::new(var)),
            _ => return Err(Fault::Garbled),
        };
        self.event(Event::Compute(
            Target {
                expected,
                ..slot(result).into()
            },
            op,
        ))
    }

    /// Splits a result's checks from the other words.
    fn checks<'a>(&self, message: Message<'a>) -> Option<(&'a [u32], Expected)> {
        if !message.has(Flag::Checks) {
            return Some((message.words, Expected::default()));
        }
        let (words, &[nodes, low, high]) = message.words.split_last_chunk()?;
        let size = Size {
            nodes: nodes.into(),
            convention: convention(message),
        };
        let expected = Expected {
            size: self.order.is_known().then_some(size),
            fingerprint: Some(Fingerprint::from_bits(wide(low, high))?),
        };
        Some((words, expected))
    }

    fn declare(&mut self, pairs: &[u32]) -> Result<RenamingId, Fault> {
        let (id, is_new) = self.renamings.number(pairs.to_vec());
        if is_new {
            let pairs = pairs
                .as_chunks()
                .0
                .iter()
                .map(|&[old, new]| (Var::new(old), Var::new(new)));
            let (old, new): (Vec<_>, Vec<_>) = pairs.unzip();
            self.event(Event::Renaming(id, &old, &new))?;
        }
        Ok(id)
    }

    fn event(&mut self, event: Event<'_>) -> Result<(), Fault> {
        self.order.observe(&event);
        self.placement.observe(&event);
        Ok(self.writer.write(&event)?)
    }
}

fn vars(numbers: &[u32]) -> Vec<Var> {
    numbers.iter().copied().map(Var::new).collect()
}

fn convention(message: Message<'_>) -> Convention {
    if message.has(Flag::Complement) {
        Convention::Complement
    } else {
        Convention::Plain
    }
}

/// The variables from the top, given the level of each.
fn order(levels: &[u32]) -> Vec<Var> {
    let mut order: Vec<_> = (0..levels.len() as u32).map(Var::new).collect();
    order.sort_by_key(|var| levels[var.index()]);
    order
}

fn groups(mut words: &[u32]) -> Option<Vec<Group>> {
    let mut groups = Vec::new();
    while let Some((&[is_fixed, size], rest)) = words.split_first_chunk() {
        let members;
        (members, words) = rest.split_at_checked(size as usize)?;
        let mut members = vars(members);
        members.sort_unstable();
        groups.push((is_fixed != 0, members));
    }
    words.is_empty().then_some(groups)
}
