//! The experiments of the papers on ways of building BDDs.

use bddtrace_ddi::Counter;

use super::data::{Column, Data};
use super::rule::evidence;
use super::{Arm, Evidence, Observations, Plot, Remark, Shape, Study, Verdict};
use crate::Metric;
use crate::analysis::grid::{Axis, Datum, Grid, Scale};
use crate::statistics::Estimate;

const THRESHOLDS: [&str; 5] = ["2^8", "2^12", "2^16", "2^20", "unlimited"];

/// The computed cache of MORE's paper, to a power of two. Drechsler's gives no size.
const SMALL_CACHE: &str = "cache=2^15";
/// The circuits of these two papers have some ten thousand nodes.
const LEAST_WORK: f64 = 1e5;

/// Whether a ratio is below 1 on circuits, which are all that these papers measured.
fn is_below_one(data: &Data<'_>, column: &Column) -> Option<bool> {
    data.contrast(column).circuits.map(|ratio| ratio < 1.0)
}

pub const BFS_THRESHOLD: Study = Study {
    name: "bfs-threshold",
    source: "Yang, Chen, Bryant and O'Hallaron",
    claim: "A bound on the breadth-first working set saves memory, by a factor of up to 1.64, while \
            the time mostly varies by 10 to 20%.",
    evidence: Evidence::Times,
    // The paper leaves out small cases, in which the process outweighs the working set.
    least_work: 1e7,
    arms: |_| {
        // A cache that grows would take back the memory that a threshold saves.
        let arm =
            |size: &&str| Arm::new(*size, format!("bfs:narrow=0,cache=2^18,threshold={size}"));
        THRESHOLDS.iter().rev().map(arm).collect()
    },
    conclude: |data| {
        let [times, memories] = [Metric::TIME, Metric::MEMORY]
            .map(|metric| THRESHOLDS.map(|size| data.ratio(size, "unlimited", metric)));
        let bounded = || times.iter().zip(&memories).take(THRESHOLDS.len() - 1);
        // The claim is of the usual time, and of the greatest saving.
        let medians: Vec<_> = bounded()
            .filter_map(|(t, m)| {
                data.median(t)
                    .zip(data.evidence(m).map(|spread| spread.min))
            })
            .collect();
        let some = |holds: fn(&(f64, f64)) -> bool| {
            (!medians.is_empty()).then(|| medians.iter().any(holds))
        };
        let remark = |(time, memory): (&Column, &Column)| {
            let parts = vec![("Time", time.spread()), ("Memory", memory.spread())];
            Remark::Parts(format!("Threshold {} over none", time.name), parts)
        };
        let labelled = |(time, memory): (&Column, &Column)| {
            [("time", time), ("memory", memory)]
                .map(|(what, column)| column.named(&format!("{what}, {}", column.name)))
        };
        let parameter = "threshold (operator nodes)";
        Observations {
            verdict: Verdict::of(&[
                some(|&(_, memory)| memory <= 0.8),
                some(|&(time, memory)| memory <= 0.8 && time <= 1.2),
            ]),
            remarks: bounded().map(remark).collect(),
            plots: vec![
                data.sweep(
                    "time",
                    "replay time over that without a threshold",
                    parameter,
                    &times,
                ),
                data.sweep(
                    "memory",
                    "peak memory over that without a threshold",
                    parameter,
                    &memories,
                ),
            ],
            table: data.table(&Vec::from_iter(bounded().flat_map(labelled))),
        }
    },
};

pub const COMPLETE_VS_ITE: Study = Study {
    name: "complete-vs-ite",
    source: "Drechsler",
    claim: "Complete BDDs with NAND as their one operation take more nodes than reduced ones with \
            ITE, and up to 90% less time.",
    evidence: Evidence::Times,
    least_work: LEAST_WORK,
    arms: |_| {
        let reduced = |kernel| format!("dfs:kernel={kernel},complement=off,gc=off");
        vec![
            Arm::new("ITE", format!("{},{SMALL_CACHE}", reduced("ite"))),
            Arm::new("NAND", format!("{},{SMALL_CACHE}", reduced("nand"))),
            Arm::new("complete", format!("complete:{SMALL_CACHE}")),
            Arm::new("ITE, growing cache", reduced("ite")),
            Arm::new("complete, growing cache", "complete"),
        ]
    },
    conclude: |data| {
        let times = ["NAND", "complete"].map(|arm| data.time_or_bound(arm, "ITE"));
        let growing = data.time_or_bound("complete, growing cache", "ITE, growing cache");
        let (nodes, unlike) = data.across("complete", "ITE", Counter::PeakNodes);
        let [nand, complete] = &times;
        Observations {
            verdict: Verdict::of(&[is_below_one(data, complete)]),
            remarks: vec![
                data.contrast(complete)
                    .remark("Time of complete BDDs, over ITE"),
                data.contrast(&growing)
                    .remark("The same with caches that grow"),
                nand.remark("Time of reduced BDDs with NAND, over ITE"),
                nodes.remark("Nodes of complete BDDs, over ITE"),
                unlike,
            ],
            plots: vec![data.bars("time", "replay time relative to ITE", Scale::Ratio, &times)],
            table: data.table(&[
                nand.named("time, NAND / ITE"),
                complete.named("time, complete / ITE"),
                nodes.named("nodes, complete / ITE"),
                growing.named("time with growing caches"),
            ]),
        }
    },
};

