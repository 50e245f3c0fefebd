//! A chart, and how it is drawn and written.

use std::io::{self, Write};

use bddtrace_results::export::write_csv;

use super::canvas::Canvas;
use super::curves::{self, Curves, Join};
use super::error::require;
use super::scatter::Scatter;
use super::style::{MOST_FILLS, MOST_MARKERS};
use super::{ChartError, Format, Width, bars, convert, heat};
use crate::analysis::grid::Grid;

/// More rows than this make a picture too tall for any viewer.
pub(super) const MOST_ROWS: usize = 500;

/// The caption and the body of a chart.
pub(super) type Made = Result<(String, Body), ChartError>;

/// A chart and its data.
#[derive(Clone, Debug)]
pub struct Chart {
    name: String,
    caption: String,
    pub(super) body: Body,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    /// A group for each row, with a bar for each column.
    Bars(Grid),
    /// A bar for each row, with a part for each column.
    Stacks(Grid),
    /// A line for each row, across the columns.
    Sweep(Grid),
    Heat(Grid),
    Curves(Curves),
    Scatter(Scatter),
}

impl Chart {
    pub(crate) fn new(name: &str, caption: impl Into<String>, body: Body) -> Self {
        Self {
            name: name.to_owned(),
            caption: caption.into(),
            body,
        }
    }

    pub(crate) fn is_legible(&self) -> bool {
        self.body.check_size().is_ok()
    }

    pub(crate) fn named(self, name: &str) -> Self {
        let name = name.to_owned();
        Self { name, ..self }
    }

    /// A word for its files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it shows, and what its error bars mean. It is not part of the picture.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// Writes the picture, or its data.
    pub fn write(&self, format: Format, width: Width, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Svg => out.write_all(self.svg(width)?.as_bytes()),
            Format::Pdf => out.write_all(&convert::pdf(&self.svg(width)?)?),
            Format::Png => out.write_all(&convert::png(&self.svg(width)?)?),
            Format::Csv => match &self.body {
                Body::Bars(grid) | Body::Stacks(grid) | Body::Sweep(grid) | Body::Heat(grid) => {
                    write_csv(grid.records(), out)
                }
                Body::Curves(curves) => write_csv(curves.records(), out),
                Body::Scatter(scatter) => write_csv(scatter.records(), out),
            },
        }
    }

    pub(crate) fn svg(&self, width: Width) -> io::Result<String> {
        self.draw(width).svg()
    }

    pub(super) fn draw(&self, width: Width) -> Canvas {
        let mut canvas = Canvas::new(width.points);
        match &self.body {
            Body::Bars(grid) => bars::grouped(&mut canvas, grid),
            Body::Stacks(grid) => bars::stacked(&mut canvas, grid),
            Body::Sweep(grid) => curves::sweep(&mut canvas, grid),
            Body::Heat(grid) => heat::draw(&mut canvas, grid),
            Body::Curves(curves) => curves.draw(&mut canvas),
            Body::Scatter(scatter) => scatter.draw(&mut canvas),
        }
        canvas
    }
}

impl Body {
    pub(super) fn check_size(&self) -> Result<(), ChartError> {
        let (rows, series, most) = match self {
            Self::Bars(grid) | Self::Stacks(grid) => {
                (grid.rows.len(), grid.columns.len(), MOST_FILLS)
            }
            Self::Heat(grid) => (grid.rows.len(), grid.columns.len(), MOST_ROWS),
            Self::Sweep(grid) => (grid.columns.len(), grid.rows.len(), MOST_MARKERS),
            Self::Scatter(Scatter(grid)) => (0, grid.columns.len() - 1, MOST_MARKERS),
            Self::Curves(Curves {
                join: Join::Marked,
                curves,
                ..
            }) => (0, curves.len(), MOST_MARKERS),
            Self::Curves(curves) => (0, curves.curves.len(), MOST_FILLS),
        };
        let advice = "choose fewer with --trace or --backend";
        require(
            series <= most,
            format!("{series} series cannot be told apart, only {most}; {advice}"),
        )?;
        require(
            rows <= MOST_ROWS,
            format!("{rows} rows are more than {MOST_ROWS}; {advice}"),
        )
    }
}
