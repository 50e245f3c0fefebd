//! `record`, on a client that needs only a C compiler.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::{Scratch, client, number, stderr, succeeded};

fn with_client() -> Scratch {
    let scratch = Scratch::new();
    scratch.relink("cc", client("own_package.c"), "api", &[]);
    scratch
}

#[test]
fn a_package_of_its_own_is_recorded_through_the_header() {
    let scratch = with_client();
    let summary = scratch.record_unnoticed(&[], &["./client", "3000", "exit"]);
    assert!(
        summary.contains("operands rebuilt") && !summary.contains(" 0 operands"),
        "{summary}"
    );
    let info = scratch.info("out.bdt");
    assert_eq!(
        info["operations_by_kind"]["apply"], 6000,
        "only the outermost calls count"
    );
    assert!(
        number(&info["peak_handles"]) < 30,
        "releases follow the references: {info}"
    );
    assert!(
        info["cut_short"] == false
            && info["variables"] == 5
            && info["outputs"] == 1
            && info["phases"] == 1
    );
    scratch.check("out.bdt", "dfs", 12_000);

    succeeded(scratch.record(&["--no-checks"], &["./client", "3000"]));
    let info = scratch.info("out.bdt");
    assert!(
        info["checks"]["fingerprints"] == 0 && info["bytes_per_operation"].as_f64() < Some(8.0),
        "{info}"
    );
}

#[test]
fn a_killed_client_leaves_all_its_calls_marked_cut_short() {
    let scratch = with_client();
    assert!(
        scratch
            .record_unnoticed(&[], &["./client", "100", "crash"])
            .contains("cut short")
    );
    assert_eq!(scratch.info("out.bdt")["cut_short"], true);
    scratch.check("out.bdt", "dfs", 400);
}

#[test]
fn each_process_gets_a_trace() {
    let scratch = with_client();
    scratch.record_unnoticed(&[], &["sh", "-c", "./client 30 fork && ./client 5"]);
    for (trace, calls) in [("out.bdt", 80), ("out.2.bdt", 40), ("out.3.bdt", 10)] {
        let info = scratch.info(trace);
        assert!(
            info["operations_by_kind"]["apply"] == calls && info["cut_short"] == false,
            "{info}"
        );
        scratch.check(trace, "dfs", 2 * calls);
    }
}

#[test]
fn a_signal_to_the_recorder_leaves_a_trace_marked_cut_short() {
    for (name, signal) in [("-TERM", libc::SIGTERM), ("-KILL", libc::SIGKILL)] {
        let scratch = with_client();
        let mut command = scratch.command(env!("CARGO_BIN_EXE_bddtrace"));
        command
            .args(["record", "-o", "out.bdt", "--", "./client", "30000", "wait"])
            .env("TMPDIR", scratch.path(""));
        let mut recorder = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let _input = recorder.stdin.take();
        BufReader::new(recorder.stdout.take().unwrap())
            .read_line(&mut String::new())
            .unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        while scratch
            .path("out.bdt")
            .metadata()
            .map_or(0, |file| file.len())
            < 1000
        {
            assert!(Instant::now() < deadline, "no block was written");
            std::thread::sleep(Duration::from_millis(20));
        }
        succeeded(
            scratch
                .command("sh")
                .args(["-c", &format!("kill {name} {}", recorder.id())])
                .output()
                .unwrap(),
        );
        assert_eq!(recorder.wait().unwrap().signal(), Some(signal));
        assert_eq!(scratch.info("out.bdt")["cut_short"], true);
        scratch.check("out.bdt", "dfs", 1000);
    }
}

#[test]
fn a_run_that_records_nothing_says_why_and_what_to_do() {
    let scratch = Scratch::new();
    let said = scratch.record_unnoticed(&[], &["sh", "-c", "echo hello; exit 5"]);
    assert!(
        said.contains("no BDD operation") && said.contains("--link-flags"),
        "{said}"
    );
    assert!(!scratch.path("out.bdt").exists());
}

#[test]
fn a_bad_output_or_program_is_refused_before_anything_runs() {
    let scratch = Scratch::new();
    for (output, program, message) in [
        ("no/out.bdt", "touch", "no/out.bdt"),
        ("out.bdt", "./absent", "cannot run ./absent"),
    ] {
        let run = scratch.bddtrace(&["record", "-o", output, "--", program, "ran"]);
        assert!(
            run.status.code() == Some(2) && stderr(&run).contains(message),
            "{}",
            stderr(&run)
        );
        assert!(!scratch.path("ran").exists());
    }
}
