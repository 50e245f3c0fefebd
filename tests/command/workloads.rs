//! `import`, `generate`, `equiv` and the bundled suite, through the command line.

mod models;
mod smv;
mod tools;

use std::fs;
use std::path::Path;

use bddtrace_traces::{Block, Reader, suite};
use bddtrace_workloads::{Choice, Generator, Schedule};
use serde_json::{Value, json};

use crate::desk::{Desk, corpus};

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self::new();
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    /// A folder in which `netlists` is that of the corpus.
    fn with_netlists() -> Self {
        let desk = Self::new();
        std::os::unix::fs::symlink(corpus().join("netlists"), desk.path("netlists")).unwrap();
        desk
    }

    /// Replays with checks, and expects all to be well.
    fn replay(&self, arguments: &str) -> Value {
        let result = self.json(0, &format!("replay --check {arguments}"));
        assert_eq!(result["status"], "ok", "{arguments}");
        result
    }
}

/// The name, size and count of each output of a replay.
fn outputs(result: &Value) -> Vec<Value> {
    let summary = |output: &Value| json!([output["name"], output["nodes"], output["sat_count"]]);
    let outputs = result["outputs"].as_array().unwrap();
    outputs.iter().map(summary).collect()
}

const MAJORITY: &str = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(f)\nf = OR(x, y, z)\n\
                        x = AND(a, b)\ny = AND(a, c)\nz = AND(b, c)\n";
const RING: &str = "OUTPUT(a)\na = DFF(c)\nb = DFF(a)\nc = NOT(b)\n";

#[test]
fn an_imported_netlist_replays_and_has_checks_on_request() {
    let desk = Desk::with(&[
        ("M.BENCH", MAJORITY),
        ("order", "c b a"),
        ("m.txt", MAJORITY),
    ]);
    for (options, checks) in [
        ("M.BENCH", 0),
        ("M.BENCH --checks --order order", 5),
        ("m.txt --from bench --checks --schedule nary", 4),
    ] {
        for out in ["m.bdt", "m.trace"] {
            desk.json(0, &format!("import {options} -o {out}"));
            let result = desk.replay(out);
            assert_eq!(outputs(&result), [json!(["f", 6, "4"])]);
            let passed = result["checks"]["passed"].as_u64().unwrap();
            assert!(
                passed >= checks && (passed == 0) == (checks == 0),
                "{options}"
            );
        }
    }
}

#[test]
fn a_circuit_too_large_to_build_is_still_written() {
    let desk = Desk::new();
    let report = desk.json(0, "generate multiplier 64 --no-checks -o m.bdt");
    assert_eq!(report["outputs"], 128);
    let written = fs::read(desk.path("m.bdt")).unwrap();
    let (_, err) = desk.run(3, "generate multiplier 64 --memory 16M -o m.bdt");
    assert!(err.contains("--memory"), "{err}");
    assert_eq!(fs::read(desk.path("m.bdt")).unwrap(), written);
}

#[test]
fn reach_prints_the_states_and_has_one_output() {
    let desk = Desk::with(&[("ring.bench", RING)]);
    let report = desk.json(0, "import ring.bench -o r.bdt --reach --ctl=AG(AF(b))");
    assert_eq!(report["states"], "4");
    assert_eq!(report["holds AG(AF(b))"], true);
    let report = desk.json(0, "import ring.bench -o r.bdt --reach --steps 2");
    assert!(report["states"] == "3" && report["complete"] == false);
    let reached = json!(["reached", 4, "12"]);
    assert_eq!(outputs(&desk.replay("r.bdt")), [reached]);
}

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let desk = Desk::with(&[
        ("m.bench", MAJORITY),
        ("ring.bench", RING),
        ("bad.pla", ".i 2\n.o 1\n1x 1\n"),
    ]);
    for (words, cause) in [
        ("import bad.pla", "bad.pla: line 3: column 2"),
        ("import none.aig", "none.aig: cannot read it"),
        ("import m.v", "--from"),
        ("import m.bench --reach", "m.bench: there is no latch"),
        ("import m.bench --steps 1", "--reach"),
        ("import m.bench --order forse", "force"),
        ("import ring.bench --reach --ctl z", "column 1"),
        ("equiv m.bench ring.bench", "0 latches and the second 2"),
        ("generate queens 0", "sizes from 1"),
        ("generate queens 4 --order force", "fixed variable order"),
        ("generate random 4 --schedule bisect", "--schedule bisect"),
    ] {
        let (out, err) = desk.run(2, &format!("{words} -o out.bdt"));
        assert!(out.is_empty() && err.contains(cause), "{words}: {err}");
        assert!(!desk.path("out.bdt").exists());
    }
}

