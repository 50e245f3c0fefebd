//! Why a chart cannot be made.

/// Why there is no such chart.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ChartError {
    /// Text that is no [`Width`].
    #[error("{0:?} is not column, text, page, or a width from 70mm to 500mm")]
    Width(String),
    /// A name that the results, or the kinds of chart, do not have.
    #[error("there is no {what} {name:?}; choose from: {known}")]
    Unknown {
        /// What was to be named.
        what: &'static str,
        /// The name asked for.
        name: String,
        /// The names there are.
        known: String,
    },
    /// The results lack what this kind of chart shows, or have too much of it.
    #[error("{0}")]
    Unsuited(String),
}

/// Refuses a chart that does not suit the results.
pub(super) fn require(holds: bool, otherwise: impl Into<String>) -> Result<(), ChartError> {
    (holds.then_some(())).ok_or_else(|| ChartError::Unsuited(otherwise.into()))
}
