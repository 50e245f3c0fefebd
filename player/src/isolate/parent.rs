//! The parent's side of an isolated replay: starting and reaping the child.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{self, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use bddtrace_results::RunResult;

use super::IsolateError;
use super::protocol::{self, Brief, WORKER_ARGUMENT};
use super::watch::{GRACE, Progress, Watch, listen};
use crate::{Job, os};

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
    pub fn run(&self, job: &Job, progress: Progress<'_>) -> Result<RunResult, IsolateError> {
        self.supervise(job, &Brief::new(job, &self.pin), progress)
    }

    /// Only opens the job's backend in a fresh child, which gives its version and settings.
    pub fn probe(&self, job: &Job) -> Result<RunResult, IsolateError> {
        let mut brief = Brief::new(job, &self.pin);
        brief.path = None;
        self.supervise(job, &brief, None)
    }

    fn supervise(
        &self,
        job: &Job,
        brief: &Brief,
        progress: Progress<'_>,
    ) -> Result<RunResult, IsolateError> {
        let system = |source| IsolateError::System {
            program: self.program.clone(),
            source,
        };
        let start = Instant::now();
        // In a group of its own the child does not hear Ctrl-C, which would look like a crash.
        let mut child = process::Command::new(&self.program)
            .arg(WORKER_ARGUMENT)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()
            .map_err(system)?;
        let (sender, heard) = mpsc::sync_channel(64);
        let mut watch = Watch::new(job, start, self.timeout);
        let watched = listen(&mut child, sender).and_then(|commands| {
            protocol::send(&commands, brief);
            watch.until_end(&child, &commands, &heard, progress)
        });
        let usage = os::kill_and_reap(child).map_err(system)?;
        let elapsed = start.elapsed();
        watched.map_err(system)?;
        let drained = Instant::now() + GRACE;
        while let Ok(item) = heard.recv_timeout(drained.saturating_duration_since(Instant::now())) {
            watch.hear(item, &mut None);
        }
        watch.conclude(&usage, elapsed)
    }
}
