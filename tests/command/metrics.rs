//! The invariants of the metrics in whole runs, and the study of memory.

use bddtrace_metrics::{Invariant, RunResult};

use crate::desk::Desk;

/// Replays a circuit and a model in each way, on each backend.
fn audit(backends: &[&str], ways: &[&str]) {
    let desk = Desk::new();
    desk.run(0, "generate multiplier 6 -o circuit.bdt");
    desk.run(0, "generate network 3 -o model.bdt");
    for trace in ["circuit.bdt", "model.bdt"] {
        let mut operations = Vec::new();
        for (backend, way) in backends
            .iter()
            .flat_map(|b| ways.iter().map(move |way| (b, way)))
        {
            let line = format!("replay {trace} --backend {backend} {way}");
            let json = desk.json(0, &line);
            operations.push(json["metrics"]["operations"].as_u64().unwrap());
            let result: RunResult = serde_json::from_value(json).unwrap();
            let broken = Invariant::broken_by(&result.metrics).map(|law| law.to_string());
            assert_eq!(
                Vec::from_iter(broken),
                [""; 0],
                "{line}: {:?}",
                result.metrics
            );
        }
        operations.dedup();
        assert_eq!(operations.len(), 1, "{operations:?}");
    }
}

const IN_A_FIXED_ORDER: [&str; 3] = ["", "--profile", "--check --profile"];

#[test]
fn the_built_in_backends_keep_the_invariants() {
    let engines = ["dfs:gc=30%", "bfs:cache=64", "parallel:threads=2", "more"];
    audit(
        &engines,
        &["--profile --reorder sift", "--profile --perturb 1,2"],
    );
    let others = ["complete:gc=on", "oxidd", "oxidd:gc=1000", "libbdd"];
    audit(&[engines, others].concat(), &IN_A_FIXED_ORDER);
}

#[test]
#[ignore = "needs CUDD, BuDDy and Sylvan"]
fn the_loaded_packages_keep_the_invariants() {
    audit(&["cudd", "buddy", "sylvan"], &IN_A_FIXED_ORDER);
    audit(
        &["cudd", "buddy"],
        &["--reorder sift", "--profile --reorder sift@end"],
    );
}

#[test]
fn the_study_of_memory_finds_the_budget_below_which_a_replay_fails() {
    let desk = Desk::new();
    desk.run(0, "generate multiplier 10 -o m.bdt");
    let study = "study memory m.bdt --backend bfs --memory 32M --repeat 1 --no-check --out out";
    let least = desk.json(0, study)["table"][0]["figure"]["value"]
        .as_f64()
        .unwrap() as u64;
    assert!((2..32).contains(&least), "{least}");
    desk.run(0, &format!("replay m.bdt --backend bfs --memory {least}M"));
    let below = desk.json(
        3,
        &format!("replay m.bdt --backend bfs --memory {}M", least / 2),
    );
    assert_eq!(below["status"], "memory");
    assert!(desk.read("out/figures/budget-1.csv").contains(",memory\n"));

    let refusal = |line| desk.run(2, line).1;
    assert!(refusal("study gc m.bdt --backend bfs").contains("only memory takes --backend"));
    assert!(refusal("study memory m.bdt --backend bfs --backend bfs").contains("twice"));
}
