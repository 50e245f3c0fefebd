//! What must hold between the figures of any one run.

use std::fmt;

use bddtrace_ddi::Counter::{self, *};
use bddtrace_ddi::Value;

use crate::catalogue::Measure::*;
use crate::catalogue::Metric::{self, Counter as C, Measure as M};
use crate::values::Metrics;

/// A law of the metrics. It says nothing of a run that lacks one of those that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Invariant(Law);

/// Each list stands for its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Law {
    NotNegative(Metric),
    Share(Metric),
    AtMost(&'static [Metric], Metric),
    Equal(&'static [Metric], &'static [Metric]),
    /// Reordering adds and frees nodes uncounted.
    InFixedOrder(&'static Law),
}

use Law::{AtMost, Equal, InFixedOrder, NotNegative, Share};

#[rustfmt::skip]
const LAWS: &[Law] = &[
    AtMost(&[M(AlgorithmSeconds)], M(ReplaySeconds)),
    AtMost(&[M(StartupSeconds), M(ReplaySeconds), M(CheckSeconds)], M(ProcessSeconds)),
    AtMost(&[C(MinSubOperations)], C(SubOperations)),
    AtMost(&[C(CacheHits)], C(CacheLookups)),
    AtMost(&[C(AndHits)], C(AndLookups)),
    AtMost(&[C(XorHits)], C(XorLookups)),
    AtMost(&[C(IteHits)], C(IteLookups)),
    AtMost(&[C(QuantifyHits)], C(QuantifyLookups)),
    AtMost(&[C(SubstituteHits)], C(SubstituteLookups)),
    AtMost(&[C(SimplifyHits)], C(SimplifyLookups)),
    AtMost(&[C(AndLookups), C(XorLookups), C(IteLookups), C(QuantifyLookups), C(SubstituteLookups), C(SimplifyLookups)], C(CacheLookups)),
    AtMost(&[C(AndHits), C(XorHits), C(IteHits), C(QuantifyHits), C(SubstituteHits), C(SimplifyHits)], C(CacheHits)),
    Share(M(CacheHitRate)),
    Share(C(CacheOccupancy)),
    Share(C(CacheOccupancyExpected)),
    Equal(&[C(LiveNodes), C(DeadNodes)], &[C(HeldNodes)]),
    AtMost(&[C(LiveNodes)], C(HeldNodes)),
    AtMost(&[C(HeldNodes)], C(PeakNodes)),
    AtMost(&[C(PeakNodes)], C(TableEntries)),
    AtMost(&[C(LiveNodes)], C(PeakLiveNodes)),
    AtMost(&[C(PeakLiveNodes)], C(PeakNodes)),
    AtMost(&[C(PeakAdditionalNodes)], C(PeakLiveNodes)),
    AtMost(&[M(PeakIntermediateNodes)], C(PeakLiveNodes)),
    AtMost(&[M(IntermediateNodes)], C(NodesCreated)),
    AtMost(&[C(Rebirths)], C(Deaths)),
    Share(M(RebirthRate)),
    InFixedOrder(&AtMost(&[C(PeakNodes)], C(NodesCreated))),
    InFixedOrder(&Equal(&[C(NodesFreed), C(HeldNodes)], &[C(NodesCreated)])),
    InFixedOrder(&Equal(&[C(Deaths), C(LiveNodes)], &[C(NodesCreated), C(Rebirths)])),
    AtMost(&[C(QueueVisits)], C(SubOperations)),
    AtMost(&[C(QueueOperationsMean)], C(QueueOperationsMax)),
    AtMost(&[C(QueueOperationsDeviation)], C(QueueOperationsMax)),
    AtMost(&[C(QueueOperationsMax)], C(PeakOperatorNodes)),
    AtMost(&[C(TasksStolen)], C(SubOperations)),
];

impl Invariant {
    /// The laws between metrics. Besides, no metric is negative.
    pub(crate) fn relations() -> impl Iterator<Item = Self> {
        LAWS.iter().copied().map(Self)
    }

    /// The laws that the figures of a run break.
    pub fn broken_by(metrics: &Metrics) -> impl Iterator<Item = Self> {
        let signs = Metric::all().map(NotNegative).map(Self);
        (signs.chain(Self::relations())).filter(|law| law.0.holds(metrics) == Some(false))
    }
}

impl Law {
    fn holds(self, metrics: &Metrics) -> Option<bool> {
        let sum = |terms: &[Metric]| -> Option<f64> {
            terms.iter().map(|&term| metrics.real(term)).sum()
        };
        Some(match self {
            NotNegative(metric) => match metrics.get(metric)? {
                // A count that fell below zero has wrapped round.
                Value::Integer(count) => count.cast_signed() >= 0,
                Value::Real(real) => real >= 0.0,
            },
            Share(metric) => metrics.real(metric)? <= 1.0,
            AtMost(parts, whole) => sum(parts)? <= metrics.real(whole)?,
            Equal(left, right) => sum(left)? == sum(right)?,
            InFixedOrder(law) => {
                metrics.real(Counter::Reorderings) > Some(0.0) || law.holds(metrics)?
            }
        })
    }
}

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sum = |terms: &[Metric]| Vec::from_iter(terms.iter().map(|m| m.name())).join(" + ");
        match self.0 {
            NotNegative(metric) => write!(f, "{metric} >= 0"),
            Share(metric) => write!(f, "{metric} <= 1"),
            AtMost(parts, whole) => write!(f, "{} <= {whole}", sum(parts)),
            Equal(left, right) => write!(f, "{} = {}", sum(left), sum(right)),
            InFixedOrder(&law) => write!(f, "{}, if reorderings = 0", Self(law)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn broken(counts: &[(Counter, u64)]) -> Vec<String> {
        let mut metrics = Metrics::default();
        for &(counter, count) in counts {
            metrics.set(counter, count);
        }
        Vec::from_iter(Invariant::broken_by(&metrics).map(|law| law.to_string()))
    }

    #[test]
    fn a_wrapped_count_and_a_part_above_its_whole_are_found() {
        assert_eq!(
            broken(&[(Rebirths, 5u64.wrapping_sub(9)), (Deaths, 7)]),
            ["rebirths >= 0", "rebirths <= deaths"]
        );
        assert!(broken(&[(Rebirths, 7), (Deaths, 7), (CacheHits, 1)]).is_empty());
    }

    #[test]
    fn nodes_must_add_up_only_in_a_fixed_order() {
        let nodes = |reorderings| {
            let counts = [(NodesCreated, 9), (NodesFreed, 2), (HeldNodes, 3)];
            broken(&[&counts[..], &[(Reorderings, reorderings)]].concat())
        };
        let law = "nodes_freed + held_nodes = nodes_created, if reorderings = 0";
        assert_eq!(nodes(0), [law]);
        assert!(nodes(1).is_empty());
    }
}
