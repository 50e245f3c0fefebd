//! The tables of a benchmark: traces down, backends across, and the best of each row marked.

use bddtrace_ddi::Unit;

use super::readable::fidelity_table;
use super::table::Entry;
use super::{Page, Table};
use crate::numbers::{Notation, UNKNOWN, in_words};
use crate::statistics::{Estimate, Spread};
use crate::summary::{Row, Summary};
use crate::{Metric, definitions};

const GEOMETRIC: &str = "geometric mean";

/// A table for each metric, or for time if none is given. It ends with what the benchmark found.
pub fn summary_page(summary: &Summary, columns: &[Metric]) -> Page {
    let metrics = if columns.is_empty() {
        &[Metric::TIME]
    } else {
        columns
    };
    let tables = metrics.iter().map(|&metric| by_trace(summary, metric));
    framed(summary, metrics, tables)
}

/// The table of time, and one of the other metrics' means. It ends with what the benchmark found.
pub fn overview_page(summary: &Summary, metrics: &[Metric]) -> Page {
    framed(summary, metrics, overview(summary, metrics))
}

pub(crate) fn overview(summary: &Summary, metrics: &[Metric]) -> [Table; 2] {
    let mut means = headed(summary, "over these traces".into());
    for &metric in metrics.iter().filter(|&&metric| metric != Metric::TIME) {
        let (how, values) = aggregate(summary, metric);
        if values.iter().any(Option::is_some) {
            let notation = Notation::of(metric, values.iter().flatten().copied());
            let name = format!("{}{}, {how}", in_words(metric), notation.unit());
            let cells = values.iter().map(|value| value.ok_or(UNKNOWN));
            means
                .rows
                .push(line(summary, metric, notation, name, cells));
        }
    }
    [by_trace(summary, Metric::TIME), means]
}

fn framed(summary: &Summary, metrics: &[Metric], tables: impl IntoIterator<Item = Table>) -> Page {
    let mut page = Page::default();
    if let Some(label) = &summary.label {
        page.paragraph(format!("Label: {label}"));
    }
    tables.into_iter().for_each(|table| page.table(table));
    fidelity_table(&mut page, &summary.fidelity);
    let trouble = |row: &Row| {
        let (trace, backend, reason) = (&row.trace, &row.backend, row.reason.as_ref()?);
        Some(format!("{trace} on {backend}: {reason}"))
    };
    let troubles = summary.rows.iter().filter_map(trouble);
    page.list(notes(summary, metrics).into_iter().chain(troubles));
    page.paragraph(&summary.finding);
    page
}

/// What a reader of the tables of these metrics must know.
pub(crate) fn notes(summary: &Summary, metrics: &[Metric]) -> Vec<String> {
    let deviation = |row: &Row| {
        let time = row.spread(Metric::TIME)?;
        Some(100.0 * time.deviation? / time.median)
    };
    let deviations = Spread::of(&Vec::from_iter(summary.rows.iter().filter_map(deviation)));
    let noise = deviations.map_or(String::new(), |Spread { median, max, .. }| {
        format!(" Times deviate from theirs by {median:.1}%, at worst {max:.1}%.")
    });
    let unlike = metrics.iter().filter_map(|metric| {
        let means = summary.means.iter();
        let ways = means.filter_map(|mean| Some((&*mean.backend, mean.definitions.get(metric)?)));
        let ways = Vec::from_iter(ways);
        (!ways.is_empty()).then(|| definitions::differing(*metric, ways))
    });
    let first = [format!("Figures are medians.{noise}")].into_iter();
    let notes = first.chain(summary.legend.clone()).chain(unlike);
    notes.chain(summary.notes.iter().cloned()).collect()
}

fn headed(summary: &Summary, corner: String) -> Table {
    let backends = summary.means.iter().map(|mean| &mean.backend);
    Table::default().text([corner]).figures(backends)
}

fn traces(summary: &Summary) -> impl Iterator<Item = &[Row]> {
    summary.rows.chunks(summary.means.len().max(1))
}

