//! Charts fit for a paper: SVG, PDF and PNG, each with its data as CSV.
//!
//! ```
//! use bddtrace_metrics::chart::{Chart, Format, Kind, Selection, Width};
//! use bddtrace_metrics::results::Results;
//!
//! let results = Results::load("tests/results/version-1".as_ref())?;
//! let chart = Chart::of(Kind::Cactus, &results, &Selection::default())?;
//! let mut pdf = Vec::new();
//! chart.write(Format::Pdf, Width::COLUMN, &mut pdf)?;
//! assert!(pdf.starts_with(b"%PDF"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod bars;
mod canvas;
mod convert;
mod curves;
mod error;
mod format;
mod heat;
mod kinds;
mod picture;
mod scatter;
mod selection;
mod split;
mod style;
mod sweep;
#[cfg(test)]
mod tests;

pub use error::ChartError;
pub use format::{Format, Width};
pub use kinds::Kind;
pub(crate) use picture::Body;
pub use picture::Chart;
pub use selection::Selection;
