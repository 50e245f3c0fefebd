//! A run that met a limit, and its causes, in sentences.

use bddtrace_ddi::Counter;
use serde::Serialize;

use super::diagnosis::Cause;
use crate::analysis::cell::Cell;
use crate::analysis::diagnosis::limit::{Sign, is_stopped, signs};
use crate::numbers::{figure, grouped, in_words};
use crate::profile::Total;
use crate::{Measure, Metric, RunResult, Status};

/// Why a backend ran out of time or memory on one trace, from its metrics so far.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Unfinished {
    /// The trace's name.
    pub trace: String,
    /// The backend's name.
    pub backend: String,
    /// The limit that it met.
    pub status: Status,
    /// How far it got, in a sentence.
    pub summary: String,
    /// The causes, the largest first.
    pub causes: Vec<Cause>,
    /// Where in the trace its time went.
    pub remarks: Vec<String>,
}

impl Unfinished {
    /// Explains a named cell that met a limit, perhaps beside another of the same trace.
    pub fn among(
        trace: &str,
        side: (&str, &Cell<'_>),
        other: Option<(&str, &Cell<'_>)>,
    ) -> Option<Self> {
        let (name, cell) = side;
        let run = cell.runs.iter().copied().find(|run| is_stopped(run))?;
        let other = other.filter(|other| other.1.standing.counts());
        let median = |metric: Metric| Some(other?.1.spread(metric)?.median);
        let nodes = Counter::PeakNodes.into();
        let peak =
            median(nodes).filter(|_| other.is_some_and(|other| other.1.counts_like(cell, nodes)));
        let mut stop = Self::of(trace, (name, run), other.map(|other| other.0).zip(peak))?;
        if let (Some((other, _)), Some(time)) = (other, median(Metric::TIME)) {
            let all = median(Measure::Operations.into());
            let all = all.map_or("it".into(), |all| format!("all {}", grouped(all)));
            stop.summary += &format!(" {other} finishes {all} in {}.", figure(Metric::TIME, time));
        }
        if let (None, Some(check)) = (&run.profile, cell.check.filter(|check| is_stopped(check))) {
            stop.remarks = places(check, "In the checked run, the");
        }
        Some(stop)
    }

    /// Explains a named run that met a limit. `other` is a backend that finished, with its peak of
    /// nodes.
    pub(crate) fn of(
        trace: &str,
        (name, run): (&str, &RunResult),
        other: Option<(&str, f64)>,
    ) -> Option<Self> {
        let limit = match run.status {
            _ if !is_stopped(run) => return None,
            Status::Timeout => "ran out of time",
            Status::Memory => "ran out of memory",
            _ => "met its limit on nodes",
        };
        let done = run
            .metrics
            .real(Measure::Operations)
            .zip(run.metrics.real(Metric::TIME));
        let done = done.map_or(String::new(), |(operations, time)| {
            let time = figure(Metric::TIME, time);
            format!(
                "; its figures are those after {} operations and {time}",
                grouped(operations)
            )
        });
        let cause = |(kind, share, sign)| Cause {
            kind,
            share,
            text: say(run, &sign, other.map_or("", |other| other.0)),
        };
        let signs = signs(run, other.map(|other| other.1));
        Some(Self {
            trace: trace.to_owned(),
            backend: name.to_owned(),
            status: run.status,
            summary: format!("On {trace}, {name} {limit}{done}."),
            causes: signs.into_iter().map(cause).collect(),
            remarks: places(run, "The"),
        })
    }
}

fn say(run: &RunResult, sign: &Sign, other_name: &str) -> String {
    let shown = |counter: Counter| {
        let value = run.metrics.real(counter);
        value.map_or("unknown".into(), |value| figure(counter.into(), value))
    };
    match *sign {
        Sign::Pauses { runs, clock } => {
            let advice = match runs {
                Counter::GcRuns => "try a larger --memory, or later collection",
                _ => "try --reorder none, or sift@once",
            };
            format!(
                "{}, {}, took {}; {advice}",
                in_words(runs.into()),
                shown(runs),
                shown(clock)
            )
        }
        Sign::Waiting(seconds) => format!(
            "{} off the processor; is the machine busy, or swapping",
            figure(Metric::TIME, seconds)
        ),
        Sign::Thrashing(work) => format!(
            "{} {} made only {} nodes, with a cache of {} entries, so it repeats work; try a larger cache",
            shown(work),
            in_words(work.into()),
            shown(Counter::NodesCreated),
            shown(Counter::CacheEntries)
        ),
        Sign::Uncollected => format!(
            "It held {} nodes and never collected, so many may be dead; try earlier collection",
            shown(Counter::PeakNodes)
        ),
        Sign::Growth { nodes, other } => {
            let (nodes, more) = (
                grouped(nodes),
                match run.status {
                    Status::Timeout => "a longer --timeout",
                    Status::Memory => "a larger --memory",
                    _ => "a higher limit",
                },
            );
            let beside = other.map_or(String::new(), |peak| {
                format!(", where {other_name} needs {}", grouped(peak))
            });
            format!(
                "It held up to {nodes} nodes{beside}; try another order, as with --reorder sift, or {more}"
            )
        }
        Sign::Silent => "The metrics cannot tell why: it had reported no count of nodes".into(),
    }
}

/// The costliest operators and phases so far.
fn places(run: &RunResult, opening: &str) -> Vec<String> {
    let list = |(what, totals): (&str, &Vec<Total>)| {
        let all: f64 = totals.iter().map(|total| total.cost.seconds).sum();
        let large = totals
            .iter()
            .filter(|total| total.cost.seconds > 0.1 * all)
            .take(3);
        let say = |total: &Total| {
            format!(
                "'{}' ({})",
                total.name,
                figure(Metric::TIME, total.cost.seconds)
            )
        };
        let list = Vec::from_iter(large.map(say)).join(", ");
        (!list.is_empty()).then(|| format!("{opening} costliest {what} so far: {list}."))
    };
    let lists = run
        .profile
        .iter()
        .flat_map(|p| [("operators", &p.operators), ("phases", &p.phases)]);
    lists.filter_map(list).collect()
}
