//! The course of a replay: block after block, to a result.

use std::sync::atomic::Ordering::Relaxed;

use bddtrace_ddi::{Counter, Error, OperationSet};
use bddtrace_results::{Measure, Metric, RunResult, Status};
use bddtrace_traces::{Block, Ending, Event, Reader};

use super::check::operation_name;
use super::control::{Control, Request};
use super::execute::Play;
use super::guard::guarded;
use super::ledger::Ledger;
use super::profiler::Profiler;
use crate::{Job, ReplayError};

/// Why a replay did not reach the end.
enum Halt {
    Unreadable(bddtrace_traces::Error),
    Backend(Error),
    Stopped,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Backend(error)
    }
}

pub struct Session<'a> {
    job: &'a Job,
    reader: Reader,
    control: &'a Control,
    block: Block,
    result: RunResult,
}

fn names(operations: OperationSet) -> Vec<String> {
    operations.iter().map(|kind| kind.to_string()).collect()
}

impl<'a> Session<'a> {
    pub fn new(job: &'a Job, reader: Reader, control: &'a Control, mut result: RunResult) -> Self {
        result.fidelity.clone_from(&reader.header().fidelity);
        let total = reader.expected_operations().unwrap_or(0);
        control.total.store(total, Relaxed);
        Self {
            job,
            reader,
            control,
            block: Block::default(),
            result,
        }
    }

    pub fn is_paired(&self) -> bool {
        self.reader.header().paired
    }

    pub fn run(
        mut self,
        player: &mut dyn Play,
        interim: &mut dyn FnMut(&RunResult),
    ) -> Result<RunResult, ReplayError> {
        let played = guarded(|| {
            let outcome = self.play(player, interim);
            player.ledger().clock.stop();
            self.read_backend(player);
            let outcome = outcome.and_then(|()| self.conclude(player));
            player.parts().1.release_slots();
            player.parts().1.release_outputs();
            outcome
        });
        let ledger = player.ledger();
        ledger.clock.stop();
        self.read_ledger(ledger);
        ledger.clock.hardware.report(&mut self.result);
        self.result.profile = ledger.profiler.take().map(Profiler::finish);
        let event: Option<(usize, Event<'_>)> = ledger
            .at
            .and_then(|at| Some((at, self.block.events().nth(at)?)));
        let place = event.map(|(at, event)| (self.block.position(at), operation_name(&event)));
        let in_doubt = event.is_some_and(|(_, event)| ledger.checker.reads_divergent(&event));
        let (job, mut result) = (self.job, self.result);
        let (status, cause) = match played {
            Ok(Ok(())) => {
                if self.reader.ending() == Ending::CutShort {
                    result.message =
                        Some("the recording was cut short; this is its beginning".into());
                }
                return Ok(result);
            }
            Err(panic) => {
                player.parts().1.abandon();
                (Status::Crash, panic)
            }
            Ok(Err(Halt::Unreadable(error))) => return Err(ReplayError::reading(job, &error)),
            Ok(Err(Halt::Stopped)) => {
                let before = place.map(|(position, _)| format!(" before {position}"));
                result.end(
                    Status::Timeout,
                    format!("the time limit was reached{}", before.unwrap_or_default()),
                );
                return Ok(result);
            }
            Ok(Err(Halt::Backend(error))) => match error {
                Error::Operand(_) if in_doubt => (
                    Status::Unsupported,
                    format!("{error}, after a choice other than the recorded one"),
                ),
                // After a wrong answer, a bad operand is more likely the backend's fault than the trace's.
                Error::Operand(_) if result.checks.failed == 0 => {
                    return Err(ReplayError::Trace {
                        name: job.name.clone(),
                        position: place.map(|(position, _)| position),
                        cause: error.to_string(),
                    });
                }
                Error::Memory => (Status::Memory, error.to_string()),
                Error::NodeLimit => (Status::NodeLimit, error.to_string()),
                Error::Unsupported(_) => (Status::Unsupported, error.to_string()),
                _ => (Status::Crash, error.to_string()),
            },
        };
        match place {
            Some((position, operation)) => {
                result.end(status, format!("{position}: {operation}: {cause}"))
            }
            None => result.end(status, cause),
        }
        Ok(result)
    }

    fn play(
        &mut self,
        player: &mut dyn Play,
        interim: &mut dyn FnMut(&RunResult),
    ) -> Result<(), Halt> {
        player.begin()?;
        while self
            .reader
            .read_block(&mut self.block)
            .map_err(Halt::Unreadable)?
        {
            let slots = self.block.totals().slots as usize;
            player.ledger().checker.divergent.resize(slots, false);
            let mut next = 0;
            while let Some(request) = player.play(&self.block, next, self.control)? {
                if request == Request::Stop {
                    return Err(Halt::Stopped);
                }
                next = player.ledger().at.unwrap_or(next);
                self.read_backend(player);
                interim(&self.result);
            }
            player.ledger().at = None;
        }
        Ok(player.end()?)
    }

    /// Copies into the result what the player itself knows.
    fn read_ledger(&mut self, ledger: &Ledger) {
        let (result, checker) = (&mut self.result, &ledger.checker);
        result.metrics.set(Metric::TIME, ledger.clock.wall);
        result.metrics.set(Measure::CpuSeconds, ledger.clock.cpu);
        result.metrics.set(Measure::CheckSeconds, checker.time);
        result.metrics.set(Measure::Operations, ledger.operations);
        result.variables = Some(checker.order.len() as u32);
        result.refused = names(ledger.refused);
        result.checks = checker.tally;
        result.failures.clone_from(&checker.failures);
        if let Some(first) = result.failures.first().cloned() {
            result.end(Status::Mismatch, first);
        }
    }

    /// Copies into the result what the backend has counted, and derives the rest.
    fn read_backend(&mut self, player: &mut dyn Play) {
        let (ledger, view) = player.parts();
        self.read_ledger(ledger);
        let result = &mut self.result;
        result.metrics.absorb(&ledger.counters(view));
        (result.settings, result.warnings) = (view.settings(), view.warnings());
        if self.job.report_order {
            result.order = Some(view.order().iter().map(|var| var.number()).collect());
        }
        result.emulated = names(*view.emulated());
    }

    /// Looks at the outputs. The counters have been read by now, so this cannot disturb them.
    fn conclude(&mut self, player: &mut dyn Play) -> Result<(), Halt> {
        let ((ledger, view), metrics) = (player.parts(), &mut self.result.metrics);
        if let Some(peak) = metrics.real(Counter::PeakLiveNodes) {
            view.release_slots();
            if let Some(kept) = view.counters().count(Counter::LiveNodes) {
                let beyond = |nodes: f64| (nodes as u64).saturating_sub(kept);
                metrics.set(Measure::PeakIntermediateNodes, beyond(peak));
                let kept_order = metrics
                    .real(Counter::Reorderings)
                    .is_none_or(|count| count == 0.0);
                if let Some(created) = metrics.real(Counter::NodesCreated).filter(|_| kept_order) {
                    metrics.set(Measure::IntermediateNodes, beyond(created));
                }
            }
        }
        if self.job.check {
            ledger.checker.describe_outputs(view, &mut self.result)?;
        }
        Ok(())
    }
}
