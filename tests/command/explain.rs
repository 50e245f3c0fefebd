//! `report`, `chart`, `study`, and the diagnosis in `compare`.

use std::process::Command;

use bddtrace_metrics::study::Study;

use crate::desk::{Desk, SMALL};

const HOSTILE: &str = "=<img src=x onerror=alert(1)>&_$.trace";

/// The folder `out`, with a hostile name, a failure, and traces of very different lengths.
fn benchmark() -> Desk {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("traces")).unwrap();
    desk.write(&format!("traces/{HOSTILE}"), SMALL);
    desk.run(0, "generate queens 7 -o traces/queens.bdt");
    let backends = "--backend dfs --backend dfs:nodes=100 --backend dfs:nodes=1M";
    let (_, err) = desk.run(3, &format!("bench traces {backends} --repeat 1 --out out"));
    assert!(err.ends_with("the report is out/report.html\n"), "{err}");
    desk
}

#[test]
fn a_report_has_every_chart_and_keeps_names_as_text() {
    let desk = benchmark();
    desk.run(0, "report out");
    let page = desk.read("out/report.html");
    assert!(page.contains("=&lt;img src=x onerror=alert(1)&gt;&amp;_$") && !page.contains("<img"));
    let positions = [
        "Unfinished results: 1 of 6.",
        "<h2>Failures",
        "<svg",
        "<h2>Metrics",
        "<h2>Provenance",
    ];
    assert!(
        positions
            .map(|text| page.find(text).expect(text))
            .is_sorted()
    );
    for kind in [
        "bars", "memory", "scatter", "cactus", "profile", "sweep", "split", "nodes", "heat",
    ] {
        for (extension, start) in [
            ("svg", &b"<svg"[..]),
            ("pdf", b"%PDF"),
            ("png", b"\x89PNG"),
            ("csv", b""),
        ] {
            let file =
                std::fs::read(desk.path(&format!("out/figures/{kind}.{extension}"))).unwrap();
            assert!(
                file.starts_with(start) && file.len() > 50,
                "{kind}.{extension}"
            );
        }
    }
    assert!(desk.read("out/figures/bars.csv").contains("\n'=<img"));
    assert!(
        desk.read("out/figures/tables.md")
            .contains(r"| =&lt;img src=x onerror=alert(1)&gt;&amp;\_\$ |")
    );
    let latex = desk.read("out/figures/tables.tex");
    assert!(latex.contains(r"\&\_\$") && !latex.contains("<img") && latex.contains(r"\toprule"));
}

