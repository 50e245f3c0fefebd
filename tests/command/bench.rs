//! `bench`, `merge` and `compare`, as a user runs them.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use bddtrace_metrics::Status;
use bddtrace_metrics::results::{Results, RunId};
use serde_json::Value;

use crate::desk::{BDDTRACE, Desk};

const SUITE: &str = "bench small.trace --backend dfs --backend oxidd --memory 256M";

impl Desk {
    fn journal(&self, dir: &str) -> Vec<u8> {
        fs::read(self.path(dir).join("samples.jsonl")).unwrap_or_default()
    }

    /// The runs of a folder, which must be complete. Loading refuses a run that is there twice.
    fn runs(&self, dir: &str) -> BTreeSet<RunId> {
        let results = Results::load(&self.path(dir)).unwrap();
        assert_eq!(results.missing(), []);
        assert!(
            results
                .samples()
                .iter()
                .all(|sample| sample.result.status == Status::Ok)
        );
        results.samples().iter().map(|sample| sample.run).collect()
    }
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain");
        sleep(Duration::from_millis(1));
    }
}

fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes
        .iter()
        .rposition(|&byte| byte == b'\n')
        .map_or(0, |at| at + 1)]
}

#[test]
#[ignore = "takes most of a minute"]
fn the_bundled_traces_are_verified_side_by_side() {
    let (table, _) = Desk::new().run(0, "bench --repeat 1");
    assert!(
        table.lines().all(|line| line.chars().count() <= 100),
        "{table}"
    );
    assert!(
        table.contains("oxidd") && table.trim_end().ends_with("verified."),
        "{table}"
    );
    for metric in [
        "cache hit rate",
        "collections",
        "collection time",
        "reorder time",
        "peak nodes",
    ] {
        let row = table
            .lines()
            .find(|line| line.starts_with(metric))
            .expect(metric);
        let first = row.split_whitespace().rev().nth(2);
        assert!(
            first.unwrap().contains(|c: char| ('1'..='9').contains(&c)),
            "{row}"
        );
    }
}

#[test]
fn the_default_folder_resumes_what_is_unfinished_and_keeps_the_rest() {
    let desk = Desk::new();
    desk.run(0, &format!("{SUITE} --shard 1/2"));
    assert!(
        desk.run(0, SUITE)
            .1
            .contains("resuming: 4 runs are done, 4 to go")
    );
    let first = desk.journal("bddtrace-results/0001");
    desk.run(0, SUITE);
    assert_eq!(desk.journal("bddtrace-results/0001"), first);
    assert_eq!(
        desk.runs("bddtrace-results/0002"),
        desk.runs("bddtrace-results")
    );
    let csv = fs::read_to_string(desk.path("bddtrace-results/latest/results.csv")).unwrap();
    assert_eq!(csv.lines().count(), 1 + 6);
    let (_, refusal) = desk.run(2, "bench small.trace --out bddtrace-results/0001");
    assert!(refusal.contains("another benchmark"), "{refusal}");
}

#[test]
fn a_suite_killed_at_random_points_ends_as_an_undisturbed_one() {
    let desk = Desk::new();
    let line = |out| format!("{SUITE} --repeat 30 --jobs 2 --out {out}");
    desk.run(0, &line("calm"));
    let (mut kept, mut seed) = (Vec::new(), 7u64);
    for signal in [libc::SIGKILL, libc::SIGINT].repeat(4) {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let mut child = desk
            .command(&line("killed"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| {
            desk.journal("killed").len() > kept.len() || child.try_wait().unwrap().is_some()
        });
        sleep(Duration::from_micros(seed >> 51));
        if child.try_wait().unwrap().is_none() {
            // SAFETY: no memory is passed, and the child is not reaped, so the id is still its own.
            unsafe { libc::kill(child.id() as libc::pid_t, signal) };
        }
        child.wait().unwrap();
        let journal = desk.journal("killed");
        assert!(journal.starts_with(&kept));
        kept = whole_lines(&journal).to_vec();
    }
    desk.run(0, &line("killed"));
    assert!(desk.journal("killed").starts_with(&kept));
    assert_eq!(desk.runs("killed"), desk.runs("calm"));
}

#[test]
fn a_suite_resumes_after_a_full_disk() {
    let desk = Desk::new();
    let line = format!("{SUITE} --repeat 10 --out out");
    // A limit on the size of files fails a write halfway, as a full disk does.
    let script = format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" {line}");
    let output = Command::new("sh")
        .args(["-c", &script, BDDTRACE])
        .current_dir(&desk.0)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("samples.jsonl: File too large"));
    let kept = desk.journal("out");
    desk.run(0, &line);
    assert!(!kept.is_empty() && desk.journal("out").starts_with(&kept));
    assert_eq!(desk.runs("out").len(), 22);
}

