//! What the gate found, with its reasons and warnings.

use std::collections::BTreeMap;

use bddtrace_ddi::Fidelity;
use serde::Serialize;

use super::diagnosis::Diagnosis;
use super::fidelity;
use super::unfinished::Unfinished;
use crate::SCHEMA;
use crate::analysis::compare::{Caveat, CompareError, Finding, Gate, Reason, Side, Verdict, judge};

/// What the gate found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The format's version.
    pub schema: u32,
    /// The weightiest verdict of any finding.
    pub verdict: Verdict,
    /// Each finding.
    pub findings: Vec<Finding>,
    /// What may make the comparison unfair.
    pub warnings: Vec<String>,
    /// Where each clear difference in time or memory comes from.
    pub diagnoses: Vec<Diagnosis>,
    /// Why each run that met a limit did so.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unfinished: Vec<Unfinished>,
    /// The fidelity of each trace that states one.
    pub fidelity: BTreeMap<String, Fidelity>,
}

/// Judges the new results against the base.
pub fn compare(base: Side<'_>, new: Side<'_>, gate: &Gate) -> Result<Comparison, CompareError> {
    let mut fidelity = base.results.fidelities();
    fidelity.extend(new.results.fidelities());
    let mut judgement = judge(base, new, gate)?;
    for finding in &mut judgement.findings {
        finding.reason = finding.why.as_ref().map(reason);
    }
    let (mut diagnoses, mut unfinished) = (Vec::new(), Vec::new());
    for pair in &judgement.matches {
        let names = match &pair.backends {
            [old, now] if old == now => [format!("the old {old}"), format!("the new {now}")],
            names => names.clone(),
        };
        let sides = [0, 1].map(|side| (names[side].as_str(), &pair.cells[side]));
        diagnoses.extend(Diagnosis::of(&pair.trace, sides, judgement.interleaved));
        let explain =
            |side: usize| Unfinished::among(&pair.trace, sides[side], Some(sides[1 - side]));
        unfinished.extend((0..2).filter_map(explain));
    }
    Ok(Comparison {
        schema: SCHEMA,
        verdict: judgement.verdict,
        diagnoses,
        unfinished,
        warnings: (judgement.caveats.iter().map(warning))
            .chain(fidelity::warnings(&fidelity))
            .collect(),
        fidelity,
        findings: judgement.findings,
    })
}

fn reason(why: &Reason) -> String {
    match why {
        Reason::Missing => "missing from the new results".into(),
        Reason::Output(output) => format!("output {output} differs from the base's"),
        Reason::Standings([base, new], why) => {
            let why = why.as_ref().map_or(String::new(), |why| format!(": {why}"));
            format!("{} in the base, now {}{why}", base.name(), new.name())
        }
        Reason::Reported([true, _]) => "the new side does not report it".into(),
        Reason::Reported([_, true]) => "the base does not report it".into(),
        Reason::Reported(_) => "neither side reports it".into(),
        Reason::Counters => {
            "counted by the processor and by Valgrind; set BDDTRACE_INSTRUCTIONS for both".into()
        }
        Reason::Definitions([base, new]) => format!("the definitions differ: {base} against {new}"),
        Reason::Zeros => "some samples are 0".into(),
        Reason::TooFew => "too few samples; raise --repeat".into(),
        Reason::TooSmall => "too small a difference to measure; use a longer trace".into(),
        Reason::TooNoisy => "too noisy; raise --repeat".into(),
    }
}

fn warning(caveat: &Caveat) -> String {
    match caveat {
        Caveat::Hardware([base, new]) => format!(
            "The machines differ, so times and memory may too: {} against {}.",
            base.join(" and "),
            new.join(" and ")
        ),
        Caveat::Hosts => {
            "The machines are of one kind but not the same, so times may differ.".into()
        }
        Caveat::Conditions => "The limits, profiling, warm-up, pinning or jobs differ.".into(),
        Caveat::Threads([base, new]) => {
            format!("{base} and {new} used different numbers of threads.")
        }
        Caveat::NoBase(trace) => format!("Trace {trace} has no base and is not compared."),
        Caveat::Replaced(metric) => format!(
            "The instructions are judged in place of {metric}, which needs one interleaved benchmark with more repeats."
        ),
        Caveat::MeasuredApart => {
            "The sides were measured apart, so a drift of the machine looks like a \
                                  change. To rule that out, give both to one bench."
                .into()
        }
    }
}