pub(crate) fn by_trace(summary: &Summary, metric: Metric) -> Table {
    let medians = summary.rows.iter().filter_map(|row| row.spread(metric));
    let notation = Notation::of(metric, medians.map(|spread| spread.median));
    let mut table = headed(summary, in_words(metric) + notation.unit());
    for rows in traces(summary) {
        let cells = rows.iter().map(|row| match row.spread(metric) {
            Some(spread) => Ok(spread.median),
            None if row.status.counts() => Err(UNKNOWN),
            None => Err(row.status.name()),
        });
        let name = rows[0].trace.clone();
        table
            .rows
            .push(line(summary, metric, notation, name, cells));
    }
    let (all, (name, values)) = (table.rows.len(), aggregate(summary, metric));
    if all > 1 && values.iter().any(Option::is_some) {
        let cells = values.iter().map(|value| value.ok_or(UNKNOWN));
        table
            .footer
            .push(line(summary, metric, notation, name, cells));
    }
    let ratios = summary.means.iter().map(|mean| match metric {
        Metric::TIME => mean.time_ratio,
        Metric::MEMORY => mean.memory_ratio,
        _ => None,
    });
    let ratios: Vec<Option<Estimate>> = ratios.skip(1).collect();
    if ratios.iter().any(Option::is_some) {
        let text = |ratio: &Option<Estimate>| {
            ratio.map_or(UNKNOWN.into(), |ratio| Notation::PLAIN.write(ratio.value))
        };
        let first = [format!("over {}", summary.baseline), "1".into()];
        let cells = first.into_iter().chain(ratios.iter().map(text));
        table.footer.push(cells.map(Entry::from).collect());
    }
    if summary.means.iter().any(|mean| mean.finished < all) && all > 1 {
        let counts = summary.means.iter().map(|mean| mean.finished.into());
        let name = Entry::from(format!("finished, of {all}"));
        table
            .footer
            .push([name].into_iter().chain(counts).collect());
    }
    table
}

/// Each backend's geometric mean, or if a value is 0, its total or arithmetic mean. It covers the common
/// traces on which no backend lacks a metric that it gives elsewhere.
fn aggregate(summary: &Summary, metric: Metric) -> (String, Vec<Option<f64>>) {
    let common = traces(summary).filter(|rows| summary.common_traces.contains(&rows[0].trace));
    let medians =
        |rows: &[Row]| Vec::from_iter(rows.iter().map(|row| Some(row.spread(metric)?.median)));
    let mut rows = Vec::from_iter(common.map(medians));
    let backends = || 0..summary.means.len();
    let givers = Vec::from_iter(backends().filter(|&at| rows.iter().any(|row| row[at].is_some())));
    rows.retain(|row| givers.iter().all(|&at| row[at].is_some()));
    let count = rows.len() as f64;
    let (how, of_sum): (_, fn(f64, f64) -> f64) = match metric.unit() {
        _ if !rows.iter().flatten().any(|value| *value == Some(0.0)) => {
            (GEOMETRIC, |sum, n| (sum / n).exp())
        }
        Unit::Seconds | Unit::Count => ("total", |sum, _| sum),
        _ => ("arithmetic mean", |sum, n| sum / n),
    };
    let term = |value: f64| if how == GEOMETRIC { value.ln() } else { value };
    let figure = |at: usize| {
        let sum: Option<f64> = rows.iter().map(|row| row[at].map(term)).sum();
        Some(of_sum(sum.filter(|_| count > 0.0)?, count))
    };
    let name = match rows.len() == traces(summary).count() {
        true => how.to_owned(),
        false => format!("{how} of {count}"),
    };
    (name, backends().map(figure).collect())
}

/// A named row. The best is marked if there is a worse one, and all backends count alike.
fn line(
    summary: &Summary,
    metric: Metric,
    notation: Notation,
    name: String,
    cells: impl Iterator<Item = Result<f64, &'static str>>,
) -> Vec<Entry> {
    let cells = Vec::from_iter(cells);
    let values = cells.iter().flatten().copied();
    let best = values.reduce(if metric.is_higher_better() {
        f64::max
    } else {
        f64::min
    });
    let best = best.map(|best| notation.write(best));
    let texts = Vec::from_iter(
        cells
            .iter()
            .map(|cell| cell.map(|value| notation.write(value))),
    );
    let is_worse = |text: &Result<String, &str>| match text {
        Ok(text) => Some(text) != best.as_ref(),
        Err(word) => *word != UNKNOWN,
    };
    let is_alike = !(summary.means.iter()).any(|mean| mean.definitions.contains_key(&metric));
    let has_best = is_alike && texts.iter().any(is_worse);
    let entries = texts.iter().map(|text| Entry {
        is_best: has_best && text.is_ok() && !is_worse(text),
        text: text.clone().unwrap_or_else(String::from),
    });
    [name.into()].into_iter().chain(entries).collect()
}
