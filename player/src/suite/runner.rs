//! Making a plan's runs on this machine.

use std::collections::HashSet;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use bddtrace_results::{
    Folder, InstructionCounter, Machine, Plan, ResultsError, Round, RunId, Sample,
};
use bddtrace_results::{RunResult, Status};

use super::provenance::{self, Hashes};
use super::{Shard, SuiteError};
use crate::isolate::{IsolateError, Isolation};
use crate::order::{Perturbation, Variables};
use crate::{Job, os};

/// A checked run has this many times the time limit, since it copies every result.
const CHECK_ALLOWANCE: u32 = 3;
/// Waiting for the disk after each short run would cost more than the run.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// Makes the runs of a shard that a folder lacks, and records each as it ends.
pub fn run_missing(
    folder: &mut Folder,
    shard: Shard,
    finished: &mut (dyn FnMut(&Sample) + Send),
) -> Result<(), SuiteError> {
    let (plan, dir) = (folder.results().plan().clone(), folder.path().to_owned());
    let mut synced = Instant::now();
    run(
        &plan,
        &dir,
        &shard.missing(folder.results()),
        &mut |sample| {
            folder.add(sample.clone())?;
            finished(&sample);
            if synced.elapsed() >= SYNC_INTERVAL {
                folder.sync()?;
                synced = Instant::now();
            }
            Ok(())
        },
    )
}

type Sink<'a> = &'a mut (dyn FnMut(Sample) -> Result<(), ResultsError> + Send);

struct Runner<'a> {
    plan: &'a Plan,
    dir: &'a Path,
    machine: Machine,
    shared: Mutex<Shared<'a>>,
}

struct Shared<'a> {
    pending: &'a [RunId],
    /// The traces and backends that have had their warm-up.
    warm: HashSet<(usize, usize)>,
    hashes: Hashes,
    sink: Sink<'a>,
}

pub(super) fn run<'a>(
    plan: &'a Plan,
    dir: &'a Path,
    runs: &'a [RunId],
    sink: Sink<'a>,
) -> Result<(), SuiteError> {
    let (jobs, pin) = (plan.conditions.jobs, &plan.conditions.pin);
    if !pin.is_empty() {
        let tried = thread::scope(|scope| scope.spawn(|| os::pin(pin)).join());
        if let Ok(Err(error)) = tried {
            return Err(SuiteError::Invalid(format!(
                "cannot pin to processors {pin:?}: {error}"
            )));
        }
    }
    let runner = &Runner {
        plan,
        dir,
        machine: provenance::this_machine(),
        shared: Mutex::new(Shared {
            pending: runs,
            warm: HashSet::new(),
            hashes: Hashes::default(),
            sink,
        }),
    };
    let share = pin.len() / jobs;
    thread::scope(|scope| {
        let lanes = (0..jobs.min(runs.len())).map(|lane| {
            let cpus = &pin[lane * share..][..share];
            scope.spawn(move || {
                runner
                    .work(cpus)
                    .inspect_err(|_| runner.shared().pending = &[])
            })
        });
        let lanes: Vec<_> = lanes.collect();
        lanes.into_iter().try_for_each(|lane| {
            lane.join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

impl<'a> Runner<'a> {
    fn shared(&self) -> MutexGuard<'_, Shared<'a>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next(&self) -> Option<RunId> {
        self.shared().pending.split_off_first().copied()
    }

    fn work(&self, cpus: &[usize]) -> Result<(), SuiteError> {
        while let Some(run) = self.next() {
            self.confirm_files(run)?;
            if run.round != Round::Check && self.shared().warm.insert((run.trace, run.backend)) {
                for _ in 0..self.plan.conditions.warmup {
                    if self.replay(run, cpus, None)?.status != Status::Ok {
                        break;
                    }
                }
            }
            let counter = self
                .plan
                .conditions
                .instructions
                .filter(|_| run.round != Round::Check);
            let result = self.replay(run, cpus, counter)?;
            if let Some(why) = provenance::impostor(&self.plan.backends[run.backend], &result) {
                return Err(SuiteError::Invalid(why));
            }
            (self.shared().sink)(Sample::new(run, self.machine.clone(), result))?;
        }
        Ok(())
    }

    /// A rebuild in the middle of a long suite must not be measured under the old hash.
    fn confirm_files(&self, run: RunId) -> Result<(), SuiteError> {
        for (path, hash) in provenance::files(self.plan, self.dir, run.trace, run.backend) {
            if self.shared().hashes.of(&path)? != hash {
                return Err(SuiteError::file(
                    &path,
                    "the file has changed since the benchmark began",
                ));
            }
        }
        Ok(())
    }

    fn replay(
        &self,
        run: RunId,
        cpus: &[usize],
        counter: Option<InstructionCounter>,
    ) -> Result<RunResult, SuiteError> {
        let (trace, backend) = (
            &self.plan.traces[run.trace],
            &self.plan.backends[run.backend],
        );
        let conditions = &self.plan.conditions;
        let invalid = |error: &dyn std::error::Error| SuiteError::Invalid(error.to_string());
        let mut job = Job::new(
            &self.dir.join(&trace.path),
            backend.spec.parse().map_err(|e| invalid(&e))?,
        );
        job.name.clone_from(&trace.name);
        job.check = run.round == Round::Check;
        job.profile = conditions.profile || backend.profile;
        job.timeline = job.check;
        job.instructions = counter;
        job.memory = backend.memory_bytes.unwrap_or(conditions.memory_bytes);
        job.reorder = backend
            .reorder
            .as_deref()
            .map(str::parse)
            .transpose()
            .map_err(|e| invalid(&e))?;
        if let Some((how, seed)) = &backend.perturb {
            let how: Perturbation = how.parse().map_err(|e| invalid(&e))?;
            let variables = Variables::of(&job).map_err(|e| invalid(&e))?;
            job.order = Some(how.apply(&variables.order, *seed));
        }
        let allowance = if job.check { CHECK_ALLOWANCE } else { 1 };
        let isolation = Isolation {
            program: backend.program.clone(),
            timeout: Some(Duration::from_secs_f64(conditions.timeout_seconds) * allowance),
            pin: cpus.to_vec(),
        };
        match isolation.run(&job, None) {
            // Trace and backend were each accepted for the plan, so only their meeting is at fault.
            Err(IsolateError::Rejected(why)) => {
                let mut result = job.blank_result();
                result.end(Status::Unsupported, why);
                Ok(result)
            }
            outcome => Ok(outcome?),
        }
    }
}
