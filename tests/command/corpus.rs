//! Real traces against the answers that CUDD gave.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::desk::corpus;

/// Rows beyond this many peak live nodes take too long here. `BDDTRACE_CORPUS_NODES` sets another.
const NODE_LIMIT: u64 = 180_000;
/// The same for the backends that take many times as long.
const SLOW_NODE_LIMIT: u64 = 75_000;
/// All the sizes and equality results in `traces/smv`.
const SMV_CHECKS: u64 = 26_008;

#[derive(serde::Deserialize)]
struct Row {
    file: String,
    variables: u64,
    checks: u64,
    outputs: usize,
    output_nodes: u64,
    output_nodes_complement: u64,
    cudd_peak_live_nodes: u64,
}

fn bddtrace(arguments: &[&str]) -> (Option<i32>, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bddtrace"));
    let output = command
        .args(arguments)
        .args(["--format", "json"])
        .output()
        .unwrap();
    let json = serde_json::from_slice(&output.stdout);
    let json = json
        .unwrap_or_else(|_| panic!("{arguments:?}: {}", String::from_utf8_lossy(&output.stderr)));
    (output.status.code(), json)
}

fn replay(trace: &Path, backend: &str) -> (Option<i32>, Value) {
    replay_with(trace, backend, &[])
}

fn replay_with(trace: &Path, backend: &str, options: &[&str]) -> (Option<i32>, Value) {
    let arguments = [
        "replay",
        trace.to_str().unwrap(),
        "--check",
        "--backend",
        backend,
    ];
    bddtrace(&[&arguments, options].concat())
}

/// Those in `BDDTRACE_CORPUS_BACKENDS`, or else all that are available.
fn backends() -> Vec<String> {
    if let Ok(list) = std::env::var("BDDTRACE_CORPUS_BACKENDS") {
        return list.split_whitespace().map(String::from).collect();
    }
    let (_, listed) = bddtrace(&["backends"]);
    let available = listed
        .as_array()
        .unwrap()
        .iter()
        .filter(|entry| entry["available"] == true);
    let mut names: Vec<_> = available
        .map(|entry| entry["name"].as_str().unwrap().to_owned())
        .collect();
    assert!(
        ["dfs", "oxidd", "cudd", "buddy", "sylvan"]
            .iter()
            .all(|name| names.iter().any(|known| known == name))
    );
    names.push("sylvan:threads=2".into());
    names
}

