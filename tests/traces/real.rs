//! `record`, on the real BuDDy and CUDD and on real clients of them.

use serde_json::json;

use crate::{Scratch, client, needed, number, stderr, succeeded, unrecorded};

const EXAMPLES: &str = "/usr/share/doc/libbdd-dev/examples";
/// BuDDy's static library, which is partly C++.
const STATIC_BUDDY: [&str; 3] = ["-l:libbdd.a", "-lstdc++", "-lm"];

pub fn cudd() -> String {
    format!("cudd:lib={}", needed("BDDTRACE_CUDD_LIB"))
}

fn spot(command: &str) -> String {
    format!("{}/bin/{command}", needed("BDDTRACE_SPOT"))
}

/// Every fingerprint must be compared on every backend, but for those of `unsure` results.
fn check_everywhere(scratch: &Scratch, trace: &str, unsure: u64) {
    let info = scratch.info(trace);
    assert_eq!(info["cut_short"], false);
    let fingerprints = number(&info["checks"]["fingerprints"]);
    assert!(fingerprints > 100 + unsure, "{fingerprints}");
    for backend in ["dfs", "bfs", "buddy", &cudd()] {
        scratch.check(trace, backend, fingerprints - unsure);
    }
}

#[test]
#[ignore = "needs BuDDy and CUDD"]
fn buddy_examples_replay_everywhere() {
    for (compiler, source, size, answer) in [
        ("c++", "queen/queen.cxx", "6", "4 solutions"),
        ("cc", "cmilner/cmilner.c", "8", "SatCount R = 68719476736"),
    ] {
        let scratch = Scratch::new();
        scratch.compile(compiler, format!("{EXAMPLES}/{source}"), &["-lbdd", "-lm"]);
        let run = succeeded(scratch.record(&[], &["./client", size]));
        assert!(
            String::from_utf8_lossy(&run.stdout).contains(answer),
            "{run:?}"
        );
        check_everywhere(&scratch, "out.bdt", 1);
    }
}

#[test]
#[ignore = "needs BuDDy"]
fn relinking_records_the_same_calls_as_preloading() {
    let scratch = Scratch::new();
    let source = format!("{EXAMPLES}/queen/queen.cxx");
    let calls = || {
        succeeded(scratch.record(&["--no-checks"], &["./client", "6"]));
        assert!(!scratch.path("out.2.bdt").exists());
        let info = scratch.info("out.bdt");
        assert!(info["bytes_per_operation"].as_f64() < Some(8.0), "{info}");
        scratch.events()
    };
    scratch.compile("c++", &source, &STATIC_BUDDY);
    assert!(stderr(&scratch.record(&[], &["./client", "6"])).contains("linked into it"));
    scratch.compile("c++", &source, &["-static", "-lbdd"]);
    assert!(stderr(&scratch.record(&[], &["./client", "6"])).contains("linked statically"));
    scratch.compile("c++", &source, &["-lbdd"]);
    let preloaded = calls();
    scratch.relink("c++", &source, "buddy", &["-static", "-lbdd"]);
    assert!(calls() == preloaded, "the traces differ");
}

#[test]
#[ignore = "needs Maude, BuDDy and CUDD"]
fn maude_replays_everywhere() {
    let scratch = Scratch::new();
    scratch.record_unnoticed(
        &[],
        &["maude", "-no-banner", "-no-prelude", &client("sorts.maude")],
    );
    // Its renamings share a pair with compositions, which leave constants there.
    let fidelity = &scratch.info("out.bdt")["fidelity"];
    assert!(
        fidelity["unrecorded"] == json!([]) && fidelity["rebuilt_operations"] == 0,
        "{fidelity}"
    );
    check_everywhere(&scratch, "out.bdt", 0);
}

#[test]
#[ignore = "needs dd, BuDDy and CUDD"]
fn a_python_script_that_reorders_replays_everywhere() {
    let scratch = Scratch::new();
    let program = [&needed("BDDTRACE_DD_PYTHON")[..], &client("counter.py")];
    let run = succeeded(scratch.record(&[], &program));
    assert_eq!(
        String::from_utf8_lossy(&run.stdout),
        "41.0 33558528.0 True\n"
    );
    let info = scratch.info("out.bdt");
    assert!(
        number(&info["operations_by_kind"]["set_order"]) > 0 && info["order_known"] == true,
        "{info}"
    );
    check_everywhere(&scratch, "out.bdt", 0);

    scratch.record_unnoticed(&["--reordering", "requests"], &program);
    let info = scratch.info("out.bdt");
    assert!(
        info["checks"]["sizes"] == 0 && info["order_known"] == false,
        "{info}"
    );
    check_everywhere(&scratch, "out.bdt", 0);
}

