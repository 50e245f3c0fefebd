//! CUDD's features, each as its trace replays.

use serde_json::Value;

use crate::real::cudd;
use crate::{Scratch, succeeded, unrecorded};

fn with_cases() -> Scratch {
    let scratch = Scratch::new();
    scratch.build_on_cudd("cudd_cases.c", false);
    scratch
}

/// Replays on each engine that reorders and on CUDD, and gives each result and final order.
fn replays(scratch: &Scratch, options: &[&str]) -> Vec<(Value, String)> {
    let replay = |backend: &str| {
        let command = [
            "replay",
            "out.bdt",
            "--check",
            "--backend",
            backend,
            "--save-order",
            "order",
        ];
        let result = scratch.json(&[&command, options].concat());
        assert_eq!(result["status"], "ok");
        (
            result,
            std::fs::read_to_string(scratch.path("order")).unwrap(),
        )
    };
    ["dfs", "bfs", "more", &cudd()].map(replay).into()
}

#[test]
#[ignore = "needs CUDD"]
fn a_variable_map_is_a_rename_and_adds_are_not_faithful() {
    let scratch = with_cases();
    scratch.record_unnoticed(&[], &["./client", "map"]);
    assert_eq!(scratch.info("out.bdt")["operations_by_kind"]["rename"], 1);
    assert!(scratch.events().contains("complement_size=255 "));
    replays(&scratch, &[]);

    let said = scratch.record_unnoticed(&[], &["./client", "sum"]);
    assert!(
        said.contains("not faithful") && said.contains("ADDs"),
        "{said}"
    );
    assert_eq!(unrecorded(&scratch.info("out.bdt"), "Cudd_addApply"), 28);
}

#[test]
#[ignore = "needs CUDD"]
fn variables_take_their_places_without_a_reordering() {
    let scratch = with_cases();
    for (case, capture) in [
        ("levels", "orders"),
        ("levels", "requests"),
        ("shuffle", "orders"),
    ] {
        scratch.record_unnoticed(&["--reordering", capture], &["./client", case]);
        assert!(scratch.events().contains("% 255"), "{case}");
        for (result, _) in replays(&scratch, &[]) {
            let metrics = &result["metrics"];
            assert!(
                metrics["reorderings"] == 0 && metrics["reorder_seconds"] == 0.0,
                "{result}"
            );
            assert_eq!(result["checks"]["not_comparable"], 0);
        }
    }
}

#[test]
#[ignore = "needs CUDD"]
fn a_fixed_group_binds_every_search_until_it_is_dissolved() {
    let scratch = with_cases();
    let declared: Vec<_> = (0..14).map(|number| format!("v{number}")).collect();
    for (case, capture, options) in [
        ("fixed", "requests", &[][..]),
        ("fixed", "orders", &["--reorder", "sift@end"]),
        ("dissolved", "requests", &[]),
    ] {
        scratch.record_unnoticed(&["--reordering", capture], &["./client", case]);
        for (result, order) in replays(&scratch, options) {
            assert_eq!(
                order.split_whitespace().eq(&declared),
                case == "fixed",
                "{case}: {result}"
            );
        }
    }
    let buddy = [
        "replay",
        "out.bdt",
        "--backend",
        "buddy",
        "--save-order",
        "order",
    ];
    succeeded(scratch.record(&["--reordering", "requests"], &["./client", "fixed"]));
    assert_eq!(scratch.json(&buddy)["metrics"]["reorderings"], 1);
    let order = std::fs::read_to_string(scratch.path("order")).unwrap();
    assert!(order.split_whitespace().eq(&declared), "{order}");
}

#[test]
#[ignore = "needs CUDD"]
fn linear_sifting_ends_the_trace_and_is_reported() {
    let scratch = with_cases();
    let said = scratch.record_unnoticed(&[], &["./client", "linear"]);
    assert!(
        said.contains("linear sifting changed what the variables mean"),
        "{said}"
    );
    assert_eq!(unrecorded(&scratch.info("out.bdt"), "Cudd_bddOr"), 1);
    replays(&scratch, &[]);
}

#[test]
#[ignore = "needs CUDD"]
fn relinking_and_preloading_give_one_trace() {
    let (preloaded, relinked) = (with_cases(), Scratch::new());
    relinked.build_on_cudd("cudd_cases.c", true);
    for case in ["map", "levels", "dissolved"] {
        let [one, other] = [&preloaded, &relinked].map(|scratch| {
            scratch.record_unnoticed(&[], &["./client", case]);
            scratch.events()
        });
        assert_eq!(one, other);
    }
}
