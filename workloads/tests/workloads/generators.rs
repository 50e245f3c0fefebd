//! The generators, against published figures and closed forms.

use bddtrace_ddi::{Backend, Convention, Error, Operation, OperationSet};
use bddtrace_workloads::{Choice, Generator, Parameters, Schedule, random};

use crate::probe::{Probe, facts};

/// These facts for each size.
fn series(generator: Generator, sizes: impl Iterator<Item = u32>, names: &[&str]) -> Vec<String> {
    let run = |size| generator.run(&mut Probe::default(), &Parameters::new(size));
    sizes
        .map(|size| facts(&run(size).unwrap(), names))
        .collect()
}

#[test]
fn queens_have_the_known_counts() {
    let counts = series(Generator::Queens, 1..=8, &["solutions"]);
    assert_eq!(counts, ["1", "0", "0", "2", "10", "4", "40", "92"]);
}

#[test]
fn adders_add_and_multipliers_multiply() {
    use Generator::{Adder, Multiplier, PrefixAdder, RippleMultiplier};
    for generator in [Adder, PrefixAdder, Multiplier, RippleMultiplier] {
        for bits in *generator.sizes().start()..=5 {
            let mut probe = Probe::default();
            generator.run(&mut probe, &Parameters::new(bits)).unwrap();
            let word = |letter| (0..bits).rev().map(move |i| format!("{letter}{i}"));
            let tables = probe.tables(&word('a').chain(word('b')).collect::<Vec<_>>());
            for row in 0..1usize << (2 * bits) {
                let (a, b) = (row >> bits, row % (1 << bits));
                let digits = tables
                    .iter()
                    .rev()
                    .map(|t| usize::from(t.as_bytes()[row] - b'0'));
                let expected = if matches!(generator, Adder | PrefixAdder) {
                    a + b
                } else {
                    a * b
                };
                assert_eq!(digits.fold(0, |sum, digit| 2 * sum + digit), expected);
            }
        }
    }
}

#[test]
fn the_multiplier_has_the_published_size() {
    let mut probe = Probe::default();
    Generator::Multiplier
        .run(&mut probe, &Parameters::new(8))
        .unwrap();
    assert_eq!(probe.diagram().size(Convention::Complement), 9258);
}

#[test]
fn the_schedulers_knights_and_philosophers_have_their_states() {
    // The token is at one of 2n places, and any tasks may run.
    let expected: Vec<_> = (2..=6).map(|n| format!("{} true", (2 * n) << n)).collect();
    assert_eq!(
        series(Generator::Milner, 2..=6, &["states", "deadlock_free"]),
        expected
    );
    assert_eq!(
        series(Generator::Knight, 1..=5, &["states"]),
        ["1", "1", "8", "16", "25"]
    );
    // The rings of thinking, hungry, waiting and eating in which no fork is held twice.
    let is_ring = |n: u32, code: u32| {
        let seat = |i: u32| code >> (2 * (i % n)) & 3;
        (0..n).all(|i| seat(i) < 3 || seat(i + 1) < 2)
    };
    let rings = |n: u32| {
        (0..1u32 << (2 * n))
            .filter(|&code| is_ring(n, code))
            .count()
    };
    let expected: Vec<_> = (2..=5)
        .map(|n| format!("{} true false false", rings(n)))
        .collect();
    let names = [
        "states",
        "mutual_exclusion",
        "can_always_eat",
        "never_starves",
    ];
    assert_eq!(series(Generator::Philosophers, 2..=5, &names), expected);
}

const FORWARD: [&str; 4] = [
    "images",
    "largest_nodes_complement",
    "reached_nodes_complement",
    "invariant_holds",
];
const BACKWARD: [&str; 4] = [
    "iterations",
    "largest_nodes_complement",
    "conjuncts",
    "invariant_holds",
];

#[test]
fn the_fifo_has_the_figures_of_hus_table_6_1() {
    let sizes = (3..).zip([31, 87, 223, 543, 1279]);
    let expected: Vec<_> = sizes
        .map(|(images, n)| format!("{images} {n} {n} true"))
        .collect();
    assert_eq!(series(Generator::Fifo, 2..=6, &FORWARD), expected);
    let sizes = (2..).zip([17, 25, 33, 41, 49]);
    let expected: Vec<_> = sizes
        .map(|(n, nodes)| format!("1 {nodes} {n} true"))
        .collect();
    assert_eq!(series(Generator::FifoImplicit, 2..=6, &BACKWARD), expected);
}

#[test]
fn the_network_has_the_figures_of_hus_table_5_1() {
    let forward = [
        "3 12 11 true",
        "5 65 53 true",
        "7 287 208 true",
        "9 1198 788 true",
    ];
    assert_eq!(series(Generator::Network, 1..=4, &FORWARD), forward);
    let dependent = ["3 7 6 true", "5 16 9 true", "7 37 16 true", "9 41 13 true"];
    assert_eq!(
        series(Generator::NetworkDependent, 1..=4, &FORWARD),
        dependent
    );
    let implicit = series(
        Generator::NetworkImplicit,
        1..=4,
        &["iterations", "invariant_holds"],
    );
    assert_eq!(implicit, ["1 true"; 4]);
}

#[test]
fn dense_subsets_lead_to_the_same_states_by_another_way() {
    let names = ["states", "reached_nodes_complement", "invariant_holds"];
    for generator in [Generator::NetworkHeavyBranch, Generator::NetworkShortPath] {
        assert_eq!(
            series(generator, 1..=3, &names),
            series(Generator::Network, 1..=3, &names)
        );
        assert_ne!(series(generator, 3..=3, &["images"]), ["7"]);
    }
}

fn small(generator: Generator) -> Parameters {
    Parameters::new(match generator {
        Generator::Random | Generator::RandomReorder => 200,
        Generator::Queens | Generator::Clique => 5,
        _ => 3,
    })
}

#[test]
fn every_schedule_gives_the_same_functions() {
    for &generator in Generator::ALL {
        let run = |schedule| {
            let (mut probe, mut parameters) = (Probe::default(), small(generator));
            parameters.schedule = schedule;
            let report = generator.run(&mut probe, &parameters).unwrap();
            (report, probe.diagram().fingerprints())
        };
        let linear = run(Schedule::Linear);
        assert!(!linear.1.is_empty());
        for &schedule in Schedule::ALL.iter().filter(|&&s| generator.takes(s)) {
            assert_eq!(run(schedule), linear, "{generator:?} {schedule:?}");
        }
    }
}

#[test]
fn no_handle_leaks_when_memory_runs_out() {
    for &generator in Generator::ALL {
        let mut whole = Probe::default();
        generator.run(&mut whole, &small(generator)).unwrap();
        for tenths in [0, 1, 5, 9] {
            let mut probe = Probe::default();
            probe.fuel = Some(whole.calls * tenths / 10);
            assert_eq!(
                generator.run(&mut probe, &small(generator)),
                Err(Error::Memory)
            );
            assert_eq!(probe.leaks(), 0, "{generator:?}");
        }
    }
}

#[test]
fn the_random_client_follows_its_seed_and_stays_interesting() {
    let run = |seed| {
        let mut probe = Probe::default();
        random(&mut probe, seed, 1000, OperationSet::all()).unwrap();
        assert!(probe.emulated().contains(Operation::VectorCompose));
        let diagram = probe.diagram();
        assert!(diagram.size(Convention::Complement) > 50);
        diagram.fingerprints()
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}
