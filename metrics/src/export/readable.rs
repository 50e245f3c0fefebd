//! What a person reads of a run and of a comparison.

use std::collections::BTreeMap;

use bddtrace_ddi::Fidelity;
use bddtrace_results::Environment;

use super::{Page, Table};
use crate::compare::{Comparison, Finding, Verdict};
use crate::diagnosis::{Cause, Diagnosis, Unfinished};
use crate::numbers::{UNKNOWN, figure, grouped, ratio};
use crate::profile::{Cost, Total};
use crate::statistics::Spread;
use crate::{Metric, RunResult};

fn median(metric: Metric, spread: Option<Spread>) -> String {
    spread.map_or(UNKNOWN.into(), |spread| figure(metric, spread.median))
}

fn process(given: &Environment) -> String {
    let addresses = if given.fixed_addresses {
        "fixed"
    } else {
        "varying"
    };
    let pages = if given.huge_pages { "huge" } else { "small" };
    let counter = given
        .instruction_counter
        .map(|counter| format!(", instructions from {counter}"));
    format!(
        "{addresses} addresses, {pages} pages{}",
        counter.unwrap_or_default()
    )
}

/// One replay, with every metric that is known.
pub fn run_page(run: &RunResult) -> Page {
    let checks = run.checks;
    let mut tally = format!("{} passed, {} failed", checks.passed, checks.failed);
    if checks.not_comparable > 0 {
        tally += &format!(", {} not comparable", checks.not_comparable);
    }
    let settings: Vec<_> = run
        .settings
        .iter()
        .map(|(key, value)| format!("{key}={value}"))
        .collect();
    let nodes = run
        .output_nodes
        .zip(run.output_nodes_complement)
        .map(|(plain, complement)| {
            let [plain, complement] = [plain, complement].map(|count| grouped(count as f64));
            format!("{plain} without complement edges, {complement} with")
        });
    let mut facts = Table::default().text(["", ""]);
    for (name, fact) in [
        ("trace", Some(run.trace.clone())),
        ("fidelity", run.fidelity.as_ref().map(Fidelity::to_string)),
        ("backend", Some(run.backend.clone())),
        ("version", run.backend_version.clone()),
        ("settings", Some(settings.join(", "))),
        ("process", run.environment.as_ref().map(process)),
        ("variables", run.variables.map(|count| count.to_string())),
        ("status", Some(run.status.to_string())),
        ("checks", Some(tally)),
        ("emulated", Some(run.emulated.join(", "))),
        ("refused", Some(run.refused.join(", "))),
        (
            "outputs",
            run.outputs
                .as_ref()
                .map(|outputs| outputs.len().to_string()),
        ),
        ("output nodes", nodes),
    ] {
        if let Some(fact) = fact.filter(|fact| !fact.is_empty()) {
            facts.row([name, &fact]);
        }
    }
    let mut metrics = Table::default().text(["metric"]).figures(["value"]);
    for metric in Metric::all() {
        if let Some(value) = run.metrics.real(metric) {
            metrics.row([metric.name(), &figure(metric, value)]);
        }
    }
    let mut page = Page::default();
    page.table(facts);
    page.table(metrics);
    page.paragraph("Metrics not listed are unknown. Their node counts are in the backend's own representation.");
    page.list(
        run.unavailable
            .iter()
            .map(|(name, reason)| format!("{name}: {reason}")),
    );
    if let Some(profile) = &run.profile {
        let totals = |totals: &[Total]| {
            Vec::from_iter(totals.iter().map(|total| (total.name.clone(), total.cost)))
        };
        let single = profile
            .costliest
            .iter()
            .map(|span| (format!("{}: {}", span.place, span.name), span.cost));
        cost_table(&mut page, "operator", totals(&profile.operators));
        cost_table(&mut page, "phase", totals(&profile.phases));
        cost_table(&mut page, "costliest operation", single.collect());
    }
    if let Some(stop) = Unfinished::of(&run.trace, (&run.backend, run), None) {
        page.unfinished(&stop);
    }
    page
}

/// Adds a row for each trace that states its fidelity, if any does.
pub(super) fn fidelity_table(page: &mut Page, fidelities: &BTreeMap<String, Fidelity>) {
    let mut table = (Table::default().text(["trace", "faithful"]))
        .figures(["client's time replayed", "operations that rebuild"]);
    for (trace, fidelity) in fidelities {
        table.row([
            trace.as_str(),
            if fidelity.is_faithful() { "yes" } else { "no" },
            &format!(
                "{:.1}%",
                (1000.0 * fidelity.recorded_share()).floor() / 10.0
            ),
            &format!("{:.1}%", 100.0 * fidelity.rebuilt_share()),
        ]);
    }
    if !fidelities.is_empty() {
        page.table(table);
    }
}

