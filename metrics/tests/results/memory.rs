//! The study of memory budgets.

use bddtrace_ddi::Counter;
use bddtrace_metrics::results::Round;
use bddtrace_metrics::study::{Conclusion, Verdict, budgets};
use bddtrace_metrics::{Metric, Status};

use crate::{plan, simulate};

#[test]
fn budgets_fall_from_the_largest_to_one_mebibyte() {
    let names = |most, fine| Vec::from_iter(budgets("x", most, fine).into_iter().map(|b| b.0));
    assert_eq!(
        names(5 << 20, false),
        ["x @ 5M", "x @ 4M", "x @ 2M", "x @ 1M"]
    );
    assert_eq!(
        names(3 << 20, true),
        ["x @ 3M", "x @ 2M", "x @ 1536K", "x @ 1M"]
    );
    assert_eq!(names(1000, true), ["x @ 1000"]);
}

#[test]
fn the_least_budget_is_the_last_with_which_a_backend_finishes() {
    let arms = ["greedy", "frugal"]
        .map(|name| budgets(name, 64 << 20, false))
        .concat();
    let mut plan = plan(
        &["t", "u", "v"],
        &Vec::from_iter(arms.iter().map(|arm| &*arm.0)),
        1,
    );
    plan.study = Some("memory".into());
    for (backend, arm) in plan.backends.iter_mut().zip(&arms) {
        backend.memory_bytes = Some(arm.1);
    }
    let results = simulate(plan, |run, sample| {
        let ((name, budget), result) = (&arms[run.backend], &mut sample.result);
        result.metrics.set(Counter::SubOperations, 1_000_000);
        let is_greedy = name.starts_with("greedy");
        result
            .metrics
            .set(Metric::MEMORY, if is_greedy { *budget } else { 1 << 20 });
        result.metrics.set(
            Metric::TIME,
            if is_greedy && *budget == 8 << 20 {
                3.0
            } else {
                1.0
            },
        );
        // The checked run needs more, which is not held against the backend.
        let needed = if run.round == Round::Check { 16 } else { 8 } << 20;
        if is_greedy && *budget < needed {
            result.end(Status::Memory, "out of memory");
        }
    });
    let conclusion = Conclusion::of(&results).unwrap();
    let json = serde_json::to_value(&conclusion).unwrap();
    let figures = json["table"]
        .as_array()
        .unwrap()
        .iter()
        .map(|cell| cell["figure"]["value"].as_f64().unwrap());
    let expected = [[8.0, 8.0, 64.0, 0.125, 3.0], [1.0; 5]].concat().repeat(3);
    assert_eq!(
        Vec::from_iter(figures.map(|figure| (figure * 1e6).round() / 1e6)),
        expected
    );
    assert_eq!(
        (conclusion.verdict, conclusion.charts.len()),
        (Verdict::Holds, 3)
    );
    let never_failed = |name| {
        conclusion
            .remarks
            .iter()
            .any(|r| r.starts_with(&format!("{name} did not fail")))
    };
    assert!(never_failed("frugal") && !never_failed("greedy"));
}
