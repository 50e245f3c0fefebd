//! A backend that writes down the calls that it passes on.

mod calls;
mod tape;

use bddtrace_ddi::{Backend, Convention, Operation, OperationSet, Result};
use bddtrace_traces::{Ending, Event, Op, Query, Size, Slot, Target, Writer};
use rustc_hash::FxHashMap;

use crate::Tally;
use tape::Tape;

/// What a [`Recorder`] writes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether each result gets its size and fingerprint, which takes a walk over its diagram.
    /// On by default.
    pub checks: bool,
    /// The operations to record: all by default. An operand that comes from any other is rebuilt.
    pub operations: OperationSet,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            checks: true,
            operations: OperationSet::all(),
        }
    }
}

impl Options {
    /// These options with or without checks.
    #[must_use]
    pub fn with_checks(mut self, checks: bool) -> Self {
        self.checks = checks;
        self
    }

    /// These options for a subset of the operations.
    #[must_use]
    pub fn with_operations(mut self, operations: OperationSet) -> Self {
        self.operations = operations;
        self
    }
}

/// A handle of a [`Recorder`].
#[derive(Debug)]
pub struct Recorded<F> {
    inner: F,
    origin: Origin,
}

#[derive(Clone, Copy, Debug)]
enum Origin {
    /// The trace made it, in this slot.
    Seen(Slot),
    /// A call that was left out made it. Its duplicates share the number.
    Unseen(u64),
}

/// A function that the trace lacks, until some recorded call needs it.
struct Unseen {
    handles: usize,
    rebuilt: Option<Slot>,
}

/// A [`Backend`] that passes each call to another backend, and writes it to a trace.
///
/// A call that fails is not written. An error in writing is returned by the next call that can
/// fail, and by [`finish`](Self::finish).
pub struct Recorder<B> {
    inner: B,
    tape: Tape,
    options: Options,
    unseen: FxHashMap<u64, Unseen>,
    unseen_made: u64,
    /// Whether a call that was left out may have changed the order.
    is_astray: bool,
}

impl<B: Backend> Recorder<B> {
    /// Starts recording. The trace begins with any variables that `inner` has, in their order.
    pub fn new(inner: B, writer: Writer, options: Options) -> Self {
        let mut tape = Tape::new(writer);
        if inner.variable_count() > 0 {
            tape.write(&Event::AddVariables(inner.variable_count()));
            let order = inner.order();
            if !order.is_sorted() {
                tape.write(&Event::SetOrder(&order));
            }
        }
        Self {
            inner,
            tape,
            options,
            unseen: FxHashMap::default(),
            unseen_made: 0,
            is_astray: false,
        }
    }

    /// The backend that does the work.
    pub fn inner(&self) -> &B {
        &self.inner
    }

    /// Completes the trace.
    pub fn finish(self) -> Result<Tally, bddtrace_traces::Error> {
        self.tape.finish(Ending::Complete)
    }

    /// Completes the trace of a client that stopped early, and marks it so.
    pub fn cut_short(self) -> Result<Tally, bddtrace_traces::Error> {
        self.tape.finish(Ending::CutShort)
    }

    /// Whether to write a call of this kind. One that is left out is counted.
    fn wants(&mut self, operation: Operation) -> bool {
        let wanted = self.options.operations.contains(operation);
        if !wanted {
            self.tape.skip();
        }
        wanted
    }

    /// Like `wants`, but a top variable means nothing in an order that the trace leaves out.
    fn wants_children(&mut self) -> bool {
        if self.is_astray {
            self.tape.skip();
        }
        !self.is_astray && self.wants(Operation::Children)
    }

    fn seen(&mut self, inner: B::Bdd, op: Op<'_>) -> Recorded<B::Bdd> {
        Recorded {
            inner,
            origin: Origin::Seen(self.tape.compute(op)),
        }
    }

    fn unseen(&mut self, inner: B::Bdd) -> Recorded<B::Bdd> {
        self.unseen_made += 1;
        self.unseen.insert(
            self.unseen_made,
            Unseen {
                handles: 1,
                rebuilt: None,
            },
        );
        Recorded {
            inner,
            origin: Origin::Unseen(self.unseen_made),
        }
    }

    /// The slot of an operand, which is rebuilt first if the trace lacks it.
    fn slot(&mut self, f: &Recorded<B::Bdd>) -> Result<Slot> {
        let unseen = match f.origin {
            Origin::Seen(slot) => return Ok(slot),
            Origin::Unseen(number) => self
                .unseen
                .get_mut(&number)
                .expect("the handle is this recorder's"),
        };
        match unseen.rebuilt {
            Some(slot) => Ok(slot),
            None => {
                let snapshot = self.inner.snapshot(&[&f.inner])?;
                Ok(*unseen.rebuilt.insert(self.tape.rebuild(&snapshot)))
            }
        }
    }

    /// A slot for a result, with its checks.
    fn target(&mut self, result: &B::Bdd) -> Result<Target<'static>> {
        let snapshot = self
            .options
            .checks
            .then(|| self.inner.snapshot(&[result]))
            .transpose()?;
        let mut target = self.tape.target();
        if let Some(snapshot) = snapshot {
            target.expected.fingerprint = snapshot.fingerprints().pop();
            target.expected.size = self.tape.is_in_recorded_order(&snapshot).then(|| Size {
                nodes: snapshot.size(Convention::Plain),
                convention: Convention::Plain,
            });
        }
        Ok(target)
    }

    /// Records the call that gave `result`. `describe` states it in terms of slots.
    fn computed<'a>(
        &mut self,
        operation: Operation,
        result: B::Bdd,
        describe: impl FnOnce(&mut Self) -> Result<Op<'a>>,
    ) -> Result<Recorded<B::Bdd>> {
        if !self.wants(operation) {
            return Ok(self.unseen(result));
        }
        let written = describe(self).and_then(|op| {
            let target = self.target(&result)?;
            self.write(&Event::Compute(target, op))?;
            Ok(target.slot)
        });
        match written {
            Ok(slot) => Ok(Recorded {
                inner: result,
                origin: Origin::Seen(slot),
            }),
            Err(error) => {
                self.inner.release(result);
                Err(error)
            }
        }
    }

    fn asked<'a>(
        &mut self,
        operation: Operation,
        describe: impl FnOnce(&mut Self) -> Result<Query<'a>>,
    ) -> Result<()> {
        if self.wants(operation) {
            let query = describe(self)?;
            self.write(&Event::Query(query))?;
        }
        Ok(())
    }

    fn write_if_wanted(&mut self, operation: Operation, event: &Event<'_>) -> Result<()> {
        if self.wants(operation) {
            self.write(event)
        } else {
            self.is_astray |= operation != Operation::Group;
            Ok(())
        }
    }

    fn write(&mut self, event: &Event<'_>) -> Result<()> {
        self.tape.write(event);
        self.tape.status()
    }
}
