//! `replay` and `backends`, as a user runs them.

use std::fs;
use std::process::{Command, Stdio};

use bddtrace_metrics::Metric;
use serde_json::{Value, json};

use crate::desk::{BDDTRACE, Desk};

const SMALL: &str = "MODULE small INPUT a, b, c; OUTPUT r; STRUCTURE\n\
                     p = and(a, b); % 4\nr = or(p, c); % 5\nare_equal(p, r); % 0\nENDMODULE\n";

/// The exit status, standard output and standard error of a replay of this text.
fn replay(name: &str, text: &str, options: &str) -> (i32, String, String) {
    let desk = Desk::new();
    desk.write(name, text);
    let output = desk
        .command(&format!("replay {name} {options}"))
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

/// Pairs whose members lie far apart in the order: about 2^pairs nodes.
fn exploding(pairs: u32) -> String {
    let names = |prefix| (0..pairs).map(move |at| format!("{prefix}{at}"));
    let inputs = Vec::from_iter(names("a").chain(names("b"))).join(", ");
    let steps: String = (0..pairs)
        .map(|at| {
            format!(
                "p{at} = and(a{at}, b{at});\nr{} = or(r{at}, p{at});\n",
                at + 1
            )
        })
        .collect();
    format!(
        "MODULE m INPUT {inputs}; OUTPUT r{pairs}; STRUCTURE\nr0 = new_int_leaf(0);\n{steps}ENDMODULE\n"
    )
}

#[test]
fn the_json_has_the_keys_of_the_contract() {
    let (status, out, _) = replay("t.trace", SMALL, "--check --profile --format json");
    let result: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(status, 0);
    for (key, value) in [
        ("schema", json!(1)),
        ("trace", json!("t.trace")),
        ("backend", json!("dfs")),
        ("variables", json!(3)),
        ("status", json!("ok")),
        (
            "checks",
            json!({"passed": 3, "failed": 0, "not_comparable": 0}),
        ),
        ("output_nodes", json!(5)),
        ("output_nodes_complement", json!(4)),
    ] {
        assert_eq!(result[key], value, "{key}");
    }
    assert_eq!(result["outputs"][0]["sat_count"], "5");
    for name in [
        "replay_seconds",
        "cpu_seconds",
        "peak_rss_bytes",
        "peak_live_nodes",
        "peak_intermediate_nodes",
    ] {
        assert!(result["metrics"][name].as_f64().unwrap() > 0.0, "{name}");
    }
    let (_, csv, _) = replay("t.trace", SMALL, "--format csv");
    for metric in Metric::all() {
        assert!(result["metrics"].get(metric.name()).is_some() && csv.contains(metric.name()));
    }
}

#[test]
fn a_changed_number_fails_with_its_place() {
    let (status, _, err) = replay("t.trace", &SMALL.replace("% 5", "% 6"), "--check");
    assert_eq!(
        (status, &*err),
        (1, "bddtrace: t.trace: line 3: or: expected size 6, got 5\n")
    );
    assert_eq!(replay("t.trace", &SMALL.replace("% 0", "% 1"), "").0, 1);
}

#[test]
fn bad_input_exits_with_2() {
    for (text, options, words) in [
        (&*SMALL.replace("p, c", "p, z"), "", "t.trace: line 3"),
        (SMALL, "--backend none", "there is no backend"),
        (SMALL, "--backend dfs:colour=red", "no option \"colour\""),
        (SMALL, "--reorder shake", "the methods are sift"),
        (SMALL, "--timeout nan", "positive number"),
        (SMALL, "--memory 0", "positive size"),
    ] {
        let (status, out, err) = replay("t.trace", text, options);
        assert_eq!((status, &*out), (2, ""));
        assert!(err.contains(words), "{err}");
    }
}

#[test]
fn a_limit_exits_with_3_and_the_figures_so_far() {
    for (options, expected) in [("--memory 32M", "memory"), ("--timeout 0.3", "timeout")] {
        let (status, out, _) = replay(
            "t.trace",
            &exploding(40),
            &format!("{options} --format json"),
        );
        let result: Value = serde_json::from_str(&out).unwrap();
        assert_eq!((status, &result["status"]), (3, &json!(expected)));
        assert!(result["metrics"]["peak_rss_bytes"].is_u64());
        assert!(expected == "timeout" || result["metrics"]["sub_operations"].as_u64().unwrap() > 0);
    }
}

const ENGINES: [&str; 6] = [
    "dfs",
    "bfs",
    "bfs:threads=2",
    "parallel:threads=2",
    "complete",
    "more",
];

#[test]
fn every_engine_stops_by_itself_within_its_memory() {
    for engine in ENGINES {
        let options = format!("--backend {engine} --memory 24M --format json");
        let (status, out, _) = replay("t.trace", &exploding(40), &options);
        let result: Value = serde_json::from_str(&out).unwrap();
        assert_eq!(
            (status, &result["status"]),
            (3, &json!("memory")),
            "{engine}"
        );
        // A child that has to be killed names no line.
        assert!(
            result["message"].as_str().unwrap().contains("line"),
            "{out}"
        );
        assert!(
            result["metrics"]["peak_nodes"].as_u64() > Some(100_000),
            "{out}"
        );
    }
}

#[test]
fn every_engine_runs_in_less_address_space_than_its_budget() {
    let desk = Desk::new();
    desk.write("t.trace", exploding(12));
    for engine in ENGINES {
        let line = format!("ulimit -v 2000000; exec \"$0\" replay t.trace --backend {engine}");
        let output = Command::new("sh")
            .current_dir(&desk.0)
            .args(["-c", &line, BDDTRACE])
            .output();
        assert!(
            output.as_ref().unwrap().status.success(),
            "{engine}: {output:?}"
        );
    }
}

#[test]
fn every_engine_counts_a_chain_of_100_000_variables() {
    const N: u32 = 100_000;
    let inputs = Vec::from_iter((0..N).map(|at| format!("x{at}"))).join(",");
    let link = |at| format!("r{at} = or(x{at}, r{});\n", at + 1);
    let chain: String = (0..N).rev().map(link).collect();
    let desk = Desk::new();
    desk.write(
        "chain.trace",
        format!(
            "MODULE m INPUT {inputs}; OUTPUT some; STRUCTURE\nr{N} = new_int_leaf(0);\n{chain}\
             all = support_vars(r0);\nsome = xor(r0, all);\nENDMODULE\n"
        ),
    );
    desk.run(0, "convert chain.trace chain.bdt");
    let count = ((bddtrace_ddi::BigUint::from(1u8) << N) - 2u8).to_string();
    for engine in ENGINES {
        let result = desk.json(0, &format!("replay chain.bdt --check --backend {engine}"));
        assert!(result["outputs"][0]["sat_count"] == count, "{engine}");
        assert_eq!(result["output_nodes"], 2 * N + 1, "{engine}");
    }
}

#[test]
fn reordering_shrinks_the_outputs_and_keeps_their_functions() {
    let run = |options: &str| -> Value {
        let (_, out, _) = replay(
            "t.trace",
            &exploding(8),
            &format!("--check --format json {options}"),
        );
        serde_json::from_str(&out).unwrap()
    };
    let (declared, sifted) = (run(""), run("--reorder sift-converge@end"));
    assert_eq!(declared["output_nodes"], 512);
    assert!(sifted["output_nodes"].as_u64().unwrap() < 100);
    assert_eq!(
        sifted["outputs"][0]["fingerprint"],
        declared["outputs"][0]["fingerprint"]
    );
}

#[test]
fn a_netlist_is_imported() {
    let (status, out, _) = replay(
        "n.bench",
        "INPUT(a)\nINPUT(b)\nOUTPUT(r)\nr = NAND(a, b)\n",
        "--check --format json",
    );
    assert_eq!(status, 0);
    assert_eq!(
        serde_json::from_str::<Value>(&out).unwrap()["outputs"][0]["sat_count"],
        "3"
    );
}

#[test]
fn a_piped_trace_is_read_and_a_closed_pipe_is_no_failure() {
    for format in ["table", "json", "csv"] {
        let mut command = Command::new(BDDTRACE);
        command.args(["replay", "/dev/stdin", "--format", format]);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), SMALL.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (
                output.status.code(),
                &*String::from_utf8_lossy(&output.stderr)
            ),
            (Some(0), "")
        );
    }
}

