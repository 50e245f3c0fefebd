//! What to replay, on what, and how.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use bddtrace_ddi::{Config, ReorderMethod, Spec, Var};
use bddtrace_results::{InstructionCounter, RunResult};
use bddtrace_traces::Dialect;

/// One replay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The trace file.
    pub path: PathBuf,
    /// What results and messages call it.
    pub name: String,
    /// The `exists` dialect of a text trace, or `None` to detect it.
    pub dialect: Option<Dialect>,
    /// The backend.
    pub spec: Spec,
    /// Whether to check sizes and fingerprints, and describe the outputs.
    pub check: bool,
    /// Whether the backend keeps its costly counters.
    pub profile: bool,
    /// Whether the result has a profile even without `profile`, from the cheap counters alone.
    pub timeline: bool,
    /// The backend's memory budget in bytes.
    pub memory: u64,
    /// How to reorder in place of the trace's own reordering, or `None` to follow the trace.
    pub reorder: Option<Reordering>,
    /// The initial order of all the trace's variables, in place of every order that it records.
    pub order: Option<Vec<Var>>,
    /// Whether the result gives the final order.
    pub report_order: bool,
    /// What counts the instructions of the timed region, if anything. Valgrind needs an isolated run.
    pub instructions: Option<InstructionCounter>,
}

impl Job {
    /// A plain replay of a trace.
    pub fn new(path: &Path, spec: Spec) -> Self {
        Self {
            path: path.to_owned(),
            name: path.display().to_string(),
            dialect: None,
            spec,
            check: false,
            profile: false,
            timeline: false,
            memory: Config::DEFAULT_MEMORY,
            reorder: None,
            order: None,
            report_order: false,
            instructions: None,
        }
    }

    pub(crate) fn config(&self) -> Config {
        let mut config = Config::default();
        config.options = self.spec.options.clone();
        config.memory = self.memory;
        config.profile = self.profile;
        config
    }

    pub(crate) fn blank_result(&self) -> RunResult {
        RunResult::new(&self.name, self.spec.to_string())
    }
}

/// When and how the backend reorders. An order that the trace imposes before its first operation
/// still holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reordering {
    /// `none`: never.
    Never,
    /// `METHOD`: whenever the backend sees fit.
    Automatic(ReorderMethod),
    /// `METHOD@checkpoints`: where the trace says that its client would.
    AtCheckpoints(ReorderMethod),
    /// `METHOD@once`: before the first relational product, when the transition relation is built.
    Once(ReorderMethod),
    /// `METHOD@end`: once, after the last operation.
    AtEnd(ReorderMethod),
}

impl Reordering {
    pub(crate) fn method(self) -> Option<ReorderMethod> {
        match self {
            Self::Never => None,
            Self::Automatic(method)
            | Self::AtCheckpoints(method)
            | Self::Once(method)
            | Self::AtEnd(method) => Some(method),
        }
    }
}

/// Text that is no [`Reordering`].
#[derive(Debug, thiserror::Error)]
#[error(
    "{0:?} is not none, METHOD, METHOD@checkpoints, METHOD@once or METHOD@end; the methods are {methods}",
    methods = Vec::from_iter(ReorderMethod::ALL.iter().map(|method| method.name())).join(", ")
)]
pub struct BadReordering(String);

impl FromStr for Reordering {
    type Err = BadReordering;

    fn from_str(text: &str) -> Result<Self, BadReordering> {
        let (method, when) = text.split_once('@').unwrap_or((text, "auto"));
        match (ReorderMethod::from_name(method), when) {
            _ if text == "none" => Ok(Self::Never),
            (Some(method), "auto") => Ok(Self::Automatic(method)),
            (Some(method), "checkpoints") => Ok(Self::AtCheckpoints(method)),
            (Some(method), "once") => Ok(Self::Once(method)),
            (Some(method), "end") => Ok(Self::AtEnd(method)),
            _ => Err(BadReordering(text.to_owned())),
        }
    }
}

impl fmt::Display for Reordering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Never => f.write_str("none"),
            Self::Automatic(method) => write!(f, "{method}"),
            Self::AtCheckpoints(method) => write!(f, "{method}@checkpoints"),
            Self::Once(method) => write!(f, "{method}@once"),
            Self::AtEnd(method) => write!(f, "{method}@end"),
        }
    }
}
