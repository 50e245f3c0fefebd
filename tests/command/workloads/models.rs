//! Solving models through the command line.

use std::fs;
use std::path::Path;

use crate::desk::{Desk, corpus};

/// The token of `a` goes to `b`, which starts with so many. The file claims that they are a unit.
fn net(tokens: u32) -> String {
    let place = |id, tokens| {
        format!("<place id='{id}'><initialMarking><text>{tokens}</text></initialMarking></place>\n")
    };
    format!(
        "<pnml><net>\n{}{}<place id='c'/><transition id='t'/><arc source='a' target='t'/><arc source='t' target='b'/>\
         <arc source='t' target='c'/><toolspecific tool='nupn'><structure safe='true'><unit><places>b c</places></unit>\
         </structure></toolspecific></net></pnml>",
        place("a", 1),
        place("b", tokens)
    )
}

/// That `pairs` pairs are equal, which takes 2^`pairs` nodes in declared order.
fn equalities(pairs: usize) -> String {
    let clauses = (1..=pairs).map(|i| format!("x {i} -{} 0\n", i + pairs));
    format!(
        "p cnf {} {pairs}\n{}",
        2 * pairs,
        String::from_iter(clauses)
    )
}

#[test]
fn a_model_is_solved_and_stands_for_its_trace() {
    let desk = Desk::new();
    fs::create_dir(desk.path("all")).unwrap();
    for (name, text, options, key, answer) in [
        (
            "n.pnml",
            &*net(0),
            "--traversal chaining",
            "states",
            "\"2\"",
        ),
        ("g.bnet", "a, b\nb, a\n", "--basin", "basin", "\"4\""),
        (
            "q.qdimacs",
            "p cnf 1 1\na 1 0\n1 0\n",
            "--quantify late",
            "truth",
            "false",
        ),
        (
            "c.qcir",
            "exists(a)\noutput(-a)\n",
            "--solve",
            "truth",
            "true",
        ),
        (
            "f.dimacs",
            "c 1 a\nc 2 b\np cnf 2 1\n1 2 0\n",
            "--solve --no-simplify",
            "models",
            "\"3\"",
        ),
        (
            "r.bench",
            "a = DFF(b)\nb = NOT(a)\n",
            "--solve",
            "states",
            "\"2\"",
        ),
    ] {
        desk.write(&format!("all/{name}"), text);
        let facts = desk.json(
            0,
            &format!("import all/{name} -o m.bdt --timeout 600 {options}"),
        );
        assert_eq!(facts[key].to_string(), answer, "{name}");
        assert!(desk.json(0, "replay m.bdt --check")["checks"]["passed"].as_u64() > Some(0));
        assert_eq!(desk.json(0, &format!("replay all/{name}"))["status"], "ok");
        desk.run(0, &format!("info all/{name}"));
    }
    let (_, err) = desk.run(0, "bench all --repeat 1");
    assert!(
        err.contains("n.pnml: the unit of place \"c\" has several tokens"),
        "{err}"
    );
}

#[test]
fn a_refusal_or_a_limit_has_its_status_and_leaves_no_file() {
    let desk = Desk::new();
    desk.write("safe.pnml", net(0));
    desk.write("unsafe.pnml", net(1));
    desk.write("hard.cnf", equalities(60));
    for (status, words, cause) in [
        (
            2,
            "import unsafe.pnml",
            "unsafe.pnml: line 3: the net is not one-safe: place \"b\"",
        ),
        (
            2,
            "import safe.pnml --basin",
            "--basin does not apply to a Petri net",
        ),
        (2, "import safe.pnml --reach", "--reach does not apply"),
        (2, "import safe.pnml --order fan-in", "follows gates"),
        (2, "import hard.cnf --quantify late", "without --solve"),
        (2, "import safe.pnml --schedule xtop", "xtop does not apply"),
        (2, "equiv safe.pnml safe.pnml", "a Petri net, not a netlist"),
        (
            3,
            "import hard.cnf --solve --order declared --no-checks --memory 16M",
            "--memory",
        ),
        (
            3,
            "import hard.cnf --solve --order declared --timeout 0.3",
            "hard.cnf: timeout after",
        ),
    ] {
        let (out, err) = desk.run(status, &format!("{words} -o out.bdt"));
        assert!(out.is_empty() && err.contains(cause), "{words}: {err}");
        assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 4, "{words}");
    }
    let facts = desk.json(0, "import hard.cnf --solve -o out.bdt");
    assert_eq!(facts["models"], (1u64 << 60).to_string());
}

