//! What the player knows of a replay, whatever the backend.

use std::time::Instant;

use bddtrace_ddi::{Counter, Counters, OperationSet, Value};
use bddtrace_traces::{Event, Position};

use super::check::{Checker, operation_name};
use super::clock::Stopwatch;
use super::profiler::Profiler;
use super::stage::View;
use crate::Job;

/// What imposing an order adds to.
const ORDER_COUNTERS: [Counter; 7] = [
    Counter::Reorderings,
    Counter::ReorderSeconds,
    Counter::NodesSifted,
    Counter::NodesBeforeReordering,
    Counter::NodesAfterReordering,
    Counter::GcRuns,
    Counter::GcSeconds,
];

pub struct Ledger {
    pub clock: Stopwatch,
    pub checker: Checker,
    pub profiler: Option<Profiler>,
    pub operations: u64,
    /// The recorded changes of order that the backend would not make.
    pub refused: OperationSet,
    /// The index in the block of the event that is being carried out, if one is.
    pub at: Option<usize>,
    /// The part of each of `ORDER_COUNTERS` that only put variables in their first places.
    placing: [f64; ORDER_COUNTERS.len()],
}

/// A check, which may look at the backend.
pub type Check<'a> = &'a mut dyn FnMut(&mut Checker, &mut dyn View) -> bddtrace_ddi::Result<()>;

impl Ledger {
    pub fn new(job: &Job) -> Self {
        Self {
            clock: Stopwatch::default(),
            checker: Checker::new(job.check),
            profiler: (job.profile || job.timeline).then(Profiler::new),
            operations: 0,
            refused: OperationSet::default(),
            at: None,
            placing: Default::default(),
        }
    }

    /// Runs a check with the clock stopped. What it inherits is not the trace's doing.
    #[inline(never)]
    pub fn untimed(&mut self, view: &mut dyn View, check: Check<'_>) -> bddtrace_ddi::Result<()> {
        self.clock.stop();
        let (start, emulated) = (Instant::now(), *view.emulated());
        let result = check(&mut self.checker, view);
        *view.emulated() = emulated;
        self.checker.time += start.elapsed();
        self.clock.start();
        result
    }

    /// Stops the clock for an order that only puts variables in their first places. That is no
    /// reordering of the client's, so it is not counted either.
    pub fn begin_placing(&mut self, view: &mut dyn View) {
        self.clock.stop();
        self.tally_placing(view, -1.0);
    }

    pub fn end_placing(&mut self, view: &mut dyn View) {
        self.tally_placing(view, 1.0);
        self.clock.start();
    }

    fn tally_placing(&mut self, view: &mut dyn View, sign: f64) {
        let counters = view.counters();
        for (part, counter) in self.placing.iter_mut().zip(ORDER_COUNTERS) {
            *part += match counters.get(counter) {
                Some(Value::Integer(count)) => sign * count as f64,
                Some(Value::Real(real)) => sign * real,
                None => 0.0,
            };
        }
    }

    /// The backend's counters, less what placing variables added.
    pub fn counters(&self, view: &mut dyn View) -> Counters {
        let mut counters = view.counters();
        for (&part, counter) in self.placing.iter().zip(ORDER_COUNTERS) {
            match counters.get(counter) {
                Some(Value::Integer(count)) => {
                    counters.set(counter, count.saturating_sub(part as u64))
                }
                Some(Value::Real(real)) => counters.set(counter, (real - part).max(0.0)),
                None => {}
            }
        }
        counters
    }

    /// Shows the profiler an event that has been carried out. Releases and annotations are charged
    /// to the operation after them.
    #[inline(never)]
    pub fn profile(&mut self, view: &mut dyn View, event: &Event<'_>, place: Position) {
        let is_observed = event.operation().is_some() || matches!(event, Event::Checkpoint(_));
        if is_observed || matches!(event, Event::Phase(_)) {
            self.clock.stop();
            match (event, &mut self.profiler) {
                (Event::Phase(label), Some(profiler)) => profiler.begin_phase(label, place),
                _ => self.observe(view, operation_name(event), &|| place.to_string()),
            }
            self.clock.start();
        }
    }

    /// Charges all since the last observation to the named event, if there is a profiler.
    pub fn observe(&mut self, view: &mut dyn View, name: &'static str, place: &dyn Fn() -> String) {
        if let Some(profiler) = &mut self.profiler {
            profiler.observe(
                name,
                place,
                self.clock.wall,
                self.operations,
                view.counters(),
            );
        }
    }
}
