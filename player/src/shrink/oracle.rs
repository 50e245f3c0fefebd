//! Writing a program as a trace, with what the reference computes as its recorded values.

use std::path::Path;

use bddtrace_ddi::{
    Backend, Config, Convention, Erased, ErasedBdd, Error, Fingerprint, Node, Open, Renaming,
    Snapshot, Var,
};
use bddtrace_traces::{
    Branch, Ending, Event, Expected, Header, Query, RenamingId, Size, Slot, SlotPool, Target,
    Writer,
};
use rustc_hash::FxHashMap;

use super::ShrinkError;
use super::program::{Action, Name, Program, Step};
use crate::replay::{Slots, compute};

/// Diagrams of up to this many nodes are kept, so that they can be built anew node by node.
const MOST_KEPT_NODES: usize = 200;

/// What the reference found.
#[derive(Default)]
pub struct Facts {
    pub fingerprints: FxHashMap<Name, Fingerprint>,
    pub diagrams: FxHashMap<Name, Snapshot>,
    /// For each step, the number of events up to and with its own.
    pub event_counts: Vec<u64>,
}

pub type Oracle = fn(&Program, &Config, &Header, &Path) -> Result<Facts, ShrinkError>;

pub fn write<R: Open>(
    program: &Program,
    config: &Config,
    header: &Header,
    path: &Path,
) -> Result<Facts, ShrinkError> {
    config.check_keys(&R::DESCRIPTION)?;
    let writer = Writer::create(path, header)?;
    R::open(config)?.host(|reference| transcribe(program, Erased::new(reference), writer))
}

fn transcribe(
    program: &Program,
    reference: Erased<'_>,
    writer: Writer,
) -> Result<Facts, ShrinkError> {
    let mut scribe = Scribe {
        reference,
        writer,
        pool: SlotPool::default(),
        handles: Slots::default(),
        slots: FxHashMap::default(),
        numbers: FxHashMap::default(),
        renamings: Vec::new(),
        facts: Facts::default(),
    };
    let outcome = program.steps.iter().try_for_each(|step| {
        scribe.step(step)?;
        scribe
            .facts
            .event_counts
            .push(scribe.writer.totals().events);
        Ok::<_, ShrinkError>(())
    });
    scribe.handles.release_all(&mut scribe.reference);
    outcome?;
    scribe.writer.finish(Ending::Complete)?;
    Ok(scribe.facts)
}

struct Scribe<'a> {
    reference: Erased<'a>,
    writer: Writer,
    pool: SlotPool,
    handles: Slots<ErasedBdd>,
    slots: FxHashMap<Name, Slot>,
    /// Each variable's number in the trace, where there are no gaps.
    numbers: FxHashMap<Var, Var>,
    renamings: Vec<Renaming>,
    facts: Facts,
}

fn incoherent() -> Error {
    Error::Other("a step lacks an operand or a variable".into())
}

fn look_up<K: std::hash::Hash + Eq, V: Copy>(
    map: &FxHashMap<K, V>,
    keys: &[K],
) -> Result<Vec<V>, Error> {
    keys.iter()
        .map(|key| map.get(key).copied().ok_or_else(incoherent))
        .collect()
}

