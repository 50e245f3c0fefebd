//! No cliffs: on each operation, `bfs` does at most a few times the work of `dfs`.

use bddtrace_ddi::{Backend, BinaryOp, Counter, Fingerprint, Open, Var, fallback};
use bddtrace_engines::{Bfs, Dfs};
use fastrand::Rng;

use crate::{config, count, open};

const VARIABLES: u32 = 36;
const FACTOR: u64 = 4;
/// Fewer sub-operations than this take about a tenth of a millisecond.
const TRIVIAL: u64 = 2048;

/// Terms over variables that lie far apart, so that the diagram is wide. Their conjunction is a
/// sparse set, their disjunction a dense one, and their sum neither.
fn function<B: Backend>(b: &mut B, random: &mut Rng) -> B::Bdd {
    use BinaryOp::{And, Or, Xnor, Xor};
    let (inner, outer) = *random
        .choice(&[(Xnor, And), (Or, And), (And, Or), (And, Xor)])
        .unwrap();
    let mut f = b.constant(outer == And);
    for _ in 0..random.u32(6..=12) {
        let [x, y] = [0..VARIABLES / 2, VARIABLES / 2..VARIABLES]
            .map(|half| fallback::cube(b, [(Var::new(random.u32(half)), random.bool())]).unwrap());
        let term = b.apply(inner, &x, &y).unwrap();
        f = b.apply(outer, &f, &term).unwrap();
    }
    f
}

/// All variables, all but a few, the upper or lower ones, every other one, or any.
fn variable_set<B: Backend>(b: &mut B, random: &mut Rng) -> B::Bdd {
    let (kind, border) = (random.u32(..6), random.u32(..VARIABLES));
    let is_member = |&var: &u32| match kind {
        0 => true,
        1 => random.u32(..8) > 0,
        2 => var <= border,
        3 => var >= border,
        4 => var % 2 == border % 2,
        _ => random.bool(),
    };
    let vars = Vec::from_iter((0..VARIABLES).filter(is_member));
    fallback::cube(b, vars.into_iter().map(|var| (Var::new(var), true))).unwrap()
}

/// The result and the sub-operations of each operation of a program, from an empty cache.
fn work<B: Backend>(b: &mut B, seed: u64) -> Vec<(Fingerprint, u64)> {
    let mut random = Rng::with_seed(seed);
    let [f, g, h] = [(); 3].map(|()| function(b, &mut random));
    let selector = b.variable(Var::new(0)).unwrap();
    let either = b.ite(&selector, &g, &h).unwrap();
    let operation = |kind| {
        let vars = variable_set(b, &mut random);
        let before = count(b, Counter::SubOperations);
        let result = match kind {
            0 => b.rel_prod(&vars, &f, &g),
            1 => b.rel_prod(&vars, &g, &h),
            2 => b.rel_prod(&vars, &f, &either),
            3 => b.exists(&vars, &either),
            4 => b.forall(&vars, &either),
            _ => b.implies(&f, &either).map(|holds| b.constant(holds)),
        };
        let work = count(b, Counter::SubOperations) - before;
        (
            b.snapshot(&[&result.unwrap()]).unwrap().fingerprints()[0],
            work,
        )
    };
    (0..6).map(operation).collect()
}

fn manager<B: Open>(options: &str) -> B {
    let mut config = config(&format!("flush=on,{options}"));
    config.memory = 256 << 20;
    open(&config, VARIABLES)
}

/// Does so many products in which no branch is true that the scout races no more on principle.
fn lull(b: &mut Bfs) {
    let mut random = Rng::with_seed(u64::MAX);
    while count(b, Counter::QuantifyLookups) < 1 << 20 {
        let [f, g] = [(); 2].map(|()| function(b, &mut random));
        let vars = [random.u32(..4), random.u32(12..18)].map(|var| (Var::new(var), true));
        let vars = fallback::cube(b, vars).unwrap();
        let product = b.rel_prod(&vars, &f, &g).unwrap();
        b.release(product);
    }
}

/// The seed, the kind and the work on both engines of each operation that passes the bound.
fn cliffs(
    seeds: u64,
    mut bfs: impl FnMut(u64) -> Vec<(Fingerprint, u64)>,
) -> Vec<(u64, usize, [u64; 2])> {
    let mut cliffs = Vec::new();
    for seed in 0..seeds {
        let both = work(&mut manager::<Dfs>(""), seed)
            .into_iter()
            .zip(bfs(seed));
        for (kind, (dfs, bfs)) in both.enumerate() {
            assert_eq!(dfs.0, bfs.0, "seed {seed}, operation {kind}");
            if bfs.1 > TRIVIAL.max(FACTOR * dfs.1) {
                cliffs.push((seed, kind, [dfs.1, bfs.1]));
            }
        }
    }
    cliffs
}

fn on_new_managers(options: &str) -> impl FnMut(u64) -> Vec<(Fingerprint, u64)> {
    move |seed| work(&mut manager::<Bfs>(options), seed)
}

#[test]
fn no_operation_takes_bfs_four_times_the_work_of_dfs() {
    assert_eq!(cliffs(100, on_new_managers("")), []);
    assert_eq!(cliffs(10, on_new_managers("threads=2,grain=64")), []);
}

#[test]
fn nor_does_any_after_many_harmless_products() {
    for options in ["", "race=always"] {
        let mut b = manager(options);
        lull(&mut b);
        assert_eq!(cliffs(100, |seed| work(&mut b, seed)), [], "{options}");
    }
}

#[test]
fn the_plain_algorithm_has_cliffs_in_these_programs() {
    assert!(cliffs(20, on_new_managers("narrow=0")).len() > 5);
}
