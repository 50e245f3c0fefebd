use std::path::Path;
use std::process::Command;

use bddtrace_adapters::{Cudd, Plugin};
use bddtrace_ddi::{Counters, ReorderMethod};
use tempfile::TempDir;

use super::*;

/// Compiles a plug-in, which lasts as long as the folder.
fn build(source: &str, flags: &[&str]) -> (TempDir, Config) {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("plugin.so");
    let status = Command::new("cc")
        .args([
            "-std=c99", "-O1", "-Wall", "-Werror", "-shared", "-fPIC", "-o",
        ])
        .arg(&library)
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(source))
        .args(flags)
        .status();
    assert!(status.unwrap().success());
    (folder, Config::default().with("lib", library.display()))
}

fn changed(statement: &str) -> (TempDir, Config) {
    build(
        "tests/peers/complete.c",
        &["-O0", &format!("-DCHANGE={statement}")],
    )
}

fn refusal(config: &Config) -> String {
    Plugin::open(config).err().unwrap().to_string()
}

#[test]
fn the_example_conforms_and_reports() {
    let (_folder, config) = build("plugin/example.c", &[]);
    assert_eq!(Plugin::version(&config).unwrap(), "example 1.0");
    assert_eq!(conform::<Plugin>(&config).len(), 5);

    let small = with_memory(config.clone().with("args", 1000), 1 << 20);
    let mut b = Plugin::open(&small).unwrap();
    b.add_variables(40).unwrap();
    assert_eq!(equality(&mut b, 0, 20).err(), Some(Error::Memory));
    assert_eq!(b.settings()["cache"], "1000");
    assert_eq!(
        b.counters().count(Counter::NodesCreated),
        Some((1 << 15) - 2)
    );

    assert!(refusal(&config.clone().with("args", "x")).ends_with("a number of cache entries"));
    assert!(
        Cudd::version(&config)
            .unwrap_err()
            .to_string()
            .contains("has no Cudd_Init")
    );
}

#[test]
fn every_optional_member_gets_its_operands_as_the_header_says() {
    let (_folder, config) = changed("");
    for cases in ["contract", "exhaustive", "random/small"] {
        conformance::run(|| Plugin::open(&config), &Options::default().only(cases)).assert_passed();
    }
    assert_eq!(emulated::<Plugin>(&config, Convention::Plain), []);

    let mut b = Plugin::open(&with_memory(config.with("threads", 3), 1 << 30)).unwrap();
    b.add_variables(3).unwrap();
    b.group(&[1, 2].map(Var::new)).unwrap();
    let outcome = b.set_order(&[2, 0, 1].map(Var::new));
    assert_eq!(outcome, Err(Error::Unsupported(Operation::SetOrder)));
    b.reorder(ReorderMethod::Window3).unwrap();
    b.set_auto_reorder(Some(ReorderMethod::Sift)).unwrap();
    let f = b.constant(true);
    b.size(&f, Convention::Complement).unwrap();
    assert_eq!(
        b.settings()["calls"],
        "open 1073741824 3 0;group 2 1;order 3 2;reorder window3;auto sift;auto off;auto sift;"
    );
    let mut valid = Counters::default();
    valid.set(Counter::GcSeconds, 0.25);
    assert_eq!(b.counters(), valid);
}

#[test]
fn members_beyond_a_shorter_table_are_not_read() {
    let (_folder, config) = changed("p.size = offsetof(bddtrace_plugin, support)");
    use Operation::{Implies, OneSat, SatCount, Size, Support};
    let missing = [Support, Implies, Size, SatCount, OneSat];
    assert_eq!(emulated::<Plugin>(&config, Convention::Plain), missing);
}

#[test]
fn a_bad_plug_in_is_refused_with_the_cause() {
    for (statement, cause) in [
        ("p.version = 2", "version 2 of the plug-in interface"),
        ("p.ite = 0", "member ite is missing"),
        ("return 0", "returns null"),
    ] {
        let (_folder, config) = changed(statement);
        let text = refusal(&config);
        assert!(text.contains("plugin.so") && text.contains(cause), "{text}");
    }
    assert!(refusal(&Config::default()).contains("plugin:lib=PATH"));
}

