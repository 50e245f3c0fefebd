//! Running one operation of the client: its handles, and collection around it.

use std::time::Instant;

use bddtrace_ddi::{Error, OperandFault, Result};

use super::reduced::Placed;
use super::state::Complete;
use super::store::{Id, Store};
use crate::owner::Owned;

/// A handle of [`Complete`].
#[derive(Debug)]
pub struct CompleteBdd(Owned<Placed>);

impl Complete {
    /// Collection waits for this many nodes, and for four times those that survived the last.
    const FIRST_COLLECTION: u64 = 1 << 20;

    pub(super) fn placed(&self, f: &CompleteBdd) -> Placed {
        self.owner.read(&f.0)
    }

    pub(super) fn handle(&mut self, root: Placed) -> CompleteBdd {
        *self.handles.entry(root.id).or_default() += 1;
        CompleteBdd(self.owner.issue(root))
    }

    /// Runs one operation of the client. With collection on, one that meets a limit gets a second
    /// try.
    pub(super) fn operation<R>(&mut self, body: impl Fn(&mut Self) -> Result<R>) -> Result<R> {
        let Some(collector) = &self.collector else {
            return body(self);
        };
        if self.store.held() >= Self::FIRST_COLLECTION.max(4 * collector.survivors) {
            self.collect();
        }
        match body(self) {
            Err(Error::Memory | Error::NodeLimit) => {
                self.collect();
                body(self)
            }
            result => result,
        }
    }

    pub(super) fn function(
        &mut self,
        body: impl Fn(&mut Self) -> Result<Placed>,
    ) -> Result<CompleteBdd> {
        let root = self.operation(|complete| body(complete).and_then(|f| complete.root(f)))?;
        Ok(self.handle(root))
    }

    /// A function of some operands, which `body` gets as nodes of one depth.
    pub(super) fn combine<const N: usize>(
        &mut self,
        operands: [&CompleteBdd; N],
        body: impl Fn(&mut Self, [Id; N], u32) -> Result<Id>,
    ) -> Result<CompleteBdd> {
        let operands = operands.map(|f| self.placed(f));
        self.function(|complete| complete.aligned(operands, &body))
    }

    fn collect(&mut self) {
        let start = Instant::now();
        let marks = self.store.reachable(self.handles.keys().copied());
        self.store.sweep(&marks);
        let is_kept = |id: Id| id.0 < Store::FIRST || marks[id.index()];
        self.nands.sweep(is_kept);
        self.others.sweep(is_kept);
        if let Some(collector) = &mut self.collector {
            collector.survivors = self.store.held();
            collector.runs += 1;
            collector.time += start.elapsed();
        }
    }

    pub(super) fn check_set(&self, vars: &CompleteBdd) -> Result<()> {
        match self.first_path(self.placed(vars)) {
            Some(path) if path.is_only && path.literals.iter().all(|&(_, value)| value) => Ok(()),
            _ => Err(OperandFault::NotAVariableSet.into()),
        }
    }
}
