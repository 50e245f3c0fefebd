//! Bars, grouped or stacked. They lie flat, so that any number of names can be read.

use plotters::style::BLACK;

use super::axis::{RIGHT_MARGIN, Ruler, Span};
use super::canvas::{Anchor, Canvas, EDGE, LINE, SMALL_FONT, shorten_all, widest};
use super::style::{GREY, Key, Style, legend};
use crate::analysis::grid::{Datum, Grid, Scale};

/// Bars get thinner where the chart would be taller than this, which is about a page.
const TALLEST: f64 = 560.0;
const THICKEST: f64 = 6.0;
const THINNEST: f64 = 2.5;
const GAP: f64 = 4.0;

/// Adds the rows' names, each beside a band of its height. Gives where the bands begin.
pub fn row_names(canvas: &mut Canvas, names: &[String], heights: &[f64]) -> f64 {
    let names = shorten_all(names, 0.55 * canvas.width);
    let (right, mut y) = (EDGE + widest(&names).max(RIGHT_MARGIN), canvas.bottom);
    for (name, height) in names.into_iter().zip(heights) {
        canvas.text(name, (right, y + height / 2.0), Anchor::End);
        y += height;
    }
    right + 3.0
}

/// Draws all but the bars. Gives the axis, and the top and bottom of the plot.
fn surround(canvas: &mut Canvas, grid: &Grid, span: Span, heights: &[f64]) -> (Ruler, f64, f64) {
    let keys = (0..).map(|at| Key::Bar(Style(at)));
    legend(canvas, keys.zip(grid.columns.clone()));
    let (top, bottom) = (canvas.bottom, canvas.bottom + heights.iter().sum::<f64>());
    let (from, to) = (
        row_names(canvas, &grid.rows, heights),
        canvas.width - RIGHT_MARGIN,
    );
    let ruler = Ruler { span, from, to };
    ruler.below(canvas, &grid.axis.title, top, bottom);
    canvas.frame((from, top), (to, bottom), 0.5);
    (ruler, top, bottom)
}

/// Writes the word that stands in a bar's place, on the wider side of the bars' origin.
fn excuse(canvas: &mut Canvas, word: &str, ruler: &Ruler, (origin, y): (f64, f64)) {
    let (x, anchor) = if origin - ruler.from > ruler.to - origin {
        (origin - 2.0, Anchor::End)
    } else {
        (origin + 2.0, Anchor::Start)
    };
    let label = canvas.text(word, (x, y), anchor);
    (label.size, label.colour) = (SMALL_FONT, GREY);
}

pub fn grouped(canvas: &mut Canvas, grid: &Grid) {
    let room = TALLEST / grid.rows.len() as f64 - GAP;
    let bar = (room / grid.columns.len() as f64).clamp(THINNEST, THICKEST);
    let thickness = |datum: &Datum| if datum.is_ok() { bar } else { THICKEST };
    let group = |row: &Vec<Datum>| row.iter().map(thickness).sum::<f64>();
    let heights: Vec<_> = (grid.cells.iter().map(|row| LINE.max(group(row) + GAP))).collect();
    let (ruler, top, bottom) = surround(canvas, grid, grid.axis.span(grid.extremes()), &heights);
    let origin = ruler.at(if grid.axis.scale == Scale::Ratio {
        1.0
    } else {
        0.0
    });
    let mut band = top;
    for (row, height) in grid.cells.iter().zip(heights) {
        let mut y = band + (height - group(row)) / 2.0;
        for (at, datum) in row.iter().enumerate() {
            let middle = y + thickness(datum) / 2.0;
            match datum {
                Ok(estimate) => {
                    Style(at).bar(canvas, (origin, y), (ruler.at(estimate.value), y + bar));
                    if let Some(ends) = estimate.bounds() {
                        let [from, to] = ends.map(|end| (ruler.at(end), middle));
                        // A pale edge keeps it visible on a dark bar.
                        canvas.line([from, to], plotters::style::WHITE, 1.0);
                        canvas.error_bar(from, to, BLACK);
                    }
                }
                Err(word) => excuse(canvas, word, &ruler, (origin, middle)),
            }
            y += thickness(datum);
        }
        band += height;
        if row.len() > 2 && band < bottom - 1.0 {
            canvas.line([(ruler.from, band), (ruler.to, band)], GREY, 0.3);
        }
    }
    canvas.line([(origin, top), (origin, bottom)], BLACK, 0.7);
}

pub fn stacked(canvas: &mut Canvas, grid: &Grid) {
    let total = |row: &Vec<Datum>| row.iter().flatten().map(|part| part.value).sum();
    let span = grid.axis.span(grid.cells.iter().map(total));
    let (ruler, mut y, _) = surround(canvas, grid, span, &vec![LINE; grid.rows.len()]);
    for row in &grid.cells {
        let (mut reached, middle) = (0.0, y + LINE / 2.0);
        for (at, part) in row.iter().enumerate() {
            if let Some(part) = part.ok().filter(|part| part.value > 0.0) {
                let from = (ruler.at(reached), middle - THICKEST / 2.0);
                reached += part.value;
                Style(at).bar(canvas, from, (ruler.at(reached), middle + THICKEST / 2.0));
            }
        }
        if let (true, Some(Err(word))) = (row.iter().all(Result::is_err), row.first()) {
            excuse(canvas, word, &ruler, (ruler.from, middle));
        }
        y += LINE;
    }
}
