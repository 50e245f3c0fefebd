//! Orders, schedules and the equivalence check, against simulation.

use std::fmt::Write;

use bddtrace_ddi::{Backend, Convention, NaryOp, Operation};
use bddtrace_workloads::{
    Choice, Facts, Format, Heuristic, Matching, Miter, Names, Netlist, Reach, Schedule, build,
};
use oorandom::Rand32;

use crate::probe::{Probe, built, declared, facts, meaning, parse};

/// Random `.bench` gates over nets `n0` to `n5`, and each net's truth table, `n0` highest.
pub fn random_gates(dice: &mut Rand32, count: usize) -> (String, Vec<u64>) {
    let leaf = |i: u64| (0..64).map(|row| (row >> (5 - i) & 1) << row).sum();
    let (mut text, mut tables): (_, Vec<u64>) = (String::new(), (0..6).map(leaf).collect());
    let mut below = |bound: usize| dice.rand_range(0..bound as u32) as usize;
    for net in 6..6 + count {
        let op = NaryOp::ALL[below(6)];
        let operands: Vec<_> = (0..=below(3) * below(4)).map(|_| below(net)).collect();
        let table = (0..64).map(|row| {
            let values = operands.iter().map(|&i| tables[i] >> row & 1 == 1);
            let value = values.reduce(|f, g| op.plain().eval(f, g)).unwrap();
            u64::from(value ^ op.is_negated()) << row
        });
        tables.push(table.sum());
        let names: Vec<_> = operands.iter().map(|i| format!("n{i}")).collect();
        writeln!(text, "n{net} = {op}({})", names.join(", ")).unwrap();
    }
    (text, tables)
}

fn assert_always(netlist: &Netlist, names: &[String], expected: &[String]) {
    for &heuristic in Heuristic::ALL {
        for &schedule in Schedule::ALL {
            let mut probe = built(netlist, &netlist.order(heuristic, 3), schedule);
            assert_eq!(probe.tables(names), expected, "{heuristic:?} {schedule:?}");
        }
    }
}

#[test]
fn every_order_and_schedule_gives_the_simulated_gates() {
    let names: Vec<_> = (0..6).map(|i| format!("n{i}")).collect();
    for seed in 0..25 {
        let (gates, tables) = random_gates(&mut Rand32::new(seed), 30);
        let outputs: String = (20..36).map(|i| format!("OUTPUT(n{i})\n")).collect();
        let text = format!("INPUT({})\n{outputs}{gates}", names.join(","));
        let rows = |table: &u64| format!("{:064b}", table.reverse_bits());
        let expected: Vec<_> = tables[20..].iter().map(rows).collect();
        assert_always(&parse(Format::Bench, text), &names, &expected);
    }
}

#[test]
fn every_order_and_schedule_gives_the_simulated_cubes_and_clauses() {
    for seed in 0..40 {
        let mut dice = Rand32::new(seed);
        // Each cube as the variables that it has, and their values.
        let cube = |_| {
            (
                dice.rand_range(1..32) | dice.rand_range(0..32),
                dice.rand_u32(),
            )
        };
        let cubes: Vec<_> = (0..seed / 2).map(cube).collect();
        let (mut pla, mut cnf) = (
            ".i 5\n.o 1\n.ilb 1 2 3 4 5\n".to_owned(),
            format!("p cnf 5 {}\n", cubes.len()),
        );
        for (mask, values) in &cubes {
            for bit in (0..5).rev() {
                let value = (mask >> bit & 1 == 1).then_some(values >> bit & 1 == 1);
                pla.push(value.map_or('-', |value| if value { '1' } else { '0' }));
                cnf.extend(
                    value.map(|value| format!("{} ", if value { bit - 5 } else { 5 - bit })),
                );
            }
            pla += " 1\n";
            cnf += "0\n";
        }
        let covers = |row: u32| {
            cubes
                .iter()
                .any(|(mask, values)| (row ^ values) & mask == 0)
        };
        let names = ["1", "2", "3", "4", "5"].map(String::from);
        for (format, text, digits) in [
            (Format::Pla, pla, ['0', '1']),
            (Format::Cnf, cnf, ['1', '0']),
        ] {
            let table = (0..32)
                .map(|row| digits[usize::from(covers(row))])
                .collect();
            assert_always(&parse(format, text), &names, &[table]);
        }
    }
}

