//! The one rule by which every study reaches its verdict.
//!
//! A claim has one or more parts. Each is judged on the traces that are large enough for the study,
//! and only if there are enough of those, of each kind that the part speaks of.

use serde::Serialize;

use crate::analysis::grid::Datum;
use crate::statistics::Spread;

/// A part of a claim is not judged on fewer traces.
pub const FEWEST_TRACES: usize = 3;

/// How a paper's claim fares on some traces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// All of it holds.
    Holds,
    /// Some of it holds.
    Partly,
    /// None of it holds.
    Fails,
    /// The traces are too few or too small to tell, or their runs are missing.
    Open,
}

impl Verdict {
    /// From the parts of a claim, each of which holds, does not, or cannot be told.
    pub(super) fn of(parts: &[Option<bool>]) -> Self {
        if parts.contains(&None) {
            Self::Open
        } else if !parts.contains(&Some(false)) {
            Self::Holds
        } else if parts.contains(&Some(true)) {
            Self::Partly
        } else {
            Self::Fails
        }
    }
}

/// The spread of the figures of the large traces, if there are enough of them.
pub fn evidence(figures: &[Datum], is_large: &[bool]) -> Option<Spread> {
    let large = figures.iter().zip(is_large).filter(|pair| *pair.1);
    let values = Vec::from_iter(large.filter_map(|pair| Some(pair.0.ok()?.value)));
    Spread::of(&values).filter(|_| values.len() >= FEWEST_TRACES)
}
