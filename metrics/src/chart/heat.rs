//! The heat map. Its colours fall in lightness as values rise, so it reads in grey.

use plotters::style::colors::colormaps::ViridisRGB;
use plotters::style::{RGBColor, WHITE};

use super::axis::{RIGHT_MARGIN, Ruler, bottom_title};
use super::bars::row_names;
use super::canvas::{Anchor, Canvas, EDGE, FONT, LINE, SMALL_FONT, measure, shorten_all, widest};
use super::style::{GREY, ink_on};
use crate::analysis::grid::Grid;
use crate::numbers::rounded;

const ROW: f64 = 10.0;
/// The steps of the colour bar.
const SHADES: u8 = 64;

fn shade(share: f64) -> RGBColor {
    ViridisRGB::get_color(1.0 - share)
}

/// Adds the names of columns from `left` to `right` below all else, upright if they are too wide.
/// Where the columns are narrower than a line of text, only every so many are named.
pub fn column_names(canvas: &mut Canvas, names: &[String], left: f64, right: f64) {
    let pitch = (right - left) / names.len() as f64;
    let names = shorten_all(names, (pitch - 3.0).max(80.0));
    let (longest, top) = (widest(&names), canvas.bottom);
    let upright = longest > pitch - 2.0;
    let stride = ((FONT + 0.5) / pitch).ceil() as usize;
    for (at, name) in names.into_iter().enumerate().step_by(stride) {
        let x = left + pitch * (at as f64 + 0.5);
        match upright {
            true => canvas.text(name, (x, top + 3.0), Anchor::End).upright = true,
            false => _ = canvas.text(name, (x, top + 1.5 + LINE / 2.0), Anchor::Middle),
        }
    }
    canvas.bottom += 3.0 + if upright { longest + 1.0 } else { LINE };
}

pub fn draw(canvas: &mut Canvas, grid: &Grid) {
    let values = grid.cells.iter().flatten().flatten().map(|cell| cell.value);
    let span = grid.axis.span(values);
    let (left, right) = (
        row_names(canvas, &grid.rows, &vec![ROW; grid.rows.len()]),
        canvas.width - EDGE,
    );
    let (top, pitch) = (canvas.bottom, (right - left) / grid.columns.len() as f64);
    for row in &grid.cells {
        let y = canvas.bottom;
        for (at, datum) in row.iter().enumerate() {
            let x = left + pitch * at as f64;
            let ground = datum.map_or(WHITE, |cell| shade(span.share(cell.value)));
            canvas.rectangle((x + 0.2, y + 0.2), (x + pitch - 0.2, y + ROW - 0.2), ground);
            let (texts, ink) = match datum {
                Ok(cell) => (vec![rounded(cell.value)], ink_on(ground)),
                Err(word) => (vec![word.to_string(), "×".into()], GREY),
            };
            if let Some(text) = texts
                .into_iter()
                .find(|t| measure(t, SMALL_FONT) < pitch - 1.0)
            {
                let label = canvas.text(text, (x + pitch / 2.0, y + ROW / 2.0), Anchor::Middle);
                (label.size, label.colour) = (SMALL_FONT, ink);
            }
        }
        canvas.bottom += ROW;
    }
    canvas.frame((left, top), (right, canvas.bottom), 0.5);
    column_names(canvas, &grid.columns, left, right);
    bottom_title(canvas, &grid.headings[1], f64::midpoint(left, right));

    let (from, to) = (left, canvas.width - RIGHT_MARGIN);
    let (top, bottom) = (canvas.bottom + 4.0, canvas.bottom + 9.0);
    Ruler { span, from, to }.below(canvas, &grid.axis.title, top, bottom);
    for step in 0..SHADES {
        let share = f64::from(step) / f64::from(SHADES);
        canvas.rectangle(
            (from + share * (to - from), top),
            (to, bottom),
            shade(share),
        );
    }
    canvas.frame((from, top), (to, bottom), 0.5);
}
