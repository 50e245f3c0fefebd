//! The result of one replay, as `replay --format json` prints it.

use std::collections::BTreeMap;
use std::fmt;

use bddtrace_ddi::{Fidelity, Settings};
use serde::{Deserialize, Serialize};

use crate::profile::Profile;
use crate::{Environment, Metric, Metrics};

/// The version of the JSON objects and of the results folder.
pub const SCHEMA: u32 = 1;

/// How a replay ended. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It reached the end and no check failed.
    Ok,
    /// The backend cannot do an operation of the trace.
    Unsupported,
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// The backend's limit on nodes was reached.
    NodeLimit,
    /// The backend crashed, or failed in its own way.
    Crash,
    /// A check failed.
    Mismatch,
}

impl Status {
    /// The word in every output.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Unsupported => "unsupported",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::NodeLimit => "node-limit",
            Self::Crash => "crash",
            Self::Mismatch => "mismatch",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// How the recorded values fared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checks {
    /// Those that the replay reproduced.
    pub passed: u64,
    /// Those that it contradicted.
    pub failed: u64,
    /// Those that may rightly differ, because the order or an earlier choice does.
    pub not_comparable: u64,
}

/// A recorded value that the replay contradicted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FailedCheck {
    /// The line or index of the operation.
    pub place: String,
    /// The operation's name.
    pub operation: String,
    /// What was checked, such as `size` or `fingerprint`.
    pub property: String,
    /// The recorded value.
    pub expected: String,
    /// The backend's value.
    pub actual: String,
}

impl fmt::Display for FailedCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}: expected {} {}, got {}",
            self.place, self.operation, self.property, self.expected, self.actual
        )
    }
}

/// A named result of a trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Output {
    /// Its name in the trace.
    pub name: String,
    /// Its size in the final order, without complement edges, terminals included.
    pub nodes: u64,
    /// Its satisfying assignments over all variables, in decimal.
    pub sat_count: String,
    /// Its fingerprint, in hexadecimal.
    pub fingerprint: String,
    /// Whether every correct backend must give this same function.
    pub comparable: bool,
}

/// All that is known of one replay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The format's version, [`SCHEMA`].
    pub schema: u32,
    /// The trace.
    pub trace: String,
    /// How much of its client's work the trace is, if it says.
    #[serde(default)]
    pub fidelity: Option<Fidelity>,
    /// The backend, as it was asked for.
    pub backend: String,
    /// The package's version, if it opened.
    pub backend_version: Option<String>,
    /// The settings that it really used.
    pub settings: Settings,
    /// What its process was given, if it had one of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub environment: Option<Environment>,
    /// The variables declared when the replay ended, if known.
    pub variables: Option<u32>,
    /// How it ended.
    pub status: Status,
    /// Where and why it ended, unless that was the end of a whole trace.
    pub message: Option<String>,
    /// The tally of checks.
    pub checks: Checks,
    /// The first checks that failed.
    pub failures: Vec<FailedCheck>,
    /// The operations for which our fallback stood in for the backend.
    pub emulated: Vec<String>,
    /// The kinds of order change that the backend refused, and the replay went on without.
    pub refused: Vec<String>,
    /// What was asked for and not done, such as an option that had no effect.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The shared diagram of all outputs, without complement edges, terminals included.
    pub output_nodes: Option<u64>,
    /// The same with complement edges and one terminal.
    pub output_nodes_complement: Option<u64>,
    /// Each output, after a checked replay that reached the end.
    pub outputs: Option<Vec<Output>>,
    /// The figures, up to where it ended.
    pub metrics: Metrics,
    /// Why a metric that was asked for is null, by its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unavailable: BTreeMap<String, String>,
    /// The course of a profiled replay.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<Profile>,
    /// The variables' numbers in the final order, top first, if that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<Vec<u32>>,
}

impl RunResult {
    /// The result of a replay in which nothing has happened yet.
    pub fn new(trace: impl Into<String>, backend: impl Into<String>) -> Self {
        Self {
            schema: SCHEMA,
            trace: trace.into(),
            fidelity: None,
            backend: backend.into(),
            backend_version: None,
            settings: Settings::new(),
            environment: None,
            variables: None,
            status: Status::Ok,
            message: None,
            checks: Checks::default(),
            failures: Vec::new(),
            emulated: Vec::new(),
            refused: Vec::new(),
            warnings: Vec::new(),
            output_nodes: None,
            output_nodes_complement: None,
            outputs: None,
            metrics: Metrics::default(),
            unavailable: BTreeMap::new(),
            profile: None,
            order: None,
        }
    }

    /// Says why the replay ended early. A wrong answer seen before that remains the status.
    pub fn end(&mut self, status: Status, message: impl fmt::Display) {
        self.status = if self.checks.failed > 0 {
            Status::Mismatch
        } else {
            status
        };
        self.message = Some(message.to_string());
    }

    /// Says why a metric is null.
    pub fn explain_null(&mut self, metric: impl Into<Metric>, reason: String) {
        self.unavailable
            .insert(metric.into().name().to_owned(), reason);
    }

    /// The name of an output that must be the same function in both runs, and is not.
    pub fn disagreement(&self, other: &Self) -> Option<&str> {
        let mut pairs = self.outputs.as_ref()?.iter().zip(other.outputs.as_ref()?);
        let found =
            pairs.find(|(a, b)| a.comparable && b.comparable && a.fingerprint != b.fingerprint);
        found.map(|(output, _)| output.name.as_str())
    }

    /// Whether another run should give the same counts. Racing threads rule that out, and so do
    /// addresses that vary, if the package hashes them. A profile allocates by the clock.
    pub fn is_repeatable(&self) -> bool {
        const HASH_INDICES: [&str; 9] = [
            "dfs", "bfs", "parallel", "complete", "more", "oxidd", "buddy", "libbdd", "sylvan",
        ];
        let package = package(&self.backend);
        let is_steady = match &self.environment {
            Some(given) => given.fixed_addresses && self.profile.is_none(),
            None => package != "cudd",
        };
        self.threads() == 1 && (is_steady || HASH_INDICES.contains(&package))
    }

    /// The threads that the backend says it used.
    pub fn threads(&self) -> usize {
        threads(&self.settings)
    }
}

/// The name of the backend that a spec gives options to.
pub(crate) fn package(spec: &str) -> &str {
    spec.split_once(':').map_or(spec, |(package, _)| package)
}

pub(crate) fn threads(settings: &Settings) -> usize {
    let count = settings.get("threads").and_then(|text| text.parse().ok());
    count.unwrap_or(1)
}
