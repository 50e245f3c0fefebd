//! Random models, against the real NuSMV.

use std::path::Path;
use std::process::Command;

use super::random::{SPECS, model};
use super::{answers, path, solved};

/// `BDDTRACE_SMV_SEEDS=FIRST..END` asks for others.
const SEEDS: &str = "0..150";

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_finds_the_same_states_verdicts_and_lengths_of_paths() {
    let library = std::env::var("BDDTRACE_NUSMV_LIB").expect("BDDTRACE_NUSMV_LIB names NuSMV");
    let folder = tempfile::tempdir().unwrap();
    let [program, file] = ["nusmv", "model.smv"].map(|name| folder.path().join(name));
    let mut compiler = Command::new("cc");
    compiler
        .arg(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../tests/traces/clients/nusmv.c"
        ))
        .arg(&library)
        .arg(format!(
            "-Wl,-rpath,{}",
            Path::new(&library).parent().unwrap().display()
        ));
    assert!(compiler.arg("-o").arg(&program).status().unwrap().success());

    let seeds = std::env::var("BDDTRACE_SMV_SEEDS").unwrap_or(SEEDS.into());
    let (first, end) = seeds.split_once("..").unwrap();
    let (mut verdicts, mut longest) = (String::new(), 0);
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let text = model(seed);
        std::fs::write(&file, &text).unwrap();
        let output = Command::new(&program)
            .arg("-r")
            .arg(&file)
            .output()
            .unwrap();
        let [said, errors] = [&output.stdout, &output.stderr].map(|b| String::from_utf8_lossy(b));
        let context = format!("seed {seed}\n{text}\n{errors}");
        let (checks, count) = said.split_once("\nreachable states: ").expect(&context);
        let checks = checks
            .split("\n-- ")
            .filter(|part| !part.starts_with("Loop"));
        let (mut theirs, mut lengths) = (String::new(), Vec::new());
        for part in checks {
            let first = part.lines().next().unwrap_or_default();
            if first.starts_with("specification ") || first.starts_with("invariant ") {
                theirs.push(if first.ends_with("is true") { 'T' } else { 'F' });
                lengths.push(0);
            } else if let Some(length) = lengths.last_mut() {
                *length += part.matches("-> State:").count();
            }
        }
        let (facts, count) = (solved(&text), count.split(' ').next().unwrap());
        assert_eq!(answers(&facts), format!("{count} {theirs}"), "{context}");
        for (at, &length) in lengths.iter().enumerate().skip(SPECS[0]) {
            assert_eq!(path(&facts, at + 1, "state", 0).len(), length, "{context}");
            longest = longest.max(length);
        }
        verdicts += &theirs;
    }
    let false_share = verdicts.matches('F').count() as f64 / verdicts.len() as f64;
    assert!(
        (0.25..0.75).contains(&false_share) && longest > 3,
        "{false_share}, {longest}"
    );
}
