//! Watching a child: its limits, what it says, and how it ended.

use std::io::{self, BufRead, BufReader, BufWriter, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{self, Child, ChildStdin};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use bddtrace_results::{Measure, Metric, RunResult, Status};

use super::protocol::{self, Command, Message};
use crate::{Job, os};

/// How often the child's time and memory are looked at.
const TICK: Duration = Duration::from_millis(10);
const PROGRESS_TICK: Duration = Duration::from_millis(100);
/// How long a child has, at the time limit, to finish its operation and report.
pub const GRACE: Duration = Duration::from_millis(500);
/// The shares of either limit at which the child reports, in case it must be killed later.
const MILESTONES: [f64; 3] = [0.5, 0.75, 0.9];
const LAST_WORDS_BYTES: usize = 600;

/// What Rust and Sylvan say before they end the process for lack of memory.
const OUT_OF_MEMORY: [&str; 2] = ["memory allocation of", "Unique table full"];

/// A gap this long between two looks means that we were stopped, as by a batch system.
const SUSPENSION: Duration = Duration::from_secs(1);

pub type Progress<'a> = Option<&'a mut dyn FnMut(u64, Option<u64>)>;

/// Why a child gave no result. A crash or a limit is a result, not one of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IsolateError {
    /// The child found fault with the trace, the backend's name or its options.
    #[error("{0}")]
    Rejected(String),
    /// Instructions were asked for, and nothing here can count them.
    #[error("cannot count instructions: {0}")]
    NoCounter(&'static str),
    /// The child could not be started or watched.
    #[error("cannot run {}: {source}", program.display())]
    System {
        /// The program.
        program: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
}

/// The resident memory at which a child is killed: the backend's budget and 32 MiB for the
/// player, and in a checked run the budget again for copies of diagrams. Pages of files, such as
/// a large library's code, do not count.
pub fn resident_limit(budget: u64, check: bool) -> u64 {
    budget
        .saturating_mul(1 + u64::from(check))
        .saturating_add(32 << 20)
}

pub enum Heard {
    Message(Message),
    Stderr(Vec<u8>),
}

/// Passes on all that the child writes, and gives the pipe to it.
pub fn listen(child: &mut Child, sender: SyncSender<Heard>) -> io::Result<ChildStdin> {
    let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (Some(stdin), Some(stdout), Some(mut stderr)) = pipes else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    let messages = sender.clone();
    thread::Builder::new().spawn(move || {
        let lines = BufReader::new(stdout).split(b'\n').map_while(Result::ok);
        let mut parsed = lines.filter_map(|line| serde_json::from_slice(&line).ok());
        parsed.all(|message| messages.send(Heard::Message(message)).is_ok())
    })?;
    thread::Builder::new().spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(length @ 1..) = stderr.read(&mut buffer)
            && sender
                .send(Heard::Stderr(buffer[..length].to_vec()))
                .is_ok()
        {}
    })?;
    Ok(stdin)
}

pub struct Watch {
    start: Instant,
    timeout: Option<Duration>,
    pub resident_limit: u64,
    /// Whether the run was stopped for a while, so that its times are not its own.
    pub was_suspended: bool,
    /// The latest that the child has reported.
    result: RunResult,
    /// Whether that is final, or why there will be none.
    answer: Option<Result<(), String>>,
    exceeded: Option<Status>,
    /// The child's peak memory, as last read while it lived.
    own_peak: Option<u64>,
    /// The most that it has had resident of mapped files.
    files: u64,
    last_words: Vec<u8>,
}

impl Watch {
    pub fn new(job: &Job, start: Instant, timeout: Option<Duration>) -> Self {
        Self {
            start,
            timeout,
            resident_limit: resident_limit(job.memory, job.check),
            result: job.blank_result(),
            was_suspended: false,
            answer: None,
            exceeded: None,
            own_peak: None,
            files: 0,
            last_words: Vec::new(),
        }
    }

