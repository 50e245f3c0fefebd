//! Holding each pair of cells against the gate.

use std::collections::BTreeSet;

use bddtrace_ddi::Unit;
use bddtrace_results::Standing::{Disputed, Failed, Missing};

use super::pairing::{self, Caveat};
use super::{CompareError, Finding, Gate, Reason, Rule, Side, Verdict};
use crate::Metric;
use crate::analysis::cell::Cell;
use crate::statistics::{CONFIDENCE, Estimate, holm};

/// The share by which two counts of the same instructions may differ.
const COUNTING_ERROR: f64 = 0.002;

/// What the gate found.
pub struct Judgement<'a> {
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    pub caveats: Vec<Caveat>,
    /// The pairs that have no differing output.
    pub matches: Vec<Match<'a>>,
    /// Whether both sides come from one benchmark.
    pub interleaved: bool,
}

/// One trace on a backend of the base and on its partner.
pub struct Match<'a> {
    pub trace: String,
    pub backends: [String; 2],
    pub cells: [Cell<'a>; 2],
}

/// Judges the new results against the base.
pub fn judge<'a>(
    base: Side<'a>,
    new: Side<'a>,
    gate: &Gate,
) -> Result<Judgement<'a>, CompareError> {
    let (old_plan, new_plan) = (base.results.plan(), new.results.plan());
    let traces = pairing::traces(old_plan, new_plan)?;
    let backends = pairing::backends(base, new)?;
    let interleaved = std::ptr::eq(base.results, new.results);
    let (mut findings, mut matches) = (Vec::new(), Vec::new());
    let mut replaced = BTreeSet::new();
    for &(trace, new_trace) in &traces {
        let old_row = Cell::row(base.results, trace);
        let new_row = new_trace.map(|trace| Cell::row(new.results, trace));
        for &(backend, partner) in &backends {
            let name = &old_plan.backends[backend].name;
            let blank = Finding {
                trace: old_plan.traces[trace].name.clone(),
                base_backend: name.clone(),
                new_backend: partner
                    .map_or(name, |at| &new_plan.backends[at].name)
                    .clone(),
                metric: None,
                base: None,
                new: None,
                ratio: None,
                p_value: None,
                verdict: Verdict::Unchanged,
                reason: None,
                why: None,
            };
            let old = &old_row[backend];
            let Some(cell) = new_row.as_ref().zip(partner).map(|(row, at)| &row[at]) else {
                findings.push(blank.because(Verdict::Regression, Reason::Missing));
                continue;
            };
            if old.disagreement(cell).is_none() {
                matches.push(Match {
                    trace: blank.trace.clone(),
                    backends: [blank.base_backend.clone(), blank.new_backend.clone()],
                    cells: [old.clone(), cell.clone()],
                });
            }
            if let Some((verdict, reason)) = judge_outcome(old, cell) {
                findings.push(blank.because(verdict, reason));
            } else {
                let cells = [old, cell];
                for &rule in &gate.rules {
                    if !gate.is_strict
                        && yields_to_instructions(rule.metric, cells, gate, interleaved)
                    {
                        replaced.insert(rule.metric);
                    } else {
                        findings.extend(judge_metric(
                            blank.clone(),
                            cells,
                            rule,
                            gate,
                            interleaved,
                        ));
                    }
                }
            }
        }
    }
    if findings
        .iter()
        .all(|finding| matches!(finding.why, Some(Reason::Reported([false, false]))))
    {
        return Err(CompareError::NothingToJudge);
    }
    require_significance(&mut findings, gate.alpha);
    let mut caveats = pairing::caveats(base.results, new.results, &traces, &backends);
    caveats.extend(replaced.into_iter().map(Caveat::Replaced));
    let is_tested_change = |finding: &Finding| {
        finding.p_value.is_some()
            && matches!(finding.verdict, Verdict::Regression | Verdict::Improvement)
    };
    if !interleaved && findings.iter().any(is_tested_change) {
        caveats.push(Caveat::MeasuredApart);
    }
    Ok(Judgement {
        verdict: (findings.iter().map(|finding| finding.verdict).max())
            .ok_or(CompareError::NothingToJudge)?,
        findings,
        caveats,
        matches,
        interleaved,
    })
}

/// The verdict where figures cannot be compared, because a side failed or the answers differ.
fn judge_outcome(base: &Cell<'_>, new: &Cell<'_>) -> Option<(Verdict, Reason)> {
    let crashed = |cell: &Cell<'_>| cell.standing == Failed(crate::Status::Crash);
    let verdict = match (base.standing, new.standing) {
        (old, now) if old.counts() && now.counts() => {
            let output = new.disagreement(base)?;
            return Some((Verdict::Regression, Reason::Output(output.to_owned())));
        }
        (_, Missing | Disputed) => Verdict::Regression,
        (Missing, now) if now.counts() => Verdict::Inconclusive,
        (_, now) if now.counts() => Verdict::Improvement,
        (old, _) if old.counts() || old == Missing => Verdict::Regression,
        (old, now) if now.is_wrong() && !old.is_wrong() => Verdict::Regression,
        (old, _) if crashed(new) && !crashed(base) && !old.is_wrong() => Verdict::Regression,
        _ => Verdict::Inconclusive,
    };
    let standings = [base.standing, new.standing];
    Some((verdict, Reason::Standings(standings, new.reason.clone())))
}

