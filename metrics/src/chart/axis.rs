//! Axes: their range, ticks that do not collide, and titles with units.

use bddtrace_ddi::Unit;
use plotters::style::BLACK;

use super::canvas::{Anchor, Canvas, EDGE, FONT, LINE, measure, shorten, widest};
use super::style::GRID;
use crate::Metric;
use crate::analysis::grid::{Axis, Scale};
use crate::numbers::{in_words, rounded};

const TICK: f64 = 2.0;
/// The room right of a plot, for half of the last tick's label.
pub const RIGHT_MARGIN: f64 = 14.0;

impl Axis {
    /// The axis of a metric, and the size of its unit in the metric's own.
    pub fn of(metric: Metric, scale: Scale) -> (Self, f64) {
        let (unit, size) = match metric.unit() {
            Unit::Seconds => (" (s)", 1.0),
            Unit::Bytes => (" (MiB)", f64::from(1 << 20)),
            _ => ("", 1.0),
        };
        (Self::new(in_words(metric) + unit, scale), size)
    }

    /// A range that holds the values, and ends in round numbers.
    pub fn span(&self, values: impl IntoIterator<Item = f64>) -> Span {
        let mut values: Vec<_> = values.into_iter().filter(|v| v.is_finite()).collect();
        values.extend((self.scale == Scale::Ratio).then_some(1.0));
        let high = values.iter().copied().fold(0.0, f64::max);
        let least = |values: &[f64]| values.iter().copied().fold(high, f64::min);
        let is_log = match self.scale {
            Scale::Linear | Scale::Whole => false,
            Scale::Logarithmic | Scale::Ratio => high > 0.0,
            Scale::Fitting => least(&values) > 0.0 && high > 20.0 * least(&values),
        };
        if is_log {
            values.retain(|&value| value > 0.0);
            return Span::logarithmic(least(&values), high);
        }
        let high = if high > 0.0 { high } else { 1.0 };
        let finest = if self.scale == Scale::Whole { 1.0 } else { 0.0 };
        let step = round_step(high / 6.0).max(finest);
        let steps = (high / step - 1e-9).ceil() as u32;
        let ticks = (0..=steps).map(|at| f64::from(at) * step).collect();
        Span { is_log, ticks }
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `length`.
fn round_step(length: f64) -> f64 {
    let power = 10f64.powf(length.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
    let step = steps
        .into_iter()
        .find(|&step| step >= length * (1.0 - 1e-9));
    step.unwrap_or(10.0 * power)
}

/// A range of values, from its first tick to its last.
#[derive(Clone, Debug)]
pub struct Span {
    is_log: bool,
    ticks: Vec<f64>,
}

impl Span {
    fn logarithmic(low: f64, high: f64) -> Self {
        let factors: &[f64] = match high / low {
            ..2.0 => &[
                1.0, 1.1, 1.2, 1.4, 1.6, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0,
            ],
            ..8.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
            ..400.0 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let decades = low.log10().floor() as i32 - 1..=high.log10().ceil() as i32 + 1;
        let all: Vec<_> = decades
            .flat_map(|decade| factors.iter().map(move |f| f * 10f64.powi(decade)))
            .collect();
        let first = all.partition_point(|&tick| tick <= low * (1.0 + 1e-9));
        let last = all.partition_point(|&tick| tick < high * (1.0 - 1e-9));
        let ticks = all[first.saturating_sub(1)..=last.max(first).min(all.len() - 1)].to_vec();
        Self {
            is_log: true,
            ticks,
        }
    }

    pub fn low(&self) -> f64 {
        self.ticks[0]
    }

    pub fn high(&self) -> f64 {
        self.ticks[self.ticks.len() - 1]
    }

    /// How far along the range a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let warp = |value: f64| if self.is_log { value.ln() } else { value };
        let value = value.clamp(self.low(), self.high());
        (warp(value) - warp(self.low())) / (warp(self.high()) - warp(self.low()))
    }

    /// Where a plot begins that has this range on its left, under a title of up to two lines.
    pub fn left_margin(&self, title_lines: usize) -> f64 {
        let labels: Vec<_> = self.ticks.iter().map(|&tick| rounded(tick)).collect();
        EDGE + LINE * title_lines as f64 + 2.0 + widest(&labels) + TICK + 1.5
    }
}

/// A title in as few lines of this length as it needs, and at most two.
pub fn title_lines(title: &str, room: f64) -> Vec<String> {
    let fits = |text: &str| measure(text, FONT) <= room;
    let breaks = title.match_indices(' ').map(|(at, _)| at);
    match breaks.take_while(|&at| fits(&title[..at])).last() {
        Some(at) if !fits(title) => {
            vec![shorten(&title[..at], room), shorten(&title[at + 1..], room)]
        }
        _ => vec![shorten(title, room)],
    }
}

/// Adds a title below all else, centred on `middle` as far as the sheet allows.
pub fn bottom_title(canvas: &mut Canvas, title: &str, middle: f64) {
    for line in title_lines(title, canvas.width - 2.0 * EDGE) {
        let reach = EDGE + measure(&line, FONT) / 2.0;
        let x = middle.min(canvas.width - reach).max(reach);
        canvas.text(line, (x, canvas.bottom + LINE / 2.0), Anchor::Middle);
        canvas.bottom += LINE;
    }
}

/// A range laid between two positions on the sheet.
#[derive(Clone, Debug)]
pub struct Ruler {
    pub span: Span,
    pub from: f64,
    pub to: f64,
}

impl Ruler {
    pub fn at(&self, value: f64) -> f64 {
        self.from + self.span.share(value) * (self.to - self.from)
    }

    /// The ticks that get a label, the roundest first, where each label takes `extent` of the axis.
    fn labelled(&self, extent: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let ticks = &self.span.ticks;
        let label = |tick: f64| (self.at(tick), rounded(tick));
        let collide = |a: &(f64, String), b: &(f64, String)| {
            (a.0 - b.0).abs() < (extent(&a.1) + extent(&b.1)) / 2.0 + 3.0
        };
        if !self.span.is_log {
            let every = |stride| Vec::from_iter(ticks.iter().step_by(stride).map(|&t| label(t)));
            let is_clear = |labels: &Vec<_>| labels.windows(2).all(|w| !collide(&w[0], &w[1]));
            return (1..=ticks.len())
                .map(every)
                .find(is_clear)
                .unwrap_or_default();
        }
        let mut by_roundness = ticks.clone();
        by_roundness.sort_by_key(|tick| {
            let is_power = (tick.log10() - tick.log10().round()).abs() < 1e-9;
            ((tick - 1.0).abs() > 1e-9, !is_power, rounded(*tick).len())
        });
        let mut labels = Vec::new();
        for candidate in by_roundness.into_iter().map(label) {
            if !labels.iter().any(|other| collide(other, &candidate)) {
                labels.push(candidate);
            }
        }
        labels
    }

    /// Draws it as the axis under a plot from `top` to `bottom`, which becomes the sheet's end.
    pub fn below(&self, canvas: &mut Canvas, title: &str, top: f64, bottom: f64) {
        for x in self.span.ticks.iter().map(|&tick| self.at(tick)) {
            canvas.line([(x, top), (x, bottom)], GRID, 0.4);
            canvas.line([(x, bottom), (x, bottom + TICK)], BLACK, 0.5);
        }
        for (x, text) in self.labelled(|text| measure(text, FONT)) {
            canvas.text(text, (x, bottom + TICK + 1.5 + LINE / 2.0), Anchor::Middle);
        }
        canvas.bottom = bottom + TICK + LINE + 2.5;
        bottom_title(canvas, title, f64::midpoint(self.from, self.to));
    }

    /// Draws it as the axis on the left of a plot from `left` to `right`.
    pub fn beside(&self, canvas: &mut Canvas, title: &[String], left: f64, right: f64) {
        for y in self.span.ticks.iter().map(|&tick| self.at(tick)) {
            canvas.line([(left, y), (right, y)], GRID, 0.4);
            canvas.line([(left - TICK, y), (left, y)], BLACK, 0.5);
        }
        for (y, text) in self.labelled(|_| FONT) {
            canvas.text(text, (left - TICK - 1.5, y), Anchor::End);
        }
        for (at, line) in title.iter().enumerate() {
            let x = EDGE + LINE * (at as f64 + 0.5);
            let middle = (x, f64::midpoint(self.from, self.to));
            canvas.text(line, middle, Anchor::Middle).upright = true;
        }
    }
}