#[test]
#[ignore = "needs CUDD, BuDDy and Sylvan"]
fn the_reference_page_is_current() {
    let output = Command::new(BDDTRACE)
        .args(["backends", "--metrics"])
        .output()
        .unwrap();
    assert!(
        output.stdout == include_bytes!("../../docs/metrics.md"),
        "run: cargo run -- backends --metrics > docs/metrics.md"
    );
}

/// The result of a replay that must succeed.
fn result_of(text: &str, options: &str) -> Value {
    let (status, out, err) = replay("t.trace", text, &format!("{options} --format json"));
    assert_eq!(status, 0, "{err}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn a_saved_order_loads_as_the_initial_one() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("best.order").display().to_string();
    let nodes = |options: &str| {
        result_of(&exploding(6), &format!("--check {options}"))["output_nodes"].clone()
    };
    assert_eq!(nodes(""), 128);
    assert_eq!(
        nodes(&format!("--reorder exact@end --save-order {file}")),
        14
    );
    assert_eq!(nodes(&format!("--order {file}")), 14);
    let shuffled = format!("--order {file} --perturb 1,inf --seed 5");
    assert_ne!(nodes(&shuffled), 14);
    assert_eq!(nodes(&shuffled), nodes(&shuffled));

    fs::write(&file, "a0\nc7\n").unwrap();
    let (status, _, err) = replay("t.trace", &exploding(6), &format!("--order {file}"));
    assert_eq!(status, 2);
    assert!(
        err.contains("best.order") && err.contains("2: \"c7\" is not a variable"),
        "{err}"
    );
}

#[test]
fn group_sifting_keeps_present_and_next_state_together() {
    let paired = exploding(6).replace("INPUT", "INPUT CURR_NEXT_ASSOCIATE_EVEN_ODD_INPUT_VARS");
    let dir = tempfile::tempdir().unwrap();
    let pairs_hold = |method: &str| {
        let options = format!(
            "--reorder {method}@end --save-order {}/o",
            dir.path().display()
        );
        let order: Vec<u32> =
            serde_json::from_value(result_of(&paired, &options)["order"].take()).unwrap();
        assert!(!order.is_sorted());
        order.chunks(2).all(|pair| pair[0] / 2 == pair[1] / 2)
    };
    assert!(pairs_hold("group-sift"));
    assert!(!pairs_hold("sift"));
}

#[test]
fn a_profile_accounts_for_every_operation() {
    let dir = tempfile::tempdir().unwrap();
    let events = dir.path().join("events.json");
    let text = exploding(12).replace("p11 =", "trace_verbose_print(\"last\");\np11 =");
    let result = result_of(
        &text,
        &format!(
            "--backend dfs:gc=always --trace-events {}",
            events.display()
        ),
    );
    let (profile, metrics) = (&result["profile"], &result["metrics"]);
    let total = |list: &str, key: &str| {
        let entries = profile[list].as_array().unwrap();
        Value::from(
            entries
                .iter()
                .map(|entry| entry[key].as_u64().unwrap())
                .sum::<u64>(),
        )
    };
    for key in ["operations", "sub_operations", "nodes_created"] {
        assert_eq!(total("operators", key), metrics[key], "{key}");
    }
    assert_eq!(total("series", "cache_hits"), metrics["cache_hits"]);
    assert_eq!(total("events", "count"), metrics["gc_runs"]);
    assert_eq!(
        (
            &profile["phases"][0]["name"],
            &profile["phases"][0]["operations"]
        ),
        (&json!("last"), &json!(2))
    );
    let spans = profile["costliest"].as_array().unwrap();
    let largest = spans
        .iter()
        .max_by_key(|span| span["nodes_created"].as_u64())
        .unwrap();
    assert_eq!(
        (&largest["name"], &largest["place"]),
        (&json!("or"), &json!("line 27"))
    );
    assert_eq!(
        metrics["intermediate_nodes"],
        metrics["nodes_created"].as_u64().unwrap() - 8190
    );
    assert_ne!(
        metrics["tlb_misses"].is_number(),
        result["unavailable"]["tlb_misses"].is_string()
    );

    let events: Value = serde_json::from_slice(&fs::read(events).unwrap()).unwrap();
    for (kind, name) in [
        ("X", "last"),
        ("X", "or"),
        ("i", "collection"),
        ("C", "live_nodes"),
    ] {
        let is_wanted =
            |event: &Value| event["ph"] == kind && event["name"] == name && event["ts"].is_u64();
        assert!(
            events["traceEvents"]
                .as_array()
                .unwrap()
                .iter()
                .any(is_wanted),
            "{name}"
        );
    }
}