/// Whether both sides have instructions, and a noisy metric could add only doubt or false alarms.
fn yields_to_instructions(
    metric: Metric,
    cells: [&Cell<'_>; 2],
    gate: &Gate,
    interleaved: bool,
) -> bool {
    let is_counted = gate
        .rules
        .iter()
        .any(|rule| rule.metric == Metric::INSTRUCTIONS)
        && cells
            .iter()
            .all(|cell| cell.spread(Metric::INSTRUCTIONS).is_some() && cell.is_repeatable())
        && share_a_counter(cells);
    let too_few = cells.iter().any(|cell| cell.runs.len() < 3);
    is_counted
        && (metric == Metric::TIME && (too_few || !interleaved)
            || metric == Metric::MEMORY && too_few)
}

fn share_a_counter(cells: [&Cell<'_>; 2]) -> bool {
    let runs = cells.iter().flat_map(|cell| &cell.runs);
    let counters = runs.filter_map(|run| run.environment.as_ref()?.instruction_counter);
    BTreeSet::from_iter(counters).len() <= 1
}

/// The verdict by the size of the change alone; [`require_significance`] follows.
fn judge_metric(
    blank: Finding,
    cells: [&Cell<'_>; 2],
    rule: Rule,
    gate: &Gate,
    interleaved: bool,
) -> Option<Finding> {
    let metric = rule.metric;
    let [base, new] = cells.map(|cell| cell.spread(metric));
    let mut finding = Finding {
        metric: Some(metric),
        base,
        new,
        ..blank
    };
    let unjudged = if gate.is_strict {
        Verdict::Regression
    } else {
        Verdict::Inconclusive
    };
    let (base, new) = match (base, new) {
        (None, None) if !gate.is_strict => return None,
        (Some(base), Some(new)) => (base, new),
        _ => {
            return Some(
                finding.because(unjudged, Reason::Reported([base.is_some(), new.is_some()])),
            );
        }
    };
    if metric == Metric::INSTRUCTIONS && !share_a_counter(cells) {
        return Some(finding.because(unjudged, Reason::Counters));
    }
    if !cells[0].counts_like(cells[1], metric) {
        let ways = cells.map(|cell| cell.definition(metric));
        return Some(finding.because(unjudged, Reason::Definitions(ways)));
    }
    let by_size = |ratio: f64| {
        let cost = if metric.is_higher_better() {
            ratio.recip()
        } else {
            ratio
        };
        if cost > 1.0 + rule.threshold {
            Verdict::Regression
        } else if cost.recip() > 1.0 + rule.threshold {
            Verdict::Improvement
        } else {
            Verdict::Unchanged
        }
    };
    let slack = if metric == Metric::INSTRUCTIONS {
        1.0 + COUNTING_ERROR
    } else {
        1.0
    };
    let steady = base.max <= base.min * slack && new.max <= new.min * slack;
    let is_exact = metric.is_deterministic() && cells.iter().all(|cell| cell.is_repeatable());
    if steady && (is_exact || base.max == 0.0 && new.max == 0.0) {
        // Nothing over nothing is NaN, which is neither above nor below a threshold.
        let value = new.median / base.median;
        finding.ratio = value.is_finite().then_some(Estimate::exact(value));
        finding.verdict = by_size(value);
        return Some(finding);
    }
    let Some(ratio) = cells[1].ratio(cells[0], metric, interleaved) else {
        return Some(finding.because(Verdict::Inconclusive, Reason::Zeros));
    };
    let estimate = ratio.estimate(CONFIDENCE);
    (finding.ratio, finding.p_value) = (Some(estimate), ratio.p_value());
    let Some(bounds) = estimate.low.zip(estimate.high) else {
        return Some(finding.because(Verdict::Inconclusive, Reason::TooFew));
    };
    finding.verdict = by_size(estimate.value);
    let could_be_worse = [bounds.0, bounds.1]
        .map(by_size)
        .contains(&Verdict::Regression);
    if finding.verdict != Verdict::Unchanged
        && (new.median - base.median).abs() < resolution(metric)
    {
        finding.p_value = None;
        Some(finding.because(Verdict::Inconclusive, Reason::TooSmall))
    } else if finding.verdict == Verdict::Unchanged && could_be_worse {
        Some(finding.because(Verdict::Inconclusive, Reason::TooNoisy))
    } else {
        Some(finding)
    }
}

/// Differences below this come from the layout of a process as readily as from its work.
fn resolution(metric: Metric) -> f64 {
    match metric.unit() {
        Unit::Seconds => 0.001,
        Unit::Bytes => f64::from(1 << 20),
        _ => 0.0,
    }
}

/// Corrects the p-values for their number, and withdraws the verdicts that noise could explain.
fn require_significance(findings: &mut [Finding], alpha: f64) {
    let raw: Vec<_> = findings
        .iter()
        .filter_map(|finding| finding.p_value)
        .collect();
    let tested = findings
        .iter_mut()
        .filter(|finding| finding.p_value.is_some());
    for (finding, corrected) in tested.zip(holm(&raw)) {
        finding.p_value = Some(corrected);
        if corrected > alpha
            && matches!(finding.verdict, Verdict::Regression | Verdict::Improvement)
        {
            finding.verdict = Verdict::Inconclusive;
            finding.why = Some(Reason::TooNoisy);
        }
    }
}
