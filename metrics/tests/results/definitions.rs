//! Values that backends count in different ways are never joined in silence.

use bddtrace_ddi::Counter;
use bddtrace_metrics::chart::{Chart, Format, Kind, Selection, Width};
use bddtrace_metrics::compare::{Gate, Side, Verdict, compare};
use bddtrace_metrics::diagnosis::{CauseKind, Diagnosis};
use bddtrace_metrics::results::Results;
use bddtrace_metrics::summary::{Cell, Summary};
use bddtrace_metrics::{Metric, export};

use crate::{plan, simulate};

const NODES: Metric = Metric::Counter(Counter::PeakNodes);
const DIFFER: &str = "The definitions of peak_nodes differ: dfs, cudd (nodes with complement \
                      edges); buddy (nodes without complement edges).";

/// `cudd` and `buddy` have the same figures: twice the nodes and memory of `dfs`.
fn results() -> Results {
    simulate(plan(&["t"], &["dfs", "cudd", "buddy"], 3), |run, sample| {
        let factor = [1, 2, 2][run.backend];
        let metrics = &mut sample.result.metrics;
        metrics.set(NODES, factor * 1000);
        metrics.set(Counter::CacheEntries, 1024);
        metrics.set(Metric::MEMORY, factor << 30);
    })
}

#[test]
fn only_values_that_are_alike_have_a_ratio_and_a_verdict() {
    let results = results();
    let cells = Cell::row(&results, 0);
    assert!(cells[1].ratio(&cells[0], NODES, true).is_some());
    assert!(cells[2].ratio(&cells[0], NODES, true).is_none());
    assert!(cells[2].ratio(&cells[0], Metric::MEMORY, true).is_some());

    let mut gate = Gate::default();
    gate.rules = vec![NODES.into()];
    let side = |name| Side {
        results: &results,
        backend: Some(name),
    };
    let finding = |new| {
        compare(side("dfs"), side(new), &gate)
            .unwrap()
            .findings
            .remove(0)
    };
    assert_eq!(finding("cudd").verdict, Verdict::Regression);
    let unlike = finding("buddy");
    assert_eq!(
        (unlike.verdict, unlike.ratio.is_none()),
        (Verdict::Inconclusive, true)
    );
    assert!(unlike.reason.unwrap().contains("the definitions differ"));
}

#[test]
fn a_diagnosis_does_not_blame_a_count_that_is_unlike() {
    let results = results();
    let cells = Cell::row(&results, 0);
    let cause = |at: usize| {
        let mut found = Diagnosis::of("t", [("dfs", &cells[0]), ("other", &cells[at])], true);
        found.remove(0).causes.remove(0)
    };
    assert_eq!(cause(1).kind, CauseKind::Nodes);
    assert_eq!(cause(2).kind, CauseKind::Unknown);
    assert!(
        cause(2)
            .text
            .contains("the definitions of peak_nodes differ")
    );
}

#[test]
fn a_chart_leaves_unlike_backends_out_and_a_summary_names_them() {
    let results = results();
    let mut selection = Selection::default();
    selection.metric = NODES;
    for kind in [
        Kind::Bars,
        Kind::Scatter,
        Kind::Cactus,
        Kind::Profile,
        Kind::Heat,
    ] {
        let (chart, mut data) = (Chart::of(kind, &results, &selection).unwrap(), Vec::new());
        chart.write(Format::Csv, Width::COLUMN, &mut data).unwrap();
        let data = String::from_utf8(data).unwrap();
        assert!(data.contains("cudd") && !data.contains("buddy"), "{data}");
        assert!(chart.caption().contains(DIFFER), "{}", chart.caption());
    }
    selection.backends = vec!["dfs".into(), "buddy".into()];
    let refusal = Chart::of(Kind::Bars, &results, &selection).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("two backends that count alike")
    );

    let says_so = |column: Metric| {
        let mut text = Vec::new();
        let page = export::summary_page(&Summary::of(&results), &[column]);
        page.markdown(&mut text).unwrap();
        String::from_utf8(text)
            .unwrap()
            .replace('\\', "")
            .contains(DIFFER)
    };
    assert!(says_so(NODES) && !says_so(Metric::MEMORY));
}
