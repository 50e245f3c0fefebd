//! The kinds of chart, and how each is made from results.

use std::str::FromStr;

use bddtrace_ddi::Counter;

use super::curves::{Curve, Curves, Join};
use super::error::require;
use super::picture::Made;
use super::scatter::Scatter;
use super::selection::{RANGES, View};
use super::split::split;
use super::sweep::sweep;
use super::{Body, Chart, ChartError, Selection};
use crate::analysis::grid::{Axis, Grid, Scale, UNKNOWN};
use crate::definitions;
use crate::numbers::in_words;
use crate::profile::{Interval, Profile};
use crate::results::Results;
use crate::statistics::{CONFIDENCE, Estimate, Ratio};
use crate::summary::Cell;

/// A kind of chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Grouped bars, normalised to the baseline.
    Bars,
    /// Each backend against the baseline, on logarithmic axes.
    Scatter,
    /// Each backend's traces, from its cheapest to its costliest.
    Cactus,
    /// Dolan and Moré's performance profile.
    Profile,
    /// The metric over the values of one option.
    Sweep,
    /// Time, split into algorithm, collection and reordering.
    Split,
    /// Nodes over time on one trace, with collections and reorderings marked.
    Nodes,
    /// Each trace on each backend, over the best on that trace.
    Heat,
}

impl Kind {
    /// Every kind.
    pub const ALL: &'static [Self] = &[
        Self::Bars,
        Self::Scatter,
        Self::Cactus,
        Self::Profile,
        Self::Sweep,
        Self::Split,
        Self::Nodes,
        Self::Heat,
    ];

    /// Its word on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Bars => "bars",
            Self::Scatter => "scatter",
            Self::Cactus => "cactus",
            Self::Profile => "profile",
            Self::Sweep => "sweep",
            Self::Split => "split",
            Self::Nodes => "nodes",
            Self::Heat => "heat",
        }
    }
}

impl FromStr for Kind {
    type Err = ChartError;

    fn from_str(name: &str) -> Result<Self, ChartError> {
        let found = Self::ALL.iter().copied().find(|kind| kind.name() == name);
        found.ok_or_else(|| ChartError::Unknown {
            what: "kind of chart",
            name: name.to_owned(),
            known: Vec::from_iter(Self::ALL.iter().map(|kind| kind.name())).join(", "),
        })
    }
}

impl Chart {
    /// A chart of some results. Only verified or unchecked runs give figures.
    pub fn of(kind: Kind, results: &Results, selection: &Selection) -> Result<Self, ChartError> {
        let mut view = View::new(results, selection)?;
        let shows_metric = !matches!(kind, Kind::Split | Kind::Nodes);
        let unlike = shows_metric.then(|| view.keep_alike()).flatten();
        let compares = matches!(kind, Kind::Bars | Kind::Scatter | Kind::Profile);
        require(
            !compares || view.backends.len() > 1,
            match &unlike {
                Some(note) => format!("this chart needs two backends that count alike. {note}"),
                None => "this chart needs two backends".into(),
            },
        )?;
        let needs_baseline = matches!(kind, Kind::Bars | Kind::Scatter);
        let lacking = view.require_figures(shows_metric, needs_baseline)?;
        let (mut caption, body) = match kind {
            Kind::Bars => bars(&view),
            Kind::Scatter => scatter(&view),
            Kind::Cactus => cactus(&view),
            Kind::Profile => profile(&view),
            Kind::Sweep => sweep(&view, selection.option.as_deref()),
            Kind::Split => split(&view),
            Kind::Nodes => nodes(&view),
            Kind::Heat => heat(&view),
        }?;
        body.check_size()?;
        caption.extend(lacking.map(|note| format!(" Note that {note}.")));
        caption.extend(unlike.map(|note| format!(" {note} Only the first are shown.")));
        Ok(Self::new(kind.name(), caption, body))
    }
}

