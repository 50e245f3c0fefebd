//! Counters against cases worked out on paper, and against each other.

use bddtrace_ddi::{Backend, BinaryOp, Counter, Open, Value, Var};
use bddtrace_engines::{Bfs, Dfs, Parallel};

use crate::{config, count, distant_pairs, open, profiled};

fn small_case<B: Open>(options: &str) {
    let mut b: B = open(&profiled(options), 3);
    let [x, y, z] = [0, 1, 2].map(|v| b.variable(Var::new(v)).unwrap());
    // One subproblem and one node.
    let yz = b.apply(BinaryOp::And, &y, &z).unwrap();
    // One subproblem and one node: both branches are terminal cases.
    let xyz = b.apply(BinaryOp::And, &x, &yz).unwrap();
    b.release(yz);
    // Both nodes die.
    b.release(xyz);
    // A hit, which brings one back.
    let _yz = b.apply(BinaryOp::And, &z, &y).unwrap();
    for (counter, expected) in [
        (Counter::SubOperations, 3),
        (Counter::AndLookups, 3),
        (Counter::CacheHits, 1),
        (Counter::NodesCreated, 5),
        (Counter::PeakLiveNodes, 5),
        (Counter::PeakAdditionalNodes, 1),
        (Counter::LiveNodes, 4),
        (Counter::DeadNodes, 1),
        (Counter::Deaths, 2),
        (Counter::Rebirths, 1),
    ] {
        assert_eq!(count(&mut b, counter), expected, "{counter:?}");
    }
}

#[test]
fn a_small_case_has_the_counts_of_its_working() {
    small_case::<Dfs>("");
    small_case::<Bfs>("narrow=0");
    small_case::<Parallel>("threads=2");
}

fn identities<B: Open>(options: &str) -> Vec<Option<u64>> {
    let mut b: B = open(&profiled(options), 24);
    distant_pairs(&mut b, 12).unwrap();
    let counters = b.counters();
    let get = |counter| counters.count(counter).unwrap();
    assert!(get(Counter::NodesFreed) > 0);
    assert!(get(Counter::CacheHits) <= get(Counter::CacheLookups));
    assert!(get(Counter::PeakLiveNodes) <= get(Counter::PeakNodes));
    assert_eq!(
        get(Counter::NodesCreated) - get(Counter::NodesFreed),
        get(Counter::HeldNodes)
    );
    assert_eq!(
        get(Counter::NodesCreated) + get(Counter::Rebirths) - get(Counter::Deaths),
        get(Counter::LiveNodes)
    );
    assert_eq!(get(Counter::LiveNodes), (1 << 13) - 2);
    Counter::ALL
        .iter()
        .map(|&counter| counters.count(counter))
        .collect()
}

#[test]
fn counters_add_up_and_repeat() {
    assert_eq!(
        identities::<Dfs>("gc=always"),
        identities::<Dfs>("gc=always")
    );
    assert_eq!(identities::<Bfs>("gc=10%"), identities::<Bfs>("gc=10%"));
    identities::<Parallel>("threads=4,gc=always");
}

#[test]
fn live_counts_are_absent_without_a_profile() {
    assert_eq!(
        open::<Dfs>(&config("collector=count"), 1)
            .counters()
            .get(Counter::PeakLiveNodes),
        None
    );
}

/// The sub-operations of building a function again, with a collection in between or not.
fn work_to_repeat(options: &str) -> u64 {
    let mut b: Dfs = open(&config(options), 25);
    let garbage = distant_pairs(&mut b, 11).unwrap();
    let f = distant_pairs(&mut b, 12).unwrap();
    b.release(garbage);
    let x = b.variable(Var::new(24)).unwrap();
    let _kept = b.apply(BinaryOp::Xor, &f, &x).unwrap();
    let before = count(&mut b, Counter::SubOperations);
    b.apply(BinaryOp::Xor, &f, &x).unwrap();
    count(&mut b, Counter::SubOperations) - before
}

#[test]
fn the_cache_survives_collection_but_not_flushing() {
    assert_eq!(work_to_repeat("gc=always,cache=complete"), 1);
    assert!(work_to_repeat("flush=on") > 1 << 12);
}

#[test]
fn a_complete_cache_without_collection_gives_the_minimum() {
    let run = |options| {
        let mut b: Dfs = open(&config(options), 24);
        (0..2).for_each(|_| drop(distant_pairs(&mut b, 12)));
        b.counters()
    };
    let minimum = run("cache=complete,gc=off")
        .count(Counter::MinSubOperations)
        .unwrap();
    let forgetful = run("cache=256");
    assert_eq!(forgetful.get(Counter::MinSubOperations), None);
    assert!(forgetful.count(Counter::SubOperations).unwrap() > minimum);
}

#[test]
fn the_cache_fills_as_under_a_random_hash() {
    let mut b: Dfs = open(&profiled("cache=16384"), 26);
    distant_pairs(&mut b, 13).unwrap();
    let counters = b.counters();
    let [Some(Value::Real(actual)), Some(Value::Real(expected))] =
        [Counter::CacheOccupancy, Counter::CacheOccupancyExpected]
            .map(|counter| counters.get(counter))
    else {
        panic!("the occupancy is missing");
    };
    assert!((0.3..0.9).contains(&expected), "{expected}");
    assert!(
        (actual - expected).abs() < 0.05,
        "{actual} against {expected}"
    );
}

#[test]
fn a_vector_composition_finds_its_earlier_results_until_nodes_move() {
    for (options, is_remembered) in [("", true), ("gc=always", false)] {
        let mut b: Bfs = open(&config(options), 16);
        let [f, g, h] = [8, 3, 2].map(|pairs| distant_pairs(&mut b, pairs).unwrap());
        let mut compose = |image| {
            let before = count(&mut b, Counter::SubstituteLookups);
            let result = b.vector_compose(&f, &[(Var::new(9), image)]).unwrap();
            (result, count(&mut b, Counter::SubstituteLookups) - before)
        };
        let [first, other, again] = [&g, &h, &g].map(&mut compose);
        assert_eq!(again.1 == 1, is_remembered, "{options}");
        assert!(b.equal(&first.0, &again.0).unwrap());
        let expected = b.compose(&f, Var::new(9), &h).unwrap();
        assert!(b.equal(&other.0, &expected).unwrap());
    }
}