#[test]
fn equiv_tells_its_verdict_by_the_exit_status() {
    let cover = |rows| format!(".i 3\n.o 1\n{rows}");
    let desk = Desk::with(&[
        ("m.bench", MAJORITY),
        ("same.pla", &cover("11- 1\n1-1 1\n011 1\n")),
        ("less.pla", &cover("11- 1\n1-1 1\n")),
        ("ring.bench", RING),
        ("zero.pla", ".i 1\n.o 1\n.ilb =1\n.ob \x1b[2J\n"),
        ("one.pla", ".i 1\n.o 1\n1 1\n"),
    ]);
    assert_eq!(
        desk.json(0, "equiv m.bench same.pla -o e.bdt")["equivalent"],
        true
    );
    assert_eq!(desk.replay("e.bdt")["outputs"][0]["sat_count"], "0");
    let (out, _) = desk.run(1, "equiv m.bench less.pla");
    assert!(out.contains("a=0 b=1 c=1"), "{out}");
    assert_eq!(
        desk.json(0, "equiv ring.bench ring.bench --reach")["states"],
        "4"
    );
    desk.run(3, "equiv ring.bench ring.bench --reach --steps 1");
    assert!(
        desk.run(1, "equiv zero.pla one.pla --format csv")
            .0
            .contains(",'=1=1,")
    );
    let (out, _) = desk.run(1, "equiv zero.pla one.pla");
    assert!(out.contains("[2J") && !out.contains('\x1b'));
}

#[test]
fn every_generator_gives_a_trace_that_passes_on_another_engine() {
    let desk = Desk::new();
    for generator in Generator::ALL.iter().map(|generator| generator.name()) {
        let size = if generator.starts_with("random") {
            500
        } else {
            4
        };
        desk.json(0, &format!("generate {generator} {size} -o g.bdt"));
        let result = desk.replay("g.bdt --backend more");
        assert!(result["checks"]["passed"].as_u64() > Some(4), "{generator}");
    }
}

#[test]
fn the_five_engines_agree_on_random_traces() {
    let desk = Desk::new();
    for seed in 1..=5 {
        desk.json(0, &format!("generate random 1500 --seed {seed} -o r.bdt"));
        let expected = desk.replay("r.bdt");
        assert!(expected["checks"]["passed"].as_u64() > Some(1500));
        for backend in ["bfs:narrow=0", "complete", "more", "parallel:threads=3"] {
            let result = desk.replay(&format!("r.bdt --backend {backend}"));
            for key in ["checks", "outputs", "output_nodes_complement"] {
                assert_eq!(
                    result[key], expected[key],
                    "{key} on {backend}, seed {seed}"
                );
            }
        }
    }
}

fn events(path: &Path) -> Vec<String> {
    let (mut reader, mut block) = (Reader::open(path).unwrap(), Block::default());
    let mut events = Vec::new();
    while reader.read_block(&mut block).unwrap() {
        events.extend(block.events().map(|event| format!("{event:?}")));
    }
    events
}

#[test]
fn the_bundled_suite_is_small_sound_and_checked() {
    let desk = Desk::new();
    for (tier, traces) in [("quick", suite::QUICK), ("standard", suite::STANDARD)] {
        let report = desk.json(0, &format!("generate --bundled {tier} -o suite"));
        assert!(report["traces"] == traces.len() && traces.len() >= 6);
        for trace in traces {
            let events = events(&desk.path("suite").join(trace.file_name));
            assert!(events.iter().any(|event| event.contains("Fingerprint")));
        }
    }
    let all = suite::QUICK.iter().chain(suite::STANDARD);
    assert!(all.map(|trace| trace.bytes.len()).sum::<usize>() < 1 << 20);
}

