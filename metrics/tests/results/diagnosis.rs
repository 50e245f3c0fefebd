//! Planted causes, in runs whose time follows from their counters.

use bddtrace_ddi::Counter;
use bddtrace_metrics::diagnosis::{CauseKind, Diagnosis, Unfinished};
use bddtrace_metrics::summary::Cell;
use bddtrace_metrics::{Measure, Metric, Status};

use crate::{FakeClock, plan, simulate};

#[derive(Clone, Copy)]
struct Model {
    work: u64,
    nanoseconds_each: f64,
    hit_rate: f64,
    cache: u64,
    collections: u64,
    reorderings: u64,
    asleep: f64,
    is_counted: bool,
}

const BASE: Model = Model {
    work: 10_000_000,
    nanoseconds_each: 100.0,
    hit_rate: 0.4,
    cache: 1 << 20,
    collections: 3,
    reorderings: 0,
    asleep: 0.0,
    is_counted: true,
};

fn diagnose(model: Model) -> Vec<Diagnosis> {
    let mut clock = FakeClock::new(3);
    let results = simulate(plan(&["t"], &["planted", "base"], 9), |run, sample| {
        let (model, metrics) = ([model, BASE][run.backend], &mut sample.result.metrics);
        let pauses = [
            0.01 * model.collections as f64,
            0.2 * model.reorderings as f64,
        ];
        let busy =
            clock.time(1e-9 * model.nanoseconds_each * model.work as f64) + pauses[0] + pauses[1];
        *metrics = Default::default();
        metrics.set(Metric::TIME, busy + model.asleep);
        metrics.set(Measure::CpuSeconds, busy);
        metrics.set(Measure::CacheHitRate, model.hit_rate);
        if model.is_counted {
            metrics.set(Counter::SubOperations, model.work);
            metrics.set(Counter::CacheEntries, model.cache);
            metrics.set(Counter::GcRuns, model.collections + model.reorderings);
            metrics.set(Counter::GcSeconds, pauses[0]);
            metrics.set(Counter::Reorderings, model.reorderings);
            metrics.set(Counter::ReorderSeconds, pauses[1]);
        }
    });
    let cells = Cell::row(&results, 0);
    Diagnosis::of("t", [("base", &cells[1]), ("planted", &cells[0])], true)
}

#[test]
fn each_planted_cause_is_named_first() {
    let work = 29_000_000;
    for (model, kind, words) in [
        // The hit rate rises, as it can when a cache gets worse.
        (
            Model {
                work,
                cache: 1024,
                hit_rate: 0.45,
                ..BASE
            },
            CauseKind::Cache,
            "1,024 against 1,048,576 entries",
        ),
        (
            Model {
                work,
                collections: 41,
                ..BASE
            },
            CauseKind::Collection,
            "2.9 times the sub-operations at the same cost each",
        ),
        (
            Model {
                collections: 200,
                ..BASE
            },
            CauseKind::Collection,
            "200 against 3",
        ),
        (
            Model {
                work: 9_000_000,
                reorderings: 10,
                ..BASE
            },
            CauseKind::Reordering,
            "saved only",
        ),
        (
            Model {
                nanoseconds_each: 200.0,
                hit_rate: 0.1,
                ..BASE
            },
            CauseKind::CostOfWork,
            "the same work",
        ),
        (
            Model {
                asleep: 1.0,
                ..BASE
            },
            CauseKind::Waiting,
            "off the processor",
        ),
        (
            Model { work, ..BASE },
            CauseKind::Work,
            "neither cache size",
        ),
        (
            Model {
                work,
                cache: 1024,
                collections: 41,
                ..BASE
            },
            CauseKind::Work,
            "cannot tell which matters more",
        ),
        (
            Model {
                work,
                is_counted: false,
                ..BASE
            },
            CauseKind::Unknown,
            "planted does not report sub_operations",
        ),
    ] {
        let [diagnosis] = &diagnose(model)[..] else {
            panic!("not one diagnosis for {kind:?}")
        };
        let cause = &diagnosis.causes[0];
        assert_eq!(
            (&*diagnosis.worse, cause.kind),
            ("planted", kind),
            "{diagnosis:?}"
        );
        assert!(
            cause.text.contains(words) && cause.share > Some(0.75),
            "{diagnosis:?}"
        );
    }
}

