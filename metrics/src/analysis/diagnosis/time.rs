//! Elapsed time is waiting and CPU time. CPU time is reordering, collection and the algorithm. The
//! algorithm's time is its sub-operations times the cost of each.

use bddtrace_ddi::Counter;

use super::{CauseKind, Dearer, Extra, Pair, Part, Reason};
use crate::{Measure, Metric};

/// Causes with a smaller share are left out.
const LEAST_SHARE: f64 = 0.1;
/// Quantities within this factor count as the same.
const SAME: f64 = 1.15;
/// A count explains something from this factor on.
const MARKED: f64 = 1.5;

/// A cause, and the seconds that it adds. Those are negative where the slower side saves time.
type Term = (CauseKind, f64, Reason);

pub(super) fn parts(pair: Pair<'_>) -> Vec<Part> {
    let mut terms = terms(pair);
    terms.retain(|term| term.1 > 0.0);
    let total: f64 = terms.iter().map(|term| term.1).sum();
    // The work that collections make a backend repeat is one cause with their own time.
    let mut parts: Vec<Part> = Vec::new();
    for (kind, seconds, reason) in terms {
        let share = seconds / total;
        match parts.iter_mut().find(|part| part.kind == kind) {
            Some(part) => {
                part.share = part.share.map(|before| before + share);
                part.reasons.push(reason);
            }
            None => parts.push(Part {
                kind,
                share: Some(share),
                reasons: vec![reason],
            }),
        }
    }
    parts.retain(|part| part.share >= Some(LEAST_SHARE));
    parts
}

fn terms(pair: Pair<'_>) -> Vec<Term> {
    let mut terms = Vec::new();
    let Some(mut rest) = pair.both(Metric::TIME) else {
        return terms;
    };
    let threads = pair
        .runs()
        .map_or([1; 2], |runs| runs.map(|run| run.threads()));
    if let ([1, 1], Some(cpu)) = (threads, pair.both(Measure::CpuSeconds)) {
        let seconds = [0, 1].map(|side| (rest[side] - cpu[side]).max(0.0));
        let is_paging = pair.exceeds(Measure::MajorPageFaults, MARKED);
        terms.push((
            CauseKind::Waiting,
            seconds[0] - seconds[1],
            Reason::Waiting { seconds, is_paging },
        ));
        rest = [rest[0] - seconds[0], rest[1] - seconds[1]];
    }
    let mut untimed = Vec::new();
    let pauses = [
        (
            CauseKind::Reordering,
            Counter::Reorderings,
            Counter::ReorderSeconds,
        ),
        (CauseKind::Collection, Counter::GcRuns, Counter::GcSeconds),
    ];
    for (kind, runs, clock) in pauses {
        let (counts, times) = (pair.medians(runs), pair.medians(clock));
        // A backend that gives no reordering figure at all is one that does not reorder.
        let had_none = |side: usize| match counts[side] {
            Some(count) => count == 0.0,
            None => kind == CauseKind::Reordering,
        };
        match [0, 1].map(|side| times[side].or(had_none(side).then_some(0.0))) {
            [Some(slow), Some(fast)] => {
                terms.push((kind, slow - fast, Reason::Pauses { runs, clock }));
                rest = [rest[0] - slow, rest[1] - fast];
            }
            _ => untimed.push(clock),
        }
    }
    if let Some(term) = terms
        .iter_mut()
        .find(|term| term.0 == CauseKind::Reordering)
    {
        term.2 = Reason::Reorderings {
            saved: rest[1] - rest[0],
        };
    }
    if rest[0] > rest[1] && rest[1] > 0.0 {
        terms.extend(algorithm(pair, rest, threads, untimed));
    } else if rest[0] > rest[1] {
        terms.push((CauseKind::Unknown, rest[0] - rest[1], Reason::OnlyPauses));
    }
    terms
}

