//! The summary's tables: their figures, and that they fit a terminal and a page.

use std::process::Command;

use bddtrace_ddi::Counter;
use bddtrace_metrics::compare::{Gate, Side, compare};
use bddtrace_metrics::export::{self, Page, Screen};
use bddtrace_metrics::results::Results;
use bddtrace_metrics::summary::Summary;
use bddtrace_metrics::{Metric, Status};

use crate::{plan, simulate};

fn shown(page: &Page, columns: usize) -> String {
    let (mut screen, mut text) = (Screen::default(), Vec::new());
    screen.columns = Some(columns);
    page.show(screen, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn traces_are_rows_with_the_best_marked_and_the_mean_of_the_common_ones_below() {
    let results = simulate(plan(&["a", "b", "c"], &["x", "y"], 1), |run, sample| {
        let time = [[1.0, 2.0], [4.0, 0.5], [3.0, 9.0]][run.trace][run.backend];
        sample.result.metrics.set(Metric::TIME, time);
        if time > 8.0 {
            sample.result.end(Status::Timeout, "too late");
        }
    });
    let page = export::summary_page(&Summary::of(&results), &[]);
    let text = shown(&page, 200);
    let table = "\
replay time (s)          x        y
a                    *1.00     2.00
b                     4.00   *0.500
c                    *3.00  timeout
-------------------  -----  -------
geometric mean of 2   2.00    *1.00
over x                   1    0.500
finished, of 3           3        2
";
    assert!(text.starts_with(table), "{text}");
    assert!(
        text.lines()
            .last()
            .unwrap()
            .starts_with("y seems the fastest"),
        "{text}"
    );
    let mut markdown = Vec::new();
    page.markdown(&mut markdown).unwrap();
    assert!(
        String::from_utf8(markdown)
            .unwrap()
            .contains("| b | 4.00 | **0.500** |")
    );
}

/// Wide letters, long names without a space, large counts and failures.
fn awkward(traces: usize, backends: usize) -> Results {
    let names = |stem: &str, count| {
        Vec::from_iter((0..count).map(|at| format!("{}{at}", stem.repeat(at % 7))))
    };
    let (traces, backends) = (names("WM_%mw&A#t-", traces), names("dfs:Q=2^9,m", backends));
    let [traces, backends] =
        [&traces, &backends].map(|all| Vec::from_iter(all.iter().map(|n| &**n)));
    simulate(plan(&traces, &backends, 3), |run, sample| {
        let size = 7u64.pow((run.trace + run.backend) as u32 % 15);
        sample.result.metrics.set(Metric::TIME, 1e-6 * size as f64);
        sample.result.metrics.set(Counter::SubOperations, size);
        if (run.trace + run.backend) % 17 == 16 {
            sample
                .result
                .end(Status::Unsupported, "a long reason ".repeat(20));
        }
    })
}

fn pages() -> Vec<Page> {
    let metrics = [Metric::TIME, Counter::SubOperations.into()];
    let mut pages = Vec::new();
    for (traces, backends) in [(3, 2), (17, 4), (3, 12), (100, 2), (100, 12)] {
        let results = awkward(traces, backends);
        let summary = Summary::of(&results);
        pages.push(export::summary_page(&summary, &metrics));
        pages.push(export::overview_page(&summary, &metrics));
        let [base, new] = [0, 1].map(|at| Side {
            results: &results,
            backend: Some(&results.plan().backends[at].name),
        });
        pages.push(export::comparison_page(
            &compare(base, new, &Gate::default()).unwrap(),
            true,
        ));
    }
    pages
}

#[test]
fn every_page_fits_the_screen_and_loses_no_figure() {
    for page in pages() {
        let figures = |text: &str| text.matches("678,223,072,849").count();
        let whole = figures(&shown(&page, 100_000));
        for columns in [40, 80, 100] {
            let text = shown(&page, columns);
            let widest = text.lines().map(|line| line.chars().count()).max();
            assert!(widest <= Some(columns), "{columns}\n{text}");
            assert_eq!(figures(&text), whole);
        }
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_fits_an_article_in_width_and_length() {
    let dir = tempfile::tempdir().unwrap();
    let mut tables = Vec::new();
    pages()
        .iter()
        .for_each(|page| page.latex(&mut tables).unwrap());
    std::fs::write(dir.path().join("tables.tex"), tables).unwrap();
    for size in ["10pt", "12pt"] {
        let run = Command::new("pdflatex")
            .args(["-halt-on-error", "-no-shell-escape"])
            .arg(format!(
                r"\documentclass[{size}]{{article}}\usepackage{{booktabs,longtable}}\begin{{document}}\input{{tables}}\end{{document}}"
            ))
            .current_dir(&dir)
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&run.stdout);
        assert!(
            run.status.success() && log.contains("Output written"),
            "{log}"
        );
        assert!(!log.contains("Overfull"), "{log}");
    }
}
