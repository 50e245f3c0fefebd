//! The invariants of the metrics, after every step of random programs.

use bddtrace_ddi::{
    Backend, BinaryOp, Config, Convention, Counter, Counters, Error, Open, ReorderMethod, Unit,
    Value, Var,
};
use bddtrace_engines::complete::Complete;
use bddtrace_engines::more::More;
use bddtrace_engines::{Bfs, Dfs, Parallel};
use bddtrace_results::{Invariant, Metrics};

use crate::program::{Program, pairs};
use crate::{config, count, open};

const VARIABLES: u32 = 14;
const STEPS: usize = 60;
const SEEDS: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    Fixed,
    Requested,
    Automatic,
}

/// The counters of a run that only ever add up, or keep a maximum.
fn only_rises(counter: Counter) -> bool {
    use Counter::{DeadNodes, HeldNodes, LiveNodes};
    counter.unit() != Unit::Ratio && ![DeadNodes, HeldNodes, LiveNodes].contains(&counter)
}

/// Checks the invariants after each step, and gives the last counters.
fn audited<B: Open>(config: &Config, order: Order, seed: u64) -> Counters {
    let case = format!("{} {config:?} {order:?} {seed}", B::DESCRIPTION.name);
    let mut b: B = open(config, VARIABLES);
    if order == Order::Automatic {
        b.set_auto_reorder(Some(ReorderMethod::Sift)).unwrap();
    }
    let (mut program, mut last) = (Program::new(&mut b, seed), Metrics::default());
    for step in 1..=STEPS {
        match order == Order::Requested && step % 16 == 0 {
            true => program.change_order(),
            false => program.step(),
        }
        let (counters, mut metrics) = (program.bdds.counters(), Metrics::default());
        metrics.absorb(&counters);
        if let Some(law) = Invariant::broken_by(&metrics).next() {
            panic!("{case}, step {step}: {law} fails in {counters:#?}");
        }
        for &counter in Counter::ALL.iter().filter(|&&counter| only_rises(counter)) {
            let (before, now) = (last.real(counter), metrics.real(counter));
            assert!(now.is_none() || now >= before, "{case}: {counter:?} fell");
        }
        last = metrics;
    }
    let pool = program.pool;
    let counters = b.counters();
    let has_complement_edges = B::DESCRIPTION.name != "complete"
        && b.settings().get("complement").is_none_or(|on| on == "on");
    if let Some(live) = counters
        .count(Counter::LiveNodes)
        .filter(|_| has_complement_edges)
    {
        let diagram = b.snapshot(&Vec::from_iter(&pool)).unwrap();
        assert_eq!(live + 1, diagram.size(Convention::Complement), "{case}");
        assert_eq!(b.counters(), counters, "{case}: a snapshot counts");
    }
    counters
}

/// Audits each configuration with and without a profile, which on one thread changes no count.
fn audit<B: Open>(orders: &[Order], options: &[&str]) -> Vec<Counters> {
    let mut all = Vec::new();
    for (&options, &order) in options
        .iter()
        .flat_map(|a| orders.iter().map(move |b| (a, b)))
    {
        for seed in 0..SEEDS {
            let [plain, profiled] = [false, true].map(|profile| {
                let mut config = config(options);
                (config.profile, config.memory) = (profile, 64 << 20);
                audited::<B>(&config, order, seed)
            });
            let is_repeatable = options.contains("threads=1") || !options.contains("threads");
            let counts = Counter::ALL.iter().filter(|c| c.unit() != Unit::Seconds);
            for &counter in counts.filter(|&&c| is_repeatable && plain.get(c).is_some()) {
                let case = format!("{counter:?} with {options} {order:?} {seed}");
                assert_eq!(plain.get(counter), profiled.get(counter), "{case}");
            }
            all.push(profiled);
        }
    }
    all
}

/// An invariant of a counter that stays 0 has not been tested.
fn are_exercised(runs: &[Counters], counters: &[Counter]) {
    for &counter in counters {
        assert!(
            runs.iter().any(|run| run.count(counter) > Some(0)),
            "{counter:?}"
        );
    }
}

const ORDERS: &[Order] = &[Order::Fixed, Order::Requested, Order::Automatic];
const PAUSES: &[Counter] = &[Counter::GcRuns, Counter::Rebirths, Counter::NodesSifted];

#[test]
fn dfs() {
    let options = [
        "",
        "cache=16,nodes=1200",
        "gc=30%,death-row=16,cache=25%",
        "gc=always,collector=count,cache=64",
        "cache=complete,gc=off,flush=on",
        "kernel=nand,complement=off,nodes=2500",
    ];
    are_exercised(&audit::<Dfs>(ORDERS, &options), PAUSES);
}

