//! What a benchmark found, in a few sentences.

use crate::Metric;
use crate::analysis::cell::Cell;
use crate::analysis::summary::Overview;
use crate::numbers::{figure, ratio};
use crate::results::Results;
use crate::statistics::CONFIDENCE;
use crate::statistics::Ratio;
use bddtrace_results::Standing;

/// Wrong answers come first, since they matter more than any time.
pub(super) fn of(results: &Results, summary: &Overview) -> String {
    let count =
        |holds: fn(Standing) -> bool| summary.rows.iter().filter(|row| holds(row.status)).count();
    let (all, wrong) = (summary.rows.len(), count(Standing::is_wrong));
    let unfinished = count(|standing| !standing.counts()) - wrong;
    let checks = match count(|standing| standing == Standing::Unchecked) {
        0 if wrong + unfinished == 0 => Some("Every result is verified.".into()),
        0 => None,
        unchecked => Some(format!("Unchecked results: {unchecked} of {all}.")),
    };
    let sentences = [
        (wrong > 0).then(|| format!("Wrong or disputed results: {wrong} of {all}.")),
        Some(ranking(results, summary)),
        (unfinished > 0).then(|| format!("Unfinished results: {unfinished} of {all}.")),
        checks,
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

fn ranking(results: &Results, summary: &Overview) -> String {
    let plan = results.plan();
    let ranked = summary
        .means
        .iter()
        .enumerate()
        .filter(|(_, mean)| mean.finished > 0);
    let mut ranked: Vec<_> = ranked.map(|(at, _)| at).collect();
    if let [only] = ranked[..] {
        let rows = summary.rows.iter().skip(only).step_by(plan.backends.len());
        let times: Vec<_> = rows
            .filter_map(|row| Some(row.spread(Metric::TIME)?.median))
            .collect();
        let (name, total) = (
            &plan.backends[only].name,
            figure(Metric::TIME, times.iter().sum()),
        );
        return format!(
            "{name} replays {} of {} traces, in {total}.",
            times.len(),
            plan.traces.len()
        );
    }
    let mut rows: Vec<_> = (0..plan.traces.len())
        .map(|at| Cell::row(results, at))
        .collect();
    rows.retain(|row| ranked.iter().all(|&at| row[at].standing.counts()));
    let mean = |above: usize, below: usize| {
        let ratios = rows
            .iter()
            .map(|row| row[above].ratio(&row[below], Metric::TIME, true));
        Ratio::geometric_mean(&ratios.collect::<Option<Vec<_>>>()?)
    };
    let first = ranked.first().copied().unwrap_or_default();
    let time = |at| mean(at, first).map_or(f64::INFINITY, Ratio::value);
    ranked.sort_by(|&a, &b| time(a).total_cmp(&time(b)));
    let lead = ranked.get(1).and_then(|&second| mean(second, ranked[0]));
    let Some(lead) = lead.map(|lead| lead.estimate(CONFIDENCE)) else {
        return "No trace was finished by all backends, so they are not ranked.".into();
    };
    let [best, second] = [0, 1].map(|place| &plan.backends[ranked[place]].name);
    let claim = match lead.bounds() {
        _ if lead.differs_from_one() => format!("{best} is the fastest"),
        Some(_) => format!("{best} and {second} are the fastest, and noise hides which leads"),
        None => format!("{best} seems the fastest, but the repeats are too few to be sure"),
    };
    format!(
        "{claim}: {second} takes {} times as long, in the geometric mean over {} of {} traces.",
        ratio(Some(lead)),
        rows.len(),
        plan.traces.len()
    )
}