/// Shares the difference in the algorithm's time out between its work and the cost of that work,
/// by their logarithms, since the two multiply.
fn algorithm(
    pair: Pair<'_>,
    seconds: [f64; 2],
    threads: [usize; 2],
    untimed: Vec<Counter>,
) -> Vec<Term> {
    let extra = seconds[0] - seconds[1];
    let is_one_package = pair.cells[0].package() == pair.cells[1].package();
    // Within one package, its lookups or its new nodes follow the work closely enough.
    let units = [
        Counter::SubOperations,
        Counter::CacheLookups,
        Counter::NodesCreated,
    ];
    let mut units = units.into_iter().take(if is_one_package { 3 } else { 1 });
    let counted = |unit| Some((unit, pair.both(unit).filter(|n| n[0] > 0.0 && n[1] > 0.0)?));
    let Some((unit, counts)) = units.find_map(counted) else {
        return vec![match is_one_package && threads[0] < threads[1] {
            true => (
                CauseKind::Threads,
                extra,
                Reason::Serial { seconds, threads },
            ),
            false => (
                CauseKind::Unknown,
                extra,
                Reason::Unsplit { seconds, threads },
            ),
        }];
    };
    let seconds = [seconds[0] / counts[0], seconds[1] / counts[1]];
    let (more, dearer) = (counts[0] / counts[1], seconds[0] / seconds[1]);
    let by_work = (more.ln() / (more * dearer).ln()).clamp(0.0, 1.0);
    let [is_same_work, is_same_cost] = [more, dearer].map(|ratio| ratio.max(ratio.recip()) < SAME);

    let why = why_more_work(pair);
    let kind = match &why[..] {
        [first, ..] if why.iter().all(|extra| extra.kind() == first.kind()) => first.kind(),
        _ => CauseKind::Work,
    };
    let work = (
        kind,
        extra * by_work,
        Reason::Work {
            unit,
            counts,
            is_same_cost,
            why,
        },
    );
    let (kind, why) = match threads[0] < threads[1] {
        true => (CauseKind::Threads, vec![Dearer::Threads(threads)]),
        false => (CauseKind::CostOfWork, why_dearer(pair, more, untimed)),
    };
    vec![
        work,
        (
            kind,
            extra * (1.0 - by_work),
            Reason::Cost {
                unit,
                seconds,
                is_same_work,
                why,
            },
        ),
    ]
}

/// The sub-operations depend on the order, on collections, and on the computed cache.
fn why_more_work(pair: Pair<'_>) -> Vec<Extra> {
    let mut why = Vec::new();
    let reorderings = pair
        .medians(Counter::Reorderings)
        .map(|count| count.unwrap_or(0.0));
    let mut sizes = [
        Counter::PeakLiveNodes,
        Counter::PeakNodes,
        Counter::NodesCreated,
    ]
    .into_iter();
    let is_reordered = reorderings != [0.0; 2] || !pair.cells[0].starts_like(pair.cells[1]);
    match sizes.find(|&nodes| pair.exceeds(nodes, MARKED)) {
        Some(nodes) if is_reordered => why.push(Extra::Order(nodes)),
        _ if reorderings[0] > reorderings[1] => why.push(Extra::Reorderings(reorderings)),
        _ => {}
    }
    // Each reordering begins with a collection, which is then no cause of its own.
    let collections = pair.both(Counter::GcRuns).unwrap_or_default();
    let [own, other] = [0, 1].map(|side| collections[side] - reorderings[side]);
    if own > 0.0 && own >= MARKED * other && why.is_empty() {
        why.push(Extra::Collections);
    }
    let entries = pair.both(Counter::CacheEntries);
    if entries.is_some_and(|[own, other]| own * MARKED <= other) {
        why.push(Extra::SmallCache);
    }
    let flushes = |run: &crate::RunResult| run.settings.get("flush").is_some_and(|on| on == "on");
    if pair
        .runs()
        .is_some_and(|runs| runs.map(flushes) == [true, false])
    {
        why.push(Extra::Flushing);
    }
    why
}

/// On equal threads, the cost of a sub-operation depends on memory locality and hashing.
fn why_dearer(pair: Pair<'_>, more_work: f64, untimed: Vec<Counter>) -> Vec<Dearer> {
    let misses = [Measure::HardwareCacheMisses, Measure::TlbMisses].into_iter();
    let misses = misses.filter(|&misses| pair.exceeds(misses, MARKED * more_work));
    let mut why: Vec<_> = misses.map(Dearer::Misses).collect();
    let visits = Counter::NodesVisitedPerAccess;
    if pair.exceeds(visits, MARKED) && pair.medians(visits)[0] > Some(1.0) {
        why.push(Dearer::Visits);
    }
    match pair.medians(Counter::QueueOperationsMean) {
        [own, Some(batch)] if batch >= 8.0 * own.unwrap_or(2.0) => why.push(Dearer::Batches(batch)),
        _ => {}
    }
    if !untimed.is_empty() {
        why.push(Dearer::Untimed(untimed));
    }
    why
}
