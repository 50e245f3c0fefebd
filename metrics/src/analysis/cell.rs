//! The runs of one trace on one backend, and their figures.

use std::collections::BTreeSet;

use super::grid::{Datum, UNKNOWN};
use crate::profile::Profile;
use crate::results::Results;
use crate::statistics::{CONFIDENCE, Estimate, Ratio, Spread};
use crate::{Metric, RunResult, Status};
use bddtrace_results::{BackendEntry, Definition, Standing};

/// The runs of one trace on one backend.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell<'a> {
    /// What they add up to.
    pub standing: Standing,
    /// Why, unless the standing counts.
    pub reason: Option<String>,
    /// The checked run.
    pub check: Option<&'a RunResult>,
    /// The measured runs that have been made, in order, however they ended.
    pub runs: Vec<&'a RunResult>,
    backend: &'a BackendEntry,
}

impl<'a> Cell<'a> {
    /// The cell of each backend on one trace, with their outputs cross-checked.
    pub fn row(results: &'a Results, trace: usize) -> Vec<Self> {
        let standings = results.standings(trace).into_iter().enumerate();
        let cell = |(backend, (standing, reason))| Self {
            standing,
            reason,
            check: results.checked(trace, backend),
            runs: results.measured(trace, backend),
            backend: &results.plan().backends[backend],
        };
        standings.map(cell).collect()
    }

    /// A metric in each measured run that ended well and has it.
    pub fn values(&self, metric: Metric) -> Vec<f64> {
        let finished = self.runs.iter().filter(|run| run.status == Status::Ok);
        finished
            .filter_map(|run| run.metrics.real(metric))
            .collect()
    }

    /// The median and spread of a metric.
    pub fn spread(&self, metric: Metric) -> Option<Spread> {
        Spread::of(&self.values(metric))
    }

    /// The measured run of median time, or the faster of the middle two.
    pub(crate) fn median_run(&self) -> Option<&'a RunResult> {
        let timed = |&run: &&'a RunResult| Some((run.metrics.real(Metric::TIME)?, run));
        let mut runs: Vec<_> = self.runs.iter().filter_map(timed).collect();
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(runs.get(runs.len().checked_sub(1)? / 2)?.1)
    }

    /// The profile of the median run, or else of the checked run, and whether it is the latter.
    pub(crate) fn profile(&self) -> Option<(&'a Profile, bool)> {
        let measured = self.median_run().and_then(|run| run.profile.as_ref());
        let checked = || Some((self.check?.profile.as_ref()?, true));
        measured.map(|profile| (profile, false)).or_else(checked)
    }

    /// Whether more runs should give the same counts.
    pub(crate) fn is_repeatable(&self) -> bool {
        self.runs.iter().all(|run| run.is_repeatable())
    }

    /// How its backend counts a metric.
    pub(crate) fn definition(&self, metric: Metric) -> Definition {
        self.backend.definition(metric)
    }

    pub(crate) fn package(&self) -> &str {
        self.backend.package()
    }

    /// Whether both have the same initial order.
    pub(crate) fn starts_like(&self, other: &Self) -> bool {
        self.backend.perturb == other.backend.perturb
    }

    pub(crate) fn counts_like(&self, other: &Self, metric: Metric) -> bool {
        self.definition(metric) == other.definition(metric)
    }

    /// A metric here over the same in `base`, if both count and their backends define it alike. Runs
    /// that were `interleaved` are taken in pairs, which cancels drift.
    pub fn ratio(&self, base: &Self, metric: Metric, interleaved: bool) -> Option<Ratio> {
        self.quotient(base, metric, interleaved)
            .filter(|_| self.counts_like(base, metric))
    }

    fn quotient(&self, base: &Self, metric: Metric, interleaved: bool) -> Option<Ratio> {
        if !(self.standing.counts() && base.standing.counts()) {
            return None;
        }
        let (old, new) = (base.values(metric), self.values(metric));
        if interleaved && old.len() == base.runs.len() && new.len() == self.runs.len() {
            Ratio::paired(&old.into_iter().zip(new).collect::<Vec<_>>())
        } else {
            Ratio::independent(&old, &new)
        }
    }

    /// The union of a list that each measured run has, such as the emulated operations.
    pub(crate) fn union(&self, list: impl Fn(&RunResult) -> &[String]) -> BTreeSet<String> {
        self.runs
            .iter()
            .flat_map(|run| list(run))
            .cloned()
            .collect()
    }

    /// The name of an output that must be the same function in both cells, and is not.
    pub fn disagreement(&self, other: &Self) -> Option<&'a str> {
        self.check?.disagreement(other.check?)
    }

    /// The median of a metric, between its least and greatest sample.
    pub(crate) fn datum(&self, metric: Metric) -> Datum {
        if !self.standing.counts() {
            return Err(self.standing.name());
        }
        self.range(metric)
    }

    /// The same, whatever the standing.
    pub(crate) fn range(&self, metric: Metric) -> Datum {
        let spread = self.spread(metric).ok_or(UNKNOWN)?;
        let several = spread.samples > 1;
        Ok(Estimate {
            value: spread.median,
            low: several.then_some(spread.min),
            high: several.then_some(spread.max),
        })
    }

    /// A metric over the same in a baseline of the same run, with its confidence interval.
    pub(crate) fn datum_over(&self, base: &Self, metric: Metric) -> Datum {
        let datum = self.datum_across(base, metric)?;
        self.counts_like(base, metric)
            .then_some(datum)
            .ok_or("defined otherwise")
    }

    /// The same even if the definitions differ, for a caller that says so.
    pub(crate) fn datum_across(&self, base: &Self, metric: Metric) -> Datum {
        self.datum(metric)?;
        base.datum(metric).map_err(|_| "no baseline")?;
        let ratio = self.quotient(base, metric, true).ok_or("zero")?;
        Ok(ratio.estimate(CONFIDENCE))
    }
}