#[test]
fn multi_way_makes_only_the_results_nodes_and_xtop_composes_without_new_variables() {
    for seed in 0..25 {
        let (gates, _) = random_gates(&mut Rand32::new(seed), 30);
        let text = format!("INPUT(n0, n1, n2, n3, n4, n5)\nOUTPUT(n34, n35)\n{gates}");
        let netlist = parse(Format::Bench, text);
        let mut probe = built(&netlist, &declared(&netlist), Schedule::MultiWay);
        let nodes = probe.diagram().size(Convention::Plain);
        assert_eq!(probe.calls, nodes.saturating_sub(2));
    }
    let text = "INPUT(a, b, c, d)\nOUTPUT(f)\nx = AND(a, b)\ny = OR(c, d)\nn = NAND(x, y)\n\
                p = NAND(x, n)\nq = NAND(y, n)\nf = NAND(p, q)\n";
    let netlist = parse(Format::Bench, text);
    let mut probe = built(&netlist, &declared(&netlist), Schedule::Xtop);
    assert!(probe.emulated().contains(Operation::VectorCompose));
    assert_eq!(probe.variable_count(), 4);
    let names = probe.variables.clone();
    assert_eq!(probe.tables(&names), ["0111011101111000"]);
}

#[test]
fn the_structural_orders_put_the_partners_of_a_sum_of_pairs_together() {
    let inputs = (0..16).map(|i| format!("INPUT(x{i})\n"));
    let pairs = (0..8).map(|i| {
        format!(
            "p{i} = AND(x{i}, x{})\ns{} = OR(s{i}, p{i})\n",
            i + 8,
            i + 1
        )
    });
    let text: String = inputs.chain(pairs).collect();
    let netlist = parse(Format::Bench, text + "s0 = gnd\nOUTPUT(s8)\n");
    let size = |heuristic| {
        let mut probe = built(&netlist, &netlist.order(heuristic, 0), Schedule::Linear);
        probe.diagram().size(Convention::Plain)
    };
    assert_eq!(size(Heuristic::Declared), 512);
    for heuristic in [
        Heuristic::DepthFirst,
        Heuristic::FanIn,
        Heuristic::Interleaved,
    ] {
        assert_eq!(size(heuristic), 18, "{heuristic:?}");
    }
    assert!(size(Heuristic::Force) < 32);
    let shuffle = |seed| netlist.order(Heuristic::Random, seed);
    assert!(shuffle(1) == shuffle(1) && shuffle(1) != shuffle(2));
}

#[test]
fn interleaving_and_force_merge_what_depth_first_appends() {
    let text = "INPUT(a, b, c, x, y, z)\nOUTPUT(f, p, q, r)\nf = NOT(g)\ng = AND(a, b, c)\n\
                p = XOR(a, x)\nq = XOR(b, y)\nr = XOR(c, z)\n";
    let netlist = parse(Format::Bench, text);
    let order = |h| {
        built(&netlist, &netlist.order(h, 0), Schedule::Linear)
            .variables
            .concat()
    };
    assert_eq!(order(Heuristic::DepthFirst), "abcxyz");
    assert_eq!(order(Heuristic::Interleaved), "axbycz");
    let force = order(Heuristic::Force);
    let distance = |pair: [char; 2]| {
        force
            .find(pair[0])
            .unwrap()
            .abs_diff(force.find(pair[1]).unwrap())
    };
    let total: usize = [['a', 'x'], ['b', 'y'], ['c', 'z']]
        .map(distance)
        .iter()
        .sum();
    assert!(total < 9, "{force}");
}

#[test]
fn a_deep_chain_needs_no_stack() {
    const GATES: usize = 50_000;
    let gates = (0..GATES)
        .rev()
        .map(|i| format!("n{} = NAND(n{i}, a)\n", i + 1));
    let text = format!(
        "INPUT(a, n0)\nOUTPUT(n{GATES})\n{}",
        gates.collect::<String>()
    );
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    let work = move || {
        let netlist = parse(Format::Bench, text);
        for &heuristic in Heuristic::ALL {
            let order = netlist.order(heuristic, 0);
            build(&mut Names::default(), &netlist, &order, Schedule::Sortify).unwrap();
        }
        for schedule in [Schedule::MultiWay, Schedule::Xtop] {
            build(
                &mut Names::default(),
                &netlist,
                &declared(&netlist),
                schedule,
            )
            .unwrap();
        }
        netlist
    };
    let netlist = small_stack.spawn(work).unwrap().join().unwrap();
    assert_eq!(meaning(&netlist), format!("a n0: n{GATES}=1101"));
}

