//! Reachability and CTL, against explicit search.

use bddtrace_workloads::{
    Choice, Facts, Format, Frontier, Heuristic, Netlist, Partitioning, Property, Reach, Schedule,
};
use oorandom::Rand32;

use crate::circuits::random_gates;
use crate::probe::{Probe, declared, facts, parse};

/// A set of the 32 states of latches `n1` to `n5`.
type States = u32;

/// A random machine with one input, and the successors of each state.
fn machine(seed: u64) -> (Netlist, Vec<States>, Vec<u64>) {
    let (gates, tables) = random_gates(&mut Rand32::new(seed), 12);
    let latches: String = (1..6)
        .map(|i| format!("n{i} = DFF(n{})\n", 12 + i))
        .collect();
    let netlist = parse(
        Format::Bench,
        format!("INPUT(n0)\nOUTPUT(n12)\n{latches}{gates}"),
    );
    let next = |row: u64| {
        tables[13..]
            .iter()
            .fold(0, |state, t| state << 1 | t >> row & 1)
    };
    let successors = (0..32).map(|s| 1 << next(s) | 1 << next(s + 32)).collect();
    (netlist, successors, tables)
}

fn run(reach: &Reach, netlist: &Netlist) -> Facts {
    let mut probe = Probe::default();
    let report = reach.run(&mut probe, netlist, &declared(netlist), Schedule::Linear);
    assert_eq!(probe.leaks(), 0);
    report.unwrap()
}

#[test]
fn every_method_reaches_the_states_of_an_explicit_search() {
    let latches: Vec<_> = (1..6).map(|i| format!("n{i}")).collect();
    for seed in 0..60 {
        let (netlist, successors, _) = machine(seed);
        let steps = (seed % 3 == 0).then_some(seed % 4);
        let (mut reached, mut images, mut is_complete): (States, _, _) = (1, 0, false);
        while Some(images) != steps && !is_complete {
            let from = (0..32).filter(|s| reached >> s & 1 == 1);
            let grown = from.fold(reached, |all, s| all | successors[s]);
            (is_complete, reached, images) = (grown == reached, grown, images + 1);
        }
        for (i, &partitioning) in Partitioning::ALL.iter().enumerate() {
            for (&frontier, limit) in Frontier::ALL
                .iter()
                .cycle()
                .skip(seed as usize)
                .zip([1, 12, 5000])
            {
                let mut reach = Reach::default();
                (reach.partitioning, reach.frontier) = (partitioning, frontier);
                (reach.cluster_limit, reach.steps) = (limit, steps);
                let order = netlist.order(Heuristic::ALL[(seed as usize / 2 + i) % 6], seed);
                let (mut probe, schedule) = (
                    Probe::default(),
                    Schedule::ALL[seed as usize % Schedule::ALL.len()],
                );
                let report = reach.run(&mut probe, &netlist, &order, schedule).unwrap();
                assert_eq!(probe.output_names, ["reached"]);
                assert_eq!(
                    probe.tables(&latches),
                    [format!("{:032b}", reached.reverse_bits())]
                );
                let expected = format!("{} {images} {is_complete}", reached.count_ones());
                assert_eq!(facts(&report, &["states", "images", "complete"]), expected);
            }
        }
    }
}

/// A random formula, and the states in which it holds.
fn formula(
    dice: &mut Rand32,
    depth: u32,
    successors: &[States],
    tables: &[u64],
) -> (String, States) {
    if depth == 0 {
        let net = [1, 2, 3, 4, 5, 12][dice.rand_range(0..6) as usize];
        return (
            format!("n{net}"),
            (tables[net] | tables[net] >> 32) as States,
        );
    }
    let [(p, ps), (q, qs)] = [0; 2].map(|_| formula(dice, depth - 1, successors, tables));
    let (path, is_all) = [("E", false), ("A", true)][dice.rand_range(0..2) as usize];
    let next = |set: States| -> States {
        let holds = |s: &usize| match is_all {
            true => successors[*s] & !set == 0,
            false => successors[*s] & set != 0,
        };
        (0..32).filter(holds).map(|s| 1 << s).sum()
    };
    let limit = |start, step: &dyn Fn(States) -> States| (0..33).fold(start, |z, _| step(z));
    match dice.rand_range(0..8) {
        0 => (format!("!{p}"), !ps),
        1 => (format!("({p} | {q} & {p} & true)"), ps),
        2 => (format!("({p} -> {q} | false)"), !ps | qs),
        3 => (format!("{path}X {p}"), next(ps)),
        4 => (format!("{path}F {p}"), limit(0, &|z| ps | next(z))),
        5 => (format!("{path}G {p}"), limit(!0, &|z| ps & next(z))),
        _ => (
            format!("{path}[{p} U {q}]"),
            limit(0, &|z| qs | ps & next(z)),
        ),
    }
}

