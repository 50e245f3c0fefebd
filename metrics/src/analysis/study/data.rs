//! A study's results, as columns with a figure for each trace.

use bddtrace_ddi::Counter;

use super::{Plot, Remark, Shape};
use crate::Metric;
use crate::analysis::cell::Cell;
use crate::analysis::grid::{Axis, Datum, Grid, Scale};
use crate::results::{Plan, Results};
use crate::statistics::Spread;

/// One kind of trace has clearly more of something from this factor on.
const CLEARLY: f64 = 1.5;
const NOT_RUN: &str = "not run";

pub struct Data<'a> {
    pub plan: &'a Plan,
    /// By trace, then by backend.
    pub cells: Vec<Vec<Cell<'a>>>,
}

/// A named quantity on each trace.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub figures: Vec<Datum>,
}

impl Column {
    pub fn named(&self, name: &str) -> Self {
        let (name, figures) = (name.to_owned(), self.figures.clone());
        Self { name, figures }
    }

    /// The same, with `word` in the place of each figure that does not count.
    pub fn only(mut self, counts: &[bool], word: &'static str) -> Self {
        for (figure, _) in self
            .figures
            .iter_mut()
            .zip(counts)
            .filter(|(_, counts)| !**counts)
        {
            *figure = figure.and(Err(word));
        }
        self
    }

    pub fn spread(&self) -> Option<Spread> {
        Spread::of(&Vec::from_iter(
            self.figures.iter().flatten().map(|e| e.value),
        ))
    }

    pub fn median(&self) -> Option<f64> {
        self.spread().map(|spread| spread.median)
    }

    pub fn remark(&self, subject: &str) -> Remark {
        Remark::Quantity(subject.to_owned(), self.spread())
    }
}

/// A quantity on the model-checking traces, and on the others.
pub struct Contrast {
    pub checking: Column,
    pub circuits: Column,
}

impl Contrast {
    pub fn remark(&self, subject: &str) -> Remark {
        let parts = vec![
            ("Model checking", self.checking.spread()),
            ("Circuits", self.circuits.spread()),
        ];
        Remark::Parts(subject.to_owned(), parts)
    }

    pub fn is_higher_in_checking(&self) -> Option<bool> {
        Some(self.checking.median()? > CLEARLY * self.circuits.median()?)
    }

    pub fn is_higher_in_circuits(&self) -> Option<bool> {
        Some(self.circuits.median()? > CLEARLY * self.checking.median()?)
    }
}

impl<'a> Data<'a> {
    pub fn new(results: &'a Results) -> Self {
        let plan = results.plan();
        let cells = (0..plan.traces.len())
            .map(|at| Cell::row(results, at))
            .collect();
        Self { plan, cells }
    }

    fn arm(&self, name: &str) -> Result<usize, &'static str> {
        let mut backends = self.plan.backends.iter();
        backends
            .position(|backend| backend.name == name)
            .ok_or(NOT_RUN)
    }

    fn column(&self, name: &str, figure: impl Fn(&[Cell<'a>]) -> Datum) -> Column {
        Column {
            name: name.to_owned(),
            figures: self.cells.iter().map(|row| figure(row)).collect(),
        }
    }

    /// A metric on one arm.
    pub fn value(&self, arm: &str, metric: impl Into<Metric>) -> Column {
        let metric = metric.into();
        self.column(arm, |row| row[self.arm(arm)?].datum(metric))
    }

    /// A metric on one arm over the same on another.
    pub fn ratio(&self, arm: &str, base: &str, metric: impl Into<Metric>) -> Column {
        let metric = metric.into();
        self.column(arm, |row| {
            row[self.arm(arm)?].datum_over(&row[self.arm(base)?], metric)
        })
    }

    /// The same for arms that define the metric differently, where that difference is the subject of
    /// the study. The remark says so.
    pub fn across(&self, arm: &str, base: &str, metric: impl Into<Metric>) -> (Column, Remark) {
        let metric = metric.into();
        let column = self.column(arm, |row| {
            row[self.arm(arm)?].datum_across(&row[self.arm(base)?], metric)
        });
        let arms = [arm, base].map(|name| self.arm(name).map(|at| &self.plan.backends[at]));
        let ways = arms
            .iter()
            .flatten()
            .map(|arm| (arm.name.clone(), arm.definition(metric)));
        (column, Remark::Definitions(metric, ways.collect()))
    }

    /// For each trace, whether this arm reordered or did not finish.
    pub fn reorders(&self, arm: &str) -> Vec<bool> {
        let counts = self.value(arm, Counter::Reorderings).figures.into_iter();
        counts
            .map(|count| count.ok().is_none_or(|count| count.value > 0.0))
            .collect()
    }

    /// For each trace, whether it is model checking: whether it quantifies at all.
    pub fn quantifies(&self) -> Vec<bool> {
        let quantifies = |row: &Vec<Cell<'_>>| {
            let mut runs = row.iter().flat_map(|cell| &cell.runs);
            runs.any(|run| run.metrics.real(Counter::QuantifyLookups) > Some(0.0))
        };
        self.cells.iter().map(quantifies).collect()
    }

    pub fn contrast(&self, column: &Column) -> Contrast {
        let checking = self.quantifies();
        let circuits: Vec<_> = checking.iter().map(|is_checking| !is_checking).collect();
        Contrast {
            checking: column.clone().only(&checking, NOT_RUN),
            circuits: column.clone().only(&circuits, NOT_RUN),
        }
    }

    /// The columns side by side, the model-checking traces first.
    pub fn grid(&self, heading: &str, columns: &[Column], axis: Axis) -> Grid {
        let mut order: Vec<_> = (0..self.cells.len()).collect();
        let checking = self.quantifies();
        order.sort_by_key(|&trace| !checking[trace]);
        let rows = order
            .iter()
            .map(|&trace| self.plan.traces[trace].name.clone());
        let names = columns.iter().map(|column| column.name.clone()).collect();
        Grid::new(
            ("trace", rows.collect()),
            (heading, names),
            axis,
            |row, column| columns[column].figures[order[row]],
        )
    }

    pub fn table(&self, columns: &[Column]) -> Grid {
        self.grid("quantity", columns, Axis::new("value", Scale::Fitting))
    }

    pub fn bars(&self, name: &str, title: &str, scale: Scale, columns: &[Column]) -> Plot {
        let grid = self.grid("series", columns, Axis::new(title, scale));
        Plot::new(name, title, Shape::Bars, grid)
    }

    /// A line for each trace, over the values of a parameter.
    pub fn sweep(&self, name: &str, title: &str, parameter: &str, columns: &[Column]) -> Plot {
        let grid = self.grid(parameter, columns, Axis::new(title, Scale::Ratio));
        Plot::new(name, format!("{title}, by {parameter}"), Shape::Sweep, grid)
    }

    /// The results that do not count, if there are any.
    pub fn gaps(&self) -> Option<Remark> {
        let cells = || self.cells.iter().flatten();
        let gaps = cells().filter(|cell| !cell.standing.counts()).count();
        let wrong = cells().filter(|cell| cell.standing.is_wrong()).count();
        (gaps > 0).then(|| Remark::Gaps {
            all: cells().count(),
            unfinished: gaps - wrong,
            wrong,
        })
    }
}
