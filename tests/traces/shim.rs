//! The shim itself: its modules, its lists of functions, and forks of a package.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Scratch, client, needed, succeeded, unrecorded};

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("recorder/shim")
        .join(name)
}

/// A module can call only those whose headers it includes.
#[test]
fn its_modules_depend_one_way() {
    let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
    for file in fs::read_dir(source(""))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let module = file.file_stem().unwrap().to_str().unwrap();
        let text = fs::read_to_string(&file).unwrap();
        let headers = (text.lines())
            .filter_map(|line| line.strip_prefix("#include \"")?.strip_suffix(".h\""));
        let others = headers
            .filter(|&header| header != module)
            .map(str::to_owned);
        uses.entry(module.to_owned()).or_default().extend(others);
    }
    assert!(uses["calls"].contains("operands"), "{uses:?}");
    while let Some(lowest) = uses
        .iter()
        .find(|(_, used)| used.is_empty())
        .map(|(name, _)| name.clone())
    {
        uses.remove(&lowest);
        for used in uses.values_mut() {
            used.remove(&lowest);
        }
    }
    assert!(uses.is_empty(), "a circle runs among {uses:?}");
}

#[test]
#[ignore = "needs CUDD, NuSMV, BuDDy and Spot"]
fn every_function_of_the_real_libraries_is_accounted_for() {
    let cudd: &[&str] = &["Cudd_", "cudd", "Dddmp_", "Mtr_"];
    for (variable, definitions, prefixes) in [
        ("BDDTRACE_DD_EXTENSIONS", "cudd.def", cudd),
        ("BDDTRACE_NUSMV_LIB", "cudd.def", cudd),
        ("BDDTRACE_BUDDY_LIBS", "buddy.def", &[""]),
    ] {
        let text = fs::read_to_string(source(definitions)).unwrap();
        let entries = text
            .lines()
            .filter(|line| !line.starts_with("/*"))
            .flat_map(|line| line.split('(').skip(1));
        let listed: BTreeSet<_> = entries
            .filter_map(|rest| rest.split([',', ')']).next())
            .collect();
        for library in needed(variable).split(':') {
            let symbols = Command::new("nm")
                .args(["-D", "--defined-only", library])
                .output();
            let symbols = String::from_utf8(succeeded(symbols.unwrap()).stdout).unwrap();
            let functions: Vec<_> = (symbols
                .lines()
                .filter_map(|line| Some(line.split_once(" T ")?.1)))
            .filter(|name| prefixes.iter().any(|start| name.starts_with(start)))
            .filter(|name| !["_init", "_fini"].contains(name))
            .collect();
            let forgotten = Vec::from_iter(functions.iter().filter(|name| !listed.contains(*name)));
            assert!(
                functions.len() > 150 && forgotten.is_empty(),
                "{library}: {forgotten:?}"
            );
        }
    }
}

fn with_mock(flags: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    let library = [&["-DLIBRARY", "-shared", "-fPIC"], flags].concat();
    scratch.compile("cc", client("mock_cudd.c"), &library);
    fs::rename(scratch.path("client"), scratch.path("libmock.so")).unwrap();
    let linking = ["-L.", "-lmock", "-Wl,-rpath,$ORIGIN,-z,now,-z,relro"];
    scratch.compile("cc", client("mock_cudd.c"), &linking);
    scratch
}

#[test]
#[cfg(target_arch = "x86_64")]
fn a_function_that_only_a_fork_has_is_timed_and_keeps_its_arguments() {
    let scratch = with_mock(&[]);
    scratch.record_unnoticed(&[], &["./client"]);
    let info = scratch.info("out.bdt");
    assert_eq!(
        info["fidelity"]["unrecorded"][0]["function"],
        "Cudd_onlyInThisFork"
    );
    assert!(
        info["operations"] == 1 && info["fidelity"]["faithful"] == false,
        "{info}"
    );
    assert_eq!(unrecorded(&info, "Cudd_DumpBlif"), 1);
}

#[test]
fn recording_goes_on_after_a_jump_out_of_the_package() {
    let scratch = with_mock(&[]);
    scratch.record_unnoticed(&[], &["./client", "jump"]);
    let info = scratch.info("out.bdt");
    assert!(
        unrecorded(&info, "Cudd_addApply") == 1 && info["operations"] != 0,
        "{info}"
    );
}

#[test]
fn an_unknown_layout_is_refused_and_the_client_runs_as_before() {
    let scratch = with_mock(&["-DMOVED"]);
    let said = scratch.record_unnoticed(&[], &["./client"]);
    assert!(
        said.contains("CUDD is not recorded, since its nodes have an unknown layout"),
        "{said}"
    );
    assert!(!scratch.path("out.bdt").exists());
}
