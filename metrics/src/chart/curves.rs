//! Line charts: over numbers, or over the values of a swept parameter.

use bddtrace_results::export::Field;

use super::axis::{RIGHT_MARGIN, Ruler, Span, bottom_title, title_lines};
use super::canvas::{Canvas, FONT};
use super::heat::column_names;
use super::style::{Key, Marker, Style, legend};
use crate::analysis::grid::{Axis, Datum, Grid};
use crate::profile::PauseKind;
use crate::records::fields;
use crate::statistics::Estimate;

/// How the points of a curve are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Line,
    /// By a line, with a marker and an error bar at each.
    Marked,
    /// Each value holds until the next.
    Steps,
}

#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub name: String,
    /// In order of x.
    pub points: Vec<(f64, Estimate)>,
    /// Pauses to mark, each at an x and a y.
    pub events: Vec<(PauseKind, f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Curves {
    pub x: Axis,
    pub y: Axis,
    pub join: Join,
    pub curves: Vec<Curve>,
}

fn event_key(kind: PauseKind) -> (Marker, &'static str) {
    match kind {
        PauseKind::Collection => (Marker::DOWN, kind.name()),
        _ => (Marker::DIAMOND, kind.name()),
    }
}

/// Begins a plot with its vertical axis. Gives that, and the plot's left and right side.
fn begin(canvas: &mut Canvas, axis: &Axis, span: Span) -> (Ruler, f64, f64) {
    let (top, height) = (
        canvas.bottom + FONT / 2.0,
        (0.5 * canvas.width).clamp(120.0, 190.0),
    );
    let title = title_lines(&axis.title, height);
    let (left, right) = (span.left_margin(title.len()), canvas.width - RIGHT_MARGIN);
    let (from, to) = (top + height, top);
    let ruler = Ruler { span, from, to };
    ruler.beside(canvas, &title, left, right);
    (ruler, left, right)
}

fn mark(canvas: &mut Canvas, style: Style, x: f64, estimate: Estimate, y: &Ruler) {
    if let Some([low, high]) = estimate.bounds() {
        canvas.error_bar((x, y.at(low)), (x, y.at(high)), style.ink());
    }
    style.marker(canvas, (x, y.at(estimate.value)));
}

impl Curves {
    pub fn draw(&self, canvas: &mut Canvas) {
        let key = match self.join {
            Join::Marked => Key::MarkedLine,
            Join::Line | Join::Steps => Key::Line,
        };
        let series = (0..)
            .zip(&self.curves)
            .map(|(at, c)| (key(Style(at)), c.name.clone()));
        let occurs = |kind: &PauseKind| {
            let mut events = self.curves.iter().flat_map(|curve| &curve.events);
            events.any(|event| event.0 == *kind)
        };
        let events = [PauseKind::Collection, PauseKind::Reordering].into_iter();
        let events = events.filter(occurs).map(event_key);
        legend(
            canvas,
            series.chain(events.map(|(marker, name)| (Key::Event(marker), name.into()))),
        );

        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let heights = self.y.span(points().flat_map(|point| point.1.extremes()));
        let (y, from, to) = begin(canvas, &self.y, heights);
        let span = self.x.span(points().map(|point| point.0));
        let x = Ruler { span, from, to };
        x.below(canvas, &self.x.title, y.to, y.from);
        canvas.frame((from, y.to), (to, y.from), 0.5);
        for (style, curve) in (0..).map(Style).zip(&self.curves) {
            let mut path: Vec<(f64, f64)> = Vec::new();
            for &(at, estimate) in &curve.points {
                let held = path.last().filter(|_| self.join == Join::Steps);
                path.extend(held.map(|last| (x.at(at), last.1)));
                path.push((x.at(at), y.at(estimate.value)));
            }
            let held = path.last().filter(|_| self.join == Join::Steps);
            path.extend(held.map(|last| (to, last.1)));
            style.line(canvas, &path);
            for &(at, estimate) in curve.points.iter().filter(|_| self.join == Join::Marked) {
                mark(canvas, style, x.at(at), estimate, &y);
            }
            for &(kind, at, height) in &curve.events {
                event_key(kind)
                    .0
                    .draw(canvas, (x.at(at), y.at(height)), style.colour());
            }
        }
    }

    pub fn records(&self) -> impl Iterator<Item = Vec<(&str, Field)>> {
        self.curves.iter().flat_map(move |curve| {
            let points = curve.points.iter().map(|&(x, y)| (x, y, ""));
            let events = curve.events.iter();
            let events = events.map(|&(kind, x, y)| (x, Estimate::exact(y), event_key(kind).1));
            points.chain(events).map(move |(x, y, event)| {
                let mut record = vec![
                    ("series", Field::text(&curve.name)),
                    (self.x.title.as_str(), Field::number(Some(x))),
                ];
                record.extend(fields([&self.y.title, "low", "high", ""], Ok(y)).take(3));
                record.push(("event", Field::text(event)));
                record
            })
        })
    }
}

/// A line for each row. It is broken where a figure is missing.
pub fn sweep(canvas: &mut Canvas, grid: &Grid) {
    let keys = (0..).map(|at| Key::MarkedLine(Style(at)));
    legend(canvas, keys.zip(grid.rows.clone()));
    let (y, left, right) = begin(canvas, &grid.axis, grid.axis.span(grid.extremes()));
    canvas.frame((left, y.to), (right, y.from), 0.5);
    canvas.bottom = y.from + 1.0;
    column_names(canvas, &grid.columns, left, right);
    bottom_title(canvas, &grid.headings[1], f64::midpoint(left, right));
    let pitch = (right - left) / grid.columns.len() as f64;
    for (style, row) in (0..).map(Style).zip(&grid.cells) {
        let point =
            |(at, datum): (usize, &Datum)| Some((left + pitch * (at as f64 + 0.5), datum.ok()?));
        let points: Vec<_> = row.iter().enumerate().map(point).collect();
        for run in points.split(Option::is_none) {
            let path = run.iter().flatten().map(|&(x, e)| (x, y.at(e.value)));
            style.line(canvas, &Vec::from_iter(path));
        }
        for (x, estimate) in points.into_iter().flatten() {
            mark(canvas, style, x, estimate, &y);
        }
    }
}