#[test]
fn ctl_agrees_with_explicit_labelling() {
    let mut verdicts = [0; 2];
    for seed in 0..60 {
        let (netlist, successors, tables) = machine(seed);
        let mut dice = Rand32::new(seed);
        let formulas: Vec<_> = (0..12)
            .map(|i| formula(&mut dice, 1 + i % 3, &successors, &tables))
            .collect();
        let mut reach = Reach::default();
        reach.cluster_limit = [1, 5000][seed as usize % 2];
        reach.steps = (seed % 3 == 0).then_some(1);
        let properties = formulas
            .iter()
            .map(|(text, _)| Property::parse(text, &netlist).unwrap());
        reach.properties = properties.collect();
        let report = run(&reach, &netlist);
        for (text, states) in formulas {
            let expected = (states & 1 == 1).to_string();
            assert_eq!(
                facts(&report, &[&format!("holds {text}")]),
                expected,
                "{seed} {text}"
            );
            verdicts[states as usize & 1] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn a_bad_formula_has_a_column_and_a_cause() {
    let (netlist, ..) = machine(0);
    let fault = |text: &str| Property::parse(text, &netlist).unwrap_err().to_string();
    assert_eq!(
        fault("AG n0"),
        "column 4: \"n0\" is not a latch or an output"
    );
    assert_eq!(fault("E[n1 n2]"), "column 6: expected U");
    assert_eq!(fault("n1 &"), "column 5: expected a formula");
    assert!(fault(&"(".repeat(100_000)).contains("nested more than"));
}

#[test]
fn resets_bad_states_and_constraints_follow_the_formats() {
    let explore = |format, text: &str| {
        let report = run(&Reach::default(), &parse(format, text));
        facts(&report, &["states", "uninitialised_latches", "reaches b0"])
    };
    // A latch that keeps its value, and is bad when it is set.
    assert_eq!(
        explore(Format::Aiger, "aag 1 0 1 0 0 1\n2 2\n2\n"),
        "1 0 false"
    );
    assert_eq!(
        explore(Format::Aiger, "aag 1 0 1 0 0 1\n2 2 1\n2\n"),
        "1 0 true"
    );
    assert_eq!(
        explore(Format::Aiger, "aag 1 0 1 0 0 1\n2 2 2\n2\n"),
        "2 1 true"
    );
    // One that follows an input, under no constraint, one on the input and one on the latch.
    let follower = |constraint| format!("aag 2 1 1 0 0 1 1\n2\n4 2\n4\n{constraint}\n");
    assert_eq!(explore(Format::Aiger, &follower(1)), "2 0 true");
    assert_eq!(explore(Format::Aiger, &follower(3)), "1 0 false");
    assert_eq!(explore(Format::Aiger, &follower(5)), "2 0 false");
    let latches = ".latch a a 0\n.latch b b re clk 1\n.latch c c 2\n.latch d d\n";
    assert_eq!(explore(Format::Blif, latches), "4 2 -");
}

#[test]
fn justice_is_met_on_a_fair_path_that_keeps_the_constraints() {
    // A latch that is set for good once the input is. The literals: input 2, latch 4.
    let explore = |counts: &str, properties: &str, formula: &str| {
        let text = format!("aag 3 1 1 0 1 0 {counts}\n2\n4 7\n{properties}6 3 5\n");
        let (netlist, mut reach) = (parse(Format::Aiger, text), Reach::default());
        reach.properties = vec![Property::parse(formula, &netlist).unwrap()];
        let names = ["recurs j0", "recurs j1", &format!("holds {formula}")];
        facts(&run(&reach, &netlist), &names)
    };
    assert_eq!(
        explore("0 2 0", "1\n2\n5\n4\n5\n", "AF l0"),
        "true false false"
    );
    assert_eq!(
        explore("0 2 1", "1\n2\n5\n4\n3\n2\n", "AF l0"),
        "false true true"
    );
    assert_eq!(
        explore("1 2 0", "3\n1\n0\n4\n", "EF l0"),
        "false true false"
    );
}
