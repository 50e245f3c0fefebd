//! What a run yields, and where that is kept.
//!
//! [`Metric`] is the catalogue, and [`RunResult`] the outcome of one replay, with its [`profile`].
//! A benchmark is a [`Plan`] of runs. A [`Folder`] stores a [`Sample`] for each, and [`Results`]
//! is what it holds.
//!
//! ```
//! use bddtrace_results::{Metric, RunResult};
//!
//! let mut result = RunResult::new("queens", "bfs");
//! result.metrics.set(Metric::TIME, 0.5);
//! assert_eq!(result.metrics.real("replay_seconds".parse::<Metric>()?), Some(0.5));
//! # Ok::<(), bddtrace_results::UnknownMetric>(())
//! ```
#![forbid(unsafe_code)]

mod catalogue;
mod definition;
mod environment;
mod error;
pub mod export;
mod folder;
mod invariant;
mod journal;
mod label;
mod mixture;
mod plan;
pub mod profile;
mod reference;
mod run;
mod samples;
mod standing;
mod values;

pub use catalogue::{Measure, Metric, UnknownMetric};
pub use definition::Definition;
pub use environment::{Environment, InstructionCounter};
pub use error::ResultsError;
pub use folder::{Folder, LATEST, merge};
pub use invariant::Invariant;
pub use journal::Journal;
pub use label::Labels;
pub use mixture::Mixture;
pub use plan::{BackendEntry, Conditions, Plan, Round, RunId, TraceEntry};
pub use reference::reference_page;
pub use run::{Checks, FailedCheck, Output, RunResult, SCHEMA, Status};
pub use samples::{Machine, Results, Sample, SampleFault};
pub use standing::Standing;
pub use values::Metrics;
