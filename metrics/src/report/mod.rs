//! The report of a benchmark: one HTML page that works offline.

mod provenance;

use std::collections::BTreeSet;
use std::io::{self, Write};

use crate::Metric;
use crate::chart::{Chart, Kind, Selection};
use crate::diagnosis::{Diagnosis, Unfinished};
use crate::export::summary::{by_trace, notes, overview};
use crate::export::{Page, Table, summary_page};
use crate::results::Results;
use crate::study::Conclusion;
use crate::summary::{Cell, Summary};

/// The most diagnoses on the page.
const MOST_DIAGNOSES: usize = 100;

/// All that is said of one results folder.
#[derive(Clone, Debug)]
pub struct Report {
    title: String,
    page: Page,
    charts: Vec<Chart>,
    tables: Page,
}

impl Report {
    /// The report of some results. If they are a study's, it begins with the conclusion.
    pub fn of(results: &Results) -> Self {
        let results = &results.labelled();
        let (plan, summary) = (results.plan(), Summary::of(results));
        let metrics = plan.overview_metrics();
        let mut page = Page::default();
        let conclusion = Conclusion::of(results);
        let mut charts = Vec::new();
        let tables = match &conclusion {
            Some(conclusion) => {
                page.append(conclusion.page());
                charts.clone_from(&conclusion.charts);
                conclusion.page()
            }
            None => {
                page.paragraph(&summary.finding);
                for table in overview(&summary, &metrics) {
                    page.table(table);
                }
                page.list(notes(&summary, &metrics));
                charts.extend(standard_charts(results));
                summary_page(&summary, &[Metric::TIME, Metric::MEMORY])
            }
        };
        page.section("Failures", |page| {
            page.table(failures(&summary));
            explain_limits(results, page);
        });
        page.section("Charts", |page| {
            charts.iter().for_each(|chart| page.chart(chart.clone()))
        });
        page.section("Results", |page| {
            page.paragraph("Click a heading to sort by its column.");
            let is_known =
                |&&metric: &&Metric| summary.rows.iter().any(|row| row.spread(metric).is_some());
            for &metric in metrics.iter().filter(is_known) {
                page.table(by_trace(&summary, metric));
            }
            if conclusion.is_some() {
                page.list(notes(&summary, &metrics));
            }
        });
        page.section("Where the differences come from", |page| {
            diagnose(results, page)
        });
        page.section("Metrics", |page| page.table(meanings(&summary)));
        page.section("Provenance", |page| provenance::add(results, page));
        let label = plan.label.as_ref().or(plan.study.as_ref());
        Self {
            title: label.map_or("bddtrace report".into(), |label| {
                format!("bddtrace report: {label}")
            }),
            page,
            charts,
            tables,
        }
    }

    /// Writes the page.
    pub fn html(&self, out: &mut dyn Write) -> io::Result<()> {
        self.page.html(&self.title, out)
    }

    /// Its charts, each with another name.
    pub fn charts(&self) -> &[Chart] {
        &self.charts
    }

    /// Its main tables, narrow enough for a paper.
    pub fn tables(&self) -> &Page {
        &self.tables
    }
}

/// Each kind of chart that suits the results, of time, and the bars of memory too.
fn standard_charts(results: &Results) -> Vec<Chart> {
    let (time, mut memory) = (Selection::default(), Selection::default());
    memory.metric = Metric::MEMORY;
    let (traces, backends) = (results.plan().traces.len(), results.plan().backends.len());
    let says_something = |kind: &&Kind| match kind {
        Kind::Cactus | Kind::Profile => traces > 1,
        Kind::Heat => backends > 1,
        _ => true,
    };
    let kinds = Kind::ALL.iter().filter(says_something);
    let mut charts: Vec<_> = kinds
        .flat_map(|&kind| Chart::of(kind, results, &time))
        .collect();
    if let Ok(chart) = Chart::of(Kind::Bars, results, &memory) {
        charts.insert(1.min(charts.len()), chart.named("memory"));
    }
    charts
}

fn failures(summary: &Summary) -> Table {
    let mut table = Table::default().text(["trace", "backend", "status", "cause"]);
    for row in summary.rows.iter().filter(|row| !row.status.counts()) {
        let cause = row.reason.as_deref().unwrap_or_default();
        table.row([&row.trace, &row.backend, row.status.name(), cause]);
    }
    table
}

/// Each run that met a limit, beside the fastest backend that finished its trace.
fn explain_limits(results: &Results, page: &mut Page) {
    let (plan, mut explained) = (results.plan(), Vec::new());
    for (at, trace) in plan.traces.iter().enumerate() {
        let cells = Cell::row(results, at);
        let sides = || plan.backends.iter().map(|b| b.name.as_str()).zip(&cells);
        let time =
            |side: &(&str, &Cell<'_>)| side.1.datum(Metric::TIME).map_or(f64::MAX, |e| e.value);
        let fastest = sides().min_by(|a, b| time(a).total_cmp(&time(b)));
        explained.extend(sides().filter_map(|side| Unfinished::among(&trace.name, side, fastest)));
    }
    (explained.iter().take(MOST_DIAGNOSES)).for_each(|run| page.unfinished(run));
    if let Some(more @ 1..) = explained.len().checked_sub(MOST_DIAGNOSES) {
        page.paragraph(format!("`bddtrace compare` explains the other {more}."));
    }
}

/// Each backend against the baseline, the largest differences first.
fn diagnose(results: &Results, page: &mut Page) {
    let (plan, mut diagnoses) = (results.plan(), Vec::new());
    for (at, trace) in plan.traces.iter().enumerate() {
        let cells = Cell::row(results, at);
        let mut sides = plan.backends.iter().map(|b| b.name.as_str()).zip(&cells);
        if let Some(baseline) = sides.next() {
            diagnoses
                .extend(sides.flat_map(|side| Diagnosis::of(&trace.name, [baseline, side], true)));
        }
    }
    diagnoses.sort_by(|a, b| {
        a.metric
            .cmp(&b.metric)
            .then(b.ratio.value.total_cmp(&a.ratio.value))
    });
    diagnoses
        .iter()
        .take(MOST_DIAGNOSES)
        .for_each(|diagnosis| page.diagnosis(diagnosis));
    if let Some(more @ 1..) = diagnoses.len().checked_sub(MOST_DIAGNOSES) {
        page.paragraph(format!(
            "`bddtrace compare` explains the other {more} differences."
        ));
    }
}

fn meanings(summary: &Summary) -> Table {
    let known = summary.rows.iter().flat_map(|row| &row.metrics);
    let known: BTreeSet<_> = known
        .filter_map(|(&metric, spread)| spread.and(Some(metric)))
        .collect();
    let mut table = Table::default().text(["metric", "unit", "meaning"]);
    for metric in known {
        table.row([metric.name(), metric.unit_name(), metric.meaning()]);
    }
    table
}
