//! The two sides of a difference.

use crate::analysis::cell::Cell;
use crate::{Metric, RunResult};

/// Two cells, the worse first.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub names: [&'a str; 2],
    pub cells: [&'a Cell<'a>; 2],
}

impl<'a> Pair<'a> {
    pub fn medians(self, metric: impl Into<Metric>) -> [Option<f64>; 2] {
        let metric = metric.into();
        self.cells.map(|cell| Some(cell.spread(metric)?.median))
    }

    /// A metric's medians, if both sides have it and count it in the same way.
    pub fn both(self, metric: impl Into<Metric>) -> Option<[f64; 2]> {
        let metric = metric.into();
        let [worse, better] = self.medians(metric);
        Some([worse?, better?]).filter(|_| self.cells[0].counts_like(self.cells[1], metric))
    }

    /// Whether the worse side has at least `factor` times as much of a metric, and some.
    pub fn exceeds(self, metric: impl Into<Metric>, factor: f64) -> bool {
        self.both(metric)
            .is_some_and(|[worse, better]| worse > 0.0 && worse >= factor * better)
    }

    pub fn runs(self) -> Option<[&'a RunResult; 2]> {
        Some([self.cells[0].median_run()?, self.cells[1].median_run()?])
    }
}
