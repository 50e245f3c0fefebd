//! The rule by which studies reach a verdict.

use bddtrace_ddi::Counter;
use bddtrace_metrics::study::{Conclusion, Study, Verdict};
use bddtrace_metrics::{Measure, Metric, Status};

use crate::{plan, simulate};

/// The study of collection, on so many traces of each kind with so much work. Model checking has
/// these multiples of the circuits' rates of death and rebirth.
fn verdict(each: usize, work: u64, rates: [f64; 2]) -> Verdict {
    let traces = &["m1", "c1", "m2", "c2", "m3", "c3"][..2 * each];
    let mut plan = plan(traces, &["late", "eager"], 1);
    plan.study = Some("gc".into());
    let results = simulate(plan, |run, sample| {
        let (is_checking, metrics) = (run.trace % 2 == 0, &mut sample.result.metrics);
        let [deaths, rebirths] = if is_checking { rates } else { [1.0; 2] };
        metrics.set(Counter::SubOperations, work);
        metrics.set(Counter::QuantifyLookups, u64::from(is_checking));
        metrics.set(Measure::DeathRate, 0.2 * deaths);
        metrics.set(Measure::RebirthRate, 0.2 * rebirths);
    });
    Conclusion::of(&results).unwrap().verdict
}

#[test]
fn a_verdict_needs_three_large_traces_of_each_kind() {
    assert_eq!(verdict(3, 1_000_000, [4.0, 4.0]), Verdict::Holds);
    assert_eq!(verdict(3, 1_000_000, [4.0, 1.0]), Verdict::Partly);
    assert_eq!(verdict(3, 1_000_000, [1.0, 1.0]), Verdict::Fails);
    assert_eq!(verdict(2, 1_000_000, [4.0, 4.0]), Verdict::Open);
    assert_eq!(verdict(3, 999_999, [4.0, 4.0]), Verdict::Open);
}

#[test]
fn an_arm_that_runs_out_of_time_is_the_slower_and_not_left_out() {
    let arms = Study::named("complete-vs-ite").unwrap().arms(false);
    let mut plan = plan(
        &["a", "b", "c"],
        &Vec::from_iter(arms.iter().map(|arm| &*arm.name)),
        1,
    );
    plan.study = Some("complete-vs-ite".into());
    let results = simulate(plan, |run, sample| {
        sample.result.metrics.set(Counter::SubOperations, 1_000_000);
        match (&*arms[run.backend].name, run.trace) {
            ("ITE", 0) => sample.result.metrics.set(Metric::TIME, 0.5),
            ("ITE", _) => sample.result.end(Status::Timeout, "too late"),
            _ => {}
        }
    });
    assert_eq!(Conclusion::of(&results).unwrap().verdict, Verdict::Holds);
}

#[test]
fn perturbed_orders_are_judged_only_under_the_papers_time_limit() {
    let conclusion = |timeout: f64| {
        let arms = Study::named("initial-order").unwrap().arms(false);
        let mut plan = plan(
            &["a", "b", "c"],
            &Vec::from_iter(arms.iter().map(|arm| &*arm.name)),
            1,
        );
        (plan.study, plan.conditions.timeout_seconds) = (Some("initial-order".into()), timeout);
        for (backend, arm) in plan.backends.iter_mut().zip(arms) {
            (backend.perturb, backend.reorder) = (arm.perturb, Some(arm.reorder.into()));
        }
        let results = simulate(plan, |_, sample| {
            sample.result.metrics.set(Counter::SubOperations, 1_000_000)
        });
        Conclusion::of(&results).unwrap()
    };
    assert_eq!(conclusion(128.0).verdict, Verdict::Fails);
    let short = conclusion(8.0);
    assert_eq!(short.verdict, Verdict::Open);
    assert!(
        short
            .remarks
            .iter()
            .any(|text| text.ends_with("--timeout 128.")),
        "{short:?}"
    );
}
