//! Making, converting and summarising traces, judged by replaying them.

mod convert;
mod fidelity;
mod packages;
mod program;
mod real;
mod shim;
mod wrapper;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A folder to work in.
struct Scratch(TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command
    }

    fn bddtrace(&self, arguments: &[&str]) -> Output {
        self.command(env!("CARGO_BIN_EXE_bddtrace"))
            .args(arguments)
            .output()
            .unwrap()
    }

    fn json(&self, arguments: &[&str]) -> Value {
        let output = succeeded(self.bddtrace(&[arguments, &["--format", "json"]].concat()));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn info(&self, trace: &str) -> Value {
        self.json(&["info", trace])
    }

    /// Replays with checks, of which none may fail and at least `least` must pass.
    fn check(&self, trace: &str, backend: &str, least: u64) -> Value {
        let result = self.json(&["replay", trace, "--check", "--backend", backend]);
        let checks = &result["checks"];
        assert!(
            checks["failed"] == 0 && number(&checks["passed"]) >= least,
            "{trace} on {backend}: {checks}"
        );
        result
    }

    /// Builds `./client`.
    fn compile(&self, compiler: &str, source: impl AsRef<OsStr>, flags: &[&str]) {
        succeeded(
            self.command(compiler)
                .args(["-w", "-o", "client"])
                .arg(source)
                .args(flags)
                .output()
                .unwrap(),
        );
    }

    /// Builds `./client` with the flags for relinking before the others.
    fn relink(&self, compiler: &str, source: impl AsRef<OsStr>, linkage: &str, flags: &[&str]) {
        let printed = String::from_utf8(
            succeeded(self.bddtrace(&["record", "--link-flags", linkage])).stdout,
        )
        .unwrap();
        self.compile(
            compiler,
            source,
            &[&printed.split_whitespace().collect::<Vec<_>>(), flags].concat(),
        );
    }

    /// The events of `out.bdt`, as text.
    fn events(&self) -> String {
        succeeded(self.bddtrace(&["convert", "out.bdt", "out.trace"]));
        let text = std::fs::read_to_string(self.path("out.trace")).unwrap();
        text.split_once("MODULE").unwrap().1.to_owned()
    }

    /// Builds `./client` on the real CUDD, to be preloaded or relinked.
    fn build_on_cudd(&self, source: &str, relinked: bool) {
        let library = needed("BDDTRACE_CUDD_LIB");
        let folder = Path::new(&library).parent().unwrap().display();
        let search_path = format!("-Wl,-rpath,{folder}:{}", needed("BDDTRACE_DD_FOLDER"));
        // The library may leave CUDD to one that it depends on.
        let flags = [
            "-pthread",
            "-Wl,--no-as-needed,--copy-dt-needed-entries",
            &search_path,
            &library,
        ];
        if relinked {
            self.relink("cc", client(source), "cudd", &flags);
        } else {
            self.compile("cc", client(source), &flags);
        }
    }

    /// Records to `out.bdt`.
    fn record(&self, options: &[&str], program: &[&str]) -> Output {
        self.bddtrace(&[&["record", "-o", "out.bdt"], options, &["--"], program].concat())
    }

    /// Records a program that must print and end as it does unrecorded. Gives the summary.
    fn record_unnoticed(&self, options: &[&str], program: &[&str]) -> String {
        let plain = self
            .command(program[0])
            .args(&program[1..])
            .output()
            .unwrap();
        let recorded = self.record(options, program);
        assert_eq!(recorded.status, plain.status, "{}", stderr(&recorded));
        assert_eq!(
            String::from_utf8_lossy(&recorded.stdout),
            String::from_utf8_lossy(&plain.stdout)
        );
        stderr(&recorded)
    }
}

fn client(name: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/traces/clients")
        .join(name)
        .display()
        .to_string()
}

fn needed(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("{variable} is set by a file in .ci/steps"))
}

/// The calls of a function that a trace's fidelity lists as unrecorded.
fn unrecorded(info: &Value, function: &str) -> u64 {
    let mut entries = info["fidelity"]["unrecorded"].as_array().unwrap().iter();
    let entry = entries.find(|entry| entry["function"] == function);
    entry.map_or(0, |entry| number(&entry["calls"]))
}

#[track_caller]
fn succeeded(output: Output) -> Output {
    assert!(
        output.status.success(),
        "{}: {}{}",
        output.status,
        stderr(&output),
        String::from_utf8_lossy(&output.stdout)
    );
    output
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn number(value: &Value) -> u64 {
    value
        .as_u64()
        .unwrap_or_else(|| panic!("{value} is not a count"))
}