pub const MORE_VS_ITE: Study = Study {
    name: "more-vs-ite",
    source: "Hett, Drechsler and Becker",
    claim: "Synthesis by level exchanges is faster than ITE, and needs fewer additional nodes.",
    evidence: Evidence::Times,
    least_work: LEAST_WORK,
    arms: |_| {
        let ite = Arm::new("ITE", format!("dfs:kernel=ite,{SMALL_CACHE}"));
        let more = Arm::new("MORE", "more:terminals=off");
        let today = [
            Arm::new("ITE today", "dfs:kernel=ite"),
            Arm::new("MORE today", "more"),
        ];
        // Counting nodes slows a run, so it is not done in the timed ones.
        let counted =
            [&ite, &more].map(|arm| Arm::new(format!("{}, counted", arm.name), &arm.spec));
        [ite, more]
            .into_iter()
            .chain(counted.map(Arm::profiled))
            .chain(today)
            .collect()
    },
    conclude: |data| {
        let (nodes, unlike) = data.across(
            "MORE, counted",
            "ITE, counted",
            Counter::PeakAdditionalNodes,
        );
        let columns = [
            data.time_or_bound("MORE", "ITE").named("time"),
            nodes.named("additional nodes"),
            data.ratio("MORE", "ITE", Metric::MEMORY)
                .named("peak memory"),
            (data.time_or_bound("MORE today", "ITE today"))
                .named("time with terminal cases and a growing cache"),
        ];
        let remark = |column: &Column| {
            data.contrast(column)
                .remark(&format!("MORE over ITE, in {}", column.name))
        };
        Observations {
            verdict: Verdict::of(&[0, 1].map(|at| is_below_one(data, &columns[at]))),
            remarks: columns.iter().map(remark).chain([unlike]).collect(),
            plots: vec![data.bars("more", "ratio of MORE to ITE", Scale::Ratio, &columns)],
            table: data.table(&columns),
        }
    },
};

pub const SCHEDULES: Study = Study {
    name: "schedules",
    source: "Stojković, Stanković and Janković; Krauss, Goli and Drechsler",
    claim: "Summing terms by bisection creates 32.9% fewer nodes on average than summing them one by \
            one, and sorting and merging them first (sortify) also creates fewer. On circuits, \
            sortify saves 29% of the peak nodes, multi-way 35% and XTop 9%.",
    evidence: Evidence::Schedules,
    // The papers' smallest functions have about a thousand nodes.
    least_work: 1e3,
    arms: |_| vec![Arm::new("dfs", "dfs:gc=off")],
    conclude: schedules,
};

fn schedules(data: &Data<'_>) -> Observations {
    let names = || {
        data.plan
            .traces
            .iter()
            .map(|trace| trace.name.rsplit_once(':'))
    };
    let created = data.value("dfs", Counter::NodesCreated);
    let nodes = |netlist: &str, schedule: &str| -> Datum {
        let trace = names().position(|name| name == Some((netlist, schedule)));
        created.figures[trace.ok_or("not run")?]
    };
    let linear = names().flatten().filter(|name| name.1 == "linear");
    let netlists: Vec<_> = linear.map(|name| name.0.to_owned()).collect();
    let mut schedules = vec!["partition", "bisect", "sortify"];
    let was_run = |schedule: &&str| names().flatten().any(|name| name.1 == *schedule);
    schedules.extend(["multi-way", "xtop"].into_iter().filter(was_run));
    let columns = schedules.into_iter().map(|schedule| {
        let ratio = |netlist: &String| {
            let ratio = nodes(netlist, schedule)?.value / nodes(netlist, "linear")?.value;
            ratio
                .is_normal()
                .then_some(Estimate::exact(ratio))
                .ok_or("zero")
        };
        Column {
            name: schedule.into(),
            figures: netlists.iter().map(ratio).collect(),
        }
    });
    let columns: Vec<_> = columns.collect();
    let saving = |column: &Column| {
        let savings: Vec<_> = column
            .figures
            .iter()
            .flatten()
            .map(|e| 1.0 - e.value)
            .collect();
        (!savings.is_empty()).then(|| 100.0 * savings.iter().sum::<f64>() / savings.len() as f64)
    };
    let remark = |column: &Column| {
        let subject = format!("Nodes created by {}, over linear", column.name);
        Remark::Saving(subject, column.spread(), saving(column))
    };
    let table = Grid::new(
        ("netlist", netlists.clone()),
        (
            "schedule",
            columns.iter().map(|column| column.name.clone()).collect(),
        ),
        Axis::new(
            "nodes created relative to the linear schedule",
            Scale::Ratio,
        ),
        |row, column| columns[column].figures[row],
    );
    let is_large = names()
        .zip(&data.is_large)
        .filter(|pair| pair.0.is_some_and(|name| name.1 == "linear"));
    let is_large = Vec::from_iter(is_large.map(|pair| *pair.1));
    let saves = |column: &Column| Some(evidence(&column.figures, &is_large)?.median < 1.0);
    // Where XTop finds no cut-set, as in any two-level netlist, it is the linear schedule.
    let differs = |column: &&Column| {
        evidence(&column.figures, &is_large).is_some_and(|spread| spread.median != 1.0)
    };
    let judged = columns[1..3]
        .iter()
        .chain(columns[3..].iter().filter(differs));
    Observations {
        verdict: Verdict::of(&Vec::from_iter(judged.map(saves))),
        remarks: columns.iter().map(remark).collect(),
        plots: vec![Plot::new(
            "schedules",
            &table.axis.title,
            Shape::Bars,
            table.clone(),
        )],
        table,
    }
}
