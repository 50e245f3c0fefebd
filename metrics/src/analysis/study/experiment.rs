//! What an experiment consists of.

use super::Observations;
use super::data::Data;

/// One backend of an experiment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arm {
    /// What results call it.
    pub name: String,
    /// `name[:key=value,...]`.
    pub spec: String,
    /// How it reorders, as for `--reorder`.
    pub reorder: &'static str,
    /// How its initial order is perturbed, as for `--perturb`, and the seed.
    pub perturb: Option<(String, u64)>,
    /// Whether it keeps the costly counters.
    pub profile: bool,
}

impl Arm {
    pub(super) fn new(name: impl Into<String>, spec: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            spec: spec.into(),
            reorder: "none",
            perturb: None,
            profile: false,
        }
    }

    pub(super) fn profiled(self) -> Self {
        Self {
            profile: true,
            ..self
        }
    }

    pub(super) fn reordering(self, reorder: &'static str) -> Self {
        Self { reorder, ..self }
    }
}

/// What an experiment's findings rest on, which decides how it is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// Exact counts, for which one run is enough.
    Counts,
    /// Times, which need repeats.
    Times,
    /// Which of many runs finish within a time limit.
    Survival,
    /// Exact counts on traces named `NETLIST:SCHEDULE`.
    Schedules,
    /// Times of any backends, each with every one of its [`budgets`](crate::study::budgets).
    Budgets,
}

/// A published experiment.
#[derive(Debug)]
pub struct Study {
    /// Its word on the command line.
    pub name: &'static str,
    /// The paper.
    pub source: &'static str,
    /// What the paper found.
    pub claim: &'static str,
    /// What its findings rest on.
    pub evidence: Evidence,
    /// The sub-operations from which a trace is large enough to enter the verdict.
    pub(super) least_work: f64,
    pub(super) arms: fn(full: bool) -> Vec<Arm>,
    pub(super) conclude: fn(&Data<'_>) -> Observations,
}