#[test]
fn a_chart_comes_with_its_data_or_says_what_is_missing() {
    let desk = benchmark();
    desk.run(0, "chart bars out --metric sub_operations --backend dfs:nodes=1M --backend dfs --trace queens -o a.PDF");
    assert_eq!(desk.read("a.csv").lines().nth(1), Some("queens,dfs,1,,,ok"));
    for (arguments, words) in [
        ("bars out --backend dfs -o b.svg", "needs two backends"),
        (
            "bars out --trace king -o b.svg",
            "there is no trace \"king\"",
        ),
        (
            "heat out --metric deaths -o b.svg",
            "dfs does not report deaths",
        ),
        (
            "cactus out --trace queens --backend dfs --backend dfs:nodes=100 -o b.svg",
            "dfs:nodes=100 has no run that counts, and so no replay_seconds",
        ),
        (
            "sweep out --option gc -o b.svg",
            "values of the option \"gc\"",
        ),
        ("bars out -o b.gif", "must end in .svg"),
        ("bars out -o out/results.svg", "would replace these results"),
    ] {
        let (_, err) = desk.run(2, &format!("chart {arguments}"));
        assert!(err.contains(words), "{err}");
    }
    assert!(!desk.path("b.svg").exists() && !desk.path("b.csv").exists());
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_sorts_the_tables_and_runs_nothing_else() {
    const PROBE: &str = r#"<script>
        const table = [...document.querySelectorAll("table")].find((t) => t.tHead.textContent.startsWith("sub-operations"));
        const heading = table.querySelectorAll("th")[1];
        const column = () => [...table.tBodies[0].rows].map((row) => row.cells[heading.cellIndex].textContent).join(" ");
        const orders = [0, 1].map(() => (heading.querySelector("button").click(), column()));
        const shown = [...document.querySelectorAll("svg")].filter((svg) => svg.getBoundingClientRect().height > 100);
        document.title = [...orders, shown.length, document.images.length, performance.getEntriesByType("resource").length].join("|");
    </script></body>"#;
    let desk = benchmark();
    desk.write(
        "probed.html",
        desk.read("out/report.html").replace("</body>", PROBE),
    );
    let browser = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--dump-dom"])
        .args([
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        .arg(format!(
            "--user-data-dir={}",
            desk.path("browser").display()
        ))
        .arg(desk.path("probed.html"))
        .output();
    let page = String::from_utf8(browser.unwrap().stdout).unwrap();
    let title = page
        .split_once("<title>")
        .unwrap()
        .1
        .split_once("</title>")
        .unwrap()
        .0;
    let work = title.split([' ', '|']).nth(1).unwrap();
    assert!(work.contains(','), "{title}");
    assert_eq!(title, format!("1 {work}|{work} 1|9|0|0"));
}

#[test]
fn compare_says_that_a_cache_is_too_small_and_where() {
    let desk = Desk::new();
    desk.run(0, "generate network 4 -o m.bdt");
    desk.run(
        0,
        "bench m.bdt --backend dfs --backend dfs:cache=16 --repeat 1 --out out",
    );
    let diagnosis = &desk.json(1, "compare out")["diagnoses"][0];
    // On a busy machine, waiting for a processor may truly cost more.
    let mut causes = diagnosis["causes"].as_array().unwrap().iter();
    let cause = causes.find(|cause| cause["kind"] != "waiting").unwrap();
    assert_eq!(
        (&diagnosis["worse"], &cause["kind"]),
        (&"dfs:cache=16".into(), &"cache".into())
    );
    let (text, _) = desk.run(1, "compare out");
    assert!(
        text.contains("its cache is smaller, 16 against")
            && text.contains("is mostly in 'rel_prod'"),
        "{text}"
    );
}

#[test]
fn every_study_draws_its_figures_and_cannot_tell_from_so_few_traces() {
    let desk = Desk::new();
    desk.run(0, "generate multiplier 5 -o circuit.bdt");
    desk.run(0, "generate network 3 -o model.bdt");
    desk.write(
        "sum.pla",
        ".i 4\n.o 1\n1-1- 1\n-1-1 1\n11-- 1\n--00 1\n0001 1\n",
    );
    for Study { name, .. } in Study::ALL {
        let inputs = match *name {
            "schedules" => "sum.pla",
            "initial-order" => "circuit.bdt",
            _ => "circuit.bdt model.bdt",
        };
        let finding = desk.json(0, &format!("study {name} {inputs} --repeat 1 --out {name}"));
        assert_eq!(finding["verdict"], "open", "{finding}");
        let mut cells = finding["table"].as_array().unwrap().iter();
        assert!(cells.any(|cell| cell["status"] == "ok"), "{finding}");
        assert!(
            desk.read(&format!("{name}/report.html")).contains("<svg"),
            "{name}"
        );
    }
    // A finding is its runs' figures.
    let work = |options: &str| {
        let result = desk.json(
            0,
            &format!("replay model.bdt --backend dfs:cache=complete,gc=off{options}"),
        );
        result["metrics"]["sub_operations"].as_f64().unwrap()
    };
    let finding = desk.json(0, "study sharing model.bdt --out one");
    let ratio = finding["table"][1]["figure"]["value"].as_f64().unwrap();
    assert!((ratio - work(",flush=on") / work("")).abs() < 1e-9 && ratio > 1.0);
    assert!(
        desk.run(2, "study schedules model.bdt")
            .1
            .contains("takes netlists")
    );
}

#[test]
fn a_backend_has_its_given_name_everywhere_and_else_a_short_label() {
    let desk = Desk::new();
    assert_eq!(
        desk.json(0, "replay small.trace --backend oxidd:name=Peer")["backend"],
        "Peer"
    );
    let line = "bench small.trace --backend bfs:name=Ours --backend dfs:gc=off,cache=64 --repeat 1 --out out";
    let (table, _) = desk.run(0, line);
    let headings = Vec::from_iter(table.lines().next().unwrap().split_whitespace().skip(3));
    assert_eq!(headings, ["Ours", "dfs"]);
    assert!(
        table.contains("Ours is bfs; dfs is dfs:cache=64,gc=off."),
        "{table}"
    );
    let means = &desk.json(0, line)["means"];
    assert_eq!(
        [&means[0]["backend"], &means[1]["backend"]],
        ["Ours", "dfs:cache=64,gc=off"]
    );
    for other in ["dfs", "dfs:cache=64,gc=off"] {
        desk.run(
            0,
            &format!("chart bars out --backend {other} --backend Ours -o b.svg"),
        );
        assert!(desk.read("b.svg").contains("relative to dfs\n"));
        for format in ["table", "json"] {
            desk.run(
                0,
                &format!(
                    "compare out --base Ours --new {other} --metric operations --format {format}"
                ),
            );
        }
    }
}

#[test]
fn a_run_that_meets_a_limit_says_why() {
    let desk = Desk::new();
    desk.run(0, "generate queens 7 -o q.bdt");
    let (text, _) = desk.run(3, "replay q.bdt --backend dfs:gc=off,nodes=10000");
    assert!(
        text.contains("met its limit on nodes") && text.contains("never collected"),
        "{text}"
    );
    let backends = "--backend dfs:gc=30%,nodes=10000 --backend dfs:gc=off,nodes=10000";
    desk.run(3, &format!("bench q.bdt {backends} --repeat 1 --out out"));
    let unfinished = &desk.json(1, "compare out")["unfinished"];
    assert_eq!(unfinished[0]["causes"][0]["kind"], "collection");
    assert!(unfinished[1].is_null() && desk.read("out/report.html").contains("never collected"));
}

#[test]
fn the_study_of_grouping_sifts_one_arm_without_the_groups_that_a_trace_has() {
    let desk = Desk::new();
    desk.run(0, "generate network 4 -o m.bdt");
    let finding = desk.json(0, "study grouping m.bdt --out out");
    let sifted = &finding["table"][2];
    assert_eq!(sifted["column"], "nodes sifted");
    assert_ne!(sifted["figure"]["value"].as_f64().unwrap(), 1.0);
}