#[test]
#[ignore = "needs BuDDy and CUDD"]
fn random_buddy_calls_replay_everywhere() {
    let scratch = Scratch::new();
    scratch.compile("cc", client("buddy.c"), &["-lbdd"]);
    scratch.record_unnoticed(&["--all-checks"], &["./client"]);
    assert!(number(&scratch.info("out.bdt")["peak_handles"]) < 200);
    let preloaded = scratch.events();
    check_everywhere(&scratch, "out.bdt", 36);
    scratch.relink("cc", client("buddy.c"), "buddy", &STATIC_BUDDY);
    scratch.record_unnoticed(&["--all-checks"], &["./client"]);
    assert!(scratch.events() == preloaded, "the traces differ");
    scratch.record_unnoticed(&["--reordering", "requests"], &["./client"]);
    assert_eq!(scratch.info("out.bdt")["operations_by_kind"]["reorder"], 3);
    scratch.check("out.bdt", "dfs", 3000);
}

#[test]
#[ignore = "needs BuDDy and CUDD"]
fn random_cudd_calls_in_two_threads_replay_everywhere() {
    for relinked in [false, true] {
        let scratch = Scratch::new();
        scratch.build_on_cudd("cudd.c", relinked);
        scratch.record_unnoticed(&["--all-checks"], &["./client"]);
        assert!(!scratch.path("out.3.bdt").exists());
        for trace in ["out.bdt", "out.2.bdt"] {
            let info = scratch.info(trace);
            let lacking = info["fidelity"]["unrecorded"].as_array().unwrap().iter();
            let mut lacking: Vec<_> = lacking
                .map(|entry| entry["function"].as_str().unwrap())
                .collect();
            // These lack their calls on what the trace does not have.
            lacking.retain(|name| {
                !["Cudd_RecursiveDeref", "Cudd_DagSize", "Cudd_CountMinterm"].contains(name)
            });
            lacking.sort_unstable();
            assert_eq!(
                lacking,
                [
                    "Cudd_CheckZeroRef",
                    "Cudd_ReduceHeap",
                    "Cudd_RemapUnderApprox",
                    "Cudd_Support",
                    "Cudd_addIthVar",
                    "cuddGarbageCollect"
                ]
            );
            assert!(number(&info["peak_handles"]) < 200, "{info}");
            check_everywhere(&scratch, trace, 24);
        }
    }
}

#[test]
#[ignore = "needs NuSMV, CUDD and the corpus"]
fn nusmv_is_faithful_where_it_works_in_bdds() {
    let (scratch, library) = (Scratch::new(), needed("BDDTRACE_NUSMV_LIB"));
    let search_path = format!("-Wl,-rpath,{}", library.rsplit_once('/').unwrap().0);
    scratch.compile("cc", client("nusmv.c"), &[&library, &search_path]);
    let model = |name| format!("{}/models/smv/{name}", needed("BDDTRACE_CORPUS"));
    let program = ["./client", "-i", &model("dme1.ord"), &model("dme1.smv")];
    scratch.record_unnoticed(&[], &program);
    let (info, events) = (scratch.info("out.bdt"), scratch.events());
    assert!(
        info["fidelity"]["faithful"] == true && unrecorded(&info, "Cudd_addApply") > 0,
        "{info}"
    );
    for backend in ["bfs", &cudd()] {
        let result = scratch.check("out.bdt", backend, 10_000);
        assert_eq!(result["metrics"]["reorderings"], 0);
    }
    succeeded(scratch.record(&[], &program));
    assert!(scratch.events() == events, "a second recording differs");

    let said = scratch.record_unnoticed(
        &[],
        &[
            "./client",
            "-i",
            &model("p-queue.ord"),
            &model("p-queue.smv"),
        ],
    );
    assert!(
        said.contains("is not faithful") && said.contains("Cudd_add"),
        "{said}"
    );
}

#[test]
#[ignore = "needs Spot and CUDD"]
fn spot_translates_a_formula_with_little_rebuilding() {
    let scratch = Scratch::new();
    let formulas = ["--gh-r=3", "--u-left=5", "--output=formulas.ltl"];
    succeeded(
        scratch
            .command(spot("genltl"))
            .args(formulas)
            .output()
            .unwrap(),
    );
    scratch.record_unnoticed(&[], &[&spot("ltl2tgba"), "--file=formulas.ltl"]);
    let info = scratch.info("out.bdt");
    assert!(
        info["fidelity"]["rebuilt_share"].as_f64().unwrap() <= 0.1
            && number(&info["operations_by_kind"]["implies"]) > 1000,
        "{info}"
    );
    for backend in ["bfs", &cudd()] {
        scratch.check("out.bdt", backend, 10_000);
    }
}

#[test]
#[ignore = "needs Spot and CUDD"]
fn spots_multi_terminal_diagrams_stay_out_of_the_trace() {
    let scratch = Scratch::new();
    let formula = "--formula=G(a -> X(b U c)) & (F(d & X e) <-> G(a | d))";
    let said = scratch.record_unnoticed(&["--all-checks"], &[&spot("ltlf2dfa"), formula]);
    assert!(said.contains("not faithful"), "{said}");
    let info = scratch.info("out.bdt");
    assert!(unrecorded(&info, "bdd_mt_apply2_leaves") > 0, "{info}");
    for backend in ["bfs", &cudd()] {
        scratch.check("out.bdt", backend, 1);
    }
}
