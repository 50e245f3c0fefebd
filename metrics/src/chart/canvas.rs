//! A sheet that grows downwards, measured in points, and drawn by plotters once it is laid out.

use std::collections::HashSet;
use std::io;
use std::sync::LazyLock;

use bddtrace_results::export::escape;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use ttf_parser::Face;

/// The size of ordinary text, and of remarks within a plot.
pub const FONT: f64 = 7.0;
pub const SMALL_FONT: f64 = 5.5;
/// The distance between two lines of ordinary text.
pub const LINE: f64 = 9.0;
/// The white border.
pub const EDGE: f64 = 2.0;

/// Plotters counts in whole units, so a point is this many of them.
const UNITS: f64 = 20.0;
/// Plotters divides a font's size by this.
const PLOTTERS_LEADING: f64 = 1.24;
/// The others are no wider than the first, so a viewer that lacks it overlaps no labels.
const FAMILIES: &str = "DejaVu Sans, Helvetica, Arial, sans-serif";

pub fn font() -> &'static [u8] {
    dejavu::sans::regular()
}

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(font(), 0).expect("the embedded font is sound"));

/// The width of text that is safe to show. A character that the font lacks counts as a square.
pub fn measure(text: &str, size: f64) -> f64 {
    let em = FACE.units_per_em();
    let advance = |c| FACE.glyph_hor_advance(FACE.glyph_index(c)?);
    let units: f64 = (text.chars().map(|c| f64::from(advance(c).unwrap_or(em)))).sum();
    units * size / f64::from(em)
}

pub fn widest(texts: &[String]) -> f64 {
    let widths = texts.iter().map(|text| measure(text, FONT));
    widths.fold(0.0, f64::max)
}

/// Makes a user's text safe to show, and leaves out its middle if it is wider than `room`.
pub fn shorten(text: &str, room: f64) -> String {
    let text = escape::terminal(text);
    if measure(&text, FONT) <= room {
        return text;
    }
    let chars: Vec<_> = text.chars().collect();
    let keeping = |count: usize| -> String {
        let (head, tail) = (
            &chars[..count / 2],
            &chars[chars.len() - count.div_ceil(2)..],
        );
        head.iter().chain(&['…']).chain(tail).collect()
    };
    let fitting = (1..chars.len().min(400)).take_while(|&n| measure(&keeping(n), FONT) <= room);
    keeping(fitting.last().unwrap_or(0))
}

/// Shortens names. If two then read the same, all get their row's number, as in the chart's data.
pub fn shorten_all(names: &[String], room: f64) -> Vec<String> {
    let short: Vec<_> = names.iter().map(|name| shorten(name, room)).collect();
    let distinct = |texts: &[String]| HashSet::<&String>::from_iter(texts).len();
    if distinct(&short) == distinct(names) {
        return short;
    }
    let numbered = (1..).zip(names).map(|(number, name)| {
        let suffix = format!(" ({number})");
        shorten(name, room - measure(&suffix, FONT)) + &suffix
    });
    numbered.collect()
}

pub type Point = (f64, f64);

/// Which part of a text stands at its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text, centred on the height of its position.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    pub at: Point,
    pub anchor: Anchor,
    pub size: f64,
    pub colour: RGBColor,
    /// Whether it reads from the bottom up.
    pub upright: bool,
}

impl Label {
    /// The corners of the room that it takes.
    #[cfg(test)]
    pub fn extent(&self) -> [Point; 2] {
        let ((x, y), length, half) = (self.at, measure(&self.text, self.size), self.size / 2.0);
        let before = length * self.anchor as u8 as f64 / 2.0;
        if self.upright {
            [(x - half, y + before - length), (x + half, y + before)]
        } else {
            [(x - before, y - half), (x - before + length, y + half)]
        }
    }
}

enum Shape {
    Area(Vec<Point>, RGBColor),
    Line(Vec<Point>, RGBColor, f64),
}

pub struct Canvas {
    pub width: f64,
    /// Where the part that has been drawn ends.
    pub bottom: f64,
    shapes: Vec<Shape>,
    pub labels: Vec<Label>,
}

impl Canvas {
    pub fn new(width: f64) -> Self {
        Self {
            width,
            bottom: EDGE,
            shapes: Vec::new(),
            labels: Vec::new(),
        }
    }

    pub fn area(&mut self, corners: Vec<Point>, colour: RGBColor) {
        self.shapes.push(Shape::Area(corners, colour));
    }

    pub fn rectangle(&mut self, from: Point, to: Point, colour: RGBColor) {
        self.area(vec![from, (to.0, from.1), to, (from.0, to.1)], colour);
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, colour: RGBColor, weight: f64) {
        self.shapes.push(Shape::Line(points.into(), colour, weight));
    }

