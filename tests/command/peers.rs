//! `bddtrace conform` and `plugin new`, and what a faulty plug-in does to a benchmark.

use std::process::Command;

use crate::desk::Desk;

const FAULTY: &str = "--backend=plugin:lib=./faulty.so,args";

#[test]
fn conform_reports_each_kind_of_bad_plug_in() {
    let desk = Desk::with_faulty_plug_in();
    for (fault, exit, status, words) in [
        ("print@40", 0, "ok", ""),
        ("wrong", 1, "failed", "expected"),
        ("fail", 1, "failed", "planted failure"),
        ("hang", 3, "timeout", "no end"),
        ("crash", 4, "crash", "SIGSEGV"),
        ("exit", 4, "crash", "ended early"),
    ] {
        let timeout = if fault == "hang" { 0.2 } else { 60.0 };
        let line = format!("conform {FAULTY}={fault} --only=counters --timeout={timeout}");
        let case = &desk.json(exit, &line)["cases"][0];
        assert_eq!(case["status"], status, "{case}");
        assert!(
            case["detail"].as_str().unwrap_or("").contains(words),
            "{case}"
        );
    }
}

#[test]
fn conform_counts_what_it_skips() {
    let (out, _) = Desk::new().run(0, "conform --backend=libbdd --only=order/");
    assert!(out.contains("1 passed, 0 failed, 5 skipped"), "{out}");
}

#[test]
fn conform_refuses_bad_usage() {
    for (argument, words) in [
        ("--backend=nothing", "there is no backend"),
        ("--backend=oxidd:threads=0", "threads=0"),
        ("--backend=buddy:lib=/no/such.so", "libbdd-dev"),
        ("--only=nothing", "wide/queens"),
    ] {
        let (out, error) = Desk::new().run(2, &format!("conform {argument}"));
        assert!(out.is_empty() && error.contains(words), "{error}");
    }
}

#[test]
fn a_bad_plug_in_costs_only_its_own_runs() {
    let desk = Desk::with_faulty_plug_in();
    desk.run(0, "generate queens 4 -o q.bdt");
    let backends = ["crash", "hang", "eat"]
        .map(|fault| format!("{FAULTY}={fault}@9"))
        .join(" ");
    let limits = "--repeat=1 --no-check --timeout=3 --memory=16M";
    let summary = desk.json(4, &format!("bench q.bdt {backends} --backend=dfs {limits}"));
    let statuses = summary["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| &row["status"]);
    assert_eq!(
        Vec::from_iter(statuses),
        ["crash", "timeout", "memory", "unchecked"]
    );
}

/// Writes a package and builds it, with warnings as errors.
fn start_from(desk: &Desk, language: &str, edit: impl Fn(String) -> String) {
    desk.run(
        0,
        &format!("plugin new new/{language} --language={language}"),
    );
    let source = format!("new/{language}/plugin.{}", language.replace("rust", "rs"));
    desk.write(&source, edit(desk.read(&source)));
    let mut make = Command::new("make");
    make.arg("-C").arg(desk.path(&format!("new/{language}")));
    make.args(["CC=cc -Werror", "CXX=c++ -Werror", "CARGO=cargo --offline"]);
    let made = make.env("RUSTFLAGS", "-Dwarnings").output().unwrap();
    assert!(
        made.status.success(),
        "{}",
        String::from_utf8_lossy(&made.stderr)
    );
}

#[test]
#[ignore = "needs make and a C++ compiler"]
fn a_new_plug_in_builds_conforms_and_is_measured_in_each_language() {
    let desk = Desk::new();
    desk.run(0, "generate queens 6 -o q.bdt");
    for language in ["c", "cpp", "rust"] {
        start_from(&desk, language, |text| text);
        let backend = format!("--backend=plugin:lib=new/{language}/plugin.so");
        let (out, _) = desk.run(0, &format!("conform {backend} --nodes=16K"));
        assert!(out.contains("22 passed, 0 failed"), "{out}");
        let summary = desk.json(0, &format!("bench q.bdt {backend} --repeat=1"));
        assert_eq!(summary["rows"][0]["status"], "verified", "{summary}");
        let starved = desk.json(3, &format!("replay q.bdt {backend} --memory=100K"));
        assert_eq!(starved["status"], "memory", "{starved}");
    }
}

/// The fault is in `constant`, which has no status to return.
#[test]
#[ignore = "needs make and a C++ compiler"]
fn an_exception_or_panic_in_a_new_plug_in_is_an_error_with_its_text() {
    let desk = Desk::new();
    for (language, place, fault) in [
        (
            "cpp",
            "Bdd constant(bool value) override {",
            r#"if (value) throw std::runtime_error("planted");"#,
        ),
        (
            "rust",
            "fn constant(&mut self, value: bool) -> Id {",
            r#"assert!(!value, "planted");"#,
        ),
    ] {
        start_from(&desk, language, |text| {
            text.replace(place, &format!("{place} {fault}"))
        });
        let line = format!("conform --backend=plugin:lib=new/{language}/plugin.so --only=queens");
        let detail = desk.json(1, &line)["cases"][0]["detail"].to_string();
        assert!(
            detail.contains("unexpected error") && detail.contains("planted"),
            "{detail}"
        );
    }
}

#[test]
fn a_new_plug_in_goes_only_into_an_empty_folder() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("empty")).unwrap();
    desk.run(0, "plugin new empty --language=rust");
    desk.write("empty/README.md", "mine");
    for (folder, words) in [
        ("empty", "has files"),
        (".", "has files"),
        ("small.trace", "small.trace"),
    ] {
        let (_, error) = desk.run(2, &format!("plugin new {folder}"));
        assert!(error.contains(words), "{error}");
    }
    assert_eq!(desk.read("empty/README.md"), "mine");
    assert!(!desk.path("empty/plugin.c").exists() && !desk.path("plugin.c").exists());
}

#[test]
#[ignore = "needs Sylvan"]
fn sylvan_conforms_and_runs_out_of_memory_on_one_thread_and_two() {
    let desk = Desk::new();
    desk.run(0, "generate queens 11 -o q.bdt");
    for threads in [1, 2] {
        let backend = format!("--backend=sylvan:threads={threads},initial=512K");
        let (out, _) = desk.run(0, &format!("conform {backend} --nodes=256K"));
        assert!(
            out.contains("22 passed") && out.contains("collections: "),
            "{out}"
        );
        let result = desk.json(3, &format!("replay q.bdt {backend} --memory=24M"));
        assert_eq!(result["status"], "memory", "{result}");
        assert!(
            result["metrics"]["peak_nodes"].as_u64() > Some(500_000),
            "{result}"
        );
    }
}
