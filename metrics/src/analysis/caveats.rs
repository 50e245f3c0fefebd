//! What a reader of a summary's figures must know.

use std::collections::BTreeSet;

use super::summary::{Overview, Row};
use crate::results::Results;
use crate::{Measure, Metric};

/// Something about the whole benchmark that may make its figures unfair.
#[derive(Clone, Copy, Debug)]
pub enum Caveat {
    ThreadsDiffer,
    Cramped,
    SharedMachine,
    KeptWaiting,
    Profiled,
    SomeProfiled,
    Unchecked,
    /// No backend could have huge pages.
    SmallPages,
}

/// What one backend did not do as it was asked, over all traces.
#[derive(Debug)]
pub struct Shortfall<'a> {
    pub backend: &'a str,
    pub emulated: BTreeSet<&'a str>,
    pub refused: BTreeSet<&'a str>,
    pub not_comparable: u64,
    pub warnings: BTreeSet<&'a str>,
}

pub fn caveats(overview: &Overview, results: &Results) -> Vec<Caveat> {
    let (plan, conditions) = (results.plan(), &results.plan().conditions);
    let threads: BTreeSet<_> = plan.backends.iter().map(|b| b.threads()).collect();
    let (pin, jobs) = (conditions.pin.len(), conditions.jobs);
    let cramped = pin > 0 && threads.last().is_some_and(|&most| most > pin / jobs.max(1));
    let some_profiled = plan.backends.iter().any(|backend| backend.profile);
    let mut environments = results
        .samples()
        .iter()
        .flat_map(|s| &s.result.environment)
        .peekable();
    let has_small_pages =
        environments.peek().is_some() && environments.all(|given| !given.huge_pages);
    let all = [
        (threads.len() > 1, Caveat::ThreadsDiffer),
        (cramped, Caveat::Cramped),
        (jobs > 1, Caveat::SharedMachine),
        (
            overview.rows.iter().any(was_kept_waiting),
            Caveat::KeptWaiting,
        ),
        (conditions.profile, Caveat::Profiled),
        (!conditions.profile && some_profiled, Caveat::SomeProfiled),
        (!plan.check, Caveat::Unchecked),
        (has_small_pages, Caveat::SmallPages),
    ];
    let raised = all.into_iter().filter(|&(holds, _)| holds);
    raised.map(|(_, caveat)| caveat).collect()
}

pub fn shortfalls<'a>(overview: &'a Overview, results: &'a Results) -> Vec<Shortfall<'a>> {
    let backends = &results.plan().backends;
    let of = |(at, backend): (usize, &'a crate::results::BackendEntry)| {
        let rows = || overview.rows.iter().skip(at).step_by(backends.len());
        let union =
            |set: fn(&Row) -> &BTreeSet<String>| rows().flat_map(set).map(String::as_str).collect();
        let tallies = rows().filter_map(|row| row.checks);
        let samples = results
            .samples()
            .iter()
            .filter(|sample| sample.run.backend == at);
        Shortfall {
            backend: &backend.name,
            emulated: union(|row| &row.emulated),
            refused: union(|row| &row.refused),
            not_comparable: tallies
                .fold(0, |sum, checks| sum.saturating_add(checks.not_comparable)),
            warnings: samples
                .flat_map(|sample| &sample.result.warnings)
                .map(String::as_str)
                .collect(),
        }
    };
    backends.iter().enumerate().map(of).collect()
}

fn was_kept_waiting(row: &Row) -> bool {
    let times = row
        .spread(Metric::TIME)
        .zip(row.spread(Measure::CpuSeconds.into()));
    times.is_some_and(|(wall, cpu)| wall.median > 0.01 && cpu.median < 0.8 * wall.median)
}