/// Adds the first few rows as a table, if there are any.
fn cost_table(page: &mut Page, heading: &str, rows: Vec<(String, Cost)>) {
    let mut table = Table::default().text([heading]).figures([
        "time",
        "operations",
        "sub-operations",
        "nodes created",
    ]);
    let count = |count: Option<u64>| count.map_or(UNKNOWN.into(), |count| grouped(count as f64));
    for (name, cost) in rows.iter().take(10) {
        let time = figure(Metric::TIME, cost.seconds);
        table.row([
            name,
            &time,
            &count(Some(cost.operations)),
            &count(cost.sub_operations),
            &count(cost.nodes_created),
        ]);
    }
    if !rows.is_empty() {
        page.table(table);
    }
}

/// A comparison, verdict first and weightiest findings first. Unchanged ones appear with `all`.
pub fn comparison_page(comparison: &Comparison, all: bool) -> Page {
    let mut findings: Vec<_> = comparison.findings.iter().collect();
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.verdict));
    let tally: Vec<_> = findings
        .chunk_by(|a, b| a.verdict == b.verdict)
        .map(|alike| format!("{}: {}", alike[0].verdict.name(), alike.len()))
        .collect();
    let mut table = Table::default()
        .text(["verdict", "trace", "backend", "metric"])
        .figures(["base", "new", "new / base", "p"])
        .text(["note"]);
    for finding in findings
        .into_iter()
        .filter(|f| all || f.verdict != Verdict::Unchanged)
    {
        let value = |spread| {
            finding
                .metric
                .map_or(UNKNOWN.into(), |metric| median(metric, spread))
        };
        let p_value = |p: f64| {
            if p < 0.001 {
                "<0.001".into()
            } else {
                format!("{p:.3}")
            }
        };
        table.row([
            finding.verdict.name().to_owned(),
            finding.trace.clone(),
            backends(finding),
            subject(finding).to_owned(),
            value(finding.base),
            value(finding.new),
            ratio(finding.ratio),
            finding.p_value.map_or(UNKNOWN.into(), p_value),
            finding.reason.clone().unwrap_or_default(),
        ]);
    }
    let mut page = Page::default();
    page.paragraph(format!(
        "Verdict: {} ({})",
        comparison.verdict.name(),
        tally.join(", ")
    ));
    page.table(table);
    fidelity_table(&mut page, &comparison.fidelity);
    page.list(&comparison.warnings);
    comparison
        .diagnoses
        .iter()
        .for_each(|diagnosis| page.diagnosis(diagnosis));
    (comparison.unfinished.iter()).for_each(|run| page.unfinished(run));
    page
}

impl Page {
    pub(crate) fn diagnosis(&mut self, diagnosis: &Diagnosis) {
        self.explain(&diagnosis.summary, &diagnosis.causes, &diagnosis.remarks);
    }

    pub(crate) fn unfinished(&mut self, run: &Unfinished) {
        self.explain(&run.summary, &run.causes, &run.remarks);
    }

    fn explain(&mut self, summary: &str, causes: &[Cause], remarks: &[String]) {
        let causes = causes.iter().map(|cause| match cause.share {
            Some(share) => format!("{:.0}%: {}.", 100.0 * share, cause.text),
            None => format!("{}.", cause.text),
        });
        self.paragraph(summary);
        self.list(causes.chain(remarks.iter().cloned()));
    }
}

pub(super) fn backends(finding: &Finding) -> String {
    if finding.base_backend == finding.new_backend {
        finding.new_backend.clone()
    } else {
        format!("{} → {}", finding.base_backend, finding.new_backend)
    }
}

pub(super) fn subject(finding: &Finding) -> &'static str {
    finding.metric.map_or("status", Metric::name)
}

/// A finding's figures and reason in a line.
pub(super) fn explanation(finding: &Finding) -> String {
    let figures = finding.metric.map(|metric| {
        let [base, new] = [finding.base, finding.new].map(|spread| median(metric, spread));
        format!("{base} to {new}, ratio {}", ratio(finding.ratio))
    });
    Vec::from_iter(figures.into_iter().chain(finding.reason.clone())).join("; ")
}