#[test]
fn shards_merge_into_the_whole() {
    let desk = Desk::new();
    for number in 1..=3 {
        desk.run(0, &format!("{SUITE} --shard {number}/3 --out part{number}"));
    }
    assert!(
        desk.run(0, "merge part1 part2 --out all")
            .1
            .contains("2 planned runs are missing")
    );
    assert!(desk.run(0, "merge part3 --out all").0.contains("verified"));
    assert_eq!(desk.runs("all").len(), 8);
}

#[test]
fn a_cache_cut_to_a_sixteenth_is_caught_in_one_repeat() {
    let desk = Desk::new();
    desk.run(0, "generate queens 8 -o queens.bdt");
    for (out, cache) in [("base", "2^14"), ("same", "2^14"), ("cut", "2^10")] {
        desk.run(
            0,
            &format!(
                "bench queens.bdt --backend dfs:cache={cache} --repeat 1 --no-check --out {out}"
            ),
        );
    }
    desk.run(0, "compare base same");
    let comparison: Value =
        serde_json::from_str(&desk.run(1, "compare base cut --format json").0).unwrap();
    let findings = comparison["findings"].as_array().unwrap();
    let verdict = |metric| {
        &findings
            .iter()
            .find(|finding| finding["metric"] == metric)
            .unwrap()["verdict"]
    };
    assert_eq!(verdict("sub_operations"), "regression");
    assert_eq!(verdict("replay_seconds"), "inconclusive");
    desk.run(0, "compare base cut --metric sub_operations=100000%");

    desk.run(
        0,
        "bench queens.bdt --backend dfs:cache=2^14 --backend dfs:cache=2^10 --repeat 1 --out both",
    );
    assert!(
        desk.run(1, "compare both --format markdown")
            .0
            .starts_with("Verdict")
    );
    desk.run(
        0,
        "compare both --base dfs:cache=2^10 --new dfs:cache=2^14 --metric sub_operations",
    );
    desk.run(0, "bench small.trace --out other");
    assert!(
        desk.run(2, "compare base other")
            .1
            .contains("different traces")
    );
}

#[test]
fn a_failed_check_is_recorded_and_sets_the_status() {
    let desk = Desk::new();
    let wrong = fs::read_to_string(desk.path("small.trace"))
        .unwrap()
        .replace("% 4", "% 5");
    fs::write(desk.path("wrong.trace"), wrong).unwrap();
    let (table, _) = desk.run(1, "bench . --out out");
    assert!(
        table.contains("Wrong or disputed results: 1 of 2")
            && table.contains("wrong on dfs: line 2: and: expected size 5, got 4")
    );
    assert!(
        desk.run(0, "bench . --out out --allow-failures --format junit")
            .0
            .contains("failures=\"1\"")
    );
}

