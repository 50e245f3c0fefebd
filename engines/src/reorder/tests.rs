//! Every method against diagrams that are rebuilt from truth tables, with no exchange.

use bddtrace_ddi::{Link, SnapshotBuilder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::blocks::has_outgrown;
use super::*;
use crate::exchange::{Forecast, Rising, Sinking, Sizes};
use crate::team::Team;

const PREDICTED: Sifting<'_> = Sifting::Predicted(None);
const MEMORY: u64 = 1 << 30;

/// A function of the assignment in which bit i is the value of variable i.
type Function<'a> = &'a dyn Fn(u32) -> bool;

fn vars(numbers: impl IntoIterator<Item = u32>) -> Vec<Var> {
    numbers.into_iter().map(Var::new).collect()
}

fn build(functions: &[Function<'_>], order: &[Var]) -> Snapshot {
    fn expand(builder: &mut SnapshotBuilder, f: Function<'_>, order: &[Var], row: u32) -> Link {
        let [var, rest @ ..] = order else {
            return Link::constant(f(row));
        };
        let [low, high] = [0, 1].map(|bit| expand(builder, f, rest, row | bit << var.number()));
        builder.node(*var, low, high)
    }
    let mut builder = SnapshotBuilder::default();
    let roots = functions.iter().map(|f| expand(&mut builder, f, order, 0));
    let roots = roots.collect();
    builder.finish(roots)
}

fn size(functions: &[Function<'_>], order: &[Var]) -> usize {
    build(functions, order).nodes().len()
}

/// Reorders from the declared order, and checks that the result is the reduced diagram of the same
/// functions under the order that it names.
fn checked(
    functions: &[Function<'_>],
    count: u32,
    groups: &[super::Group],
    goal: Goal<'_>,
) -> Reordered {
    checked_by(PREDICTED, functions, count, groups, goal)
}

fn checked_by(
    sifting: Sifting<'_>,
    functions: &[Function<'_>],
    count: u32,
    groups: &[super::Group],
    goal: Goal<'_>,
) -> Reordered {
    let start = vars(0..count);
    let result = reorder(
        build(functions, &start),
        &start,
        groups,
        goal,
        sifting,
        MEMORY,
    )
    .unwrap();
    check_order(&result.order, count).unwrap();
    let expected = build(functions, &result.order);
    assert_eq!(result.snapshot.fingerprints(), expected.fingerprints());
    let labels = |snapshot: &Snapshot| {
        let mut labels: Vec<_> = snapshot.nodes().iter().map(|node| node.var).collect();
        labels.sort();
        labels
    };
    assert_eq!(labels(&result.snapshot), labels(&expected));
    result
}

fn searched(functions: &[Function<'_>], count: u32, method: ReorderMethod) -> Reordered {
    checked(functions, count, &[], Goal::Search(method))
}

fn permutations(items: &[Var]) -> Vec<Vec<Var>> {
    let mut all = vec![Vec::new()];
    for (done, &item) in items.iter().enumerate() {
        let insert = |order: &Vec<Var>, at| [&order[..at], &[item], &order[at..]].concat();
        all = (all.iter())
            .flat_map(|order| (0..=done).map(move |at| insert(order, at)))
            .collect();
    }
    all
}

/// Sums of products, each product as the variables in it and their values. Unlike random tables,
/// they have partial supports and sizes that depend on the order.
fn covers() -> impl Strategy<Value = Vec<Vec<(u32, u32)>>> {
    let product = any::<[u32; 3]>().prop_map(|[a, b, values]| (a & b, values));
    prop::collection::vec(prop::collection::vec(product, 1..5), 1..4)
}

fn with_functions(covers: &[Vec<(u32, u32)>], count: u32, body: impl FnOnce(&[Function<'_>])) {
    let all = (1 << count) - 1;
    let owned: Vec<_> = (covers.iter())
        .map(|cover| {
            move |row: u32| {
                cover
                    .iter()
                    .any(|(used, values)| (row ^ values) & used & all == 0)
            }
        })
        .collect();
    body(&owned.iter().map(|f| f as Function<'_>).collect::<Vec<_>>());
}

fn equal_words(bits: u32) -> impl Fn(u32) -> bool {
    move |row| row >> bits == row & ((1 << bits) - 1)
}

/// Forecasts every block of up to four variables to both ends, and then really moves it there.
fn forecasts_hold(functions: &[Function<'_>], count: usize) {
    let order = vars(0..count as u32);
    let mut nodes = Nodes::new(1 << 20);
    let (_, lists) = nodes.import(&build(functions, &order), &order).unwrap();
    let mut levels = Levels::new(&mut nodes, order.clone(), lists);
    let (mut rising, mut sinking) = (Rising::default(), Sinking::default());
    for block in (1..=4).flat_map(|width| (0..=count - width).map(move |top| top..top + width)) {
        let width = block.len();
        let ways: [(&mut dyn Forecast, Vec<_>); 2] = [
            (
                &mut rising,
                (0..block.start)
                    .rev()
                    .map(|level| (level, level + width, level))
                    .collect(),
            ),
            (
                &mut sinking,
                (block.end..count)
                    .map(|level| (level, level - width, level + 1 - width))
                    .collect(),
            ),
        ];
        for (forecast, way) in ways {
            forecast.begin(&levels, block.clone());
            let predicted = Vec::from_iter(way.iter().map(|step| forecast.pass(&levels, step.0)));
            let made = way.iter().map(|&(from, to, top)| {
                levels.shift(from, to).unwrap();
                Sizes::of(&levels, top..top + width)
            });
            assert_eq!(predicted, Vec::from_iter(made), "{block:?}");
            levels.arrange(0, &order).unwrap();
        }
    }
}

/// Some hundreds of nodes on the middle levels, from which sifting has much to gain.
fn product_bits(bits: u32) -> Vec<impl Fn(u32) -> bool> {
    let bit = |at| move |row: u32| ((row >> bits) * (row & ((1 << bits) - 1))) >> at & 1 == 1;
    (0..2 * bits).map(bit).collect()
}

#[test]
fn forecasts_hold_where_their_tables_have_to_grow() {
    let owned = product_bits(7);
    forecasts_hold(&Vec::from_iter(owned.iter().map(|f| f as Function<'_>)), 14);
}

#[test]
fn predicting_rewrites_fewer_nodes_for_as_good_an_order_on_any_threads() {
    let (owned, team) = (product_bits(7), Team::new(3).unwrap());
    let functions = Vec::from_iter(owned.iter().map(|f| f as Function<'_>));
    let sifted = |sifting| {
        checked_by(
            sifting,
            &functions,
            14,
            &[],
            Goal::Search(ReorderMethod::Sift),
        )
    };
    let classic = sifted(Sifting::Classic);
    for result in [sifted(PREDICTED), sifted(Sifting::Predicted(Some(&team)))] {
        assert!(4 * result.nodes_sifted < classic.nodes_sifted);
        assert!(20 * result.snapshot.nodes().len() <= 21 * classic.snapshot.nodes().len());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_order_can_be_imposed(covers in covers(), order in Just(vars(0..9)).prop_shuffle()) {
        with_functions(&covers, 9, |functions| {
            assert_eq!(checked(functions, 9, &[], Goal::Order(&order)).order, order);
        });
    }

    #[test]
    fn no_method_changes_a_function_or_adds_nodes(covers in covers()) {
        with_functions(&covers, 9, |functions| {
            let before = size(functions, &vars(0..9));
            for &method in ReorderMethod::ALL {
                for sifting in [PREDICTED, Sifting::Classic] {
                    let result = checked_by(sifting, functions, 9, &[], Goal::Search(method));
                    assert!(result.snapshot.nodes().len() <= before, "{method}");
                }
            }
        });
    }

    #[test]
    fn every_forecast_size_is_that_of_the_move(covers in covers()) {
        with_functions(&covers, 10, |functions| {
            let parity = |row: u32| functions.iter().fold(false, |sum, f| sum ^ f(row));
            // A cofactor is held and has parents too.
            let cofactor = |row: u32| parity(row | 7);
            forecasts_hold(&[functions, &[&parity, &cofactor]].concat(), 10);
        });
    }

    #[test]
    fn exact_matches_brute_force(covers in covers()) {
        with_functions(&covers, 6, |functions| {
            let least = permutations(&vars(0..6)).iter().map(|order| size(functions, order)).min();
            let found = searched(functions, 6, ReorderMethod::Exact).snapshot.nodes().len();
            assert_eq!(Some(found), least);
        });
    }

    #[test]
    fn a_window_over_all_variables_is_exact(covers in covers()) {
        use ReorderMethod::{Window2, Window3, Window4};
        for (count, method) in [(2, Window2), (3, Window3), (4, Window4)] {
            with_functions(&covers, count, |functions| {
                let orders = permutations(&vars(0..count));
                let least = orders.iter().map(|order| size(functions, order)).min();
                assert_eq!(Some(searched(functions, count, method).snapshot.nodes().len()), least);
            });
        }
    }

    /// A lower bound or a missing interaction that cut a move short would leave a gain behind.
    #[test]
    fn converged_sifting_leaves_no_gain_within_the_growth_limit(covers in covers()) {
        with_functions(&covers, 8, |functions| {
            let order = searched(functions, 8, ReorderMethod::SiftConverge).order;
            let least = size(functions, &order);
            for from in 0..8 {
                for way in [(from + 1..8).collect(), (0..from).rev().collect::<Vec<_>>()] {
                    let sizes = way.into_iter().map(|to| {
                        let mut moved = order.clone();
                        let var = moved.remove(from);
                        moved.insert(to, var);
                        size(functions, &moved)
                    });
                    for size in sizes.take_while(|&size| !has_outgrown(size, least)) {
                        assert!(size >= least);
                    }
                }
            }
        });
    }

    #[test]
    fn groups_end_up_together(covers in covers()) {
        let groups = [vars([7, 1]), vars([4, 1]), vars([2, 8]), vars([3]), vars([]), vars([5, 99])]
            .map(|vars| super::Group { vars, is_fixed: false });
        with_functions(&covers, 9, |functions| {
            let order = checked(functions, 9, &groups, Goal::Search(ReorderMethod::GroupSift)).order;
            for block in [vars([1, 4, 7]), vars([2, 8])] {
                let is_block = |run: &[Var]| run.iter().all(|var| block.contains(var));
                assert!(order.windows(block.len()).any(is_block), "{order:?}");
            }
        });
    }

    #[test]
    fn every_method_heeds_nested_and_fixed_groups(covers in covers(), method in 0..ReorderMethod::ALL.len()) {
        let groups = [(0..5, true), (1..3, false), (6..9, false), (7..9, true)]
            .map(|(range, is_fixed)| super::Group { vars: vars(range), is_fixed });
        with_functions(&covers, 9, |functions| {
            let order = checked(functions, 9, &groups, Goal::Search(ReorderMethod::ALL[method])).order;
            let has = |runs: &[&[u32]]| runs.iter().any(|run| order.windows(run.len()).any(|found| found == vars(run.iter().copied())));
            assert!(has(&[&[0, 1, 2, 3, 4], &[0, 2, 1, 3, 4]]) && has(&[&[6, 7, 8], &[7, 8, 6]]), "{order:?}");
        });
    }

    #[test]
    fn symmetry_is_found_exactly(covers in covers(), level in 0..3usize) {
        with_functions(&covers, 4, |functions| {
            let order = vars(0..4);
            let mut nodes = Nodes::new(1000);
            let (_, lists) = nodes.import(&build(functions, &order), &order).unwrap();
            let levels = Levels::new(&mut nodes, order.clone(), lists);
            let considered: Vec<_> = functions.iter().filter(|&&f| size(&[f], &order) > 1).collect();
            let keeps = |swapped: [u32; 2]| considered.iter().all(|f| {
                (0..16).all(|row| !swapped.contains(&(row >> level & 3)) || f(row) == f(row ^ 3 << level))
            });
            let matter = considered.iter().any(|f| (0..16).any(|row| f(row) != f(row ^ 1 << level)));
            let expected = matter && (keeps([1, 2]) || keeps([0, 3]));
            assert_eq!(symmetry::are_symmetric(&levels, level), expected);
        });
    }
}

#[test]
fn the_searching_methods_interleave_two_words() {
    use ReorderMethod::{Annealing, Exact, GroupSift, Sift, SiftConverge, SymmetricSift};
    assert_eq!(size(&[&equal_words(6)], &vars(0..12)), 3 * 64 - 4);
    for method in [
        Sift,
        SiftConverge,
        GroupSift,
        SymmetricSift,
        Annealing,
        Exact,
    ] {
        let result = searched(&[&equal_words(6)], 12, method);
        assert_eq!(result.snapshot.nodes().len(), 3 * 6 - 1, "{method}");
    }
}

#[test]
fn only_nodes_with_a_child_on_the_next_level_are_sifted() {
    let functions: [Function<'_>; 4] = [
        &|row| row & 3 == 3,
        &|row| row & 3 != 0,
        &|row| row & 5 == 5,
        &|row| row & 1 == 1,
    ];
    let result = checked(&functions, 3, &[], Goal::Order(&vars([1, 0, 2])));
    assert_eq!(result.nodes_sifted, 2);
}

#[test]
fn more_roots_than_interaction_bits_lose_no_interaction() {
    let pairs =
        (0..9).flat_map(|i| (0..i).flat_map(move |j| (0..4).map(move |signs| (i, j, signs))));
    let owned: Vec<_> = pairs
        .map(|(i, j, signs): (u32, u32, u32)| {
            move |row: u32| (row >> i & 1) * 2 + (row >> j & 1) == signs
        })
        .collect();
    let functions: Vec<_> = owned.iter().map(|f| f as Function<'_>).collect();
    // So many idle variables leave one word for each, and its 64 bits stand for 144 roots.
    let start = vars(0..200);
    let goal: Vec<_> = start.iter().rev().copied().collect();
    let snapshot = build(&functions, &start[..9]);
    let result = reorder(snapshot, &start, &[], Goal::Order(&goal), PREDICTED, MEMORY).unwrap();
    let expected = build(&functions, &goal[191..]);
    assert_eq!(result.snapshot.fingerprints(), expected.fingerprints());
    let count = |snapshot: &Snapshot, var| {
        snapshot
            .nodes()
            .iter()
            .filter(|node| node.var == var)
            .count()
    };
    for var in start {
        assert_eq!(count(&result.snapshot, var), count(&expected, var));
    }
}

#[test]
fn exact_refuses_many_variables() {
    let order = vars(0..17);
    let parity = build(&[&|row| row.count_ones() % 2 == 1], &order);
    let outcome = reorder(
        parity,
        &order,
        &[],
        Goal::Search(ReorderMethod::Exact),
        PREDICTED,
        MEMORY,
    );
    assert_eq!(outcome.unwrap_err(), Error::Unsupported(Operation::Reorder));
}

#[test]
fn an_order_that_needs_too_much_memory_is_refused() {
    let (good, bad) = (vars((0..8).flat_map(|i| [i, 8 + i])), vars(0..16));
    let impose = |nodes| {
        let snapshot = build(&[&equal_words(8)], &good);
        reorder(
            snapshot,
            &good,
            &[],
            Goal::Order(&bad),
            PREDICTED,
            nodes * BYTES_PER_NODE,
        )
    };
    assert_eq!(impose(700).unwrap_err(), Error::Memory);
    assert_eq!(impose(2000).unwrap().snapshot.nodes().len(), 3 * 256 - 4);
}

#[test]
fn the_trigger_rises_even_if_reordering_empties_the_diagram() {
    let mut trigger = Trigger::new();
    for live in [0, 1_000_000, 10, 10] {
        let before = trigger.threshold();
        trigger.reordered(live);
        assert!(trigger.threshold() > before.max(live));
    }
}
