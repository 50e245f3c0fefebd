//! The summary of a benchmark: each trace on each backend, and the means over traces.

use std::collections::{BTreeMap, BTreeSet};

use bddtrace_results::{Definition, Standing};
use serde::Serialize;

use super::cell::Cell;
use crate::results::{Plan, Results};
use crate::statistics::{CONFIDENCE, Estimate, Ratio, Spread};
use crate::{Checks, Metric};

/// One trace on one backend.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The trace's name.
    pub trace: String,
    /// The backend's name.
    pub backend: String,
    /// What its runs add up to.
    pub status: Standing,
    /// Why, unless it counts.
    pub reason: Option<String>,
    /// The tally of its checked run.
    pub checks: Option<Checks>,
    /// Its time over the baseline's, if both count and it is not the baseline.
    pub time_ratio: Option<Estimate>,
    /// The operations for which our fallback stood in.
    pub emulated: BTreeSet<String>,
    /// The kinds of order change that it refused.
    pub refused: BTreeSet<String>,
    /// Each metric over the measured runs. All are null unless the status counts.
    pub metrics: BTreeMap<Metric, Option<Spread>>,
}

impl Row {
    /// The median and spread of a metric.
    pub fn spread(&self, metric: Metric) -> Option<Spread> {
        self.metrics.get(&metric).copied().flatten()
    }
}

/// One backend over all traces.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mean {
    /// The backend's name.
    pub backend: String,
    /// The traces on which it counts.
    pub finished: usize,
    /// The geometric mean of its time over the baseline's, on the common traces.
    pub time_ratio: Option<Estimate>,
    /// The same for peak memory.
    pub memory_ratio: Option<Estimate>,
    /// How it counts each metric that it gives and another backend gives by another definition.
    pub definitions: BTreeMap<Metric, Definition>,
}

/// The figures of a benchmark.
pub struct Overview {
    pub rows: Vec<Row>,
    pub common_traces: Vec<String>,
    pub means: Vec<Mean>,
}

impl Overview {
    /// Summarises results, with the plan's first backend as the baseline.
    pub fn of(results: &Results) -> Self {
        let plan = results.plan();
        let cells: Vec<_> = (0..plan.traces.len())
            .map(|t| Cell::row(results, t))
            .collect();
        let finished: Vec<_> = (0..plan.backends.len())
            .map(|b| cells.iter().filter(|row| row[b].standing.counts()).count())
            .collect();
        let is_common = |row: &[Cell<'_>]| {
            let in_means =
                |(cell, &count): (&Cell<'_>, &usize)| count == 0 || cell.standing.counts();
            row.first()
                .is_some_and(|baseline| baseline.standing.counts())
                && row.iter().zip(&finished).all(in_means)
        };
        let mean = |backend: usize, metric| {
            let common = cells.iter().filter(|row| is_common(row));
            let ratios: Option<Vec<_>> = common
                .map(|row| row[backend].ratio(&row[0], metric, true))
                .collect();
            let mean = Ratio::geometric_mean(&ratios.filter(|_| backend > 0)?)?;
            Some(mean.estimate(CONFIDENCE))
        };
        let mut definitions = vec![BTreeMap::new(); plan.backends.len()];
        for metric in Metric::all() {
            let gives = |&at: &usize| cells.iter().any(|row| row[at].datum(metric).is_ok());
            let givers = (0..plan.backends.len()).filter(gives);
            let ways = Vec::from_iter(givers.map(|at| (at, plan.backends[at].definition(metric))));
            if ways.iter().any(|way| way.1 != ways[0].1) {
                for (at, way) in ways {
                    definitions[at].insert(metric, way);
                }
            }
        }
        let named = || plan.traces.iter().zip(&cells);
        Self {
            rows: named()
                .flat_map(|(trace, row)| rows(plan, &trace.name, row))
                .collect(),
            common_traces: named()
                .filter(|(_, row)| is_common(row))
                .map(|(trace, _)| trace.name.clone())
                .collect(),
            means: (plan.backends.iter().zip(definitions).enumerate())
                .map(|(at, (backend, definitions))| Mean {
                    backend: backend.name.clone(),
                    finished: finished[at],
                    time_ratio: mean(at, Metric::TIME),
                    memory_ratio: mean(at, Metric::MEMORY),
                    definitions,
                })
                .collect(),
        }
    }
}

fn rows<'a>(
    plan: &'a Plan,
    trace: &'a str,
    cells: &'a [Cell<'_>],
) -> impl Iterator<Item = Row> + 'a {
    let named = plan.backends.iter().zip(cells).enumerate();
    named.map(move |(at, (backend, cell))| Row {
        trace: trace.to_owned(),
        backend: backend.name.clone(),
        status: cell.standing,
        reason: cell.reason.clone(),
        checks: cell.check.map(|check| check.checks),
        time_ratio: (cell.ratio(&cells[0], Metric::TIME, true))
            .filter(|_| at > 0)
            .map(|ratio| ratio.estimate(CONFIDENCE)),
        emulated: cell.union(|run| &run.emulated),
        refused: cell.union(|run| &run.refused),
        metrics: Metric::all()
            .map(|metric| {
                (
                    metric,
                    cell.spread(metric).filter(|_| cell.standing.counts()),
                )
            })
            .collect(),
    })
}