impl Scribe<'_> {
    fn step(&mut self, step: &Step) -> Result<(), ShrinkError> {
        if step.action == Action::AddVariables {
            let first = self.reference.variable_count();
            self.numbers
                .extend(step.vars.iter().copied().zip((first..).map(Var::new)));
        }
        let (s, vars) = (
            look_up(&self.slots, &step.operands)?,
            look_up(&self.numbers, &step.vars)?,
        );
        let renaming = match step.action {
            Action::Rename => self.declare(&vars)?,
            _ => RenamingId(0),
        };
        let (b, handles, count);
        (b, handles) = (&mut self.reference, &mut self.handles);
        let event = match step.action {
            Action::AddVariables => {
                b.add_variables(vars.len() as u32)?;
                Event::AddVariables(vars.len() as u32)
            }
            Action::Equal => Event::Query(Query::Equal(
                s[0],
                s[1],
                Some(b.equal(&handles[s[0]], &handles[s[1]])?),
            )),
            Action::Implies => Event::Query(Query::Implies(
                s[0],
                s[1],
                Some(b.implies(&handles[s[0]], &handles[s[1]])?),
            )),
            Action::Size(convention) => Event::Query(Query::Size(
                s[0],
                convention,
                Some(b.size(&handles[s[0]], convention)?),
            )),
            Action::SatCount => {
                count = b.sat_count(&handles[s[0]])?.to_string();
                Event::Query(Query::SatCount(s[0], Some(&count)))
            }
            Action::Release => {
                handles.release(b, s[0]);
                self.slots.remove(&step.operands[0]);
                self.pool.give(s[0]);
                Event::Release(s[0])
            }
            Action::SetOrder => {
                b.set_order(&vars)?;
                Event::SetOrder(&vars)
            }
            // The reference keeps its order. A replay knows that sizes then say nothing.
            Action::Reorder(method) => Event::Reorder(method),
            Action::AutoReorder(method) => Event::AutoReorder(method),
            Action::Group => Event::Group(&vars),
            Action::FixedGroup => Event::FixedGroup(&vars),
            Action::ClearGroups => Event::ClearGroups,
            Action::Checkpoint => Event::Checkpoint(0),
            Action::Children => Event::Children(s[0], self.children(s[0], &step.results)?),
            action => {
                let op = action.op(&s, &vars, renaming).ok_or_else(incoherent)?;
                let result = compute(b, handles, &self.renamings, &op)?;
                Event::Compute(self.keep(step.results[0], result)?, op)
            }
        };
        Ok(self.writer.write(&event)?)
    }

    fn declare(&mut self, pairs: &[Var]) -> Result<RenamingId, ShrinkError> {
        let pairs = pairs.chunks(2).map(|pair| (pair[0], pair[1]));
        let renaming = Renaming::new(pairs).map_err(Error::from)?;
        let known = self
            .renamings
            .iter()
            .position(|other| other.pairs() == renaming.pairs());
        let id = RenamingId(known.unwrap_or(self.renamings.len()) as u32);
        if known.is_none() {
            let (old, new): (Vec<_>, Vec<_>) = renaming.pairs().iter().copied().unzip();
            self.writer.write(&Event::Renaming(id, &old, &new))?;
            self.renamings.push(renaming);
        }
        Ok(id)
    }

    fn children(&mut self, f: Slot, names: &[Name]) -> Result<Option<Branch<'static>>, Error> {
        let Node::Branch { var, low, high } = self.reference.node(&self.handles[f])? else {
            return Ok(None);
        };
        // A constant in the original trace had no children to name.
        let name = |at: usize| names.get(at).copied().unwrap_or(Name(u32::MAX));
        let (low, high) = (self.keep(name(0), low), self.keep(name(1), high));
        Ok(Some(Branch {
            var,
            low: low?,
            high: high?,
        }))
    }

    fn keep(&mut self, name: Name, result: ErasedBdd) -> Result<Target<'static>, Error> {
        let slot = self.pool.take();
        self.handles.put(slot, result);
        self.slots.insert(name, slot);
        let diagram = self.reference.snapshot(&[&self.handles[slot]])?;
        let (convention, fingerprint) = (Convention::Plain, diagram.fingerprints()[0]);
        let size = Size {
            nodes: diagram.size(convention),
            convention,
        };
        self.facts.fingerprints.insert(name, fingerprint);
        if diagram.nodes().len() <= MOST_KEPT_NODES {
            self.facts.diagrams.insert(name, diagram);
        }
        let expected = Expected {
            size: Some(size),
            fingerprint: Some(fingerprint),
        };
        Ok(Target {
            slot,
            expected,
            name: None,
        })
    }
}
