//! Peak memory depends on the nodes held and on the tables. Their bytes are not reported, so the
//! causes get no shares.

use bddtrace_ddi::Counter;

use super::{CauseKind, Pair, Part, Reason};

/// A count explains something from this factor on.
const MARKED: f64 = 1.2;

pub(super) fn parts(pair: Pair<'_>) -> Vec<Part> {
    let mut causes = Vec::new();
    if pair.exceeds(Counter::PeakNodes, MARKED) {
        let collections = pair.both(Counter::GcRuns);
        causes.push(if pair.exceeds(Counter::PeakLiveNodes, MARKED) {
            (CauseKind::Nodes, Reason::Held(Some(Counter::PeakLiveNodes)))
        } else if collections.is_some_and(|[own, other]| own < other) {
            (CauseKind::Collection, Reason::Held(Some(Counter::GcRuns)))
        } else {
            (CauseKind::Nodes, Reason::Held(None))
        });
    }
    for (counter, kind) in [
        (Counter::CacheEntries, CauseKind::Cache),
        (Counter::PeakOperatorNodes, CauseKind::Nodes),
    ] {
        if pair.exceeds(counter, MARKED) {
            causes.push((kind, Reason::More(counter)));
        }
    }
    if causes.is_empty() {
        let counters = [Counter::PeakNodes, Counter::CacheEntries].into_iter();
        let unknown = counters.filter(|&counter| pair.both(counter).is_none());
        causes.push((CauseKind::Unknown, Reason::Unexplained(unknown.collect())));
    }
    let part = |(kind, reason)| Part {
        kind,
        share: None,
        reasons: vec![reason],
    };
    causes.into_iter().map(part).collect()
}
