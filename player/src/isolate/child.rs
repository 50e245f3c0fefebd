//! The child's side of an isolated replay.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Lines};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Barrier, Mutex, PoisonError};
use std::{process, thread};

use bddtrace_ddi::Open;
use bddtrace_results::{Environment, Measure, RunResult};

use super::pages;
use super::protocol::{self, Brief, Command, Message};
use crate::replay::{self, Control, Opener, Request};
use crate::trace::open_trace;
use crate::{Job, ReplayError, os};

/// The replay that a parent has asked of this process.
#[derive(Debug)]
pub struct Assignment {
    job: Job,
    has_trace: bool,
    environment: Environment,
    link: Arc<Link>,
}

#[derive(Debug)]
struct Link {
    /// The buffer is made beforehand, so that reporting does not move the backend's allocations.
    to_parent: Mutex<BufWriter<File>>,
    control: Control,
}

impl Assignment {
    /// Reads the assignment from standard input. From here on, this process dies with its parent.
    ///
    /// Call it first thing: to get huge pages it may start the program again.
    pub fn receive() -> io::Result<Self> {
        let mut environment = Environment::default();
        environment.huge_pages = pages::settle();
        environment.fixed_addresses = os::memory::has_fixed_addresses();
        let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        let mut lines = BufReader::new(input).lines();
        let brief: Brief = serde_json::from_str(&lines.next().transpose()?.unwrap_or_default())?;
        let assignment = Self {
            job: brief.job().map_err(io::Error::other)?,
            has_trace: brief.path.is_some(),
            environment,
            link: Arc::new(Link {
                to_parent: Mutex::new(BufWriter::new(os::take_stdout()?)),
                control: Control::default(),
            }),
        };
        // When the whole machine runs out of memory, the kernel should take this run, not the parent.
        let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
        let link = Arc::clone(&assignment.link);
        // A thread maps memory as it starts, which must not race with the backend's first mappings.
        let started = Arc::new(Barrier::new(2));
        let signal = Arc::clone(&started);
        thread::Builder::new().spawn(move || {
            drop(std::hint::black_box(Box::new(0u8)));
            signal.wait();
            link.obey(lines)
        })?;
        started.wait();
        if !brief.pin.is_empty()
            && let Err(error) = os::pin(&brief.pin)
        {
            assignment.reject(format!("cannot pin to processors {:?}: {error}", brief.pin));
        }
        Ok(assignment)
    }

    /// The name of the backend that is asked for.
    pub fn backend(&self) -> &str {
        &self.job.spec.name
    }

    /// Carries the assignment out on this backend, answers the parent, and exits.
    pub fn serve<B: Open>(&self) -> ! {
        self.serve_with(replay::open::<B>)
    }

    fn serve_with(&self, open: Opener) -> ! {
        let (job, link) = (&self.job, &*self.link);
        let mapped = (!self.has_trace).then(os::memory::mapped_code);
        let finish = |outcome: &Result<RunResult, ReplayError>| -> ! {
            match outcome {
                Ok(result) => link.finish(result.clone(), mapped.as_ref()),
                Err(error) => self.reject(error),
            }
        };
        let mut blank = job.blank_result();
        blank.environment = Some(self.environment.clone());
        let mut interim = |result: &RunResult| link.send(&Message::Interim(result));
        let reader = self.has_trace.then(|| open_trace(job)).transpose();
        finish(&reader.and_then(|reader| {
            replay::steered(
                open,
                (job, blank),
                reader,
                &link.control,
                &mut interim,
                &|o| finish(o),
            )
        }))
    }

    /// Tells the parent that the assignment makes no sense, and exits.
    pub fn reject(&self, why: impl Display) -> ! {
        self.link.send(&Message::Rejected(why.to_string()));
        process::exit(0)
    }
}

impl Link {
    fn send(&self, message: &Message<&RunResult>) {
        let mut pipe = self
            .to_parent
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        protocol::send(&mut *pipe, message);
    }

    /// Exits without taking the backend down, which can last as long as a replay.
    /// The result lists the code that has been loaded since `mapped`, if that is given.
    fn finish(&self, mut result: RunResult, mapped: Option<&BTreeSet<PathBuf>>) -> ! {
        if let (Some(before), Some(environment)) = (mapped, &mut result.environment) {
            environment.libraries = os::memory::mapped_code()
                .difference(before)
                .cloned()
                .collect();
        }
        if let Some(bytes) = os::proc_bytes("/proc/self/smaps_rollup", "AnonHugePages") {
            result.metrics.set(Measure::HugePageBytes, bytes);
        }
        self.send(&Message::Done {
            result: &result,
            peak_rss: os::peak_rss(process::id()),
        });
        process::exit(0)
    }

    fn obey(&self, lines: Lines<BufReader<File>>) -> ! {
        for line in lines.map_while(Result::ok) {
            match serde_json::from_str(&line) {
                Ok(Command::Report) => self.control.ask(Request::Report),
                Ok(Command::Stop) => self.control.ask(Request::Stop),
                Ok(Command::Progress) => self.send(&Message::Progress {
                    done: self.control.done.load(Relaxed),
                    total: Some(self.control.total.load(Relaxed)).filter(|&total| total > 0),
                }),
                Err(_) => break,
            }
        }
        os::kill_own_group()
    }
}
