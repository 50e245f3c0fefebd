//! A handle of another manager, open or closed, is refused and harms nothing.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bddtrace_ddi::{Backend, BinaryOp, Convention, NaryOp, Open, Renaming, Var};
use bddtrace_engines::complete::Complete;
use bddtrace_engines::more::More;
use bddtrace_engines::{Bfs, Dfs, Parallel};

use crate::{config, open};

/// Every function on the way to the parity of all variables. The first is a variable.
fn parities<B: Backend>(b: &mut B) -> Vec<B::Bdd> {
    let mut sums = vec![b.variable(Var::new(0)).unwrap()];
    for var in (1..b.variable_count()).map(Var::new) {
        let x = b.variable(var).unwrap();
        let sum = b.apply(BinaryOp::Xor, sums.last().unwrap(), &x).unwrap();
        b.release(x);
        sums.push(sum);
    }
    sums
}

/// A call on a variable `x` of the manager and a foreign `f`.
type Call<B> = fn(&mut B, &<B as Backend>::Bdd, &<B as Backend>::Bdd);

/// The foreign handle in each place of each method that borrows one.
fn calls<B: Backend>() -> Vec<Call<B>> {
    const TOP: Var = Var::new(0);
    vec![
        |b, _, f| _ = b.duplicate(f),
        |b, _, f| _ = b.node(f),
        |b, _, f| _ = b.key(f),
        |b, _, f| _ = b.not(f),
        |b, x, f| _ = b.ite(f, x, x),
        |b, x, f| _ = b.ite(x, f, x),
        |b, x, f| _ = b.ite(x, x, f),
        |b, x, f| _ = b.apply(BinaryOp::And, x, f),
        |b, x, f| _ = b.apply(BinaryOp::Xor, f, x),
        |b, x, f| _ = b.nary(NaryOp::Or, &[x, x, f]),
        |b, x, f| _ = b.exists(x, f),
        |b, x, f| _ = b.exists(f, x),
        |b, x, f| _ = b.forall(x, f),
        |b, x, f| _ = b.forall(f, x),
        |b, x, f| _ = b.rel_prod(f, x, x),
        |b, x, f| _ = b.rel_prod(x, x, f),
        |b, x, f| _ = b.cofactor(f, x),
        |b, x, f| _ = b.cofactor(x, f),
        |b, x, f| _ = b.restrict(x, f),
        |b, x, f| _ = b.constrain(f, x),
        |b, _, f| _ = b.rename(f, &Renaming::new([(TOP, Var::new(1))]).unwrap()),
        |b, x, f| _ = b.compose(f, TOP, x),
        |b, x, f| _ = b.compose(x, TOP, f),
        |b, x, f| _ = b.vector_compose(x, &[(TOP, f)]),
        |b, _, f| _ = b.support(f),
        |b, x, f| _ = b.equal(x, f),
        |b, x, f| _ = b.implies(x, f),
        |b, _, f| _ = b.size(f, Convention::Plain),
        |b, _, f| _ = b.sat_count(f),
        |b, _, f| _ = b.one_sat(f),
        |b, x, f| _ = b.snapshot(&[x, f]),
    ]
}

#[track_caller]
fn is_refused(call: impl FnOnce()) {
    let panic = catch_unwind(AssertUnwindSafe(call)).expect_err("the handle was taken");
    assert_eq!(
        panic.downcast_ref(),
        Some(&"the handle belongs to another manager")
    );
}

fn refuses_foreign_handles<B: Open>(options: &str) {
    let mut b: B = open(&config(options), 4);
    let own = parities(&mut b);
    let fingerprints = |b: &mut B, roots: &[B::Bdd]| {
        let roots: Vec<_> = roots.iter().collect();
        b.snapshot(&roots).unwrap().fingerprints()
    };
    let before = fingerprints(&mut b, &own);
    for is_closed in [false, true] {
        let mut other: B = open(&config(options), 300);
        let mut foreign = parities(&mut other);
        let _kept = (!is_closed).then_some(other);
        // The last names a place that this manager does not have, and the first one that it uses.
        for f in [foreign.pop().unwrap(), foreign.swap_remove(0)] {
            for call in calls::<B>() {
                is_refused(|| call(&mut b, &own[0], &f));
            }
            is_refused(|| b.release(f));
        }
    }
    let again = parities(&mut b);
    assert_eq!(fingerprints(&mut b, &own), before);
    assert_eq!(fingerprints(&mut b, &again), before);
}

#[test]
fn a_foreign_or_stale_handle_is_refused_and_the_manager_goes_on() {
    refuses_foreign_handles::<Dfs>("");
    refuses_foreign_handles::<Dfs>("gc=always,collector=count,cache=64");
    refuses_foreign_handles::<Bfs>("narrow=0");
    refuses_foreign_handles::<Parallel>("threads=2");
    refuses_foreign_handles::<Complete>("gc=on");
    refuses_foreign_handles::<More>("");
}
