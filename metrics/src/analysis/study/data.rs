//! A study's results, as columns with a figure for each trace.

use bddtrace_ddi::Counter;
use bddtrace_results::Standing;

use super::rule::evidence;
use super::{Plot, Remark, Shape};
use crate::analysis::cell::Cell;
use crate::analysis::grid::{Axis, Datum, Grid, Scale};
use crate::results::{Plan, Results};
use crate::statistics::{Estimate, Spread};
use crate::{Metric, Status};

/// One kind of trace has clearly more of something from this factor on.
const CLEARLY: f64 = 1.5;
/// What a sub-operation is taken to last where no backend counts them.
const SECONDS_EACH: f64 = 5e-8;
const NOT_RUN: &str = "not run";

pub struct Data<'a> {
    pub plan: &'a Plan,
    /// By trace, then by backend.
    pub cells: Vec<Vec<Cell<'a>>>,
    /// Whether each trace is large enough to enter a verdict.
    pub is_large: Vec<bool>,
    least_work: f64,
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

    pub fn remark(&self, subject: &str) -> Remark {
        Remark::Quantity(subject.to_owned(), self.spread())
    }
}

/// A quantity on the model-checking traces, and on the others.
pub struct Contrast {
    spreads: [Option<Spread>; 2],
    /// The medians that a verdict may rest on.
    pub checking: Option<f64>,
    pub circuits: Option<f64>,
}

impl Contrast {
    pub fn remark(&self, subject: &str) -> Remark {
        let parts = vec![
            ("Model checking", self.spreads[0]),
            ("Circuits", self.spreads[1]),
        ];
        Remark::Parts(subject.to_owned(), parts)
    }

    pub fn is_higher_in_checking(&self) -> Option<bool> {
        Some(self.checking? > CLEARLY * self.circuits?)
    }

    pub fn is_higher_in_circuits(&self) -> Option<bool> {
        Some(self.circuits? > CLEARLY * self.checking?)
    }
}

impl<'a> Data<'a> {
    pub fn new(results: &'a Results, least_work: f64) -> Self {
        let plan = results.plan();
        let cells = Vec::from_iter((0..plan.traces.len()).map(|at| Cell::row(results, at)));
        // A trace's size is that of its first run that tells, even if that did not finish.
        let work = |row: &Vec<Cell<'_>>| {
            let first = |metric: Metric| {
                let mut runs = row.iter().flat_map(|cell| &cell.runs);
                runs.find_map(|run| run.metrics.real(metric))
            };
            first(Counter::SubOperations.into())
                .or(first(Metric::TIME).map(|time| time / SECONDS_EACH))
        };
        let is_large = cells
            .iter()
            .map(|row| work(row) >= Some(least_work))
            .collect();
        Self {
            plan,
            cells,
            is_large,
            least_work,
        }
    }

    /// What a verdict may rest on: the spread over the large traces, if they are enough.
    pub fn evidence(&self, column: &Column) -> Option<Spread> {
        evidence(&column.figures, &self.is_large)
    }

    /// The median of that.
    pub fn median(&self, column: &Column) -> Option<f64> {
        self.evidence(column).map(|spread| spread.median)
    }

    pub fn sizes(&self) -> Remark {
        Remark::Sizes {
            all: self.is_large.len(),
            large: self.is_large.iter().filter(|&&is_large| is_large).count(),
            least_work: self.least_work,
        }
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

    /// The time of one arm over another's. If just one ran out of time, the limit stands in for it,
    /// which understates the difference.
    pub fn time_or_bound(&self, arm: &str, base: &str) -> Column {
        self.column(arm, |row| {
            let [own, other] = [&row[self.arm(arm)?], &row[self.arm(base)?]];
            let is_late = |cell: &Cell<'_>| cell.standing == Standing::Failed(Status::Timeout);
            let limit = self.plan.conditions.timeout_seconds;
            match (is_late(own), is_late(other)) {
                (true, false) => Ok(Estimate::exact(limit / other.datum(Metric::TIME)?.value)),
                (false, true) => Ok(Estimate::exact(own.datum(Metric::TIME)?.value / limit)),
                _ => own.datum_over(other, Metric::TIME),
            }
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
        let kinds = [checking, circuits].map(|counts| column.clone().only(&counts, NOT_RUN));
        Contrast {
            spreads: kinds.each_ref().map(Column::spread),
            checking: self.median(&kinds[0]),
            circuits: self.median(&kinds[1]),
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
