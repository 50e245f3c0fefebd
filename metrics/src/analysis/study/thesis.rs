//! Hypotheses 1 to 7 of Yang's thesis, from sections 4.2 and 4.3.

use bddtrace_ddi::Counter;

use super::data::{Column, Data};
use super::{Arm, Evidence, Observations, Study, Verdict};
use crate::Measure;
use crate::analysis::grid::{Datum, Scale};
use crate::statistics::Estimate;

const FORGETS_NOTHING: &str = "dfs:cache=complete,gc=off";
/// The smallest of the thesis's traces needs six times as much.
pub const LEAST_WORK: f64 = 1e6;
const WORK: Counter = Counter::SubOperations;

pub const SHARING: Study = Study {
    name: "sharing",
    source: "Yang's thesis, hypothesis 1",
    claim: "Model checking repeats many subproblems across operations, and circuits do not. Emptying \
            a complete cache between operations multiplied the work by over 10 on 8 model-checking \
            traces, and by under 2 on circuits.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| {
        let flushed = format!("{FORGETS_NOTHING},flush=on");
        vec![
            Arm::new("kept", FORGETS_NOTHING),
            Arm::new("emptied", flushed),
        ]
    },
    conclude: |data| {
        let ratio = data.ratio("emptied", "kept", WORK).named("emptied / kept");
        let contrast = data.contrast(&ratio);
        let title = "sub-operations if the cache is emptied between operations, over the fewest";
        Observations {
            verdict: Verdict::of(&[contrast.is_higher_in_checking()]),
            remarks: vec![contrast.remark("Sub-operations with an emptied cache, over the fewest")],
            plots: vec![data.bars("sharing", title, Scale::Ratio, std::slice::from_ref(&ratio))],
            table: data.table(&[
                data.value("kept", WORK).named("fewest sub-operations"),
                ratio,
            ]),
        }
    },
};

const CACHE_SHARES: [&str; 4] = ["10%", "20%", "40%", "80%"];

pub const CACHE_SIZE: Study = Study {
    name: "cache-size",
    source: "Yang's thesis, hypothesis 2",
    claim: "The size of the computed cache, from 10% to 80% of the nodes, matters far more for model \
            checking than for circuits.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| {
        let sized = CACHE_SHARES.map(|share| Arm::new(share, format!("dfs:cache={share},gc=off")));
        [Arm::new("complete", FORGETS_NOTHING)]
            .into_iter()
            .chain(sized)
            .collect()
    },
    conclude: |data| {
        let ratios = CACHE_SHARES.map(|share| data.ratio(share, "complete", WORK));
        let [small, .., large] = ratios.each_ref().map(|ratio| data.contrast(ratio));
        let (title, parameter) = (
            "sub-operations over the fewest",
            "cache size over nodes held",
        );
        Observations {
            verdict: Verdict::of(&[small.is_higher_in_checking()]),
            remarks: vec![
                small.remark("Sub-operations with a cache of 10%, over the fewest"),
                large.remark("The same with 80%"),
            ],
            plots: vec![data.sweep("cache-size", title, parameter, &ratios)],
            table: data.table(&ratios),
        }
    },
};

pub const GC: Study = Study {
    name: "gc",
    source: "Yang's thesis, hypothesis 3",
    claim: "Nodes die and are reborn far more often in model checking, so collection should be late. \
            The death rate passed 1 on 5 of 16 traces and the rebirth rate 0.8 on 8; on circuits \
            both stayed below 0.3.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| {
        vec![
            Arm::new("late", "dfs").profiled(),
            Arm::new("eager", "dfs:gc=20%,death-row=0").profiled(),
        ]
    },
    conclude: |data| {
        let columns = [
            data.value("late", Measure::DeathRate).named("death rate"),
            data.value("late", Measure::RebirthRate)
                .named("rebirth rate"),
            data.ratio("eager", "late", WORK)
                .named("work, eager / late"),
        ];
        let [deaths, rebirths, eager] = columns.each_ref().map(|column| data.contrast(column));
        let cost = "sub-operations if collection starts at 20% dead nodes, over late collection";
        Observations {
            verdict: Verdict::of(&[
                deaths.is_higher_in_checking(),
                rebirths.is_higher_in_checking(),
            ]),
            remarks: vec![
                deaths.remark("Deaths for each sub-operation"),
                rebirths.remark("Rebirths for each death"),
                eager.remark("Sub-operations if collection starts at 20% dead nodes, over late"),
            ],
            plots: vec![
                data.bars(
                    "deaths",
                    "deaths for each sub-operation",
                    Scale::Linear,
                    &columns[..1],
                ),
                data.bars(
                    "rebirths",
                    "rebirths for each death",
                    Scale::Linear,
                    &columns[1..2],
                ),
                data.bars("eager", cost, Scale::Ratio, &columns[2..]),
            ],
            table: data.table(&columns),
        }
    },
};

