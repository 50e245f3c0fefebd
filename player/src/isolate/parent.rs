//! The parent's side of an isolated replay: starting and reaping the child.

use std::io::{self, BufWriter};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{self, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use bddtrace_results::{InstructionCounter, Measure, Metric, RunResult, Status};

use super::protocol::{self, Brief, WORKER_ARGUMENT};
use super::valgrind::{self, Count};
use super::watch::{GRACE, Progress, Watch, listen};
use super::{IsolateError, pages};
use crate::{Job, os, replay};

/// The variable with which a user chooses the counter of instructions.
const COUNTER_VARIABLE: &str = "BDDTRACE_INSTRUCTIONS";
/// How often a run is made again because it was suspended.
const RETRIES: usize = 2;

/// What can count instructions here: the processor, or else Valgrind. `$BDDTRACE_INSTRUCTIONS`
/// chooses `hardware` or `valgrind`, so that different machines can count alike.
pub fn instruction_counter() -> Result<InstructionCounter, IsolateError> {
    let choice = std::env::var_os(COUNTER_VARIABLE).unwrap_or_default();
    match choice.to_str() {
        Some("" | "hardware") if replay::counts_instructions() => Ok(InstructionCounter::Hardware),
        Some("" | "valgrind") if valgrind::is_installed() => Ok(InstructionCounter::Valgrind),
        Some("") => Err(
            "the kernel offers no hardware counter here (see kernel.perf_event_paranoid), and \
             there is no valgrind; install it, as with `apt-get install valgrind`",
        ),
        Some("hardware") => {
            Err("the kernel offers no hardware counter here (see kernel.perf_event_paranoid)")
        }
        Some("valgrind") => {
            Err("there is no valgrind; install it, as with `apt-get install valgrind`")
        }
        _ => Err("BDDTRACE_INSTRUCTIONS must be hardware or valgrind"),
    }
    .map_err(IsolateError::NoCounter)
}

/// How replays are given a process of their own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Isolation {
    /// The program to start.
    pub program: PathBuf,
    /// The limit on the child's wall-clock time.
    pub timeout: Option<Duration>,
    /// The processors that it may use, or none for all.
    pub pin: Vec<usize>,
}

impl Isolation {
    /// Children of this program, without a time limit or pinning.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self {
            program: program.into(),
            timeout: None,
            pin: Vec::new(),
        }
    }

    /// Replays in a fresh child. `progress` is told the operations done, and their total if known.
    ///
    /// Valgrind counts instructions in a second child, so every other figure is that of a plain run.
    pub fn run(&self, job: &Job, mut progress: Progress<'_>) -> Result<RunResult, IsolateError> {
        let mut plain = job.clone();
        let is_simulated = plain
            .instructions
            .take_if(|by| *by == InstructionCounter::Valgrind)
            .is_some();
        let (brief, mut retries) = (Brief::new(&plain, &self.pin), 0);
        let mut result = loop {
            let progress = progress.as_mut().map(|progress| &mut **progress as _);
            match self.supervise(job, &brief, None, progress)? {
                (result, false) => break result,
                _ if retries < RETRIES => retries += 1,
                (mut result, true) => {
                    let warning = "the run was suspended in each attempt, which its times include";
                    result.warnings.push(warning.into());
                    break result;
                }
            }
        };
        if is_simulated {
            self.count(job, &mut result, progress)?;
        }
        if let Some(reason) = result
            .unavailable
            .get(Metric::from(Measure::Instructions).name())
        {
            result
                .warnings
                .push(format!("instructions were not counted: {reason}"));
        } else if let Some(environment) = &mut result.environment {
            environment.instruction_counter = job.instructions;
        }
        if result
            .environment
            .as_ref()
            .is_some_and(|given| !given.fixed_addresses)
        {
            let warning = "the system would not fix the address layout, so the counters of a package \
                           that hashes addresses, such as CUDD, vary from run to run";
            result.warnings.push(warning.into());
        }
        Ok(result)
    }

    /// Only opens the job's backend in a fresh child, which gives its version and settings.
    pub fn probe(&self, job: &Job) -> Result<RunResult, IsolateError> {
        let mut brief = Brief::new(job, &self.pin);
        brief.path = None;
        Ok(self.supervise(job, &brief, None, None)?.0)
    }

    /// Adds the instructions that Valgrind counts to the result of the plain run.
    fn count(
        &self,
        job: &Job,
        result: &mut RunResult,
        progress: Progress<'_>,
    ) -> Result<(), IsolateError> {
        if result.status != Status::Ok {
            result.explain_null(
                Measure::Instructions,
                format!("the run ended with {}", result.status),
            );
            return Ok(());
        }
        let (mut job, count) = (job.clone(), Count::new().map_err(|e| self.failure(e))?);
        (job.check, job.profile, job.timeline) = (false, false, false);
        let (counted, _) =
            self.supervise(&job, &Brief::new(&job, &self.pin), Some(&count), progress)?;
        match (counted.status, count.read()) {
            (Status::Ok, Some(instructions)) => {
                result.metrics.set(Measure::Instructions, instructions)
            }
            (Status::Ok, None) => {
                let reason = "the program gave Valgrind no count; is it an older build?";
                result.explain_null(Measure::Instructions, reason.into());
            }
            (status, _) => {
                let message = counted.message.unwrap_or_default();
                let reason = format!("under Valgrind the run ended with {status}: {message}");
                result.explain_null(Measure::Instructions, reason);
            }
        }
        Ok(())
    }

    fn failure(&self, source: io::Error) -> IsolateError {
        let program = self.program.clone();
        IsolateError::System { program, source }
    }

    /// Gives the child's result, and whether the run was suspended.
    fn supervise(
        &self,
        job: &Job,
        brief: &Brief,
        count: Option<&Count>,
        progress: Progress<'_>,
    ) -> Result<(RunResult, bool), IsolateError> {
        let (system, start) = (|error| self.failure(error), Instant::now());
        let slowdown = count.map_or(1, |_| valgrind::SLOWDOWN);
        let mut watch = Watch::new(
            job,
            start,
            self.timeout.map(|limit| limit.saturating_mul(slowdown)),
        );
        let mut command = process::Command::new(&self.program);
        match count {
            None => pages::ask(&mut command),
            Some(count) => {
                command = count.command(&self.program);
                watch.resident_limit = watch.resident_limit.saturating_add(valgrind::OWN_BYTES);
            }
        }
        // In a group of its own the child does not hear Ctrl-C, which would look like a crash.
        command
            .arg(WORKER_ARGUMENT)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0);
        let child = os::memory::with_fixed_addresses(|| command.spawn());
        let mut child = child.map_err(|source| IsolateError::System {
            program: command.get_program().into(),
            source,
        })?;
        let (sender, heard) = mpsc::sync_channel(64);
        let watched = listen(&mut child, sender).and_then(|commands| {
            protocol::send(BufWriter::new(&commands), brief);
            watch.until_end(&child, &commands, &heard, progress)
        });
        let usage = os::kill_and_reap(child).map_err(system)?;
        let elapsed = start.elapsed();
        watched.map_err(system)?;
        let drained = Instant::now() + GRACE;
        while let Ok(item) = heard.recv_timeout(drained.saturating_duration_since(Instant::now())) {
            watch.hear(item, &mut None);
        }
        let was_suspended = watch.was_suspended;
        Ok((watch.conclude(&usage, elapsed)?, was_suspended))
    }
}