#[test]
fn a_hit_rate_alone_is_no_difference() {
    assert!(
        diagnose(Model {
            hit_rate: 0.05,
            ..BASE
        })
        .is_empty()
    );
}

#[test]
fn a_run_that_met_a_limit_is_explained_from_its_metrics_so_far() {
    use Counter::{
        CacheEntries, GcRuns, GcSeconds, NodesCreated, PeakNodes, ReorderSeconds, SubOperations,
    };
    let thrashing = [
        (SubOperations, 1e9),
        (CacheEntries, 256.0),
        (NodesCreated, 1e4),
        (PeakNodes, 1e4),
    ];
    for (status, counters, kind, words) in [
        (
            Status::Timeout,
            &[(ReorderSeconds, 0.9), (PeakNodes, 9.0)][..],
            CauseKind::Reordering,
            "--reorder none",
        ),
        (
            Status::Timeout,
            &[(GcSeconds, 0.7)],
            CauseKind::Collection,
            "700.0 ms",
        ),
        (Status::Timeout, &thrashing, CauseKind::Cache, "256 entries"),
        (
            Status::Memory,
            &[(GcRuns, 0.0), (PeakNodes, 1e7)],
            CauseKind::Collection,
            "never collected",
        ),
        (
            Status::Memory,
            &[(GcRuns, 5.0), (PeakNodes, 1e7)],
            CauseKind::Nodes,
            "where cudd needs 1,000",
        ),
        (Status::Timeout, &[], CauseKind::Unknown, "cannot tell"),
    ] {
        let results = simulate(plan(&["t"], &["dfs", "cudd"], 1), |run, sample| {
            let result = &mut sample.result;
            if run.backend == 1 {
                return result.metrics.set(PeakNodes, 1000);
            }
            counters
                .iter()
                .for_each(|&(counter, value)| result.metrics.set(counter, value));
            result.end(status, "planted");
        });
        let cells = Cell::row(&results, 0);
        let sides = [("dfs", &cells[0]), ("cudd", &cells[1])];
        let run = Unfinished::among("t", sides[0], Some(sides[1])).unwrap();
        assert!(
            matches!(&run.causes[..], [cause] if cause.kind == kind && cause.text.contains(words)),
            "{run:?}"
        );
        assert!(Unfinished::among("t", sides[1], Some(sides[0])).is_none());
    }
}

#[test]
fn within_a_package_without_sub_operations_threads_and_orders_are_still_named() {
    let cause = |is_threaded: bool| {
        let mut plan = plan(&["t"], &["sylvan:a=1", "sylvan"], 3);
        plan.backends[0].perturb = (!is_threaded).then(|| ("1,inf".into(), 1));
        let results = simulate(plan, |run, sample| {
            let (result, factor) = (&mut sample.result, [4, 1][run.backend]);
            result.metrics = Default::default();
            result.metrics.set(Metric::TIME, factor as f64);
            result.metrics.set(
                Counter::NodesCreated,
                if is_threaded { 100 } else { 100 * factor },
            );
            let threads = if is_threaded { 4 / factor } else { 1 };
            result
                .settings
                .insert("threads".into(), threads.to_string());
        });
        let cells = Cell::row(&results, 0);
        Diagnosis::of("t", [("a", &cells[0]), ("b", &cells[1])], true)[0].causes[0].kind
    };
    assert_eq!(
        [cause(true), cause(false)],
        [CauseKind::Threads, CauseKind::Order]
    );
}