#[test]
#[ignore = "needs some time"]
fn the_quick_tier_is_what_the_generators_write() {
    let desk = Desk::new();
    desk.json(0, "generate --bundled quick -o .");
    for name in suite::QUICK.iter().map(|trace| trace.file_name) {
        let (generator, size) = name.trim_end_matches(".bdt").rsplit_once('-').unwrap();
        desk.json(0, &format!("generate {generator} {size} -o new.bdt"));
        assert!(
            events(&desk.path(name)) == events(&desk.path("new.bdt")),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs some time"]
fn the_larger_published_figures_hold() {
    let desk = Desk::new();
    let generate = |what: String| desk.json(0, &format!("generate {what} --no-checks -o g.bdt"));
    for (bits, nodes) in (8..).zip([9_258, 26_217, 74_456, 212_088, 605_883]) {
        generate(format!("multiplier {bits}"));
        assert_eq!(desk.replay("g.bdt")["output_nodes_complement"], nodes);
    }
    for (n, solutions) in (9..).zip(["352", "724", "2680"]) {
        assert_eq!(generate(format!("queens {n}"))["solutions"], solutions);
    }
    for (n, nodes) in (5..).zip([3_104, 12_177]) {
        assert_eq!(
            generate(format!("network {n}"))["reached_nodes_complement"],
            nodes
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_netlist_has_its_expected_size_under_every_schedule() {
    let desk = Desk::with_netlists();
    let mut table = csv::Reader::from_path(corpus().join("expected-netlists.csv")).unwrap();
    let rows: Vec<(String, u64, usize, u64)> = table.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    for (file, variables, outputs, nodes) in rows {
        // Multi-way takes seconds on each large one. `workloads/benches/schedules.sh` has those too.
        let is_quick = |schedule: &&Schedule| **schedule != Schedule::MultiWay || nodes < 30_000;
        let results = Schedule::ALL.iter().filter(is_quick).map(|schedule| {
            desk.run(
                0,
                &format!("import {file} -o n.bdt --schedule {}", schedule.name()),
            );
            let result = desk.replay("n.bdt");
            assert_eq!(result["variables"], variables, "{file}");
            assert_eq!(result["output_nodes"], nodes, "{file} {schedule:?}");
            result["outputs"].as_array().unwrap().clone()
        });
        let results: Vec<_> = results.collect();
        assert!(
            results
                .iter()
                .all(|r| r.len() == outputs && *r == results[0]),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_sequential_circuits_have_their_state_counts() {
    let desk = Desk::with_netlists();
    let states = |file: &str, options: &str| {
        desk.json(
            0,
            &format!("import netlists/iscas89/{file} -o r.bdt --reach {options}"),
        )["states"]
            .clone()
    };
    for (file, count) in [
        ("s27.bench", "6"),
        ("s298.bench", "218"),
        ("s298.blif", "218"),
        ("s382.bench", "8865"),
        ("s382.blif", "8865"),
        ("s953.bench", "504"),
    ] {
        for options in [
            "monolithic",
            "greedy --frontier restrict",
            "yang --cluster-limit 200",
        ] {
            assert_eq!(
                states(file, &format!("--relation {options}")),
                count,
                "{file}"
            );
        }
    }
    assert_eq!(states("s1423.bench", "--steps 7 --no-checks"), "33698553");
}

#[test]
#[ignore = "needs the corpus"]
fn twin_netlists_are_equivalent() {
    let desk = Desk::with_netlists();
    for (first, second, options) in [
        (
            "iscas85/c499.bench",
            "iscas85/c1355.bench",
            "--match position",
        ),
        (
            "iscas85/c432.bench",
            "blif/C432.blif",
            "--order interleaved",
        ),
        ("epfl/i2c.aig", "epfl/i2c.blif", "--order force"),
        ("iscas89/s298.bench", "iscas89/s298.blif", "--reach"),
    ] {
        let report = desk.json(
            0,
            &format!("equiv netlists/{first} netlists/{second} {options}"),
        );
        assert_eq!(report["equivalent"], true);
    }
}
