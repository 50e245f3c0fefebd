//! What a study found, with its sentences and charts.

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::SCHEMA;
use crate::analysis::grid::Grid;
use crate::analysis::study::{FEWEST_TRACES, Figures, Plot, Remark, Shape, Study, Verdict};
#[cfg(feature = "charts")]
use crate::chart::{Body, Chart};
use crate::definitions;
use crate::numbers::rounded;
use crate::results::Results;
use crate::statistics::Spread;

/// What a study found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conclusion {
    /// The format's version.
    pub schema: u32,
    /// The study's name.
    pub study: &'static str,
    /// The paper.
    pub source: &'static str,
    /// What the paper found.
    pub claim: &'static str,
    /// Whether that holds here.
    pub verdict: Verdict,
    /// The figures behind the verdict, in sentences.
    pub remarks: Vec<String>,
    #[serde(serialize_with = "serialize_table")]
    pub(crate) table: Grid,
    /// Its charts.
    #[serde(skip)]
    #[cfg(feature = "charts")]
    pub charts: Vec<Chart>,
}

fn serialize_table<S: Serializer>(table: &Grid, serializer: S) -> Result<S::Ok, S::Error> {
    let cells = table
        .rows
        .iter()
        .zip(&table.cells)
        .flat_map(|(row, cells)| {
            table.columns.iter().zip(cells).map(move |(column, datum)| {
                let status = datum.err().unwrap_or("ok");
                json!({"row": row, "column": column, "figure": datum.ok(), "status": status})
            })
        });
    serializer.collect_seq(cells)
}

impl Conclusion {
    /// The conclusion of results that are a study's.
    pub fn of(results: &Results) -> Option<Self> {
        let study = Study::named(results.plan().study.as_deref()?)?;
        let observations = study.observe(results);
        Some(Self {
            schema: SCHEMA,
            study: study.name,
            source: study.source,
            claim: study.claim,
            verdict: observations.verdict,
            remarks: observations.remarks.iter().map(remark).collect(),
            table: observations.table,
            #[cfg(feature = "charts")]
            charts: observations
                .plots
                .into_iter()
                .map(chart)
                .filter(Chart::is_legible)
                .collect(),
        })
    }
}

impl Verdict {
    pub(crate) fn sentence(self) -> &'static str {
        match self {
            Self::Holds => "The claim holds on these traces.",
            Self::Partly => "The claim holds in part on these traces.",
            Self::Fails => "The claim does not hold on these traces.",
            Self::Open => "These runs cannot tell whether the claim holds.",
        }
    }
}

#[cfg(feature = "charts")]
fn chart(plot: Plot) -> Chart {
    let body = match plot.shape {
        Shape::Bars => Body::Bars(plot.grid),
        Shape::Sweep => Body::Sweep(plot.grid),
        Shape::Heat => Body::Heat(plot.grid),
    };
    Chart::new(&plot.name, format!("The {}.", plot.subject), body)
}

/// The median and the range.
fn describe(spread: Option<Spread>) -> String {
    match spread {
        None => "no trace".into(),
        Some(one) if one.samples == 1 => format!("{} on one trace", rounded(one.median)),
        Some(all) => {
            let [median, min, max] = [all.median, all.min, all.max].map(rounded);
            format!(
                "median {median}, from {min} to {max} on {} traces",
                all.samples
            )
        }
    }
}

fn remark(remark: &Remark) -> String {
    let text = |value: Option<f64>| value.map_or("unknown".into(), rounded);
    match remark {
        Remark::Quantity(subject, spread) => format!("{subject}: {}.", describe(*spread)),
        Remark::Saving(subject, spread, mean) => {
            let mean = mean.map(|mean| format!(" The mean saving is {mean:.1}%."));
            format!(
                "{subject}: {}.{}",
                describe(*spread),
                mean.unwrap_or_default()
            )
        }
        Remark::Parts(subject, parts) => {
            let parts = parts
                .iter()
                .map(|(name, spread)| format!(" {name}: {}.", describe(*spread)));
            format!("{subject}.{}", String::from_iter(parts))
        }
        Remark::Hypothesis(number, holds, subject, figures) => {
            let word = match holds {
                None => "cannot be told",
                Some(true) => "holds",
                Some(false) => "does not hold",
            };
            let figures = match *figures {
                Figures::One(value) => text(value),
                Figures::ByMode([without, with]) => {
                    format!("{} without reordering, {} with", text(without), text(with))
                }
            };
            format!("Hypothesis {number} {word}. {subject}: {figures}.")
        }
        Remark::Definitions(metric, ways) => {
            definitions::differing(*metric, ways.iter().map(|(arm, way)| (&**arm, way)))
        }
        Remark::NeverFailed(backend, traces) => format!(
            "{backend} did not fail with any budget on {traces} of the traces. A run may take 32 MiB \
             beyond its budget, so judge it there by its peak memory."
        ),
        Remark::ShortLimit(seconds) => format!(
            "The time limit is shorter than the paper's, which on these traces needs --timeout {:.0}.",
            seconds.ceil()
        ),
        Remark::Sizes {
            all,
            large,
            least_work,
        } => format!(
            "The verdict rests on the traces of at least {} sub-operations, {large} of {all}. It needs \
             {FEWEST_TRACES} of each kind that the claim is about.",
            rounded(*least_work)
        ),
        Remark::Gaps {
            all,
            unfinished,
            wrong,
        } => {
            format!(
                "Of {all} results, {unfinished} are unfinished and {wrong} wrong. They enter no ratio."
            )
        }
    }
}
