//! The commands that the manual and the help show.

use std::process::Command;

use crate::desk::{BDDTRACE, Desk};

/// Runs the `sh` blocks of a section of the walk-throughs in an empty folder, and gives their output.
fn walk(heading: &str) -> String {
    let page = include_str!("../../docs/walk-throughs.md");
    let section = page
        .split("\n## ")
        .find(|text| text.starts_with(heading))
        .unwrap();
    let blocks = section.split("```sh\n").skip(1);
    let script = String::from_iter(blocks.map(|block| block.split_once("```").unwrap().0));
    let folder = tempfile::tempdir().unwrap();
    let output = Command::new("sh")
        .args([
            "-ec",
            &format!("bddtrace() {{ \"$0\" \"$@\"; }}\n{script}"),
            BDDTRACE,
        ])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_designer_plugs_a_package_in_and_compares_it() {
    let said = walk("Comparing");
    assert!(
        said.contains("mine: ") && said.contains(" 0 failed"),
        "{said}"
    );
    assert!(
        said.contains("Every result is verified") && said.contains("Verdict"),
        "{said}"
    );
}

#[test]
fn a_maintainer_catches_extra_work() {
    let said = walk("Gating");
    assert!(
        said.contains("Verdict: unchanged") && said.ends_with("the gate failed\n"),
        "{said}"
    );
}

#[test]
fn a_researcher_gets_a_table_and_a_figure() {
    let said = walk("Making");
    assert!(said.contains(r"& Depth-first & Breadth-first \\"), "{said}");
    assert!(said.contains("How many traces"), "{said}");
}

#[test]
fn every_help_has_an_example_that_its_command_accepts() {
    let desk = Desk::new();
    let (help, _) = desk.run(0, "--help");
    let list = help
        .split_once("Commands:\n")
        .unwrap()
        .1
        .split_once("\n\n")
        .unwrap()
        .0;
    let names = list.lines().filter(|line| !line.starts_with("   "));
    let names = names.filter_map(|line| line.split_whitespace().next());
    for name in names.filter(|&name| name != "help") {
        let (help, _) = desk.run(0, &format!("{name} --help"));
        let examples = help.split_once("Examples:\n").expect(name).1;
        for example in examples.lines() {
            let line = example.strip_prefix("  bddtrace ").unwrap();
            assert!(line.starts_with(name), "{line}");
            // An unknown option before it would be an error.
            desk.run(0, &format!("{} --help", line.split(" -- ").next().unwrap()));
        }
    }
}

#[test]
#[ignore = "needs Python"]
fn the_survey_rewrites_its_tables_from_a_folder_of_traces() {
    let desk = Desk::new();
    for folder in ["traces/games", "traces/sums", "docs/figures"] {
        std::fs::create_dir_all(desk.path(folder)).unwrap();
    }
    desk.run(0, "generate queens 6 -o traces/games/queens.bdt");
    desk.run(0, "generate adder 4 -o traces/sums/adder.bdt");
    desk.write("docs/survey.md", include_str!("../../docs/survey.md"));
    let mut script = Command::new("python3");
    script
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/survey/run.py"))
        .args("traces out --repeat 1 --backend bfs --backend dfs:nodes=100".split(' '))
        .envs([("BDDTRACE", BDDTRACE), ("DOCS", "docs")]);
    assert!(script.current_dir(&desk.0).status().unwrap().success());
    let page = desk.read("docs/survey.md");
    let row = |start| {
        page.lines()
            .find(|line| line.starts_with(start))
            .expect(start)
    };
    assert!(row("| Time over").ends_with("| games | sums | all | unfinished of 2 |"));
    assert!(row("| bfs | **1.0** |").ends_with("| **0** |"), "{page}");
    assert!(
        row("| dfs:nodes=100 | node-limit |").ends_with("| node-limit | 1 |"),
        "{page}"
    );
    assert!(desk.read("docs/figures/survey.svg").contains("queens"));
}
