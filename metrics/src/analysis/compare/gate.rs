//! What the gate judges.

use std::str::FromStr;

use bddtrace_ddi::Counter;

use super::CompareError;
use crate::Metric;

/// A metric to judge, written `NAME` or `NAME=PERCENT`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule {
    /// The metric.
    pub metric: Metric,
    /// The least change that matters, as a fraction.
    pub threshold: f64,
}

impl From<Metric> for Rule {
    /// The threshold is 1% for a deterministic metric and 5% for another.
    fn from(metric: Metric) -> Self {
        let threshold = if metric.is_deterministic() {
            0.01
        } else {
            0.05
        };
        Self { metric, threshold }
    }
}

impl FromStr for Rule {
    type Err = CompareError;

    fn from_str(text: &str) -> Result<Self, CompareError> {
        let Some((name, percent)) = text.split_once('=') else {
            return Ok(text.parse::<Metric>()?.into());
        };
        let number = percent.strip_suffix('%').unwrap_or(percent).parse::<f64>();
        match number {
            Ok(number) if number >= 0.0 && number.is_finite() => Ok(Self {
                metric: name.parse()?,
                threshold: number / 100.0,
            }),
            _ => Err(CompareError::Threshold(percent.to_owned())),
        }
    }
}

/// What the gate looks at, and how sure it must be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gate {
    /// The metrics and their thresholds.
    pub rules: Vec<Rule>,
    /// The accepted chance that noise alone gives any significant result in a whole comparison.
    pub alpha: f64,
    /// Whether every rule must be judged, so that a metric which cannot be is a regression.
    /// Otherwise the gate judges those that suit the results.
    pub is_strict: bool,
}

impl Default for Gate {
    fn default() -> Self {
        let counters = [
            Counter::SubOperations,
            Counter::PeakNodes,
            Counter::NodesSifted,
        ];
        let metrics = [Metric::TIME, Metric::MEMORY, Metric::INSTRUCTIONS]
            .into_iter()
            .chain(counters.map(Metric::from));
        Self {
            rules: metrics.map(Rule::from).collect(),
            alpha: 0.01,
            is_strict: false,
        }
    }
}
