//! A difference and its causes, in sentences.

use bddtrace_ddi::Counter;
use serde::Serialize;

use crate::analysis::cell::Cell;
use crate::analysis::diagnosis::{
    CauseKind, Dearer, Difference, Extra, Pair, Part, Placement, Reason, Rise, differences,
};
use crate::numbers::{figure, in_words, rounded};
use crate::statistics::Estimate;
use crate::{Measure, Metric};

/// One part of a difference.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// What it is.
    pub kind: CauseKind,
    /// Its share of all that the worse side spends beyond the other, where that can be told.
    pub share: Option<f64>,
    /// The same in words, with the numbers.
    pub text: String,
}

/// Why one backend is worse than another on one trace.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The trace's name.
    pub trace: String,
    /// Replay time or peak memory.
    pub metric: Metric,
    /// The backend that takes more of it.
    pub worse: String,
    /// The other.
    pub better: String,
    /// The first over the second.
    pub ratio: Estimate,
    /// The difference, in a sentence.
    pub summary: String,
    /// Its causes, the largest first.
    pub causes: Vec<Cause>,
    /// Which operations of the trace account for it, and what limits the diagnosis.
    pub remarks: Vec<String>,
}

impl Diagnosis {
    /// Explains each notable difference in time or memory between two named cells of one trace.
    /// They are `interleaved` if they come from one benchmark.
    pub fn of(trace: &str, sides: [(&str, &Cell<'_>); 2], interleaved: bool) -> Vec<Self> {
        let differences = differences(sides, interleaved).into_iter();
        differences
            .map(|difference| Self::say(trace, &difference))
            .collect()
    }

    fn say(trace: &str, difference: &Difference<'_>) -> Self {
        let &Difference {
            metric,
            pair,
            ratio,
            ..
        } = difference;
        let ([worse, better], times) = (pair.names, rounded(ratio.value));
        let verb = match metric {
            Metric::TIME => format!("is {times} times slower than"),
            _ => format!("takes {times} times the memory of"),
        };
        let cause = |part: &Part| Cause {
            kind: part.kind,
            share: part.share,
            text: joined(&part.reasons, "; ", |why| reason(pair, why)),
        };
        let mut remarks = difference.placement.as_ref().map_or(Vec::new(), places);
        if metric == Metric::TIME && !ratio.differs_from_one() {
            remarks.push("The runs are too few or too noisy to rule out chance.".into());
        }
        Self {
            trace: trace.to_owned(),
            metric,
            worse: worse.to_owned(),
            better: better.to_owned(),
            ratio,
            summary: format!(
                "On {trace}, {worse} {verb} {better}: {}.",
                against(pair, metric)
            ),
            causes: difference.parts.iter().map(cause).collect(),
            remarks,
        }
    }
}

fn joined<T>(items: &[T], separator: &str, say: impl Fn(&T) -> String) -> String {
    Vec::from_iter(items.iter().map(say)).join(separator)
}

fn time(seconds: f64) -> String {
    figure(Metric::TIME, seconds)
}

/// `41 against 3`.
fn against(pair: Pair<'_>, metric: impl Into<Metric>) -> String {
    let metric = metric.into();
    let text = |value: Option<f64>| value.map_or("unknown".into(), |v| figure(metric, v));
    pair.medians(metric).map(text).join(" against ")
}

/// Why a counter cannot be compared.
fn lacking(pair: Pair<'_>, counter: Counter) -> String {
    let metric = Metric::from(counter);
    match pair.medians(metric) {
        [None, None] => format!("neither reports {metric}"),
        [Some(_), Some(_)] => {
            let ways = pair.cells.map(|cell| cell.definition(metric).to_string());
            format!(
                "the definitions of {metric} differ ({})",
                ways.join(", against ")
            )
        }
        [worse, _] => format!(
            "{} does not report {metric}",
            pair.names[usize::from(worse.is_some())]
        ),
    }
}

fn threads([worse, better]: [usize; 2]) -> String {
    format!("the threads are {worse} against {better}")
}

fn reason(pair: Pair<'_>, why: &Reason) -> String {
    let pauses = |runs: Counter, clock: Counter| {
        let [counts, times] = [runs, clock].map(|counter| against(pair, counter));
        format!("{}, {counts}, took {times}", in_words(runs.into()))
    };
    match why {
        Reason::Waiting { seconds, is_paging } => {
            let why = match is_paging {
                true => format!(
                    "page faults read from disk, {}",
                    against(pair, Measure::MajorPageFaults)
                ),
                false => "the metrics cannot tell whether it slept or the machine was busy".into(),
            };
            format!(
                "time off the processor, {}; {why}",
                seconds.map(time).join(" against ")
            )
        }
        Reason::Pauses { runs, clock } => pauses(*runs, *clock),
        Reason::Reorderings { saved } => {
            let saved = match *saved > 0.0 {
                true => format!("only {}", time(*saved)),
                false => "nothing".into(),
            };
            format!(
                "{}, and saved {saved}",
                pauses(Counter::Reorderings, Counter::ReorderSeconds)
            )
        }
        Reason::OnlyPauses => {
            "the metrics cannot tell: the pauses cover all of the faster run".into()
        }
        Reason::Unsplit {
            seconds,
            threads: counts,
        } => {
            let mut why = match pair.both(Counter::SubOperations) {
                None => lacking(pair, Counter::SubOperations),
                Some(_) => "one of them has no sub-operations".into(),
            };
            if counts[0] != counts[1] {
                why += &format!("; {}", threads(*counts));
            }
            let times = seconds.map(time).join(" against ");
            format!(
                "outside timed pauses, {times}; the metrics cannot tell more work from slower \
                 work, since {why}"
            )
        }
        Reason::Serial {
            seconds,
            threads: counts,
        } => {
            let times = seconds.map(time).join(" against ");
            format!("outside timed pauses, {times}; {}", threads(*counts))
        }
        Reason::Work {
            unit,
            counts,
            is_same_cost,
            why,
        } => {
            let each = if *is_same_cost {
                " at the same cost each"
            } else {
                ""
            };
            let (times, counts) = (
                rounded(counts[0] / counts[1]),
                counts.map(rounded).join(" against "),
            );
            format!(
                "{times} times the {}{each}, {counts}; {}",
                in_words((*unit).into()),
                more_work(pair, why)
            )
        }
        Reason::Cost {
            unit,
            seconds,
            is_same_work,
            why,
        } => {
            let which = if *is_same_work {
                "the same work, but each"
            } else {
                "each"
            };
            let costs = seconds
                .map(|cost| format!("{} ns", rounded(1e9 * cost)))
                .join(" against ");
            let (times, why) = (rounded(seconds[0] / seconds[1]), dearer(pair, why));
            let unit = match unit {
                Counter::SubOperations => "sub-operation",
                Counter::CacheLookups => "cache lookup",
                _ => "new node",
            };
            format!("{which} {unit} takes {times} times as long, {costs}; {why}")
        }
        Reason::Held(counter) => {
            let why = counter.map(|counter| match counter {
                Counter::GcRuns => format!(", with fewer collections, {}", against(pair, counter)),
                _ => format!("; more are live too, {}", against(pair, counter)),
            });
            format!(
                "More nodes held, {}{}",
                against(pair, Counter::PeakNodes),
                why.unwrap_or_default()
            )
        }
        Reason::More(counter) => {
            let what = match counter {
                Counter::CacheEntries => "entries in the cache",
                _ => "breadth-first operator nodes",
            };
            format!("More {what}, {}", against(pair, *counter))
        }
        Reason::Unexplained(missing) if missing.is_empty() => {
            "The metrics cannot tell why: it has neither more nodes nor a larger cache, which \
             leaves the bytes of each, and working space"
                .into()
        }
        Reason::Unexplained(missing) => {
            let lacks = joined(missing, ", and ", |&counter| lacking(pair, counter));
            format!("The metrics cannot tell why: {lacks}")
        }
    }
}

fn more_work(pair: Pair<'_>, why: &[Extra]) -> String {
    let texts = joined(why, ", and ", |&extra| match extra {
        Extra::Order(nodes) => format!(
            "its order is worse: {}, {}",
            in_words(nodes.into()),
            against(pair, nodes)
        ),
        Extra::Reorderings(counts) => format!(
            "reorderings, {}, emptied the cache",
            counts.map(rounded).join(" against ")
        ),
        Extra::Collections => {
            let counts = against(pair, Counter::GcRuns);
            format!("collections, {counts}, emptied the cache of results with a dead node")
        }
        Extra::SmallCache => format!(
            "its cache is smaller, {} entries",
            against(pair, Counter::CacheEntries)
        ),
        Extra::Flushing => "it empties its cache before each operation".into(),
    });
    match why {
        [] if pair.both(Counter::CacheEntries).is_none() => {
            format!(
                "the metrics cannot tell why, since {}",
                lacking(pair, Counter::CacheEntries)
            )
        }
        [] => "neither cache size, collections nor reordering explain that, which leaves the \
               algorithm, the representation and the use of the cache"
            .into(),
        [first, ..] if why.iter().all(|extra| extra.kind() == first.kind()) => texts,
        _ => format!("{texts}; the metrics cannot tell which matters more"),
    }
}

fn dearer(pair: Pair<'_>, why: &[Dearer]) -> String {
    let sign = |sign: &Dearer| match sign {
        Dearer::Threads(counts) => threads(*counts),
        Dearer::Misses(misses) => {
            format!("{}, {}", in_words((*misses).into()), against(pair, *misses))
        }
        Dearer::Visits => format!(
            "nodes visited in a table access, {}",
            against(pair, Counter::NodesVisitedPerAccess)
        ),
        Dearer::Batches(batch) => format!(
            "{} takes {} sub-operations of a level together, which overlaps their waits for memory",
            pair.names[1],
            rounded(*batch)
        ),
        Dearer::Untimed(clocks) => {
            let lacks = joined(clocks, " and ", |&clock| lacking(pair, clock));
            format!("that may include pauses, since {lacks}")
        }
    };
    match (why, pair.both(Measure::HardwareCacheMisses)) {
        ([], Some(_)) => "cache misses do not explain that, which leaves the implementation".into(),
        ([], None) => "without hardware counters, the metrics cannot tell memory locality from \
                       slower code"
            .into(),
        _ => joined(why, "; ", sign),
    }
}

fn places(placement: &Placement<'_>) -> Vec<String> {
    let list = |rises: &[Rise<'_>]| {
        joined(rises, ", ", |rise| {
            let place = rise.place.map_or(String::new(), |at| format!(" at {at}"));
            let hedge = if rise.is_bound { "at most " } else { "" };
            let [own, other] = rise.seconds.map(time);
            format!("'{}'{place} ({own} against {hedge}{other})", rise.name)
        })
    };
    match placement {
        Placement::NoProfile => {
            vec![
                "Which operations account for it is not known without a checked run or --profile."
                    .into(),
            ]
        }
        Placement::NotShown => {
            vec![
                "The profiles do not show the difference, so they cannot place it; use --profile."
                    .into(),
            ]
        }
        Placement::Found {
            is_checked,
            extra,
            operators,
            phases,
            operations,
        } => {
            let source = if *is_checked {
                "checked runs"
            } else {
                "profiles"
            };
            let by_operator = (!operators.is_empty()).then(|| {
                let (extra, list) = (time(*extra), list(operators));
                format!("In the {source}, the extra {extra} is mostly in {list}.")
            });
            let by_phase =
                (!phases.is_empty()).then(|| format!("By phase, it is in {}.", list(phases)));
            let singly = match operations.is_empty() {
                true => "No single operation stands out.".into(),
                false => format!("The operations that differ most: {}.", list(operations)),
            };
            by_operator
                .into_iter()
                .chain(by_phase)
                .chain([singly])
                .collect()
        }
    }
}
