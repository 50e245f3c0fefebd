//! The judgement of one difference.

use bddtrace_results::{Definition, Standing};
use serde::{Serialize, Serializer};

use crate::Metric;
use crate::statistics::{Estimate, Spread};

/// The judgement of one difference. Later variants weigh more in the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// No change that matters.
    Unchanged,
    /// Better.
    Improvement,
    /// The samples cannot tell.
    Inconclusive,
    /// Worse.
    Regression,
}

impl Verdict {
    /// The word in every output.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unchanged => "unchanged",
            Self::Improvement => "improvement",
            Self::Inconclusive => "inconclusive",
            Self::Regression => "regression",
        }
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// One metric, or the outcome itself, of one trace on a pair of backends.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The trace's name in the base.
    pub trace: String,
    /// The backend's name in the base.
    pub base_backend: String,
    /// Its partner's name in the new results.
    pub new_backend: String,
    /// The metric, or `None` where a side has no figures that count.
    pub metric: Option<Metric>,
    /// The base's samples.
    pub base: Option<Spread>,
    /// The new samples.
    pub new: Option<Spread>,
    /// New over base.
    pub ratio: Option<Estimate>,
    /// The p-value after Holm's correction, where a test was made.
    pub p_value: Option<f64>,
    /// The judgement.
    pub verdict: Verdict,
    /// Why, where the figures do not say.
    pub reason: Option<String>,
    /// The same as data, from which `reason` is written.
    #[serde(skip)]
    pub(crate) why: Option<Reason>,
}

/// Why a finding has its verdict, where the figures do not say.
#[derive(Clone, Debug)]
pub enum Reason {
    /// The new results lack the trace or the backend.
    Missing,
    /// This output is another function.
    Output(String),
    /// The standings of the base and of the new side, and the reason for the latter.
    Standings([Standing; 2], Option<String>),
    /// Whether the base and the new side report the metric, where one does not.
    Reported([bool; 2]),
    /// The sides' instructions were counted by different means.
    Counters,
    /// The sides count the metric in these ways.
    Definitions([Definition; 2]),
    Zeros,
    TooFew,
    TooSmall,
    TooNoisy,
}

impl Finding {
    pub(super) fn because(self, verdict: Verdict, why: Reason) -> Self {
        let why = Some(why);
        Self {
            verdict,
            why,
            ..self
        }
    }
}