    pub fn frame(&mut self, from: Point, to: Point, weight: f64) {
        let corners = [
            from,
            (to.0, from.1),
            to,
            (from.0, to.1),
            from,
            (to.0, from.1),
        ];
        self.line(corners, BLACK, weight);
    }

    /// A line that is drawn and left out for the two lengths of `dash` in turn.
    pub fn dashed(&mut self, points: &[Point], colour: RGBColor, weight: f64, dash: [f64; 2]) {
        if dash[1] == 0.0 {
            return self.line(points, colour, weight);
        }
        let (mut stroke, mut is_gap, mut left) = (Vec::new(), false, dash[0]);
        for pair in points.windows(2) {
            let (mut from, to) = (pair[0], pair[1]);
            stroke.push(from);
            let mut length = (to.0 - from.0).hypot(to.1 - from.1);
            while length > left {
                let part = left / length;
                from = (
                    from.0 + part * (to.0 - from.0),
                    from.1 + part * (to.1 - from.1),
                );
                stroke.push(from);
                let ended = std::mem::replace(&mut stroke, vec![from]);
                if !is_gap {
                    self.line(ended, colour, weight);
                }
                (length, is_gap) = (length - left, !is_gap);
                left = dash[usize::from(is_gap)];
            }
            left -= length;
        }
        if !is_gap {
            stroke.extend(points.last());
            self.line(stroke, colour, weight);
        }
    }

    /// A line between two points on one axis, with a cap at each end.
    pub fn error_bar(&mut self, from: Point, to: Point, colour: RGBColor) {
        let (dx, dy) = if from.1 == to.1 {
            (0.0, 1.2)
        } else {
            (1.2, 0.0)
        };
        if (to.0 - from.0).hypot(to.1 - from.1) > 0.2 {
            self.line([from, to], colour, 0.45);
            for (x, y) in [from, to] {
                self.line([(x - dx, y - dy), (x + dx, y + dy)], colour, 0.45);
            }
        }
    }

    /// Adds ordinary text, which has been through [`shorten`] if it is a user's.
    pub fn text(&mut self, text: impl Into<String>, at: Point, anchor: Anchor) -> &mut Label {
        let position = self.labels.len();
        self.labels.push(Label {
            text: text.into(),
            at,
            anchor,
            size: FONT,
            colour: BLACK,
            upright: false,
        });
        &mut self.labels[position]
    }

    pub fn svg(&self) -> io::Result<String> {
        let (width, height) = (self.width, self.bottom + EDGE);
        let size = ((width * UNITS) as u32, (height * UNITS) as u32);
        let mut drawn = String::new();
        self.plot(SVGBackend::with_string(&mut drawn, size))
            .map_err(io::Error::other)?;
        // Plotters' own opening tag has no physical size.
        let (_, contents) = drawn.split_once('>').unwrap_or_default();
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.2}pt\" height=\"{height:.2}pt\" \
             viewBox=\"0 0 {} {}\" stroke-linejoin=\"round\">{contents}",
            size.0, size.1
        ))
    }

    fn plot(&self, backend: SVGBackend<'_>) -> Result<(), DrawingAreaErrorKind<io::Error>> {
        let sheet = backend.into_drawing_area();
        let place = |&(x, y): &Point| ((x * UNITS).round() as i32, (y * UNITS).round() as i32);
        let places = |points: &[Point]| Vec::from_iter(points.iter().map(place));
        sheet.fill(&WHITE)?;
        for shape in &self.shapes {
            match shape {
                Shape::Area(corners, colour) => {
                    sheet.draw(&Polygon::new(places(corners), colour.filled()))?
                }
                Shape::Line(points, colour, weight) => sheet.draw(&PathElement::new(
                    places(points),
                    colour.stroke_width((weight * UNITS) as u32),
                ))?,
            }
        }
        for label in &self.labels {
            let side = match label.anchor {
                Anchor::Start => HPos::Left,
                Anchor::Middle => HPos::Center,
                Anchor::End => HPos::Right,
            };
            let turn = match label.upright {
                true => FontTransform::Rotate270,
                false => FontTransform::None,
            };
            let font = (FAMILIES, label.size * UNITS * PLOTTERS_LEADING).into_font();
            let style = font.transform(turn).color(&label.colour);
            let style = style.pos(Pos::new(side, VPos::Center));
            sheet.draw(&Text::new(label.text.as_str(), place(&label.at), style))?;
        }
        sheet.present()
    }
}
