//! Why two sets of results cannot be compared.

/// Why a comparison cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// A rule names no metric.
    #[error(transparent)]
    Metric(#[from] crate::UnknownMetric),
    /// A rule's threshold is no percentage.
    #[error("the threshold {0:?} is not a percentage such as 2.5%")]
    Threshold(String),
    /// A side has no backend of this name.
    #[error("the results have no backend {name:?}; they have: {known}")]
    UnknownBackend {
        /// The name asked for.
        name: String,
        /// The names there are.
        known: String,
    },
    /// One folder does not say which two backends to compare.
    #[error("name two different backends of the run with --base and --new")]
    Ambiguous,
    /// No backend is on both sides.
    #[error("the results have no backend in common; pair two with --base and --new")]
    NoCommonBackend,
    /// One name stands for two traces.
    #[error("trace {0} has different contents in the two results, so they cannot be compared")]
    DifferentTrace(String),
    /// No trace is on both sides.
    #[error("the results are of different traces, so they cannot be compared")]
    NoCommonTrace,
    /// The gate would pass whatever happened.
    #[error("neither side reports any of the chosen metrics")]
    NothingToJudge,
}