fn check(miter: &Miter, reach: &Reach) -> Facts {
    let (mut probe, order) = (Probe::default(), declared(miter.netlist()));
    let report = miter
        .check(&mut probe, &order, Schedule::Linear, reach)
        .unwrap();
    assert_eq!(probe.leaks(), 0);
    report
}

#[test]
fn equivalence_pairs_by_name_or_position_and_gives_a_counterexample() {
    let first = parse(
        Format::Bench,
        "INPUT(a, b)\nOUTPUT(a, f)\nn = NOT(b)\nf = AND(a, n)\n",
    );
    let compare = |second: &str, matching| {
        let miter = Miter::combinational([&first, &parse(Format::Pla, second)], matching);
        let names = [
            "inputs_matched_by",
            "equivalent",
            "first_difference",
            "counterexample",
        ];
        miter.map_or_else(
            |e| e.to_string(),
            |m| facts(&check(&m, &Reach::default()), &names),
        )
    };
    let swapped = ".i 2\n.o 2\n.ilb b a\n.ob f a\n01 10\n-1 01\n";
    assert_eq!(compare(swapped, Matching::Auto), "name true - -");
    assert_eq!(
        compare(swapped, Matching::Position),
        "position false a a=0 b=1"
    );
    let unnamed = ".i 2\n.o 2\n1- 10\n10 01\n";
    assert_eq!(compare(unnamed, Matching::Auto), "position true - -");
    assert!(compare(unnamed, Matching::Name).starts_with("\"x0\" among the inputs"));
    assert_eq!(
        compare(".i 2\n.o 2\n1- 11\n", Matching::Auto),
        "position false f a=1 b=1"
    );
    let fewer = "the first has 2 outputs and the second 1";
    assert_eq!(compare(".i 2\n.o 1\n", Matching::Auto), fewer);
}

#[test]
fn a_next_state_goes_with_its_latch_however_the_ports_are_paired() {
    let first = "INPUT(a)\nOUTPUT(f)\nf = NOT(q)\np = DFF(a)\nq = DFF(p)\n";
    let verdict = |second| {
        let pair = [&parse(Format::Bench, first), &parse(Format::Bench, second)];
        let miter = Miter::combinational(pair, Matching::Auto).unwrap();
        let names = ["latches_matched_by", "equivalent", "first_difference"];
        facts(&check(&miter, &Reach::default()), &names)
    };
    let renamed = "INPUT(b)\nOUTPUT(g)\ng = NOT(q)\nq = DFF(p)\np = DFF(b)\n";
    assert_eq!(verdict(renamed), "name true -");
    let faulty = "INPUT(b)\nOUTPUT(g)\ng = NOT(q)\nq = DFF(q)\np = DFF(b)\n";
    assert_eq!(verdict(faulty), "name false q.next");
}

#[test]
fn sequential_equivalence_sees_through_the_encoding() {
    let binary =
        "OUTPUT(f)\nx = DFF(nx)\ny = DFF(ny)\nnx = NOT(x)\nny = XOR(x, y)\nf = AND(x, y)\n";
    let binary = parse(Format::Bench, binary);
    let verdict = |output: &str, steps| {
        let ring = format!("OUTPUT(f)\np = DFF(n)\nq = DFF(p)\nn = NOT(q)\nf = {output}\n");
        let miter = Miter::sequential([&binary, &parse(Format::Bench, ring)], Matching::Auto);
        let mut reach = Reach::default();
        reach.steps = steps;
        facts(&check(&miter.unwrap(), &reach), &["states", "equivalent"])
    };
    assert_eq!(verdict("NOR(p, n)", None), "4 true");
    assert_eq!(verdict("AND(p, q)", None), "4 false");
    assert_eq!(verdict("AND(p, q)", Some(1)), "2 -");
}
