//! The course of one replay: where its time went, and how its figures moved.
//!
//! Times are seconds of replay time. Every list is bounded, however long the trace.

use serde::{Deserialize, Serialize};

/// What `--profile` adds to a result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    /// The state at intervals, in order of time.
    pub series: Vec<Interval>,
    /// The operations during which the backend collected or reordered, in order of time.
    pub events: Vec<Pause>,
    /// The operations that took longest, longest first.
    pub costliest: Vec<Span>,
    /// The totals for each operator, longest first.
    pub operators: Vec<Total>,
    /// The totals for each phase label, longest first. A phase lasts until the next begins.
    pub phases: Vec<Total>,
    /// The longest single phases, in order of time.
    pub phase_spans: Vec<Span>,
}

/// An interval of a replay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// When it ended.
    pub seconds: f64,
    /// The operations done by then.
    pub operations: u64,
    /// The most live nodes after any of its operations.
    pub live_nodes: Option<u64>,
    /// The most nodes held, dead ones included, after any of its operations.
    pub held_nodes: Option<u64>,
    /// The resident memory of the process.
    pub rss_bytes: Option<u64>,
    /// The cache lookups within it.
    pub cache_lookups: Option<u64>,
    /// The cache hits within it.
    pub cache_hits: Option<u64>,
    /// Hits over lookups.
    pub cache_hit_rate: Option<f64>,
}

/// The former name of [`Interval`].
#[deprecated(note = "renamed to `Interval`; a sample is a finished run of a benchmark")]
pub type Sample = Interval;

/// Why a backend paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PauseKind {
    /// Garbage collection.
    Collection,
    /// Reordering.
    Reordering,
}

impl PauseKind {
    /// The word in every output.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Collection => "collection",
            Self::Reordering => "reordering",
        }
    }
}

/// Collections or reorderings within one operation, or within neighbouring ones if there are many.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pause {
    /// Which of the two.
    pub kind: PauseKind,
    /// The place of the first such operation in the trace.
    pub place: String,
    /// When that operation began.
    pub start: f64,
    /// How many there were.
    pub count: u64,
    /// How long they took, if the backend times them.
    pub seconds: Option<f64>,
}

/// What some operations cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// How many they were.
    pub operations: u64,
    /// Their time, with the collection and reordering that they set off.
    pub seconds: f64,
    /// Their sub-operations.
    pub sub_operations: Option<u64>,
    /// The nodes that they created.
    pub nodes_created: Option<u64>,
}

/// The sum of two counts, of which any may be unknown.
pub fn sum<T: std::ops::Add<Output = T>>(first: Option<T>, second: Option<T>) -> Option<T> {
    first.into_iter().chain(second).reduce(|a, b| a + b)
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.operations += other.operations;
        self.seconds += other.seconds;
        self.sub_operations = sum(self.sub_operations, other.sub_operations);
        self.nodes_created = sum(self.nodes_created, other.nodes_created);
    }
}

/// One operation or phase.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    /// The operator, or the phase's label.
    pub name: String,
    /// Its line or index in the trace.
    pub place: String,
    /// When it began.
    pub start: f64,
    /// What it cost.
    #[serde(flatten)]
    pub cost: Cost,
}

/// All the operations of one operator, or of the phases with one label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Total {
    /// The operator or label.
    pub name: String,
    /// What they cost.
    #[serde(flatten)]
    pub cost: Cost,
}
