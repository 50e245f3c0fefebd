//! What results mean, and how that is shown.
//!
//! [`results`] is the folder that a benchmark fills, [`summary`] and [`compare`] judge it, and
//! [`diagnosis`] and [`study`] explain it. [`chart`], [`report`] and [`export`] write these in each
//! output format. Within the crate, `analysis` finds all this as data, and `wording` says it.
//!
//! ```
//! use bddtrace_metrics::results::Results;
//! use bddtrace_metrics::summary::Summary;
//! use bddtrace_metrics::{Metric, export};
//!
//! let results = Results::load("tests/results/version-1".as_ref())?;
//! let summary = Summary::of(&results);
//! assert!(summary.rows[0].spread(Metric::TIME).is_some());
//! export::summary_page(&summary, &[Metric::MEMORY]).latex(&mut std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]
// Without charts, the analysis still finds what they would show.
#![cfg_attr(not(feature = "charts"), allow(dead_code, unused_imports))]

mod analysis;
#[cfg(feature = "charts")]
pub mod chart;
mod definitions;
pub mod export;
mod numbers;
mod records;
#[cfg(feature = "charts")]
pub mod report;
pub mod statistics;
mod wording;

pub use bddtrace_results::{
    Checks, Definition, FailedCheck, Invariant, Measure, Metric, Metrics, Output, RunResult,
    SCHEMA, Status, UnknownMetric, profile, reference_page,
};

/// The results folder: a plan, and the samples taken so far.
pub mod results {
    pub use bddtrace_results::{
        BackendEntry, Conditions, Folder, Journal, LATEST, Labels, Machine, Plan, Results,
        ResultsError, Round, RunId, Sample, SampleFault, TraceEntry, merge,
    };
}

/// The summary of a benchmark: each trace on each backend, and the means over traces.
pub mod summary {
    pub use bddtrace_results::Standing;

    pub use crate::analysis::cell::Cell;
    pub use crate::analysis::summary::{Mean, Row};
    pub use crate::statistics::CONFIDENCE;
    pub use crate::wording::summary::Summary;
}

/// The regression gate: whether new results are worse than a base.
pub mod compare {
    pub use crate::analysis::compare::{CompareError, Finding, Gate, Rule, Side, Verdict};
    pub use crate::wording::comparison::{Comparison, compare};
}

/// Where a difference between two runs comes from.
pub mod diagnosis {
    pub use crate::analysis::diagnosis::CauseKind;
    pub use crate::wording::diagnosis::{Cause, Diagnosis};
    pub use crate::wording::unfinished::Unfinished;
}

/// What to tell the user of a trace that is not faithful.
pub mod fidelity {
    pub use crate::wording::fidelity::{advice, warning, warnings};
}

/// Published experiments: which runs each needs, and what their results say of the paper's claim.
pub mod study {
    pub use crate::analysis::study::{Arm, Evidence, Study, Verdict, budgets};
    pub use crate::wording::study::Conclusion;

    /// The former name of [`Conclusion`].
    #[deprecated(note = "renamed to `Conclusion`; a finding is one line of a comparison")]
    pub type Finding = Conclusion;
}
