//! What a benchmark runs, in which order, and with what provenance.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use bddtrace_ddi::{Config, Counter, Settings};
use serde::{Deserialize, Serialize};

use crate::{InstructionCounter, Measure, Metric, SCHEMA};

/// A trace of a plan.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraceEntry {
    /// Its name, which no other trace of the plan has.
    pub name: String,
    /// The file to replay: absolute, or relative to the results folder.
    pub path: PathBuf,
    /// The SHA-256 of that file.
    pub sha256: String,
}

/// A backend of a plan, with one choice of options.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BackendEntry {
    /// Its name, which no other backend of the plan has.
    pub name: String,
    /// `name[:key=value,...]`.
    pub spec: String,
    /// How the player has it reorder, as for `--reorder`.
    pub reorder: Option<String>,
    /// How the initial order is perturbed, as for `--perturb`, and the seed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub perturb: Option<(String, u64)>,
    /// Its memory budget, in the place of the plan's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory_bytes: Option<u64>,
    /// Whether it keeps the costly counters although the other backends may not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub profile: bool,
    /// The package's version, unless it crashed when asked.
    pub version: Option<String>,
    /// The settings that it reported once open.
    pub settings: Settings,
    /// The SHA-256 of the shared library that it loads, if it names one.
    pub library_sha256: Option<String>,
    /// The SHA-256 of each shared library that opening it loads, however it was found.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub libraries: BTreeMap<PathBuf, String>,
    /// The program whose child processes run it.
    pub program: PathBuf,
    /// The SHA-256 of that program.
    pub program_sha256: String,
}

impl BackendEntry {
    /// All that tells one build from another, wherever its files are.
    fn build(&self) -> impl PartialEq {
        let libraries = BTreeSet::from_iter(self.libraries.values());
        (
            &self.version,
            &self.program_sha256,
            &self.library_sha256,
            libraries,
        )
    }

    /// Its spec without the options.
    pub fn package(&self) -> &str {
        crate::run::package(&self.spec)
    }

    /// The threads that it says it uses.
    pub fn threads(&self) -> usize {
        crate::run::threads(&self.settings)
    }
}

/// What is the same for every run of a plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conditions {
    /// The time limit of a measured run.
    pub timeout_seconds: f64,
    /// The memory budget.
    pub memory_bytes: u64,
    /// Whether the costly counters are on.
    pub profile: bool,
    /// Unrecorded runs of each trace and backend before its first measured one.
    pub warmup: u32,
    /// Runs at the same time.
    pub jobs: usize,
    /// The processors that runs are pinned to, shared out among the jobs. Empty for any.
    pub pin: Vec<usize>,
    /// What counts the instructions of each measured run, if anything does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instructions: Option<InstructionCounter>,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            timeout_seconds: 600.0,
            memory_bytes: Config::DEFAULT_MEMORY,
            profile: false,
            warmup: 0,
            jobs: 1,
            pin: Vec::new(),
            instructions: None,
        }
    }
}

impl Conditions {
    /// Why no run can be made under these conditions, if none can.
    pub fn fault(&self) -> Option<String> {
        let (jobs, pinned) = (self.jobs, self.pin.len());
        if !(1e-6..=1e9).contains(&self.timeout_seconds) {
            Some("the timeout must be a positive number of seconds, at most 1e9".into())
        } else if !(1..=1024).contains(&jobs) {
            Some("there must be from 1 to 1024 jobs".into())
        } else if BTreeSet::from_iter(&self.pin).len() < pinned {
            Some("a processor is pinned twice".into())
        } else if pinned > 0 && pinned < jobs {
            Some(format!(
                "{jobs} jobs cannot share {pinned} pinned processors"
            ))
        } else {
            None
        }
    }
}

/// The contents of `plan.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The format's version, [`SCHEMA`].
    pub schema: u32,
    /// The version of bddtrace that made the plan.
    pub bddtrace_version: String,
    /// Free text, such as a commit.
    pub label: Option<String>,
    /// The study that it is the experiment of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub study: Option<String>,
    /// The traces.
    pub traces: Vec<TraceEntry>,
    /// The backends. The first is the baseline of the summary.
    pub backends: Vec<BackendEntry>,
    /// Measured runs of each trace and backend.
    pub repeat: u32,
    /// Whether each trace and backend has a checked run too.
    pub check: bool,
    /// The limits and other conditions.
    pub conditions: Conditions,
}

impl Default for Plan {
    /// A plan of this version, with a checked run and three repeats of nothing.
    fn default() -> Self {
        Self {
            schema: SCHEMA,
            bddtrace_version: env!("CARGO_PKG_VERSION").into(),
            label: None,
            study: None,
            traces: Vec::new(),
            backends: Vec::new(),
            repeat: 3,
            check: true,
            conditions: Conditions::default(),
        }
    }
}

