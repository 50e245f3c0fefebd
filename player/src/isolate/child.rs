//! The child's side of an isolated replay.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Lines};
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::{process, thread};

use bddtrace_ddi::Open;
use bddtrace_results::RunResult;

use super::protocol::{self, Brief, Command, Message};
use crate::replay::{self, Control, Opener, Request};
use crate::trace::open_trace;
use crate::{Job, ReplayError, os};

/// The replay that a parent has asked of this process.
#[derive(Debug)]
pub struct Assignment {
    job: Job,
    has_trace: bool,
    link: Arc<Link>,
}

#[derive(Debug)]
struct Link {
    to_parent: Mutex<File>,
    control: Control,
}

impl Assignment {
    /// Reads the assignment from standard input. From here on, this process dies with its parent.
    pub fn receive() -> io::Result<Self> {
        let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        let mut lines = BufReader::new(input).lines();
        let brief: Brief = serde_json::from_str(&lines.next().transpose()?.unwrap_or_default())?;
        let assignment = Self {
            job: brief.job().map_err(io::Error::other)?,
            has_trace: brief.path.is_some(),
            link: Arc::new(Link {
                to_parent: Mutex::new(os::take_stdout()?),
                control: Control::default(),
            }),
        };
        // When the whole machine runs out of memory, the kernel should take this run, not the parent.
        let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
        let link = Arc::clone(&assignment.link);
        thread::Builder::new().spawn(move || link.obey(lines))?;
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
        let mut interim =
            |result: &RunResult| link.send(&Message::Interim(Box::new(result.clone())));
        let reader = self.has_trace.then(|| open_trace(job)).transpose();
        let outcome = reader.and_then(|reader| {
            replay::steered(open, job, reader, &link.control, &mut interim, &|outcome| {
                link.finish(outcome)
            })
        });
        link.finish(&outcome)
    }

    /// Tells the parent that the assignment makes no sense, and exits.
    pub fn reject(&self, why: impl Display) -> ! {
        self.link.send(&Message::Rejected(why.to_string()));
        process::exit(0)
    }
}

impl Link {
    fn send(&self, message: &Message) {
        let pipe = self
            .to_parent
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        protocol::send(&*pipe, message);
    }

    /// Exits without taking the backend down, which can last as long as a replay.
    fn finish(&self, outcome: &Result<RunResult, ReplayError>) -> ! {
        self.send(&match outcome {
            Ok(result) => Message::Done {
                result: Box::new(result.clone()),
                peak_rss: os::peak_rss(process::id()),
            },
            Err(error) => Message::Rejected(error.to_string()),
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