fn rows() -> Vec<Row> {
    let mut reader = csv::Reader::from_path(corpus().join("expected-traces.csv")).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn check_rows(backend: &str) {
    let is_slow = ["complete", "more", "libbdd"].contains(&backend);
    let default = if is_slow { SLOW_NODE_LIMIT } else { NODE_LIMIT };
    let limit =
        std::env::var("BDDTRACE_CORPUS_NODES").map_or(default, |text| text.parse().unwrap());
    let mut smv_checks = 0;
    for row in rows() {
        let is_smv = row.file.starts_with("traces/smv/");
        if row.cudd_peak_live_nodes > limit && !is_smv {
            continue;
        }
        let (status, result) = replay(&corpus().join(&row.file), backend);
        let case = format!("{} on {backend}: {}", row.file, result["message"]);
        assert_eq!(status, Some(0), "{case}");
        assert_eq!(result["variables"], row.variables, "{case}");
        assert_eq!(result["checks"]["passed"], row.checks, "{case}");
        assert_eq!(
            result["outputs"].as_array().unwrap().len(),
            row.outputs,
            "{case}"
        );
        assert_eq!(result["output_nodes"], row.output_nodes, "{case}");
        assert_eq!(
            result["output_nodes_complement"], row.output_nodes_complement,
            "{case}"
        );
        smv_checks += if is_smv { row.checks } else { 0 };
    }
    assert_eq!(smv_checks, SMV_CHECKS);
}

#[test]
#[ignore = "needs BDDTRACE_CORPUS, CUDD, BuDDy and Sylvan"]
fn every_backend_gives_the_expected_answers() {
    let backends = backends();
    std::thread::scope(|scope| {
        for lane in 0..2 {
            let ours = backends.iter().skip(lane).step_by(2);
            scope.spawn(|| ours.for_each(|backend| check_rows(backend)));
        }
    });
}

#[test]
#[ignore = "needs BDDTRACE_CORPUS"]
fn changing_any_one_recorded_number_fails_the_replay() {
    let text = std::fs::read_to_string(corpus().join("traces/smv/short.trace")).unwrap();
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("changed.trace");
    let mut changed = 0;
    for (at, line) in text.lines().enumerate() {
        let Some((statement, number)) = line.rsplit_once('%') else {
            continue;
        };
        let Ok(number) = number.trim().parse::<u64>() else {
            continue;
        };
        let edited = format!(
            "{statement}% {}",
            u64::from(number == 0)
                + if line.contains("are_equal") {
                    0
                } else {
                    number + 1
                }
        );
        let mut lines: Vec<_> = text.lines().collect();
        lines[at] = &edited;
        std::fs::write(&path, lines.join("\n")).unwrap();
        assert_eq!(replay(&path, "dfs").0, Some(1), "{line}");
        // The other sizes of this file fit either dialect, so a wrong one could mislead detection.
        let (status, result) = replay_with(&path, "dfs", &["--exists", "cube-first"]);
        assert_eq!(
            (status, &result["checks"]["failed"]),
            (Some(1), &1.into()),
            "{line}"
        );
        assert_eq!(result["failures"][0]["place"], format!("line {}", at + 1));
        changed += 1;
    }
    assert_eq!(changed, 81);
}

#[test]
#[ignore = "needs BDDTRACE_CORPUS"]
fn the_model_checker_traces_pass_with_reordering_on() {
    for row in rows()
        .iter()
        .filter(|row| row.file.starts_with("traces/smv/"))
    {
        let (status, result) =
            replay_with(&corpus().join(&row.file), "dfs", &["--reorder", "sift"]);
        assert_eq!(status, Some(0), "{}: {}", row.file, result["message"]);
        assert!(
            result["checks"]["passed"].as_u64() > Some(0),
            "{}",
            row.file
        );
    }
}

#[test]
#[ignore = "needs BDDTRACE_CORPUS and CUDD"]
fn sifted_circuits_have_the_sat_counts_of_cudd() {
    for circuit in ["c2670", "c3540", "c5315", "c7552"] {
        let trace = corpus().join(format!("traces/iscas85/{circuit}.trace"));
        let counts = |backend| {
            let (status, result) = replay_with(&trace, backend, &["--reorder", "sift"]);
            assert_eq!(
                status,
                Some(0),
                "{circuit} on {backend}: {}",
                result["message"]
            );
            let outputs = result["outputs"].as_array().unwrap();
            Vec::from_iter(
                outputs
                    .iter()
                    .map(|output| output["sat_count"].as_str().unwrap().to_owned()),
            )
        };
        let expected = counts("cudd");
        for backend in ["dfs", "bfs", "parallel"] {
            assert_eq!(counts(backend), expected, "{circuit} on {backend}");
        }
    }
}

#[test]
#[ignore = "needs BDDTRACE_CORPUS"]
fn peak_live_nodes_of_circuits_are_close_to_those_of_cudd() {
    let circuits = ["iscas85/c0432", "iscas85/c1355", "multiplier/c6288-10"];
    let rows = rows();
    for circuit in circuits {
        let row = rows.iter().find(|row| row.file.contains(circuit)).unwrap();
        for backend in ["dfs", "bfs"] {
            let (_, result) = replay_with(&corpus().join(&row.file), backend, &["--profile"]);
            let peak = result["metrics"]["peak_live_nodes"].as_u64().unwrap();
            let expected = row.cudd_peak_live_nodes;
            assert!(
                peak.abs_diff(expected) * 20 <= expected,
                "{circuit} on {backend}: {peak}, not {expected}"
            );
        }
    }
}