/// A pass over all traces and backends. In files it is a number, 0 for the check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "u32", into = "u32")]
pub enum Round {
    /// The checked run, whose figures are not used.
    Check,
    /// A measured run, counted from 1.
    Measured(u32),
}

impl From<u32> for Round {
    fn from(number: u32) -> Self {
        match number {
            0 => Self::Check,
            _ => Self::Measured(number),
        }
    }
}

impl From<Round> for u32 {
    fn from(round: Round) -> Self {
        match round {
            Round::Check => 0,
            Round::Measured(number) => number,
        }
    }
}

impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Check => f.write_str("check"),
            Self::Measured(number) => write!(f, "repeat {number}"),
        }
    }
}

/// One run of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RunId {
    /// The pass.
    pub round: Round,
    /// The position in [`Plan::traces`].
    pub trace: usize,
    /// The position in [`Plan::backends`].
    pub backend: usize,
}

impl Plan {
    /// The most runs that a plan may have.
    pub const MAX_RUNS: u64 = 10_000_000;

    /// How messages name one of its runs.
    pub fn describe(&self, run: RunId) -> String {
        let (trace, backend) = (&self.traces[run.trace], &self.backends[run.backend]);
        format!("{} on {}, {}", trace.name, backend.name, run.round)
    }

    /// Every run, in order. The backends take turns on each trace, and each round starts with the
    /// next one, so that neither drift nor position favours any.
    pub fn runs(&self) -> impl Iterator<Item = RunId> {
        let (traces, backends) = (self.traces.len(), self.backends.len());
        (u32::from(!self.check)..=self.repeat).flat_map(move |round| {
            (0..traces * backends).map(move |at| RunId {
                round: round.into(),
                trace: at / backends,
                backend: (at + round as usize) % backends,
            })
        })
    }

    /// Whether the run is one of [`runs`](Self::runs).
    pub fn contains(&self, run: RunId) -> bool {
        (u32::from(!self.check)..=self.repeat).contains(&run.round.into())
            && run.trace < self.traces.len()
            && run.backend < self.backends.len()
    }

    /// The metrics that a dashboard gets unless others are asked for.
    pub fn usual_metrics(&self) -> Vec<Metric> {
        let mut metrics = vec![
            Metric::TIME,
            Metric::MEMORY,
            Counter::SubOperations.into(),
            Measure::CacheHitRate.into(),
            Counter::GcRuns.into(),
            Counter::GcSeconds.into(),
            Counter::PeakNodes.into(),
        ];
        if self.conditions.instructions.is_some() {
            metrics.insert(1, Measure::Instructions.into());
        }
        if self.conditions.profile || self.backends.iter().any(|backend| backend.profile) {
            metrics.push(Counter::PeakLiveNodes.into());
        }
        metrics
    }

    /// The metrics that a person is shown: the usual ones, and the cost of reordering.
    pub fn overview_metrics(&self) -> Vec<Metric> {
        let reordering = [Counter::Reorderings, Counter::ReorderSeconds].map(Metric::from);
        [&self.usual_metrics()[..], &reordering].concat()
    }

    /// Why the plan cannot be run, if it cannot.
    pub fn fault(&self) -> Option<String> {
        let cells = (self.traces.len() * self.backends.len()) as u64;
        if cells == 0 || self.repeat == 0 {
            Some("there must be at least one trace, backend and repeat".into())
        } else if cells.saturating_mul(self.repeat.into()) > Self::MAX_RUNS {
            Some(format!("there are more than {} runs", Self::MAX_RUNS))
        } else {
            self.conditions.fault()
        }
    }

    /// The first reason why samples of the two plans must not be mixed. Neither the number of
    /// repeats nor the places of files is one.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let traces = |plan: &Self| {
            plan.traces
                .iter()
                .map(|t| t.name.clone())
                .collect::<Vec<_>>()
        };
        let backends = |plan: &Self| -> Vec<_> {
            let identity = |b: &BackendEntry| {
                let b = b.clone();
                (
                    b.name,
                    b.spec,
                    b.reorder,
                    b.perturb,
                    b.memory_bytes,
                    b.profile,
                )
            };
            plan.backends.iter().map(identity).collect()
        };
        if traces(self) != traces(other) {
            return Some("the traces differ".into());
        }
        if backends(self) != backends(other) {
            return Some("the backends differ".into());
        }
        for (a, b) in self.traces.iter().zip(&other.traces) {
            if a.sha256 != b.sha256 {
                return Some(format!("the contents of trace {} differ", a.name));
            }
        }
        for (a, b) in self.backends.iter().zip(&other.backends) {
            if a.build() != b.build() {
                return Some(format!("the build of {} differs", a.name));
            }
            if a.settings != b.settings {
                return Some(format!("the settings of {} differ", a.name));
            }
        }
        if self.label != other.label || self.study != other.study {
            return Some("the label differs".into());
        }
        (self.check != other.check || self.conditions != other.conditions)
            .then(|| "the limits or other conditions differ".into())
    }
}
