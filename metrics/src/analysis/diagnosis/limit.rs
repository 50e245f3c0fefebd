//! Why a run met its limit of time or memory, from its metrics so far.

use bddtrace_ddi::Counter;

use super::CauseKind;
use crate::{Measure, Metric, RunResult, Status};

/// Pauses are a cause from this share of the time on.
const LEAST_SHARE: f64 = 0.2;
/// A count explains something from this factor on.
const MARKED: f64 = 2.0;
/// A recursion that makes a node for fewer than one lookup in so many is repeating itself.
const BARREN: f64 = 50.0;

/// What the metrics of an unfinished run show.
pub enum Sign {
    /// The count and the seconds of collections or reorderings.
    Pauses { runs: Counter, clock: Counter },
    /// The seconds off the processor.
    Waiting(f64),
    /// Far more of this work than its cache has entries, and few new nodes for it.
    Thrashing(Counter),
    /// It never freed a node.
    Uncollected,
    /// So many nodes at the peak, and the peak of a run that finished, if that is far less.
    Growth { nodes: f64, other: Option<f64> },
    /// It reported nothing that tells.
    Silent,
}

/// Whether it ended at a limit.
pub fn is_stopped(run: &RunResult) -> bool {
    matches!(
        run.status,
        Status::Timeout | Status::Memory | Status::NodeLimit
    )
}

/// The causes, each perhaps with its share of the time. `other_peak` is the peak of nodes in a run
/// that finished, and counts them alike.
pub fn signs(run: &RunResult, other_peak: Option<f64>) -> Vec<(CauseKind, Option<f64>, Sign)> {
    let count = |counter: Counter| run.metrics.real(counter);
    let (mut signs, mut rest) = (Vec::new(), 1.0);
    let is_late = run.status == Status::Timeout;
    if let Some(time) = run
        .metrics
        .real(Metric::TIME)
        .filter(|&time| is_late && time > 0.0)
    {
        let pauses = [
            (
                CauseKind::Reordering,
                Counter::Reorderings,
                Counter::ReorderSeconds,
            ),
            (CauseKind::Collection, Counter::GcRuns, Counter::GcSeconds),
        ];
        let pauses =
            pauses.map(|(kind, runs, clock)| (kind, count(clock), Sign::Pauses { runs, clock }));
        let cpu = run
            .metrics
            .real(Measure::CpuSeconds)
            .filter(|_| run.threads() == 1);
        let waiting = cpu.map(|cpu| {
            (
                CauseKind::Waiting,
                Some(time - cpu),
                Sign::Waiting(time - cpu),
            )
        });
        for (kind, seconds, sign) in pauses.into_iter().chain(waiting) {
            if let Some(share) = seconds
                .map(|s| s / time)
                .filter(|&share| share >= LEAST_SHARE)
            {
                rest -= share;
                signs.push((kind, Some(share.min(1.0)), sign));
            }
        }
        signs.sort_by(|a, b| b.1.unwrap_or(0.0).total_cmp(&a.1.unwrap_or(0.0)));
    }
    if rest < 0.5 {
        return signs;
    }
    let mut work = [Counter::SubOperations, Counter::CacheLookups].into_iter();
    let thrashes = |&work: &Counter| {
        let bound = count(Counter::CacheEntries).zip(count(Counter::NodesCreated));
        bound.is_some_and(|(entries, nodes)| count(work) > Some(BARREN * entries.max(nodes)))
    };
    let nodes = count(Counter::PeakNodes).or(count(Counter::PeakLiveNodes));
    let other = other_peak.filter(|&other| nodes > Some(MARKED * other));
    let (kind, sign) = match (work.find(thrashes).filter(|_| is_late), nodes) {
        (Some(work), _) => (CauseKind::Cache, Sign::Thrashing(work)),
        _ if !is_late && count(Counter::GcRuns) == Some(0.0) && nodes > Some(0.0) => {
            (CauseKind::Collection, Sign::Uncollected)
        }
        (_, Some(nodes @ 1.0..)) => (CauseKind::Nodes, Sign::Growth { nodes, other }),
        _ => (CauseKind::Unknown, Sign::Silent),
    };
    signs.push((kind, None, sign));
    signs
}
