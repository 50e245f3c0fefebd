//! What makes the gate trustworthy: equal processes, instruction counts, and the CI action.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::desk::{BDDTRACE, Desk};

const SOURCE: &str = env!("CARGO_MANIFEST_DIR");

impl Desk {
    fn shell(&self, script: &str) -> String {
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-ec", script])
            .current_dir(&self.0)
            .output()
            .unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{script}\n{errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Writes the example plug-in as `mine.c`, with these statements first in its `apply` and these
    /// declarations after its own includes.
    fn write_plug_in(&self, declarations: &str, statements: &str) {
        let folder = Path::new(SOURCE).join("adapters/plugin");
        let header = "bddtrace_plugin.h";
        fs::copy(folder.join(header), self.path(header)).unwrap();
        let mut source = fs::read_to_string(folder.join("example.c")).unwrap();
        let start = source.find("static bddtrace_status apply(").unwrap();
        source.insert_str(start + source[start..].find('\n').unwrap(), statements);
        source.insert_str(start, declarations);
        self.write("mine.c", source);
    }
}

const BUILD: &str = "cc -O1 -shared -fPIC mine.c -o mine.so";

fn count(result: &Value, metric: &str) -> f64 {
    result["metrics"][metric]
        .as_f64()
        .unwrap_or_else(|| panic!("{result}"))
}

#[test]
#[ignore = "needs transparent huge pages, and glibc 2.35"]
fn malloc_and_mmap_get_huge_pages_as_our_engines_do_or_none_does() {
    let desk = Desk::new();
    let with = |tunables: &str, backend: &str| -> Value {
        let mut command = desk.command(&format!(
            "replay small.trace --format json --backend {backend}"
        ));
        let output = command.env("GLIBC_TUNABLES", tunables).output().unwrap();
        serde_json::from_slice(&output.stdout).unwrap()
    };
    let includes = "#include <string.h>\n#include <sys/mman.h>\nvoid *volatile block;\n";
    for (block, size) in [
        ("malloc(size)", "1 << 15"),
        ("malloc(size)", "1 << 27"),
        (
            "mmap(0, size, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)",
            "1 << 27",
        ),
    ] {
        let touch = format!(
            "for (size_t size = {size}, all = 0; all < 1 << 27; all += size) \
             {{ block = {block}; memset(block, 1, size); }}"
        );
        desk.write_plug_in(includes, &touch);
        desk.shell(BUILD);
        let result = with("", "plugin:lib=./mine.so");
        assert_eq!(result["environment"]["huge_pages"], true);
        assert!(
            count(&result, "huge_page_bytes") > 100e6,
            "{block} of {size}: {result}"
        );
    }
    assert!(count(&with("", "bfs"), "huge_page_bytes") > 0.0);
    for backend in ["bfs", "plugin:lib=./mine.so"] {
        let result = with("glibc.malloc.hugetlb=0", backend);
        assert_eq!(result["environment"]["huge_pages"], false);
        assert!(
            count(&result, "huge_page_bytes") <= f64::from(2 << 20),
            "{result}"
        );
    }
}

#[test]
#[ignore = "needs CUDD, and leave to fix the address layout"]
fn cudd_counts_alike_in_every_run() {
    let desk = Desk::new();
    desk.run(0, "generate queens 7 -o q.bdt");
    let counters = (0..10).map(|_| {
        let result = desk.json(0, "replay q.bdt --backend cudd:cache=2^10");
        assert_eq!(result["environment"]["fixed_addresses"], true);
        ["cache_lookups", "cache_hits"].map(|metric| count(&result, metric) as u64)
    });
    assert_eq!(BTreeSet::from_iter(counters).len(), 1);
    for out in ["a", "a-folder-with-a-much-longer-name"] {
        desk.run(
            0,
            &format!("bench q.bdt --backend cudd:cache=2^10 --repeat 1 --out {out}"),
        );
    }
    desk.run(
        0,
        "compare a a-folder-with-a-much-longer-name --metric cache_hits=0 --fail-on inconclusive",
    );
}

#[test]
#[ignore = "needs Valgrind"]
fn instructions_are_those_of_the_timed_region_alone() {
    let desk = Desk::new();
    let instructions = |declarations, statements, options| {
        desk.write_plug_in(declarations, statements);
        desk.shell(BUILD);
        let line = "replay small.trace --backend plugin:lib=./mine.so --instructions";
        let result = desk.json(0, &format!("{line} {options}"));
        assert!(result["environment"]["instruction_counter"].is_string());
        count(&result, "instructions")
    };
    let spin = "for (volatile int i = 0; i < 1000000; i++) {}";
    let at_start = format!("__attribute__((constructor)) static void start(void) {{ {spin} }}\n");
    let idle = instructions(&*at_start, "", "--check");
    let busy = instructions("", spin, "");
    // The trace has one operator, and a round of the loop takes 3 to 8 instructions.
    assert!(
        idle < 1e5 && (3e6..8e6).contains(&busy),
        "{idle} and {busy}"
    );
}

#[test]
fn without_a_counter_the_message_says_what_to_install() {
    let desk = Desk::new();
    for line in [
        "replay small.trace --instructions",
        "bench small.trace --instructions",
    ] {
        let mut command = desk.command(line);
        command
            .env("PATH", "")
            .env("BDDTRACE_INSTRUCTIONS", "valgrind");
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("install valgrind"));
    }
}

#[test]
fn a_gate_that_cannot_judge_says_so_or_fails() {
    let desk = Desk::new();
    desk.run(0, "bench small.trace --repeat 1 --out plain");
    desk.run(0, "bench small.trace --repeat 1 --profile --out profiled");
    assert!(
        desk.run(0, "compare plain plain")
            .1
            .contains("--fail-on inconclusive")
    );
    desk.run(1, "compare plain plain --fail-on inconclusive");
    desk.run(
        0,
        "compare plain plain --fail-on inconclusive --metric sub_operations",
    );
    for (folders, words) in [
        ("plain profiled", "the base does not report it"),
        ("profiled plain", "the new side does not report it"),
        ("plain plain", "neither side reports it"),
    ] {
        let (table, _) = desk.run(
            1,
            &format!("compare {folders} --metric sub_operations,deaths"),
        );
        assert!(table.contains(words), "{table}");
    }
}

#[test]
fn a_folder_is_not_resumed_after_a_library_behind_the_plug_in_is_rebuilt() {
    let desk = Desk::new();
    desk.write_plug_in("int inner(void);\n", "inner();");
    let build_inner = |value| {
        desk.write("inner.c", format!("int inner(void) {{ return {value}; }}"));
        desk.shell("cc -shared -fPIC inner.c -o libinner.so");
    };
    build_inner(1);
    desk.shell(&format!("{BUILD} -L. -linner -Wl,-rpath,$PWD"));
    let line = "bench small.trace --backend plugin:lib=./mine.so --out out";
    desk.run(0, &format!("{line} --repeat 1"));
    desk.run(0, &format!("{line} --repeat 2"));
    build_inner(2);
    assert!(
        desk.run(2, &format!("{line} --repeat 3"))
            .1
            .contains("the build of")
    );
}

#[test]
fn samples_of_several_machines_are_announced_in_every_format() {
    let desk = Desk::new();
    for part in 1..=2 {
        desk.run(
            0,
            &format!("bench small.trace --shard {part}/2 --out {part}"),
        );
    }
    let moved = desk
        .read("2/samples.jsonl")
        .replace("\"host\":\"", "\"host\":\"far-");
    desk.write("2/samples.jsonl", moved);
    let words = "several machines of one kind";
    assert!(
        desk.run(0, "merge 1 2 --out all --format csv")
            .1
            .contains(words)
    );
    let (table, messages) = desk.run(0, "bench small.trace --repeat 4 --out all");
    assert!(table.contains(words) && messages.contains(words));
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let desk = Desk::new();
    desk.write("n.bench", "INPUT(a)\nOUTPUT(r)\nr = NOT(a)\n");
    desk.write("order", "a\nb\n");
    desk.run(0, "bench small.trace --repeat 1 --out out");
    desk.shell("mkdir d; ln -s ../small.trace d/soft.trace; ln small.trace hard.trace; ln -s new d/dangling; cp small.trace t.2.trace");
    let contents = || {
        desk.shell(
            "cat small.trace hard.trace n.bench order t.2.trace out/samples.jsonl out/results.csv",
        )
    };
    let before = contents();
    for line in [
        "replay small.trace --save-order small.trace",
        "replay small.trace --trace-events d/../small.trace",
        "replay d/soft.trace --save-order hard.trace",
        "replay small.trace --order order --save-order ./order",
        "replay small.trace --backend plugin:lib=order --save-order order",
        "replay small.trace --save-order d/new --trace-events ./d/new",
        "replay small.trace --save-order d/new --trace-events d/dangling",
        "replay small.trace --save-order out/samples.jsonl",
        "convert small.trace d/soft.trace",
        "shrink small.trace --backend dfs -o hard.trace",
        "import small.trace --from bench -o small.trace",
        "import n.bench --order small.trace -o small.trace",
        "equiv n.bench small.trace --from bench -o small.trace",
        "record -o small.trace -- cat small.trace",
        "record -o t.trace -- cat t.2.trace",
    ] {
        let (_, refusal) = desk.run(2, line);
        assert!(refusal.contains("would overwrite"), "{line}: {refusal}");
    }
    let mut both = desk.command("replay small.trace --save-order both");
    both.stdout(fs::File::create(desk.path("both")).unwrap());
    assert_eq!(both.output().unwrap().status.code(), Some(2));
    assert_eq!(contents(), before);
    desk.run(
        0,
        "replay small.trace --order order --save-order d/new --trace-events d/other",
    );
}

#[test]
#[ignore = "needs Git and Valgrind"]
fn the_action_passes_a_harmless_commit_and_fails_a_costly_one() {
    let desk = Desk::new();
    desk.run(0, "generate queens 5 -o q.bdt");
    let commit = |statements| {
        desk.write_plug_in("", statements);
        desk.shell("git init -q; git add *.c *.h; git -c user.name=n -c user.email=n@localhost commit -qm c");
    };
    let gate = |status| {
        let folder = Path::new(BDDTRACE).parent().unwrap().display();
        desk.write("summary", "");
        let output = Command::new(Path::new(SOURCE).join("action/gate.sh"))
            .args(["run", "work"])
            .current_dir(&desk.0)
            .env(
                "PATH",
                format!("{folder}:{}", std::env::var("PATH").unwrap()),
            )
            .env("GITHUB_STEP_SUMMARY", desk.path("summary"))
            .envs([
                ("TRACES", "q.bdt"),
                ("BACKEND", "plugin:lib=./mine.so"),
                ("BUILD", BUILD),
                ("BASE", "HEAD~1"),
                ("COMPARE_ARGUMENTS", "--fail-on inconclusive"),
            ])
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(status), "{output:?}");
        desk.read("summary")
    };
    commit("");
    assert!(gate(2).contains("there is no commit"));
    commit("/* harmless */");
    assert!(gate(0).contains("unchanged"));
    commit("for (volatile int i = 0; i < 1000; i++) {}");
    let summary = gate(1);
    assert!(
        summary.contains("| regression | q |") && summary.contains("instructions"),
        "{summary}"
    );
    commit("no C");
    assert!(gate(2).contains("does not build"));
}