/// A folder with a link to each file of `folder`, and each row of its `expected.csv`: the file, and
/// its answers.
pub fn expectations(folder: &Path) -> (Desk, Vec<(String, String)>) {
    let desk = Desk::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        std::os::unix::fs::symlink(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
    }
    let mut table = csv::Reader::from_path(folder.join("expected.csv")).unwrap();
    let rows = table.records().map(Result::unwrap);
    (
        desk,
        rows.map(|row| (row[0].to_owned(), row[1].to_owned()))
            .collect(),
    )
}

pub fn pairs(answers: &str) -> impl Iterator<Item = (&str, &str)> {
    answers
        .split(' ')
        .map(|answer| answer.split_once('=').unwrap())
}

#[test]
#[ignore = "needs the corpus"]
fn each_awkward_file_has_its_answer() {
    let (desk, rows) = expectations(&corpus().join("../faults/inputs"));
    assert!(rows.len() > 20);
    for (file, answers) in &rows {
        let import = format!("import {file} -o t.bdt");
        for (key, value) in pairs(answers) {
            match key {
                "counts" => {
                    let result = desk.json(0, &format!("replay {file} --check"));
                    let outputs = result["outputs"].as_array().unwrap().iter();
                    let counts: Vec<_> =
                        outputs.map(|o| o["sat_count"].as_str().unwrap()).collect();
                    assert_eq!(counts.join("/"), value, "{file}");
                }
                "states" => assert_eq!(
                    desk.json(0, &format!("{import} --reach"))[key],
                    value,
                    "{file}"
                ),
                "models" => assert_eq!(
                    desk.json(0, &format!("{import} --solve"))[key],
                    value,
                    "{file}"
                ),
                "equals" => drop(desk.run(0, &format!("equiv {file} {value}"))),
                _ => assert!(
                    desk.run(0, &import).1.replace(file, "").contains(value),
                    "{file}"
                ),
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus and CUDD"]
fn the_public_models_have_their_answers_and_replay() {
    // These take too long without optimisation. `workloads/benches/models.sh` has them too.
    const SLOW: [&str; 5] = ["hex-hein_06", "D-5x4", "NQueens", "Peterson", "ASLink"];
    let (desk, mut rows) = expectations(&corpus().join("models"));
    rows.retain(|(file, _)| {
        !file.starts_with("smv") && !SLOW.iter().any(|slow| file.contains(slow))
    });
    assert!(rows.len() > 20);
    for (file, answers) in &rows {
        let basin = if answers.contains("basin") {
            "--basin"
        } else {
            ""
        };
        let facts = desk.json(
            0,
            &format!("import {file} -o t.bdt --solve --no-checks {basin}"),
        );
        for (key, value) in pairs(answers) {
            assert_eq!(facts[key].to_string().trim_matches('"'), value, "{file}");
        }
        let replay = |backend| {
            desk.json(
                0,
                &format!("replay t.bdt --check --memory 1G --backend {backend}"),
            )
        };
        let outputs = ["bfs", "cudd", "oxidd"].map(|backend| replay(backend)["outputs"].clone());
        assert!(
            outputs[0][0].is_object() && outputs.iter().all(|o| *o == outputs[0]),
            "{file}"
        );
    }
}