#[test]
#[ignore = "needs the Slurm of .ci/steps/slurm.sh"]
fn slurm_makes_each_run_once_and_resubmits_what_is_missing() {
    std::env::var_os("BDDTRACE_TEST_SLURM").expect("source .ci/steps/slurm.sh first");
    let slurm = |line: &str| {
        String::from_utf8(
            Command::new("sh")
                .args(["-c", line])
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    let desk = Desk::new();
    let line = format!("{SUITE} --repeat 5 --out out --slurm --exclusive");
    assert!(
        desk.run(2, &format!("{line} --partition absent"))
            .1
            .contains("sbatch failed")
    );

    // The job is held while its submitter is killed and one of its tasks is lost.
    let mut submitter = desk
        .command(&format!("{line} --partition other --sbatch-arg --hold"))
        .spawn()
        .unwrap();
    let mut job = String::new();
    wait_until(|| {
        job = slurm("squeue --noheader --partition=other --format=%F")
            .trim()
            .to_owned();
        !job.is_empty()
    });
    submitter.kill().unwrap();
    submitter.wait().unwrap();
    let shown = slurm(&format!("scontrol show job {job}"));
    for setting in ["ArrayTaskId=0-2", "OverSubscribe=NO", "MinMemoryNode=672M"] {
        assert!(shown.contains(setting), "{shown}");
    }
    slurm(&format!("scancel {job}_1; scontrol release {job}"));

    let (_, progress) = desk.run(0, &line);
    assert_eq!(progress.matches("submitted").count(), 1, "{progress}");
    assert!(progress.contains("4 runs in 2 tasks"), "{progress}");
    assert_eq!(desk.runs("out").len(), 12);
    assert!(!desk.run(0, &line).1.contains("submitted"));
}

#[test]
fn a_failed_run_is_named_as_in_the_summary() {
    let desk = Desk::new();
    desk.run(0, "generate queens 6 -o q.bdt");
    let suite = "[[backend]]\nspec = \"dfs:nodes=50\"\nname = \"cramped\"\n";
    desk.write("suite.toml", suite);
    let (_, messages) = desk.run(3, "bench q.bdt suite.toml --repeat 1 --no-check --out out");
    assert!(
        messages.contains("q on cramped, repeat 1: node-limit"),
        "{messages}"
    );
}

#[test]
#[ignore = "needs the Slurm of .ci/steps/slurm.sh"]
fn slurm_tasks_that_cannot_start_or_are_too_many_or_are_requeued_all_end_and_resume() {
    std::env::var_os("BDDTRACE_TEST_SLURM").expect("source .ci/steps/slurm.sh first");
    let desk = Desk::new();
    let line = format!("{SUITE} --repeat 2 --out out --slurm");
    let (_, refusal) = desk.run(
        2,
        &format!("{line} --partition brief --sbatch-arg=--time=10"),
    );
    assert!(
        refusal.contains("could never start (Partition"),
        "{refusal}"
    );

    // This `sbatch` takes one task at a time. That task finishes one run, tears the next, and is requeued.
    let sbatch = r#"#!/bin/sh
        case "$*" in *--array=0-0*) ;; *) echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1;; esac
        for word; do case $word in */task.sh) task=$word;; esac; done
        cat >"$task" <<'END'
#!/bin/sh
cd "$3" && "$1" worker --slurm-batch "$2"
echo attempt
[ -n "$SLURM_RESTART_COUNT" ] && exit
{ head -n 1 "$2/0.jsonl"; printf '{"run'; } >torn && mv torn "$2/0.jsonl"
scontrol requeue "$SLURM_JOB_ID"; sleep 60
END
        PATH=${PATH#*:} exec sbatch "$@"
    "#;
    desk.write("sbatch", sbatch);
    fs::set_permissions(desk.path("sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        desk.0.path().display(),
        std::env::var("PATH").unwrap()
    );
    let mut submitter = desk.command(&line);
    let mut submitter = submitter
        .env("PATH", path)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // Slurm lets a requeued task wait for two minutes. Within the same second, its node would refuse it.
    let hurry = "for job in $(squeue -h -o '%A %r' -p main | awk '/BeginTime/ { print $1 }'); \
                 do sleep 2; scontrol update job=$job StartTime=now; done";
    wait_until(|| {
        Command::new("sh").args(["-c", hurry]).status().unwrap();
        sleep(Duration::from_millis(100));
        submitter.try_wait().unwrap().is_some()
    });
    let output = submitter.wait_with_output().unwrap();
    let progress = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && progress.contains("6 runs in 1 tasks"),
        "{progress}"
    );
    assert_eq!(desk.runs("out").len(), 6);
    assert_eq!(
        desk.read("out/slurm/3/0.log").matches("attempt").count(),
        2,
        "{progress}"
    );
}

#[test]
fn a_run_that_was_suspended_is_made_again() {
    let desk = Desk::new();
    // After the probe, the first child stops its parent for longer than the time limit, as pre-emption does.
    let worker = format!(
        "#!/bin/sh\necho >>starts\n\
         [ $(wc -l <starts) = 2 ] && {{ sleep 0.2; kill -STOP $PPID; sleep 4; kill -CONT $PPID; sleep 0.2; }}\n\
         exec '{BDDTRACE}' \"$@\"\n"
    );
    desk.write("worker", worker);
    fs::set_permissions(desk.path("worker"), PermissionsExt::from_mode(0o755)).unwrap();
    desk.write(
        "suite.toml",
        "[[backend]]\nspec = \"dfs\"\nprogram = \"./worker\"\n",
    );
    desk.run(
        0,
        "bench small.trace suite.toml --repeat 1 --no-check --timeout 3 --out out",
    );
    assert_eq!(desk.runs("out").len(), 1);
    assert!(desk.read("starts").len() >= 3);
}
