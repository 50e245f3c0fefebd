//! Which part of some results a chart shows, and its figures.

use super::ChartError;
use super::error::require;
use crate::Metric;
use crate::analysis::grid::{Axis, Grid, Scale, UNKNOWN};
use crate::definitions;
use crate::results::{Labels, Results};
use crate::summary::{Cell, Standing};

/// The words for a figure that is missing although no run failed.
pub const ABSENT: [&str; 2] = [UNKNOWN, Standing::Missing.name()];

pub const RANGES: &str = "Error bars reach from the least to the greatest run.";

/// What a chart shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// The metric: replay time by default.
    pub metric: Metric,
    /// The traces by name, in order, or none for all.
    pub traces: Vec<String>,
    /// The backends by name or label, the baseline first, or none for all.
    pub backends: Vec<String>,
    /// The option that a sweep varies, or `None` for the one with the most values.
    pub option: Option<String>,
}

impl Default for Selection {
    fn default() -> Self {
        Self {
            metric: Metric::TIME,
            traces: Vec::new(),
            backends: Vec::new(),
            option: None,
        }
    }
}

/// The chosen cells, by trace and then by backend.
pub struct View<'a> {
    pub metric: Metric,
    pub traces: Vec<String>,
    pub backends: Vec<String>,
    pub specs: Vec<String>,
    pub cells: Vec<Vec<Cell<'a>>>,
}

fn positions(
    what: &'static str,
    wanted: &[String],
    known: &[&str],
) -> Result<Vec<usize>, ChartError> {
    let find = |name: &String| {
        let found = known.iter().position(|known| known == name);
        found.ok_or_else(|| ChartError::Unknown {
            what,
            name: name.clone(),
            known: known.join(", "),
        })
    };
    match wanted {
        [] => Ok((0..known.len()).collect()),
        _ => wanted.iter().map(find).collect(),
    }
}

impl<'a> View<'a> {
    pub fn new(results: &'a Results, selection: &Selection) -> Result<Self, ChartError> {
        let plan = results.plan();
        let trace_names: Vec<_> = plan.traces.iter().map(|t| t.name.as_str()).collect();
        let labels = Labels::of([plan]);
        let label = |name: &String| labels.label(name);
        let backend_names = Vec::from_iter(plan.backends.iter().map(|b| label(&b.name)));
        let backend_names = Vec::from_iter(backend_names.iter().map(String::as_str));
        let wanted = Vec::from_iter(selection.backends.iter().map(label));
        let traces = positions("trace", &selection.traces, &trace_names)?;
        let backends = positions("backend", &wanted, &backend_names)?;
        let row = |&trace: &usize| {
            let all = Cell::row(results, trace);
            backends.iter().map(|&at| all[at].clone()).collect()
        };
        Ok(Self {
            metric: selection.metric,
            traces: traces.iter().map(|&at| trace_names[at].into()).collect(),
            backends: backends
                .iter()
                .map(|&at| backend_names[at].into())
                .collect(),
            specs: (backends.iter().map(|&at| plan.backends[at].spec.clone())).collect(),
            cells: traces.iter().map(row).collect(),
        })
    }

    /// Leaves out the backends that count the metric otherwise than the first that gives it, and
    /// says so if there are any.
    pub fn keep_alike(&mut self) -> Option<String> {
        let way = |at: usize| {
            let cell = (self.cells.iter().map(|row| &row[at]))
                .find(|cell| cell.datum(self.metric).is_ok())?;
            Some(cell.definition(self.metric))
        };
        let ways = Vec::from_iter((0..self.backends.len()).map(way));
        let first = ways.iter().flatten().next()?;
        let keeps = Vec::from_iter(
            ways.iter()
                .map(|way| way.as_ref().is_none_or(|way| way == first)),
        );
        if !keeps.contains(&false) {
            return None;
        }
        let named = self.backends.iter().zip(&ways);
        let note = definitions::differing(
            self.metric,
            named.filter_map(|(name, way)| Some((&**name, way.as_ref()?))),
        );
        fn keep<T>(items: &mut Vec<T>, keeps: &[bool]) {
            let mut keeps = keeps.iter();
            items.retain(|_| keeps.next() == Some(&true));
        }
        keep(&mut self.backends, &keeps);
        keep(&mut self.specs, &keeps);
        self.cells.iter_mut().for_each(|row| keep(row, &keeps));
        Some(note)
    }

    /// Says which backends have no figure of the metric. That is an error if it leaves nothing to
    /// show, or for a chart that `compares`, nothing to compare.
    pub fn require_figures(
        &self,
        compares: bool,
        needs_baseline: bool,
    ) -> Result<Option<String>, ChartError> {
        let metric = self.metric;
        let column = |at: usize| self.cells.iter().map(move |row| &row[at]);
        let has = |at: &usize| column(*at).any(|cell| cell.datum(metric).is_ok());
        let (givers, others): (Vec<_>, Vec<_>) = (0..self.backends.len()).partition(has);
        let lack = |&at: &usize| match column(at).any(|cell| cell.standing.counts()) {
            true => format!("{} does not report {metric}", self.backends[at]),
            false => format!(
                "{} has no run that counts, and so no {metric}",
                self.backends[at]
            ),
        };
        let note = Vec::from_iter(others.iter().map(lack)).join("; ");
        let least = if compares {
            self.backends.len().min(2)
        } else {
            1
        };
        let has_enough = givers.len() >= least && (!needs_baseline || has(&0));
        require(has_enough, format!("there is nothing to compare: {note}"))?;
        let is_shared = |row: &Vec<Cell<'_>>| {
            row[0].datum(metric).is_ok() && row[1..].iter().any(|cell| cell.datum(metric).is_ok())
        };
        require(
            !needs_baseline || self.cells.iter().any(is_shared),
            format!(
                "there is nothing to compare: {} has no {metric} on a trace on which another backend has it",
                self.backends[0]
            ),
        )?;
        Ok((!note.is_empty()).then_some(note))
    }

    /// The metric on each trace and backend.
    pub fn grid(&self, scale: Scale) -> Grid {
        let (axis, unit) = Axis::of(self.metric, scale);
        let (rows, columns) = (self.traces.clone(), self.backends.clone());
        Grid::new(("trace", rows), ("backend", columns), axis, |t, b| {
            self.cells[t][b]
                .datum(self.metric)
                .map(|e| e.scaled(unit.recip()))
        })
    }
}
