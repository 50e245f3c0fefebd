//! Diagrams wide enough for growing tables, whole batches, context switches and stolen tasks, with
//! operations abandoned half way. Every engine must agree with the textbook package.

use bddtrace_ddi::{
    Backend, BinaryOp, Config, Counter, Fingerprint, Open, Reference, Renaming, ReorderMethod,
    Result, Var, fallback,
};
use bddtrace_engines::{Bfs, Dfs, Parallel};
use std::sync::LazyLock;

use crate::{config, consume, count, open, profiled};

const BITS: u32 = 7;

/// The bits of the product of two words, lowest first.
fn multiplier<B: Backend>(b: &mut B) -> Result<Vec<B::Bdd>> {
    let mut sum: Vec<_> = (0..2 * BITS).map(|_| b.constant(false)).collect();
    for row in 0..BITS {
        let mut carry = b.constant(false);
        for column in 0..BITS {
            let (x, y) = (
                b.variable(Var::new(row))?,
                b.variable(Var::new(BITS + column))?,
            );
            let term = consume(b, BinaryOp::And, x, y)?;
            let bit = &mut sum[(row + column) as usize];
            let differ = b.apply(BinaryOp::Xor, bit, &term)?;
            let next = b.ite(&differ, &carry, &term)?;
            b.release(term);
            let new_bit = consume(
                b,
                BinaryOp::Xor,
                differ,
                std::mem::replace(&mut carry, next),
            )?;
            b.release(std::mem::replace(bit, new_bit));
        }
        b.release(std::mem::replace(&mut sum[(row + BITS) as usize], carry));
    }
    Ok(sum)
}

/// Puts the multiplier's middle bits through each recursion.
fn exercise<B: Backend>(b: &mut B) -> Result<Vec<Fingerprint>> {
    let bits = multiplier(b)?;
    let mut prints = b.snapshot(&bits.iter().collect::<Vec<_>>())?.fingerprints();
    let last = 2 * BITS - 1;
    let reverse = Renaming::new((0..=last).map(|v| (Var::new(v), Var::new(last - v))))?;
    let shift = Renaming::new((0..=last).map(|v| (Var::new(v), Var::new(v + 1))))?;
    for (i, window) in (0..).zip(bits[5..].windows(3).take(4)) {
        let [f, g, h] = window else { unreachable!() };
        let vars = fallback::cube(b, [i, 5, BITS + i].map(|v| (Var::new(v), true)))?;
        for operation in 0..8 {
            let result = match operation {
                0 => b.rel_prod(&vars, f, g),
                1 => b.forall(&vars, h),
                2 => b.ite(f, g, h),
                3 => b.rename(f, &reverse),
                4 => b.rename(g, &shift),
                5 => b.compose(f, Var::new(3), h),
                6 => b.vector_compose(
                    f,
                    &[(Var::new(i), &bits[2]), (Var::new(BITS + 1), &bits[1])],
                ),
                _ => b.apply(BinaryOp::Nor, f, h),
            }?;
            prints.extend(b.snapshot(&[&result])?.fingerprints());
            b.release(result);
        }
        b.release(vars);
    }
    bits.into_iter().for_each(|bit| b.release(bit));
    Ok(prints)
}

static EXPECTED: LazyLock<Vec<Fingerprint>> = LazyLock::new(|| {
    let mut reference = Reference::default();
    reference.add_variables(2 * BITS + 1).unwrap();
    exercise(&mut reference).unwrap()
});

fn agrees_reordering<B: Open>(config: &Config, method: Option<ReorderMethod>) -> B {
    let mut b: B = open(config, 2 * BITS + 1);
    b.set_auto_reorder(method).unwrap();
    assert_eq!(b.host(exercise).unwrap(), *EXPECTED, "{:?}", config.options);
    if config.profile {
        assert_eq!(
            count(&mut b, Counter::LiveNodes),
            0,
            "{:?} leaks a hold",
            config.options
        );
    }
    b
}

fn agrees<B: Open>(config: &Config) -> B {
    agrees_reordering(config, None)
}

/// A node limit that is met in the middle of many operations.
fn survives_abandoned_operations<B: Open>(options: &str) {
    let mut roomy: B = agrees(&profiled(options));
    let limit = 3 * count(&mut roomy, Counter::PeakLiveNodes) / 2;
    for config in [config, profiled].map(|make| make(&format!("{options},nodes={limit}"))) {
        assert!(count(&mut agrees::<B>(&config), Counter::GcRuns) > 3);
    }
    let mut sifted: B = agrees_reordering(&profiled(options), Some(ReorderMethod::Sift));
    assert!(count(&mut sifted, Counter::Reorderings) > 0);
}

#[test]
fn dfs() {
    survives_abandoned_operations::<Dfs>("");
    agrees::<Dfs>(&profiled("kernel=nand,complement=off,gc=30%"));
    assert!(count(&mut agrees::<Dfs>(&config("gc=30%")), Counter::GcRuns) > 3);
}

#[test]
fn bfs() {
    survives_abandoned_operations::<Bfs>("");
    survives_abandoned_operations::<Bfs>("narrow=0,threshold=3000");
    survives_abandoned_operations::<Bfs>("threads=2,grain=64");
    survives_abandoned_operations::<Bfs>("threads=3,grain=16,avx512=off");
}

/// Where the processor lacks them, both runs take the plain loops.
#[test]
fn vector_instructions_change_no_counter() {
    for options in [
        "",
        "narrow=0",
        "narrow=0,threshold=3000,gc=always",
        "narrow=0,cache=512",
    ] {
        let [best, plain] = ["", "avx512=off"].map(|choice| {
            let counters = agrees::<Bfs>(&config(&format!("{options},{choice}"))).counters();
            let counts = Counter::ALL
                .iter()
                .map(|&counter| (counter, counters.count(counter)));
            (
                Vec::from_iter(counts),
                counters.get(Counter::NodesVisitedPerAccess),
            )
        });
        assert_eq!(best, plain, "{options}");
    }
}

#[test]
fn the_threshold_bounds_operator_nodes() {
    let mut pure: Bfs = agrees(&config("narrow=0"));
    assert_eq!(count(&mut pure, Counter::ContextSwitches), 0);
    assert!(count(&mut pure, Counter::PeakOperatorNodes) > 2000);
    for threshold in [64, 500, 2000] {
        let mut partial: Bfs = agrees(&config(&format!("narrow=0,threshold={threshold}")));
        assert!(count(&mut partial, Counter::ContextSwitches) > 0);
        assert!((1..=threshold).contains(&count(&mut partial, Counter::PeakOperatorNodes)));
    }
    assert_eq!(
        count(
            &mut agrees::<Bfs>(&config("threshold=1")),
            Counter::QueueVisits
        ),
        0
    );
}

#[test]
fn parallel() {
    survives_abandoned_operations::<Parallel>("threads=3");
}

#[test]
fn parallel_with_more_threads_than_cores() {
    let threads = 4 * std::thread::available_parallelism().unwrap().get();
    let mut stolen = 0;
    for options in ["", "gc=always", "cache=4096", "cache=50%"] {
        let mut b: Parallel = agrees(&config(&format!("threads={threads},{options}")));
        stolen += count(&mut b, Counter::TasksStolen);
    }
    assert!(stolen > 0);
}
