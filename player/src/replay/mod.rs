//! A replay within this process.
//!
//! Only [`execute`] and [`stage`] are compiled for each backend. All that is off the clock sees
//! them as trait objects.

mod check;
mod choice;
mod clock;
mod control;
mod execute;
mod guard;
mod hardware;
mod ledger;
mod profiler;
mod session;
mod slots;
mod stage;

use std::time::{Duration, Instant};

use bddtrace_ddi::{Backend, Config, Open, OpenError, Settings};
use bddtrace_results::{Measure, RunResult, Status};
use bddtrace_traces::Reader;

use self::execute::{Play, Player};
use self::hardware::Hardware;
use self::session::Session;
use crate::trace::open_trace;
use crate::{Job, ReplayError};

pub(crate) use control::{Control, Request};
pub(crate) use guard::on_large_stack;
pub(crate) use hardware::counts_instructions;
pub(crate) use slots::{Slots, compute};

type Outcome = Result<RunResult, ReplayError>;

/// An open backend of any type.
pub(crate) trait Host {
    fn settings(&self) -> Settings;

    /// Makes a player of the backend, and gives it to the client where its calls are cheapest.
    fn host(&mut self, job: &Job, is_paired: bool, client: Client<'_>) -> Outcome;
}

type Client<'a> = Box<dyn FnOnce(&mut dyn Play) -> Outcome + Send + 'a>;

impl<B: Backend> Host for B {
    fn settings(&self) -> Settings {
        Backend::settings(self)
    }

    fn host(&mut self, job: &Job, is_paired: bool, client: Client<'_>) -> Outcome {
        Backend::host(self, |b| client(&mut Player::new(b, job, is_paired)))
    }
}

/// Opens a backend, and lends it out with its start-up time and version.
pub(crate) type Opener = fn(&Config, Borrower<'_>) -> Outcome;

type Borrower<'a> = Box<dyn FnOnce(&mut dyn Host, Duration, String) -> Outcome + 'a>;

pub(crate) fn open<B: Open>(config: &Config, borrower: Borrower<'_>) -> Outcome {
    config.check_keys(&B::DESCRIPTION)?;
    let start = Instant::now();
    let mut backend = B::open(config)?;
    borrower(&mut backend, start.elapsed(), B::version(config)?)
}

/// Replays a trace on a backend that has no variables yet, and leaves no handle held.
///
/// It runs on the caller's stack, and of the job's backend it uses only the name.
pub fn replay_on<B: Backend>(backend: &mut B, job: &Job) -> Result<RunResult, ReplayError> {
    let (control, reader) = (Control::default(), open_trace(job)?);
    let session = Session::new(job, reader, &control, job.blank_result());
    play(backend, job, session, Hardware::open(job), &mut |_| {})
}

/// Opens the job's backend on a thread with a large stack, and replays the trace on it.
///
/// Limits, peak memory and page faults need a process of their own: see [`isolate`](crate::isolate).
pub fn replay<B: Open>(job: &Job) -> Result<RunResult, ReplayError> {
    let (control, reader) = (Control::default(), open_trace(job)?);
    steered(
        open::<B>,
        (job, job.blank_result()),
        Some(reader),
        &control,
        &mut |_| {},
        &|_| {},
    )
}

fn play(
    backend: &mut dyn Host,
    job: &Job,
    session: Session<'_>,
    hardware: Hardware,
    interim: &mut (dyn FnMut(&RunResult) + Send),
) -> Outcome {
    let is_paired = session.is_paired();
    let client: Client<'_> = Box::new(|player| {
        hardware.begin();
        player.ledger().clock.hardware = hardware;
        session.run(player, interim)
    });
    backend.host(job, is_paired, client)
}

/// Opens the backend, and replays the trace if there is one. `interim` is shown the result after
/// start-up and on request; `last` is shown the outcome before the backend is taken down.
/// Every result starts as `blank`.
pub(crate) fn steered(
    open: Opener,
    (job, blank): (&Job, RunResult),
    reader: Option<Reader>,
    control: &Control,
    interim: &mut (dyn FnMut(&RunResult) + Send),
    last: &(dyn Fn(&Outcome) + Sync),
) -> Outcome {
    // A package that hashes addresses counts alike only if its thread allocates alike, so all that
    // depends on names and paths is allocated on this one.
    let (config, mut result) = (job.config(), blank.clone());
    let body = || {
        // Before the backend starts any thread, so that those are counted too.
        let hardware = Hardware::open(job);
        let borrower: Borrower<'_> = Box::new(|backend, startup, version| {
            result.metrics.set(Measure::StartupSeconds, startup);
            (result.backend_version, result.settings) = (Some(version), backend.settings());
            interim(&result);
            let outcome = match reader {
                None => Ok(result),
                Some(reader) => {
                    let session = Session::new(job, reader, control, result);
                    play(backend, job, session, hardware, interim)
                }
            };
            last(&outcome);
            outcome
        });
        open(&config, borrower)
    };
    let (status, cause) = match on_large_stack(body)? {
        Ok(Err(ReplayError::Open(error @ OpenError::Memory))) => {
            (Status::Memory, error.to_string())
        }
        Ok(outcome) => return outcome,
        Err(panic) => (Status::Crash, guard::describe_panic(&*panic)),
    };
    let mut result = blank;
    result.end(status, cause);
    Ok(result)
}