#[test]
fn bfs() {
    let options = [
        "",
        "narrow=0,nodes=1200",
        "narrow=0,threshold=200,cache=64,gc=30%",
        "cache=complete,gc=off,flush=on",
        "narrow=0,threads=2,grain=8,nodes=1500",
    ];
    let runs = audit::<Bfs>(ORDERS, &options);
    are_exercised(&runs, PAUSES);
    are_exercised(&runs, &[Counter::ContextSwitches, Counter::QueueVisits]);
}

#[test]
fn parallel() {
    let options = [
        "threads=1,gc=30%",
        "threads=2",
        "threads=3,cache=64,nodes=1200",
    ];
    are_exercised(&audit::<Parallel>(ORDERS, &options), PAUSES);
}

#[test]
fn complete() {
    let options = ["", "gc=on,nodes=4000", "completed=3,nodes=4000"];
    let runs = audit::<Complete>(&[Order::Fixed], &options);
    are_exercised(&runs, &[Counter::GcRuns, Counter::DeadNodes]);
}

#[test]
fn more() {
    let runs = audit::<More>(ORDERS, &["", "nodes=1200", "terminals=off"]);
    are_exercised(&runs, &[Counter::NodesSifted, Counter::Deaths]);
}

#[test]
fn the_invariants_hold_when_memory_runs_out() {
    fn starved<B: Open>(options: &str) {
        for (kibibytes, order) in [
            (96, Order::Fixed),
            (200, Order::Requested),
            (300, Order::Automatic),
        ] {
            let mut config = config(options);
            (config.profile, config.memory) = (true, kibibytes << 10);
            (0..SEEDS).for_each(|seed| _ = audited::<B>(&config, order, seed));
        }
    }
    starved::<Dfs>("");
    starved::<Bfs>("narrow=0");
    starved::<Bfs>("narrow=0,threads=2,grain=8");
    starved::<Parallel>("threads=2");
    starved::<More>("");
}

#[test]
fn the_minimum_is_one_value_for_a_program_or_null() {
    fn minimum<B: Open>(options: &str, order: Order) -> Option<Value> {
        let config = config(&format!("cache=complete,gc=off,{options}"));
        audited::<B>(&config, order, 1).get(Counter::MinSubOperations)
    }
    let value = minimum::<Dfs>("", Order::Fixed);
    assert!(value.is_some());
    assert_eq!(minimum::<Dfs>("collector=count", Order::Fixed), value);
    assert_eq!(minimum::<Bfs>("", Order::Fixed), None);
    assert_eq!(minimum::<Dfs>("", Order::Requested), None);
    for options in ["kernel=ite", "complement=off", "flush=on", "nodes=1200"] {
        assert_eq!(minimum::<Dfs>(options, Order::Fixed), None, "{options}");
    }
}

/// A function of 2^(n+1) nodes, whose pairs lie `n` apart from the variable `first` on.
fn distant<B: Backend>(b: &mut B, first: u32, n: u32) -> Result<B::Bdd, Error> {
    let vars = (0..n).flat_map(|i| [i, n + (i + first) % n]).map(Var::new);
    pairs(b, &Vec::from_iter(vars))
}

#[test]
fn flushing_forgets_all_even_if_the_cache_has_just_grown() {
    let mut b: Bfs = open(&config("narrow=0,flush=on,cache=1000%"), 24);
    for n in 2..=12 {
        let [f, g] = [0, 1].map(|first| distant(&mut b, first, n).unwrap());
        let [first, again] = [(); 2].map(|()| {
            let before = count(&mut b, Counter::SubOperations);
            b.apply(BinaryOp::Xor, &f, &g).unwrap();
            count(&mut b, Counter::SubOperations) - before
        });
        assert!(2 * again > first, "{again} after {first}");
    }
}

#[test]
fn dead_nodes_leave_their_memory_to_reordering_and_to_new_variables() {
    fn after_churn<B: Open>(options: &str, then: fn(&mut B) -> Result<(), Error>) {
        let mut config = config(options);
        config.memory = 2 << 20;
        let mut b: B = open(&config, 24);
        let kept = distant(&mut b, 0, 7).unwrap();
        let before = b.snapshot(&[&kept]).unwrap().fingerprints();
        for first in 0..12 {
            let garbage = distant(&mut b, first, 12).unwrap();
            b.release(garbage);
        }
        assert_eq!(then(&mut b), Ok(()), "{}", B::DESCRIPTION.name);
        assert_eq!(b.snapshot(&[&kept]).unwrap().fingerprints(), before);
    }
    fn each<B: Open>(options: &str) {
        after_churn::<B>(options, |b| {
            b.set_order(&Vec::from_iter((0..24).rev().map(Var::new)))
        });
        after_churn::<B>(options, |b| b.reorder(ReorderMethod::Sift));
        after_churn::<B>(options, |b| b.add_variables(600));
    }
    each::<Dfs>("");
    each::<Bfs>("");
    each::<Parallel>("threads=2");
    each::<More>("");
}
