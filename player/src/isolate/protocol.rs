//! What parent and child say to each other: JSON, one value a line.

use std::ffi::OsString;
use std::io::{self, Write};

use bddtrace_ddi::Var;
use bddtrace_results::{InstructionCounter, RunResult};
use serde::{Deserialize, Serialize};

use crate::Job;

/// The argument that makes a program a worker.
pub const WORKER_ARGUMENT: &str = "worker";

/// The parent's first line.
#[derive(Debug, Serialize, Deserialize)]
pub struct Brief {
    /// Without a trace the child only opens the backend. A path need not be UTF-8.
    pub path: Option<OsString>,
    name: String,
    dialect: Option<String>,
    spec: String,
    check: bool,
    profile: bool,
    #[serde(default)]
    timeline: bool,
    memory: u64,
    reorder: Option<String>,
    order: Option<Vec<u32>>,
    report_order: bool,
    #[serde(default)]
    instructions: Option<InstructionCounter>,
    pub pin: Vec<usize>,
}

impl Brief {
    pub fn new(job: &Job, pin: &[usize]) -> Self {
        Self {
            path: Some(job.path.clone().into()),
            name: job.name.clone(),
            dialect: job.dialect.map(|dialect| dialect.to_string()),
            spec: job.spec.to_string(),
            check: job.check,
            profile: job.profile,
            timeline: job.timeline,
            memory: job.memory,
            reorder: job.reorder.map(|how| how.to_string()),
            order: job
                .order
                .as_ref()
                .map(|order| order.iter().map(|var| var.number()).collect()),
            report_order: job.report_order,
            instructions: job.instructions,
            pin: pin.to_vec(),
        }
    }

    pub fn job(&self) -> Result<Job, Box<dyn std::error::Error + Send + Sync>> {
        Ok(Job {
            path: self.path.clone().unwrap_or_default().into(),
            name: self.name.clone(),
            dialect: self.dialect.as_deref().map(str::parse).transpose()?,
            spec: self.spec.parse()?,
            check: self.check,
            profile: self.profile,
            timeline: self.timeline,
            memory: self.memory,
            reorder: self.reorder.as_deref().map(str::parse).transpose()?,
            order: self
                .order
                .as_ref()
                .map(|order| order.iter().copied().map(Var::new).collect()),
            report_order: self.report_order,
            instructions: self.instructions,
        })
    }
}

/// The parent's further lines. When they end, the parent is gone.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Command {
    Progress,
    Report,
    Stop,
}

/// The child's lines. It sends a borrowed result, and the parent reads an owned one.
#[derive(Debug, Serialize, Deserialize)]
pub enum Message<R = Box<RunResult>> {
    Progress { done: u64, total: Option<u64> },
    Interim(R),
    Done { result: R, peak_rss: Option<u64> },
    Rejected(String),
}

/// Sends a line. If the other side is gone, that shows in other ways.
pub fn send(mut pipe: impl Write, value: &impl Serialize) {
    let written = serde_json::to_writer(&mut pipe, value).map_err(io::Error::from);
    let _ = written
        .and_then(|()| pipe.write_all(b"\n"))
        .and_then(|()| pipe.flush());
}