fn bars(view: &View<'_>) -> Made {
    let (metric, what, baseline) = (view.metric, in_words(view.metric), &view.backends[0]);
    let ratios = |row: &[Cell<'_>]| -> Option<Vec<Ratio>> {
        (row[1..]
            .iter()
            .map(|cell| cell.ratio(&row[0], metric, true)))
        .collect()
    };
    let common: Vec<_> = view.cells.iter().filter_map(|row| ratios(row)).collect();
    let mut rows = view.traces.clone();
    rows.extend(
        (common.len() > 1).then(|| match common.len() == view.traces.len() {
            true => "geometric mean".to_owned(),
            false => format!("geom. mean of {}", common.len()),
        }),
    );
    let axis = Axis::new(format!("{what} relative to {baseline}"), Scale::Ratio);
    let columns = ("backend", view.backends[1..].to_vec());
    let grid = Grid::new(("trace", rows), columns, axis, |t, b| {
        match view.cells.get(t) {
            Some(row) => row[b + 1].datum_over(&row[0], metric),
            None => Ratio::geometric_mean(&Vec::from_iter(common.iter().map(|row| row[b])))
                .map(|mean| mean.estimate(CONFIDENCE))
                .ok_or(UNKNOWN),
        }
    });
    let caption = format!(
        "The {what} relative to {baseline}. Error bars are 95% intervals, from three repeats on. \
         The mean covers the traces that all these backends finished."
    );
    Ok((caption, Body::Bars(grid)))
}

fn scatter(view: &View<'_>) -> Made {
    let caption = format!(
        "The median {} against that of {}, a point for each trace. Runs that did not finish, or \
         were wrong, lie in the margin. {RANGES}",
        in_words(view.metric),
        view.backends[0]
    );
    Ok((
        caption,
        Body::Scatter(Scatter(view.grid(Scale::Logarithmic))),
    ))
}

/// A curve for each backend, from its figures in rising order.
fn ranked(grid: &Grid, points: impl Fn(Vec<Estimate>) -> Vec<(f64, Estimate)>) -> Vec<Curve> {
    let curve = |(at, name): (usize, &String)| {
        let mut values: Vec<_> = grid.cells.iter().filter_map(|row| row[at].ok()).collect();
        values.sort_by(|a, b| a.value.total_cmp(&b.value));
        Curve {
            name: name.clone(),
            points: points(values),
            events: Vec::new(),
        }
    };
    let mut curves: Vec<_> = grid.columns.iter().enumerate().map(curve).collect();
    // Bars and scatter plots leave the baseline out, so this gives the others the same colours.
    curves.rotate_left(1);
    curves
}

fn cactus(view: &View<'_>) -> Made {
    let grid = view.grid(Scale::Fitting);
    let curves = Curves {
        x: Axis::new(
            format!("traces finished, of {}", view.traces.len()),
            Scale::Whole,
        ),
        join: Join::Marked,
        curves: ranked(&grid, |values| (1..).map(f64::from).zip(values).collect()),
        y: grid.axis,
    };
    let caption = format!(
        "How many traces each backend finishes within a given {} for each. {RANGES}",
        in_words(view.metric)
    );
    Ok((caption, Body::Curves(curves)))
}

/// How many times worse each median is than the best on its trace.
fn over_best(view: &View<'_>) -> Grid {
    let mut grid = view.grid(Scale::Ratio);
    let sign = if view.metric.is_higher_better() {
        -1
    } else {
        1
    };
    for row in &mut grid.cells {
        let costs = row.iter().flatten().map(|cell| cell.value.powi(sign));
        let best = costs.fold(f64::INFINITY, f64::min);
        let factor = |cell: Estimate| match cell.value.powi(sign) {
            cost if cost == best => Ok(Estimate::exact(1.0)),
            cost if (cost / best).is_finite() => Ok(Estimate::exact(cost / best)),
            _ => Err("infinite"),
        };
        row.iter_mut()
            .for_each(|cell| *cell = cell.and_then(factor));
    }
    grid.axis.title = format!("{}: factor from the best", in_words(view.metric));
    grid
}

fn profile(view: &View<'_>) -> Made {
    let (grid, traces) = (over_best(view), view.traces.len() as f64);
    let steps = |factors: Vec<Estimate>| {
        let within = |limit: f64| factors.iter().filter(|f| f.value <= limit).count() as f64;
        let mut limits = Vec::from_iter([1.0].into_iter().chain(factors.iter().map(|f| f.value)));
        limits.dedup();
        let share = |limit| (limit, Estimate::exact(100.0 * within(limit) / traces));
        limits.into_iter().map(share).collect()
    };
    let curves = Curves {
        y: Axis::new("traces within the factor (%)", Scale::Linear),
        join: Join::Steps,
        curves: ranked(&grid, steps),
        x: grid.axis,
    };
    let caption = format!(
        "Performance profile: the share of traces on which the median {} is within a factor of \
         the best backend's. An unfinished run is within no factor.",
        in_words(view.metric)
    );
    Ok((caption, Body::Curves(curves)))
}

