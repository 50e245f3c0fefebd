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
fn work<B: Open>(options: &str, seed: u64) -> Vec<(Fingerprint, u64)> {
    let mut config = config(&format!("flush=on,{options}"));
    config.memory = 256 << 20;
    let (mut b, mut random) = (open::<B>(&config, VARIABLES), Rng::with_seed(seed));
    let [f, g, h] = [(); 3].map(|()| function(&mut b, &mut random));
    let selector = b.variable(Var::new(0)).unwrap();
    let either = b.ite(&selector, &g, &h).unwrap();
    let operation = |kind| {
        let vars = variable_set(&mut b, &mut random);
        let before = count(&mut b, Counter::SubOperations);
        let result = match kind {
            0 => b.rel_prod(&vars, &f, &g),
            1 => b.rel_prod(&vars, &g, &h),
            2 => b.rel_prod(&vars, &f, &either),
            3 => b.exists(&vars, &either),
            4 => b.forall(&vars, &either),
            _ => b.implies(&f, &either).map(|holds| b.constant(holds)),
        };
        let work = count(&mut b, Counter::SubOperations) - before;
        (
            b.snapshot(&[&result.unwrap()]).unwrap().fingerprints()[0],
            work,
        )
    };
    (0..6).map(operation).collect()
}

/// The seed, the kind and the work on both engines of each operation that passes the bound.
fn cliffs(options: &str, seeds: u64) -> Vec<(u64, usize, [u64; 2])> {
    let mut cliffs = Vec::new();
    for seed in 0..seeds {
        let both = work::<Dfs>("", seed)
            .into_iter()
            .zip(work::<Bfs>(options, seed));
        for (kind, (dfs, bfs)) in both.enumerate() {
            assert_eq!(dfs.0, bfs.0, "seed {seed}, operation {kind}");
            if bfs.1 > TRIVIAL.max(FACTOR * dfs.1) {
                cliffs.push((seed, kind, [dfs.1, bfs.1]));
            }
        }
    }
    cliffs
}

#[test]
fn no_operation_takes_bfs_four_times_the_work_of_dfs() {
    assert_eq!(cliffs("", 100), []);
    assert_eq!(cliffs("threads=2,grain=64", 10), []);
}

#[test]
fn the_plain_algorithm_has_cliffs_in_these_programs() {
    assert!(cliffs("narrow=0", 20).len() > 5);
}
