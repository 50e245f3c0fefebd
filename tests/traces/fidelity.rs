//! What the commands say of a trace's fidelity, and what sampled checks catch.

use serde_json::Value;

use crate::{Scratch, client, number, stderr, succeeded, unrecorded};

fn recorded(options: &[&str], arguments: &[&str]) -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.relink("cc", client("own_package.c"), "api", &[]);
    let said = scratch.record_unnoticed(options, &[&["./client"], arguments].concat());
    (scratch, said)
}

#[test]
fn every_command_shows_that_a_trace_is_not_faithful() {
    let (scratch, said) = recorded(&[], &["20", "idle"]);
    let last = said.lines().last().unwrap();
    assert!(
        last.contains("is not faithful") && last.contains("busy work (1 call"),
        "{said}"
    );
    let info = scratch.info("out.bdt");
    let fidelity = &info["fidelity"];
    assert!(fidelity["faithful"] == false && fidelity["recorded_share"].as_f64().unwrap() < 0.5);
    assert_eq!(unrecorded(&info, "busy work"), 1);
    assert_eq!(scratch.json(&["replay", "out.bdt"])["fidelity"], *fidelity);
    succeeded(scratch.bddtrace(&["convert", "out.bdt", "out.trace.gz"]));
    assert_eq!(scratch.info("out.trace.gz")["fidelity"], *fidelity);

    for command in [
        "info out.bdt",
        "replay out.bdt",
        "bench out.bdt --backend dfs --repeat 1 --out results",
        "compare results results",
        "report results",
    ] {
        let run = succeeded(scratch.bddtrace(&Vec::from_iter(command.split(' '))));
        let warning = stderr(&run);
        assert!(
            ["warning: ", "not faithful", "busy work", "Advice: "]
                .iter()
                .all(|part| warning.contains(part)),
            "{command}: {warning}"
        );
        let shown = match command {
            "report results" => std::fs::read(scratch.path("results/report.html")).unwrap(),
            _ => run.stdout,
        };
        assert!(
            String::from_utf8_lossy(&shown).contains("faithful"),
            "{command}"
        );
    }
}

#[test]
fn a_trace_that_does_not_say_has_no_fidelity() {
    let scratch = Scratch::new();
    succeeded(scratch.bddtrace(&["generate", "queens", "4", "-o", "out.bdt"]));
    for command in ["info", "replay"] {
        assert_eq!(
            scratch.json(&[command, "out.bdt"]).get("fidelity"),
            Some(&Value::Null)
        );
    }
}

#[test]
fn sampled_checks_repeat_and_catch_a_late_wrong_result() {
    let (scratch, _) = recorded(&[], &["30000"]);
    let sampled = number(&scratch.info("out.bdt")["checks"]["fingerprints"]);
    assert!((1000..50_000).contains(&sampled), "{sampled}");
    let events = scratch.events();
    succeeded(scratch.record(&[], &["./client", "30000"]));
    assert!(scratch.events() == events, "a second recording differs");

    // To a replay, a trace with other operations is a backend with wrong results.
    let text = std::fs::read_to_string(scratch.path("out.trace")).unwrap();
    let (early, late) = text.split_at(text.len() / 100 * 99);
    let wrong = early.to_owned() + &late.replacen("= xor(", "= or(", 20);
    std::fs::write(scratch.path("wrong.trace"), wrong).unwrap();
    let run = scratch.bddtrace(&["replay", "wrong.trace", "--check", "--backend", "dfs"]);
    assert_eq!(run.status.code(), Some(1), "{}", stderr(&run));

    succeeded(scratch.record(&["--all-checks"], &["./client", "30000"]));
    assert_eq!(scratch.info("out.bdt")["checks"]["fingerprints"], 60_000);
}