fn heat(view: &View<'_>) -> Made {
    let caption = format!(
        "The median {}, as a factor from the best backend on each trace.",
        in_words(view.metric)
    );
    Ok((caption, Body::Heat(over_best(view))))
}

fn node_curve(
    name: String,
    profile: &Profile,
    nodes: fn(&Interval) -> Option<u64>,
) -> Option<Curve> {
    let point =
        |interval: &Interval| Some((interval.seconds, Estimate::exact(nodes(interval)? as f64)));
    let points: Vec<_> = profile.series.iter().filter_map(point).collect();
    let last = points.len().checked_sub(1)?;
    let events = profile.events.iter().map(|pause| {
        let at = points
            .partition_point(|point| point.0 < pause.start)
            .min(last);
        (pause.kind, points[at].0, points[at].1.value)
    });
    Some(Curve {
        name,
        events: events.collect(),
        points,
    })
}

fn nodes(view: &View<'_>) -> Made {
    let curves_of = |cells: &Vec<Cell<'_>>| {
        let mut curves = Vec::new();
        for (backend, cell) in view.backends.iter().zip(cells) {
            let Some((profile, _)) = cell.profile().filter(|_| cell.standing.counts()) else {
                continue;
            };
            let held = node_curve(format!("{backend}: held"), profile, |s| s.held_nodes);
            let mut live = node_curve(format!("{backend}: live"), profile, |s| s.live_nodes);
            if let (Some(_), Some(live)) = (&held, &mut live) {
                live.events.clear();
            }
            curves.extend(held.into_iter().chain(live));
        }
        curves
    };
    let length = |curves: &[Curve]| {
        let ends = curves.iter().filter_map(|curve| curve.points.last());
        ends.map(|end| end.0).fold(0.0, f64::max)
    };
    let all = view.traces.iter().zip(view.cells.iter().map(curves_of));
    let all = all.filter(|(_, curves)| !curves.is_empty());
    let longest = all.max_by(|a, b| length(&a.1).total_cmp(&length(&b.1)));
    let (trace, curves) = longest.ok_or_else(|| {
        let cause = "no backend counts its nodes in a checked run or one made with --profile";
        ChartError::Unsuited(cause.into())
    })?;
    let mut cells = view.cells.iter().flatten();
    let source = match cells.any(|cell| cell.profile().is_some_and(|(_, checked)| checked)) {
        true => " It is taken from the checked run, whose checks disturb its times.",
        false => "",
    };
    let unlike =
        [(Counter::HeldNodes, "held"), (Counter::LiveNodes, "live")].map(|(counter, word)| {
            let is_drawn = |name: &String| {
                curves
                    .iter()
                    .any(|curve| curve.name == format!("{name}: {word}"))
            };
            let drawn = view
                .backends
                .iter()
                .zip(&view.cells[0])
                .filter(|(name, _)| is_drawn(name));
            let ways = Vec::from_iter(
                drawn.map(|(name, cell)| (&**name, cell.definition(counter.into()))),
            );
            let note = || {
                definitions::differing(counter.into(), ways.iter().map(|(name, way)| (*name, way)))
            };
            ways.iter().any(|way| way.1 != ways[0].1).then(note)
        });
    let notes = String::from_iter(unlike.iter().flatten().map(|note| format!(" {note}")));
    let caption = format!(
        "The nodes after each operation of {trace}. Held nodes include dead ones.{notes}{source}"
    );
    let title = if notes.is_empty() {
        "nodes"
    } else {
        "nodes (the definitions differ)"
    };
    let curves = Curves {
        x: Axis::new(format!("replay time (s) on {trace}"), Scale::Linear),
        y: Axis::new(title, Scale::Linear),
        join: Join::Line,
        curves,
    };
    Ok((caption, Body::Curves(curves)))
}
