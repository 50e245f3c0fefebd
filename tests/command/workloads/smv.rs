//! SMV models through the command line.

use std::fs;

use super::models::{expectations, pairs};
use crate::desk::{Desk, corpus};

const COUNTER: &str = "MODULE main\nVAR n: 0..3; odd: boolean;\n\
    ASSIGN init(n) := 0; next(n) := (n + 1) mod 4; odd := n mod 2 = 1;\n\
    SPEC AG AF odd\nINVARSPEC n < 2\nLTLSPEC G F odd\n";

#[test]
fn a_model_has_its_verdicts_its_own_order_and_a_request_to_reorder() {
    let desk = Desk::new();
    desk.write("m.smv", COUNTER);
    desk.write("m.ord", "odd\nn\n");
    let (out, err) = desk.run(0, "import m.smv -o m.trace --reordering --format json");
    assert!(err.contains("m.smv: line 6: LTLSPEC is skipped"), "{err}");
    let facts: serde_json::Value = serde_json::from_str(&out).unwrap();
    for (key, value) in [
        ("states", "4"),
        ("holding", "1"),
        ("failing", "1"),
        ("spec 2 state 2", "n = 2, odd = FALSE"),
    ] {
        assert_eq!(facts[key], value, "{facts}");
    }
    let trace = desk.read("m.trace");
    assert!(trace.find("odd").unwrap() < trace.find("n.1").unwrap());
    assert_eq!(trace.matches("group_vars(").count(), 3, "{trace}");
    assert!(trace.contains("sift"), "{trace}");
    assert!(desk.json(0, "replay m.trace --check")["checks"]["passed"].as_u64() > Some(0));
    assert_eq!(desk.json(0, "replay m.smv")["status"], "ok");

    desk.write("bad.smv", COUNTER.replace("mod 4", "mod 5"));
    let (_, err) = desk.run(2, "import bad.smv -o bad.bdt");
    assert!(
        err.contains("bad.smv: line 3: \"n\" can be assigned"),
        "{err}"
    );
    assert!(!fs::exists(desk.path("bad.bdt")).unwrap());
}

#[test]
#[ignore = "needs the corpus and CUDD"]
fn the_public_models_have_the_answers_of_nusmv_and_replay() {
    let (desk, mut rows) = expectations(&corpus().join("models"));
    rows.retain(|(file, _)| file.starts_with("smv/"));
    assert_eq!(rows.len(), 17);
    for (file, answers) in &rows {
        let facts = desk.json(0, &format!("import {file} -o t.bdt --solve --no-checks"));
        for (key, value) in pairs(answers) {
            // NuSMV prints six digits.
            let [ours, theirs] = [facts[key].as_str().unwrap(), value]
                .map(|number| format!("{:.5e}", number.parse::<f64>().unwrap()));
            assert_eq!(ours, theirs, "{key} of {file}");
        }
        let [ours, theirs] = ["bfs", "cudd"].map(|backend| {
            let line = format!("replay t.bdt --check --memory 1G --backend {backend}");
            desk.json(0, &line)["outputs"].take()
        });
        assert!(ours[0].is_object() && ours == theirs, "{file}");
    }
}