pub const COMPLEMENT_EDGES: Study = Study {
    name: "complement-edges",
    source: "Yang's thesis, hypothesis 4",
    claim: "Complement edges save work on circuits, by a factor of 1.75 to 2, but not in model \
            checking. They hardly change the size of diagrams.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| {
        let arm = |name, switch| {
            Arm::new(
                name,
                format!("{FORGETS_NOTHING},kernel=ite,complement={switch}"),
            )
            .profiled()
        };
        vec![arm("with", "on"), arm("without", "off")]
    },
    conclude: |data| {
        /// A ratio from here on is an effect.
        const EFFECT: f64 = 1.25;
        let (nodes, unlike) = data.across("without", "with", Counter::PeakLiveNodes);
        let columns = [
            data.ratio("without", "with", WORK).named("sub-operations"),
            nodes.named("peak live nodes"),
        ];
        let [work, nodes] = columns.each_ref().map(|column| data.contrast(column));
        let title = "ratio without complement edges to with them";
        Observations {
            verdict: Verdict::of(&[
                work.circuits.map(|ratio| ratio >= EFFECT),
                work.checking.map(|ratio| ratio < EFFECT),
                data.median(&columns[1]).map(|ratio| ratio < EFFECT),
            ]),
            remarks: vec![
                work.remark("Sub-operations without complement edges, over those with"),
                nodes.remark("The same for peak live nodes"),
                unlike,
            ],
            plots: vec![data.bars("complement-edges", title, Scale::Ratio, &columns)],
            table: data.table(&columns),
        }
    },
};

pub const BFS_LOCALITY: Study = Study {
    name: "bfs-locality",
    source: "Yang's thesis, hypothesis 5",
    claim: "A visit to a breadth-first queue finds few operations: under 300 on 10 of 16 \
            model-checking traces. For the same work, circuits have far better locality.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| vec![Arm::new("bfs", "bfs:narrow=0")],
    conclude: |data| {
        let (mean, work) = (
            data.value("bfs", Counter::QueueOperationsMean),
            data.value("bfs", WORK),
        );
        let per_million = |(mean, work): (&Datum, &Datum)| -> Datum {
            Ok(Estimate::exact(1e6 * (*mean)?.value / (*work)?.value))
        };
        let columns = [
            mean.named("mean"),
            data.value("bfs", Counter::QueueOperationsMax).named("most"),
            data.value("bfs", Counter::QueueOperationsDeviation)
                .named("deviation"),
            Column {
                name: "mean in millionths of the work".into(),
                figures: mean
                    .figures
                    .iter()
                    .zip(&work.figures)
                    .map(per_million)
                    .collect(),
            },
        ];
        let [mean, .., share] = columns.each_ref().map(|column| data.contrast(column));
        let title = "operations in one visit to a queue";
        Observations {
            verdict: Verdict::of(&[
                mean.checking.map(|mean| mean < 300.0),
                share.is_higher_in_circuits(),
            ]),
            remarks: vec![
                mean.remark("Operations in a visit, on average"),
                share.remark("The same in millionths of all sub-operations"),
            ],
            plots: vec![data.bars("bfs-locality", title, Scale::Logarithmic, &columns[..2])],
            table: data.table(&columns),
        }
    },
};

fn sifting(name: &str, how: &'static str) -> Arm {
    Arm::new(name, "dfs:sifting=classic")
        .profiled()
        .reordering(how)
}

/// Work, space and reordering cost of an arm over those of automatic sifting, on the traces that
/// count. The claim is that each of the first `claimed` is lower.
fn against_sifting(data: &Data<'_>, arm: &str, counts: &[bool], claimed: usize) -> Observations {
    let metrics = [
        (WORK, "sub-operations"),
        (Counter::PeakLiveNodes, "peak live nodes"),
        (Counter::NodesSifted, "nodes sifted"),
    ];
    let columns = metrics.map(|(metric, name)| {
        let ratio = data.ratio(arm, "sift", metric).named(name);
        ratio
            .only(counts, "does not apply")
            .only(&data.reorders("sift"), "too small")
    });
    let title = format!("ratio of {arm} to plain automatic sifting");
    let is_lower = |column: &Column| data.median(column).map(|ratio| ratio < 1.0);
    let remark = |column: &Column| column.remark(&format!("The {title}, in {}", column.name));
    Observations {
        verdict: Verdict::of(&Vec::from_iter(columns[..claimed].iter().map(is_lower))),
        remarks: columns.iter().map(remark).collect(),
        plots: vec![data.bars("reordering", &title, Scale::Ratio, &columns)],
        table: data.table(&columns),
    }
}

pub const GROUPING: Study = Study {
    name: "grouping",
    source: "Yang's thesis, hypothesis 6",
    claim: "Keeping each present-state variable with its next-state partner during reordering \
            generally saves work, space and reordering cost.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| {
        // A trace may have groups of its own, which plain sifting would heed too.
        let mut ungrouped = sifting("sift", "sift");
        ungrouped.spec += ",groups=off";
        vec![ungrouped, sifting("grouped sifting", "group-sift")]
    },
    conclude: |data| against_sifting(data, "grouped sifting", &data.quantifies(), 3),
};

pub const REORDER_ONCE: Study = Study {
    name: "reorder-once",
    source: "Yang's thesis, hypothesis 7",
    claim: "Reordering once, after the transition relation is built, saves sub-operations against \
            automatic reordering. It costs far less, and its effect on space is mixed.",
    evidence: Evidence::Counts,
    least_work: LEAST_WORK,
    arms: |_| {
        vec![
            sifting("sift", "sift"),
            sifting("sifting once", "sift@once"),
        ]
    },
    conclude: |data| against_sifting(data, "sifting once", &data.reorders("sifting once"), 1),
};
