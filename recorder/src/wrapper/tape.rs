//! The trace that a [`Recorder`](super::Recorder) is writing.

use bddtrace_ddi::{Link, Renaming, Snapshot, Var};
use bddtrace_traces::{
    Ending, Error, Event, Op, RecordedOrder, RenamingId, Slot, SlotPool, Target, Writer,
};
use rustc_hash::FxHashMap;

use crate::Tally;
use crate::renamings::Renamings;

/// A writer that keeps its first error, since calls such as `release` cannot return one.
pub(super) struct Tape {
    writer: Option<Writer>,
    error: Option<Error>,
    slots: SlotPool,
    renamings: Renamings<u64>,
    order: RecordedOrder,
    /// The levels of the last order written. Later variables are at the level of their number.
    levels: Vec<u32>,
    tally: Tally,
}

impl Tape {
    pub fn new(writer: Writer) -> Self {
        Self {
            writer: Some(writer),
            error: None,
            slots: SlotPool::default(),
            renamings: Renamings::default(),
            order: RecordedOrder::default(),
            levels: Vec::new(),
            tally: Tally::default(),
        }
    }

    pub fn write(&mut self, event: &Event<'_>) {
        self.order.observe(event);
        if let Event::SetOrder(order) = event {
            self.levels.resize(order.len(), 0);
            for (level, var) in (0..).zip(*order) {
                if let Some(entry) = self.levels.get_mut(var.index()) {
                    *entry = level;
                }
            }
        }
        if let (Some(writer), None) = (&mut self.writer, &self.error) {
            self.error = writer.write(event).err();
        }
    }

    /// The first error in writing, as the error of a backend.
    pub fn status(&self) -> bddtrace_ddi::Result<()> {
        match &self.error {
            None => Ok(()),
            Some(error) => Err(bddtrace_ddi::Error::Other(error.to_string().into())),
        }
    }

    pub fn skip(&mut self) {
        self.tally.skipped_calls += 1;
    }

    pub fn target(&mut self) -> Target<'static> {
        self.slots.take().into()
    }

    /// Takes back the latest target, to which nothing was written.
    pub fn abandon(&mut self, target: Target<'_>) {
        self.slots.give(target.slot);
    }

    /// Writes a call whose result is not checked.
    pub fn compute(&mut self, op: Op<'_>) -> Slot {
        let target = self.target();
        self.write(&Event::Compute(target, op));
        target.slot
    }

    pub fn release(&mut self, slot: Slot) {
        self.write(&Event::Release(slot));
        self.slots.give(slot);
    }

    pub fn declare(&mut self, renaming: &Renaming) -> RenamingId {
        let (id, is_new) = self.renamings.number(renaming.id());
        if is_new {
            let (old, new): (Vec<_>, Vec<_>) = renaming.pairs().iter().copied().unzip();
            self.write(&Event::Renaming(id, &old, &new));
        }
        id
    }

    /// Whether a replay will have this very diagram, and so its size. A reduced diagram is
    /// canonical for every order that its edges respect.
    pub fn is_in_recorded_order(&self, snapshot: &Snapshot) -> bool {
        let level = |var: Var| {
            self.levels
                .get(var.index())
                .copied()
                .unwrap_or(var.number())
        };
        let nodes = snapshot.nodes();
        self.order.is_known()
            && nodes.iter().all(|node| {
                let mut children = [node.low, node.high].into_iter().filter_map(Link::node);
                children.all(|child| level(node.var) < level(nodes[child].var))
            })
    }

    /// Builds the first root of a snapshot from the bottom up, with one `ite` for each node of its
    /// diagram without complement edges (Yang's thesis, section 3.2).
    pub fn rebuild(&mut self, snapshot: &Snapshot) -> Slot {
        let root = snapshot.roots()[0];
        let mut built = FxHashMap::<Link, Slot>::default();
        let mut variables = FxHashMap::<Var, Slot>::default();
        let mut made = Vec::new();
        let mut pending = vec![root];
        while let Some(&link) = pending.last() {
            if built.contains_key(&link) {
                pending.pop();
                continue;
            }
            let op = match link.node().map(|index| snapshot.nodes()[index]) {
                None => Op::Constant(!link.is_complemented()),
                Some(node) => {
                    let children =
                        [node.low, node.high].map(|child| child.negated_if(link.is_complemented()));
                    let [Some(&low), Some(&high)] = children.map(|child| built.get(&child)) else {
                        pending.extend(children);
                        continue;
                    };
                    let var = *variables.entry(node.var).or_insert_with(|| {
                        let slot = self.compute(Op::Variable(node.var));
                        made.push(slot);
                        slot
                    });
                    self.tally.rebuilt_nodes += 1;
                    Op::Ite(var, high, low)
                }
            };
            let slot = self.compute(op);
            built.insert(link, slot);
            made.push(slot);
        }
        let result = built[&root];
        for slot in made.into_iter().filter(|&slot| slot != result) {
            self.release(slot);
        }
        self.tally.rebuilt_operands += 1;
        result
    }

    pub fn finish(mut self, ending: Ending) -> Result<Tally, Error> {
        self.error.take().map_or(Ok(()), Err)?;
        if let Some(writer) = self.writer.take() {
            self.tally.totals = writer.finish(ending)?;
        }
        Ok(self.tally)
    }
}

impl Drop for Tape {
    /// Saves the last block of a live trace when the client panics or returns early.
    fn drop(&mut self) {
        if let Some(writer) = &mut self.writer {
            // There is no one to tell, and the trace reads as cut short either way.
            let _ = writer.flush();
        }
    }
}
