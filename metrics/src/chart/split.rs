//! Time, split into algorithm, collection and reordering.

use bddtrace_ddi::Counter;

use super::Body;
use super::error::require;
use super::picture::{MOST_ROWS, Made};
use super::selection::View;
use crate::analysis::grid::{Axis, Datum, Grid, Scale, UNKNOWN};
use crate::statistics::Estimate;
use crate::summary::Cell;
use crate::{Measure, Metric};

/// Algorithm, collection, reordering, and what the backend does not split, in the median run.
fn time_parts(cell: &Cell<'_>) -> Result<[f64; 4], &'static str> {
    cell.datum(Metric::TIME)?;
    let metrics = &cell.median_run().ok_or(UNKNOWN)?.metrics;
    let known = |metric: Metric| metrics.real(metric).unwrap_or(0.0);
    let parts = [
        known(Measure::AlgorithmSeconds.into()),
        known(Counter::GcSeconds.into()),
        known(Counter::ReorderSeconds.into()),
    ];
    let rest = match metrics.real(Measure::AlgorithmSeconds) {
        Some(_) => 0.0,
        None => (known(Metric::TIME) - parts[1] - parts[2]).max(0.0),
    };
    Ok([parts[0], parts[1], parts[2], rest])
}

pub(super) fn split(view: &View<'_>) -> Made {
    let each = |cells: &Vec<Cell<'_>>| Vec::from_iter(cells.iter().map(time_parts));
    let mut traces = Vec::from_iter(view.traces.iter().cloned().zip(view.cells.iter().map(each)));
    let mut subject = "that trace".to_owned();
    if view.traces.len() * view.backends.len() > MOST_ROWS {
        traces.retain(|trace| trace.1.iter().all(Result::is_ok));
        require(
            !traces.is_empty(),
            "there are too many traces to draw, and none that all these backends finished",
        )?;
        subject = format!("the {} traces that all finished, added up", traces.len());
        let sum = |backend: usize, part: usize| -> f64 {
            traces
                .iter()
                .flat_map(|trace| trace.1[backend])
                .map(|parts| parts[part])
                .sum()
        };
        let sums =
            (0..view.backends.len()).map(|backend| Ok([0, 1, 2, 3].map(|part| sum(backend, part))));
        traces = vec![(String::new(), sums.collect())];
    }
    let (mut names, mut rows, count) = (Vec::new(), Vec::new(), traces.len());
    for (trace, parts) in traces {
        let totals = parts.iter().flatten().map(|parts| parts.iter().sum());
        let slowest = totals.fold(f64::MIN_POSITIVE, f64::max);
        for (backend, parts) in view.backends.iter().zip(parts) {
            names.push(match (count, view.backends.len()) {
                (1, _) => backend.clone(),
                (_, 1) => trace.clone(),
                _ => format!("{trace}, {backend}"),
            });
            rows.push(parts.map(|parts| parts.map(|part| 100.0 * part / slowest)));
        }
    }
    let mut columns = ["algorithm", "collection", "reordering", "not split"]
        .map(String::from)
        .to_vec();
    columns.truncate(3 + usize::from(rows.iter().flatten().any(|parts| parts[3] > 0.0)));
    let axis = Axis::new("replay time (% of the trace's slowest)", Scale::Linear);
    let cell = |row: usize, part: usize| -> Datum { Ok(Estimate::exact(rows[row]?[part])) };
    let grid = Grid::new(("run", names), ("part", columns), axis, cell);
    let caption = format!(
        "Where the time of the median run goes, as a share of the slowest backend's on {subject}. \
         Time is not split where a backend does not time its pauses."
    );
    Ok((caption, Body::Stacks(grid)))
}
