//! The log-log scatter plot, with diagonals of equal ratio and a margin for unfinished runs.

use bddtrace_results::export::Field;
use plotters::style::{BLACK, RGBColor};

use super::axis::{Ruler, title_lines};
use super::canvas::{Anchor, Canvas, EDGE, LINE, SMALL_FONT};
use super::style::{GREY, Key, Style, legend};
use crate::analysis::grid::{Axis, Datum, Grid};
use crate::records::fields;

const MARGIN: f64 = 12.0;
const MARGIN_GROUND: RGBColor = RGBColor(0xf0, 0xf0, 0xf0);
const LARGEST: f64 = 260.0;
const DIAGONALS: [(f64, &str, [f64; 2]); 3] = [
    (1.0, "equal", [1.0, 0.0]),
    (2.0, "2×", [3.0, 2.0]),
    (10.0, "10×", [0.8, 1.4]),
];

/// A point for each row and each column but the first, which gives its x.
#[derive(Clone, Debug)]
pub struct Scatter(pub Grid);

impl Scatter {
    pub fn draw(&self, canvas: &mut Canvas) {
        let Grid { columns, axis, .. } = &self.0;
        let series = (0..)
            .map(|at| Key::Marker(Style(at)))
            .zip(columns[1..].to_vec());
        let guides = DIAGONALS.map(|(_, name, dash)| (Key::Guide(dash), name.to_owned()));
        legend(canvas, series.chain(guides));

        let span = axis.span(self.0.extremes());
        let left = span.left_margin(2);
        let side = (canvas.width - left - MARGIN - LINE - EDGE).min(LARGEST);
        let (top, right) = (canvas.bottom + LINE, left + side + MARGIN);
        let bottom = top + MARGIN + side;
        let ruler = |from, to| Ruler {
            span: span.clone(),
            from,
            to,
        };
        let (x, y) = (ruler(left, left + side), ruler(bottom, top + MARGIN));
        canvas.rectangle((left, top), (right, y.to), MARGIN_GROUND);
        canvas.rectangle((x.to, top), (right, bottom), MARGIN_GROUND);
        let of = |Axis { title, .. }: &Axis, whose: &str| format!("{title}: {whose}");
        let others = if columns.len() == 2 {
            &columns[1]
        } else {
            "the others"
        };
        y.beside(canvas, &title_lines(&of(axis, others), side), left, x.to);
        x.below(canvas, &of(axis, &columns[0]), y.to, bottom);
        for (at, upright) in [
            ((left + side / 2.0, top - LINE / 2.0), false),
            ((right + LINE / 2.0, bottom - side / 2.0), true),
        ] {
            let label = canvas.text("unfinished", at, Anchor::Middle);
            (label.size, label.upright) = (SMALL_FONT, upright);
        }
        let (low, high) = (span.low(), span.high());
        for (factor, _, dash) in DIAGONALS.into_iter().filter(|line| line.0 * low < high) {
            let ends = [(low, low * factor), (high / factor, high)];
            canvas.dashed(&ends.map(|(a, b)| (x.at(a), y.at(b))), GREY, 0.5, dash);
            canvas.dashed(&ends.map(|(a, b)| (x.at(b), y.at(a))), GREY, 0.5, dash);
        }
        canvas.line([(left, y.to), (right, y.to)], BLACK, 0.3);
        canvas.line([(x.to, top), (x.to, bottom)], BLACK, 0.3);
        canvas.frame((left, top), (right, bottom), 0.5);

        for (_, column, across, up) in self.points() {
            let style = Style(column - 1);
            let at = (
                across.map_or(x.to + MARGIN / 2.0, |e| x.at(e.value)),
                up.map_or(y.to - MARGIN / 2.0, |e| y.at(e.value)),
            );
            if let Some([low, high]) = across.ok().and_then(|e| e.bounds()) {
                canvas.error_bar((x.at(low), at.1), (x.at(high), at.1), style.ink());
            }
            if let Some([low, high]) = up.ok().and_then(|e| e.bounds()) {
                canvas.error_bar((at.0, y.at(low)), (at.0, y.at(high)), style.ink());
            }
            style.marker(canvas, at);
        }
    }

    /// Each point's row, column, x and y. A run that lacks the metric, or was not made, has none.
    fn points(&self) -> impl Iterator<Item = (usize, usize, Datum, Datum)> {
        let rows = self.0.cells.iter().enumerate();
        let points = rows.flat_map(|(row, cells)| {
            (1..cells.len()).map(move |column| (row, column, cells[0], cells[column]))
        });
        let has_place = |datum: Datum| match datum {
            Ok(estimate) => estimate.value > 0.0,
            Err(word) => !super::selection::ABSENT.contains(&word),
        };
        points.filter(move |&(_, _, x, y)| has_place(x) && has_place(y))
    }

    pub fn records(&self) -> impl Iterator<Item = Vec<(&str, Field)>> {
        let Grid {
            rows,
            columns,
            axis,
            ..
        } = &self.0;
        self.points().map(move |(row, column, x, y)| {
            let mut record = vec![
                ("trace", Field::text(&rows[row])),
                ("quantity", Field::text(&axis.title)),
                ("x_backend", Field::text(&columns[0])),
                ("y_backend", Field::text(&columns[column])),
            ];
            record.extend(fields(["x", "x_low", "x_high", "x_status"], x));
            record.extend(fields(["y", "y_low", "y_high", "y_status"], y));
            record
        })
    }
}