#[test]
fn stray_handles_are_refused() {
    let (_folder, config) = build("plugin/example.c", &[]);
    for first_stays_open in [false, true] {
        handles::refuses_strays::<Plugin>(&config, first_stays_open);
    }
    let (_folder, complete) = changed("");
    handles::refuses_strays::<Plugin>(&complete, false);
}

#[test]
fn a_plug_in_built_against_the_first_header_conforms() {
    let header = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/peers/interface-1/bddtrace_plugin.h"
    );
    let (_folder, config) = build("tests/peers/complete.c", &["-include", header]);
    conformance::run(
        || Plugin::open(&config),
        &Options::default().only("random/small"),
    )
    .assert_passed();
    assert_eq!(emulated::<Plugin>(&config, Convention::Plain), []);
}

#[test]
fn a_package_without_canonical_references_conforms() {
    for change in ["-DCHANGE=", "-DCHANGE=p.import_diagram = 0"] {
        let (_folder, config) = build("tests/peers/streamed.c", &[change]);
        for cases in [
            "contract",
            "exhaustive/queries",
            "random/small",
            "random/late",
        ] {
            conformance::run(|| Plugin::open(&config), &Options::default().only(cases))
                .assert_passed();
        }
    }
}

#[test]
fn emulation_on_copies_follows_the_plug_ins_order() {
    let (_folder, config) = build("tests/peers/streamed.c", &["-DCHANGE=is_flipped = 1"]);
    let mut b = Plugin::open(&config).unwrap();
    b.add_variables(3).unwrap();
    let [x, y, z] = [0, 1, 2].map(|v| b.variable(Var::new(v)).unwrap());
    let (f, care) = (
        b.ite(&x, &y, &z).unwrap(),
        b.apply(BinaryOp::Xnor, &x, &z).unwrap(),
    );
    // The nearest point of the care set keeps the top variable, which is z.
    let (actual, expected) = (
        b.constrain(&f, &care).unwrap(),
        b.apply(BinaryOp::And, &y, &z).unwrap(),
    );
    assert_eq!(b.equal(&actual, &expected), Ok(true));
    assert!(
        b.emulated().contains(Operation::Constrain) && !b.emulated().contains(Operation::Equal)
    );
}

#[test]
fn a_bad_export_is_an_error() {
    for (statement, cause) in [
        ("var = 9", "variable 9, which does not exist"),
        ("low = 77", "which no node has"),
        ("var = 1", "not above its children"),
    ] {
        let (_folder, config) = build("tests/peers/streamed.c", &[&format!("-DSPOIL={statement}")]);
        let mut b = Plugin::open(&config).unwrap();
        b.add_variables(2).unwrap();
        let f = equality(&mut b, 0, 1).unwrap();
        let text = b.snapshot(&[&f]).unwrap_err().to_string();
        assert!(text.contains(cause), "{text}");
    }
    for (statement, cause) in [
        ("p.export_diagram = 0", "root is missing"),
        (
            "p.export_diagram = 0, p.root = root",
            "needs key or export_diagram",
        ),
    ] {
        let (_folder, config) = build(
            "tests/peers/streamed.c",
            &[&format!("-DCHANGE={statement}")],
        );
        assert!(refusal(&config).contains(cause), "{statement}");
    }
}

#[test]
fn what_a_plug_in_ignores_or_misreports_gets_a_warning() {
    let (_folder, config) = changed("p.level = 0");
    let mut b = Plugin::open(&config.with("threads", 2)).unwrap();
    b.counters();
    b.counters();
    let words = [
        "no level",
        "threads=2",
        "reorder_seconds",
        "gc_runs",
        "no_such_counter",
    ];
    let warnings = b.warnings();
    assert_eq!(warnings.len(), words.len(), "{warnings:?}");
    assert!(
        warnings
            .iter()
            .zip(words)
            .all(|(text, word)| text.contains(word)),
        "{warnings:?}"
    );
}

#[test]
fn only_the_large_cases_find_a_lost_root() {
    let (_folder, config) = build("plugin/faulty.c", &[]);
    let failures = |fault: &str| {
        let config = config.clone().with("args", fault);
        let report = conformance::run(|| Plugin::open(&config), &Options::default().nodes(1 << 17));
        Vec::from_iter(report.failures().map(|case| case.name))
    };
    assert_eq!(failures("lose@500000"), ["large/collection"]);
    assert_eq!(failures("collect@500000"), [""; 0]);
}
