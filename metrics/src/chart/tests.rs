//! Layout, on results with many traces and awkward names.

use super::style::{PALETTE, lightness};
use super::*;
use crate::profile::{Interval, Pause, PauseKind, Profile};
use crate::results::{BackendEntry, Plan, Results, Sample, TraceEntry};
use crate::{Metric, RunResult, Status};

const HOSTILE: &str = "=<script>&\"x\"\u{1b}";

/// The times span six orders of magnitude, and every eleventh pair of trace and backend fails.
fn results(traces: usize, backends: usize) -> Results {
    let long = "a-very-long-name-".repeat(4);
    let mut plan = Plan::default();
    plan.check = false;
    plan.traces.extend((0..traces).map(|at| {
        let mut trace = TraceEntry::default();
        trace.name = format!("{HOSTILE}{long}{at}{long}");
        trace
    }));
    plan.backends.extend((0..backends).map(|at| {
        let mut backend = BackendEntry::default();
        backend.name = format!("{HOSTILE}{long}{at}");
        backend.spec = format!("dfs:cache={}", "9".repeat(backends - at));
        backend
    }));
    let (mut results, mut random) = (Results::new(plan.clone()), fastrand::Rng::with_seed(1));
    for run in plan.runs() {
        let mut result = RunResult::new("", "dfs");
        let time =
            1e-4 * 1.6f64.powi(run.trace as i32 % 30) * (1.0 + run.backend as f64 + random.f64());
        result.metrics.set(Metric::TIME, time);
        if (run.trace * backends + run.backend) % 11 == 10 {
            result.end(Status::Unsupported, "planted");
        }
        let interval = |step: u64| {
            let mut interval = Interval::default();
            interval.seconds = time * step as f64 / 10.0;
            interval.held_nodes = Some(step * 100_000);
            interval
        };
        let pause = Pause {
            kind: PauseKind::Collection,
            place: String::new(),
            start: time / 2.0,
            count: 1,
            seconds: None,
        };
        let profile = result.profile.insert(Profile::default());
        (profile.series, profile.events) = ((1..=10).map(interval).collect(), vec![pause]);
        results
            .add(Sample::new(run, Default::default(), result))
            .unwrap();
    }
    results
}

fn charts(traces: usize, backends: usize) -> Vec<Chart> {
    let results = results(traces, backends);
    let chart = |&kind| Chart::of(kind, &results, &Selection::default()).unwrap();
    Kind::ALL.iter().map(chart).collect()
}

fn text(chart: &Chart, format: Format) -> String {
    let mut bytes = Vec::new();
    chart.write(format, Width::COLUMN, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn no_label_overlaps_another_or_leaves_the_sheet() {
    for chart in [(1, 2), (30, 4), (3, 16), (100, 6)]
        .into_iter()
        .flat_map(|(t, b)| charts(t, b))
    {
        for width in ["70mm", "column", "page"] {
            let canvas = chart.draw(width.parse().unwrap());
            for (at, label) in canvas.labels.iter().enumerate() {
                let [from, to] = label.extent();
                let is_inside =
                    from.0 >= 0.0 && from.1 >= 0.0 && to.0 <= canvas.width && to.1 <= canvas.bottom;
                assert!(is_inside, "{} at {width}: {label:?}", chart.name());
                for other in &canvas.labels[..at] {
                    let [start, end] = other.extent();
                    let is_apart =
                        to.0 <= start.0 || end.0 <= from.0 || to.1 <= start.1 || end.1 <= from.1;
                    assert!(
                        is_apart,
                        "{} at {width}: {label:?} and {other:?}",
                        chart.name()
                    );
                }
            }
        }
    }
}

#[test]
fn names_stay_text_and_stay_distinct() {
    for chart in charts(30, 3) {
        let svg = text(&chart, Format::Svg);
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(
            !document
                .descendants()
                .any(|node| node.has_tag_name("script"))
        );
        let labels = document
            .descendants()
            .filter_map(|node| node.text().filter(|_| node.is_text()));
        let names: Vec<_> = labels
            .map(str::trim)
            .filter(|label| label.starts_with("=<script>"))
            .collect();
        assert_eq!(
            std::collections::HashSet::<_>::from_iter(&names).len(),
            names.len()
        );
        assert!(!names.is_empty(), "{}", chart.name());

        let data = text(&chart, Format::Csv);
        let mut reader = csv::Reader::from_reader(data.as_bytes());
        let records: Vec<_> = reader.records().map(Result::unwrap).collect();
        assert!(records[0][0].starts_with("'=<script>"), "{}", chart.name());
        assert!(!records.iter().flatten().any(|field| field.starts_with('=')));
    }
}

#[test]
fn the_profile_counts_an_unfinished_run_within_no_factor() {
    let results = results(11, 2);
    let chart = Chart::of(Kind::Profile, &results, &Selection::default()).unwrap();
    let Body::Curves(profile) = chart.body else {
        panic!("a profile is curves")
    };
    // Each backend fails on one trace of the eleven, and the baseline, whose curve is last, is
    // otherwise the faster.
    let shares = |at: usize| Vec::from_iter(profile.curves[at].points.iter().map(|p| p.1.value));
    assert_eq!(shares(1), [1000.0 / 11.0]);
    assert_eq!((shares(0)[0], shares(0)[9]), (100.0 / 11.0, 1000.0 / 11.0));
}

#[test]
fn a_sweep_rises_and_gives_the_mean_of_too_many_traces() {
    let chart = Chart::of(Kind::Sweep, &results(100, 3), &Selection::default()).unwrap();
    let Body::Sweep(grid) = chart.body else {
        panic!("a sweep is a grid")
    };
    assert_eq!(
        (grid.rows, grid.columns),
        (
            vec!["dfs".into()],
            ["9", "99", "999"].map(String::from).into()
        )
    );
    // The backends take 1.5, 2.5 and 3.5 units on average, and have the largest cache first.
    let means = [0, 2].map(|column| grid.cells[0][column].unwrap().value);
    assert!((2.2..2.5).contains(&(means[0] / means[1])), "{means:?}");
}

#[test]
fn the_palette_reads_in_grey() {
    let mut greys = PALETTE.map(lightness);
    greys.sort_by(f64::total_cmp);
    assert!(
        greys.windows(2).all(|pair| pair[1] - pair[0] > 12.0),
        "{greys:?}"
    );
}

#[test]
fn pictures_have_the_size_asked_for() {
    let (chart, mut png, mut pdf) = (&charts(2, 2)[0], Vec::new(), Vec::new());
    chart
        .write(Format::Png, "127mm".parse().unwrap(), &mut png)
        .unwrap();
    assert_eq!(png[16..20], 1500u32.to_be_bytes());
    chart
        .write(Format::Pdf, "127mm".parse().unwrap(), &mut pdf)
        .unwrap();
    let pdf = String::from_utf8_lossy(&pdf);
    assert!(pdf.contains("/MediaBox [0 0 360 ") && pdf.contains("/FontFile2"));
}
