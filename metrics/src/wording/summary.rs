//! A benchmark's figures, with the notes that must go with them.

use std::collections::{BTreeMap, BTreeSet};

use bddtrace_ddi::{Fidelity, Spec};
use serde::Serialize;

use super::{fidelity, finding};
use crate::SCHEMA;
use crate::analysis::caveats::{Caveat, Shortfall, caveats, shortfalls};
use crate::analysis::summary::{Mean, Overview, Row};
use crate::results::{Plan, Results};

/// What a benchmark found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The format's version.
    pub schema: u32,
    /// The plan's label.
    pub label: Option<String>,
    /// The backend that ratios are taken against.
    pub baseline: String,
    /// Each trace on each backend.
    pub rows: Vec<Row>,
    /// The traces that enter the means: those on which every backend in the means counts.
    pub common_traces: Vec<String>,
    /// Each backend's geometric means. One that counts on no trace has none.
    pub means: Vec<Mean>,
    /// How unfinished runs were treated, and all else that a reader of the figures must know.
    pub notes: Vec<String>,
    /// The fidelity of each trace that states one.
    pub fidelity: BTreeMap<String, Fidelity>,
    /// What the benchmark found, in a sentence or two.
    #[serde(skip)]
    pub finding: String,
    /// What the names that are no spec stand for.
    #[serde(skip)]
    pub(crate) legend: Option<String>,
}

impl Summary {
    /// Summarises results, with the plan's first backend as the baseline.
    pub fn of(results: &Results) -> Self {
        let (plan, overview) = (results.plan(), Overview::of(results));
        let fidelity = results.fidelities();
        let mut notes: Vec<_> = fidelity::warnings(&fidelity).collect();
        if plan.backends.len() > 1 {
            notes.push(coverage(&overview, plan.traces.len()));
        }
        notes.extend(by_backend(&shortfalls(&overview, results)));
        notes.extend(caveats(&overview, results).into_iter().map(sentence));
        notes.extend(results.mixtures().iter().map(ToString::to_string));
        let baseline = plan.backends.first().map(|backend| backend.name.clone());
        Self {
            finding: finding::of(results, &overview),
            legend: legend(plan),
            schema: SCHEMA,
            label: plan.label.clone(),
            baseline: baseline.unwrap_or_default(),
            rows: overview.rows,
            common_traces: overview.common_traces,
            means: overview.means,
            notes,
            fidelity,
        }
    }
}

fn legend(plan: &Plan) -> Option<String> {
    let mut meanings = Vec::new();
    for backend in &plan.backends {
        let mut spec: Spec = backend.spec.parse().ok()?;
        spec.options.remove(Spec::LABEL);
        if !backend.name.starts_with(&spec.to_string()) {
            meanings.push(format!("{} is {spec}", backend.name));
        }
    }
    (!meanings.is_empty()).then(|| meanings.join("; ") + ".")
}

fn sentence(caveat: Caveat) -> String {
    match caveat {
        Caveat::ThreadsDiffer => "The backends used different numbers of threads.",
        Caveat::Cramped => "A backend had more threads than pinned processors.",
        Caveat::SharedMachine => "Runs shared the machine (--jobs), which disturbs their times.",
        Caveat::KeptWaiting => {
            "Some runs spent over a fifth of their time off the processor. Is the machine busy?"
        }
        Caveat::Profiled => "The times include the cost of --profile.",
        Caveat::SomeProfiled => "The times of some backends include the cost of --profile.",
        Caveat::Unchecked => "Outputs were neither checked nor compared between backends.",
        Caveat::SmallPages => "No backend had huge pages.",
    }
    .into()
}

fn coverage(overview: &Overview, all: usize) -> String {
    let common = overview.common_traces.len();
    let mut note = if common == all {
        format!("The geometric means cover all traces ({all}).")
    } else {
        format!(
            "The geometric means cover {common} of {all} traces. A trace with an unfinished or wrong \
             run is left out for all backends, which flatters the one that failed on it; no limit \
             stands in for a time."
        )
    };
    if overview.means.iter().any(|mean| mean.finished == 0) {
        note += " A backend that finished no trace has no mean and removes no trace.";
    }
    note
}

/// Backends of which the same is to be said share a note.
fn by_backend(shortfalls: &[Shortfall<'_>]) -> Vec<String> {
    let mut remarks = BTreeMap::<String, Vec<&str>>::new();
    for shortfall in shortfalls {
        let mut remark = |text| remarks.entry(text).or_default().push(shortfall.backend);
        let listed = |set: &BTreeSet<&str>| {
            (!set.is_empty()).then(|| Vec::from_iter(set.clone()).join(", "))
        };
        if let Some(list) = listed(&shortfall.emulated) {
            remark(format!("bddtrace's fallback, not the package, did {list}"));
        }
        if let Some(list) = listed(&shortfall.refused) {
            remark(format!("refused {list}, and went on in another order"));
        }
        if let skipped @ 1.. = shortfall.not_comparable {
            remark(format!("{skipped} checks were not comparable"));
        }
        for warning in &shortfall.warnings {
            remark(warning.trim_end_matches('.').to_owned());
        }
    }
    let note =
        |(remark, backends): (String, Vec<&str>)| format!("{}: {remark}.", backends.join(", "));
    remarks.into_iter().map(note).collect()
}