    /// Returns when the child has ended or must be killed.
    pub fn until_end(
        &mut self,
        child: &Child,
        commands: &ChildStdin,
        heard: &Receiver<Heard>,
        mut progress: Progress<'_>,
    ) -> io::Result<()> {
        let (mut next_tick, mut next_progress, mut milestones) = (TICK, PROGRESS_TICK, 0);
        let (mut stopped_at, mut last_look) = (None, Duration::ZERO);
        loop {
            match heard.recv_timeout(TICK) {
                Ok(item) => self.hear(item, &mut progress),
                Err(RecvTimeoutError::Timeout) => {}
                // The pipes close a moment before the child can be reaped.
                Err(RecvTimeoutError::Disconnected) => thread::sleep(TICK / 100),
            }
            let now = self.start.elapsed();
            self.was_suspended |= now - std::mem::replace(&mut last_look, now) > SUSPENSION;
            if os::has_ended(child)? {
                return Ok(());
            }
            if now < next_tick {
                continue;
            }
            next_tick = now + TICK;
            self.own_peak = self.own_peak.max(os::peak_rss(child.id()));
            self.files = self.files.max(os::resident_files(child.id()).unwrap_or(0));
            let data = self.own_peak.unwrap_or(0).saturating_sub(self.files);
            let memory = data as f64 / self.resident_limit as f64;
            let time = self
                .timeout
                .map_or(0.0, |limit| now.div_duration_f64(limit));
            if memory > 1.0 {
                self.exceeded.get_or_insert(Status::Memory);
                return Ok(());
            } else if let Some(then) = stopped_at {
                if now > then + GRACE {
                    return Ok(());
                }
            } else if time >= 1.0 {
                stopped_at = Some(now);
                if self.answer.is_none() {
                    self.exceeded = Some(Status::Timeout);
                    protocol::send(BufWriter::new(commands), &Command::Stop);
                }
            } else if MILESTONES
                .get(milestones)
                .is_some_and(|&share| time.max(memory) >= share)
            {
                milestones += 1;
                protocol::send(BufWriter::new(commands), &Command::Report);
            } else if progress.is_some() && now >= next_progress {
                next_progress = now + PROGRESS_TICK;
                protocol::send(BufWriter::new(commands), &Command::Progress);
            }
        }
    }

    pub fn hear(&mut self, item: Heard, progress: &mut Progress<'_>) {
        match item {
            Heard::Message(Message::Progress { done, total }) => {
                if let Some(progress) = progress {
                    progress(done, total);
                }
            }
            Heard::Message(Message::Interim(result)) => self.result = *result,
            Heard::Message(Message::Done { result, peak_rss }) => {
                (self.result, self.answer) = (*result, Some(Ok(())));
                self.own_peak = self.own_peak.max(peak_rss);
            }
            Heard::Message(Message::Rejected(why)) => self.answer = Some(Err(why)),
            Heard::Stderr(bytes) => {
                self.last_words.extend(bytes);
                self.last_words
                    .drain(..self.last_words.len().saturating_sub(LAST_WORDS_BYTES));
            }
        }
    }

    /// On Linux the figure of `wait4` starts from the peak of the process that spawned the child.
    /// Where it does not clearly exceed that, only the child's own figure says anything.
    fn peak_rss(&self, usage: &os::Usage) -> Option<u64> {
        match os::peak_rss(process::id()) {
            Some(inherited) if usage.peak_rss_bytes <= inherited + (1 << 20) => self.own_peak,
            _ => Some(usage.peak_rss_bytes),
        }
    }

    pub fn conclude(self, usage: &os::Usage, elapsed: Duration) -> Result<RunResult, IsolateError> {
        let peak = self.peak_rss(usage);
        let answered = self
            .answer
            .transpose()
            .map_err(IsolateError::Rejected)?
            .is_some();
        let mut result = self.result;
        if let Some(peak) = peak {
            result.metrics.set(Metric::MEMORY, peak);
        }
        result.metrics.set(Measure::ProcessSeconds, elapsed);
        result
            .metrics
            .set(Measure::MinorPageFaults, usage.minor_faults);
        result
            .metrics
            .set(Measure::MajorPageFaults, usage.major_faults);
        let faults = (usage.minor_faults + usage.major_faults) as f64;
        result
            .metrics
            .set(Measure::PageFaultsPerSecond, faults / elapsed.as_secs_f64());
        if answered && result.status != Status::Ok {
            return Ok(result);
        }
        let last_words = String::from_utf8_lossy(&self.last_words);
        let last_words = Vec::from_iter(last_words.split_whitespace()).join(" ");
        // A peak between two looks counts as well, so that the status does not depend on luck.
        let too_large =
            peak.is_some_and(|peak| peak.saturating_sub(self.files) > self.resident_limit);
        let (status, mut cause) = match self.exceeded.or(too_large.then_some(Status::Memory)) {
            Some(Status::Timeout) => (Status::Timeout, "the time limit was reached".into()),
            Some(status) => {
                let limit = self.resident_limit as f64 / f64::from(1 << 20);
                (status, format!("resident memory passed {limit:.1} MiB"))
            }
            None if answered => return Ok(result),
            None if OUT_OF_MEMORY.iter().any(|words| last_words.contains(words)) => {
                (Status::Memory, last_words)
            }
            None => {
                // A batch system ends a job by signalling all of its processes. If we are next,
                // this run must stay unfinished rather than be recorded as a crash.
                if matches!(
                    usage.status.signal(),
                    Some(libc::SIGTERM | libc::SIGINT | libc::SIGHUP | libc::SIGKILL)
                ) {
                    thread::sleep(GRACE);
                }
                let separator = if last_words.is_empty() { "" } else { ": " };
                (
                    Status::Crash,
                    format!(
                        "the process ended with {}{separator}{last_words}",
                        usage.status
                    ),
                )
            }
        };
        if !answered && let Some(operations) = result.metrics.real(Measure::Operations) {
            cause += &format!("; replay time and counters are those after {operations} operations");
        }
        result.end(status, cause);
        Ok(result)
    }
}
