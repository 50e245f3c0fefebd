//! What a study's results show.

use bddtrace_results::Definition;

use super::rule::Verdict;
use crate::Metric;
use crate::analysis::grid::Grid;
use crate::statistics::Spread;

/// A verdict, and the figures behind it.
pub struct Observations {
    pub verdict: Verdict,
    pub remarks: Vec<Remark>,
    pub table: Grid,
    pub plots: Vec<Plot>,
}

/// Figures that bear on a verdict. Each spread is over traces, and a text names the quantity.
pub enum Remark {
    /// One quantity.
    Quantity(String, Option<Spread>),
    /// A ratio of nodes, with the mean saving in percent.
    Saving(String, Option<Spread>, Option<f64>),
    /// One quantity in each of several respects, such as on two kinds of trace.
    Parts(String, Vec<(&'static str, Option<Spread>)>),
    /// A numbered hypothesis, whether it holds, and the quantity that decides it.
    Hypothesis(u32, Option<bool>, String, Figures),
    /// A ratio joins arms that count this metric in these ways.
    Definitions(Metric, Vec<(String, Definition)>),
    /// A backend finished so many traces with the least budget that was tried.
    NeverFailed(String, usize),
    /// The paper's time limit is this many seconds on the longest trace, which is more than it had.
    ShortLimit(f64),
    /// So many of all the traces have the sub-operations that a verdict needs.
    Sizes {
        all: usize,
        large: usize,
        least_work: f64,
    },
    /// Results that enter no ratio.
    Gaps {
        all: usize,
        unfinished: usize,
        wrong: usize,
    },
}

/// The figures of a hypothesis.
pub enum Figures {
    One(Option<f64>),
    /// Without reordering, and with it.
    ByMode([Option<f64>; 2]),
}

/// Figures that are worth a chart.
pub struct Plot {
    /// A word for its files.
    pub name: String,
    /// What it shows.
    pub subject: String,
    pub shape: Shape,
    pub grid: Grid,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Bars,
    Sweep,
    Heat,
}

impl Plot {
    pub(super) fn new(name: &str, subject: impl Into<String>, shape: Shape, grid: Grid) -> Self {
        Self {
            name: name.to_owned(),
            subject: subject.into(),
            shape,
            grid,
        }
    }
}
