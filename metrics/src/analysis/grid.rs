//! Figures by row and column: the data of most charts, and of a study's table.

use crate::statistics::Estimate;

/// The word for a metric that a backend does not give.
pub const UNKNOWN: &str = "unknown";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Linear, from 0.
    Linear,
    /// Linear from 0, with whole numbers as ticks.
    Whole,
    Logarithmic,
    /// Logarithmic, with 1 in its range.
    Ratio,
    /// Logarithmic if the values are positive and far apart, and else linear.
    Fitting,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub title: String,
    pub scale: Scale,
}

impl Axis {
    pub fn new(title: impl Into<String>, scale: Scale) -> Self {
        let title = title.into();
        Self { title, scale }
    }
}

/// A figure with its error bar, or the word that stands in its place.
pub type Datum = Result<Estimate, &'static str>;

#[derive(Clone, Debug)]
pub struct Grid {
    /// What the rows are, and what the columns are.
    pub headings: [String; 2],
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// By row, then by column.
    pub cells: Vec<Vec<Datum>>,
    pub axis: Axis,
}

impl Grid {
    pub fn new(
        rows: (&str, Vec<String>),
        columns: (&str, Vec<String>),
        axis: Axis,
        cell: impl Fn(usize, usize) -> Datum,
    ) -> Self {
        let row = |row| (0..columns.1.len()).map(|at| cell(row, at)).collect();
        Self {
            headings: [rows.0.to_owned(), columns.0.to_owned()],
            cells: (0..rows.1.len()).map(row).collect(),
            rows: rows.1,
            columns: columns.1,
            axis,
        }
    }

    /// Every figure, and the ends of every error bar.
    pub fn extremes(&self) -> impl Iterator<Item = f64> {
        self.cells
            .iter()
            .flatten()
            .flatten()
            .flat_map(|e| e.extremes())
    }
}
