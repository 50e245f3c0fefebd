//! SMV: the language by examples, and random models against each other way of solving them.

mod language;
mod nusmv;
mod random;
mod solving;

use bddtrace_workloads::{Fact, Facts, Format, Kind, Progress, Solve};

use crate::probe::Probe;

fn solved_by(text: &str, solve: &Solve) -> Result<Facts, String> {
    let model = Format::Smv.parse_model(text.as_bytes());
    let (model, mut probe) = (model.map_err(|fault| fault.to_string())?, Probe::default());
    let facts = solve.run(&mut probe, &model, &Progress::default());
    assert_eq!(probe.leaks(), 0);
    facts.map_err(|error| error.to_string())
}

fn solved(text: &str) -> Facts {
    let facts = solved_by(text, &Solve::usual(Kind::StateMachine));
    facts.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The number of states, and then `T` or `F` for each specification.
fn answers(facts: &Facts) -> String {
    let verdicts = facts.facts().iter().filter_map(|(name, fact)| match fact {
        Fact::Truth(holds) if name.starts_with("spec ") => Some(if *holds { 'T' } else { 'F' }),
        _ => None,
    });
    format!(
        "{} {}",
        facts.get("states").unwrap(),
        String::from_iter(verdicts)
    )
}

/// What the path of a specification has of this kind, `state` or `input`, from the step `first`.
fn path(facts: &Facts, spec: usize, kind: &str, first: usize) -> Vec<String> {
    let steps = (first..).map_while(|step| facts.get(&format!("spec {spec} {kind} {step}")));
    steps.map(Fact::to_string).collect()
}
