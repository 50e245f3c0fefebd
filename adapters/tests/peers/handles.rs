//! A handle of another manager, open or closed, must stop at the adapter.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bddtrace_ddi::{NaryOp, Renaming};

use super::*;

/// A call with a stray handle and one of the manager's own.
type Call<B> = fn(&mut B, &<B as Backend>::Bdd, &<B as Backend>::Bdd);

const X: Var = Var::new(0);

/// Each method that borrows handles, with the stray one in each place.
fn calls<B: Backend>() -> Vec<Call<B>> {
    vec![
        |b, stray, _| drop(b.duplicate(stray)),
        |b, stray, own| drop(b.ite(stray, own, own)),
        |b, stray, own| drop(b.ite(own, stray, own)),
        |b, stray, own| drop(b.ite(own, own, stray)),
        |b, stray, _| drop(b.node(stray)),
        |b, stray, _| _ = b.key(stray),
        |b, stray, _| drop(b.not(stray)),
        |b, stray, own| drop(b.apply(BinaryOp::And, stray, own)),
        |b, stray, own| drop(b.apply(BinaryOp::Xor, own, stray)),
        |b, stray, _| drop(b.apply(BinaryOp::Or, stray, stray)),
        |b, stray, own| drop(b.nary(NaryOp::And, &[own, own, stray])),
        |b, stray, own| drop(b.exists(stray, own)),
        |b, stray, own| drop(b.exists(own, stray)),
        |b, stray, own| drop(b.forall(stray, own)),
        |b, stray, own| drop(b.forall(own, stray)),
        |b, stray, own| drop(b.rel_prod(stray, own, own)),
        |b, stray, own| drop(b.rel_prod(own, stray, own)),
        |b, stray, own| drop(b.rel_prod(own, own, stray)),
        |b, stray, own| drop(b.cofactor(stray, own)),
        |b, stray, own| drop(b.cofactor(own, stray)),
        |b, stray, own| drop(b.restrict(stray, own)),
        |b, stray, own| drop(b.restrict(own, stray)),
        |b, stray, own| drop(b.constrain(stray, own)),
        |b, stray, own| drop(b.constrain(own, stray)),
        |b, stray, _| drop(b.rename(stray, &Renaming::new([(X, Var::new(1))]).unwrap())),
        |b, stray, own| drop(b.compose(stray, X, own)),
        |b, stray, own| drop(b.compose(own, X, stray)),
        |b, stray, own| drop(b.vector_compose(stray, &[(X, own)])),
        |b, stray, own| drop(b.vector_compose(own, &[(X, stray)])),
        |b, stray, _| drop(b.support(stray)),
        |b, stray, own| drop(b.equal(stray, own)),
        |b, stray, own| drop(b.equal(own, stray)),
        |b, stray, own| drop(b.implies(stray, own)),
        |b, stray, own| drop(b.implies(own, stray)),
        |b, stray, _| drop(b.size(stray, Convention::Plain)),
        |b, stray, _| drop(b.size(stray, Convention::Complement)),
        |b, stray, _| drop(b.sat_count(stray)),
        |b, stray, _| drop(b.one_sat(stray)),
        |b, stray, own| drop(b.snapshot(&[own, stray])),
    ]
}

fn is_refused(call: impl FnOnce()) -> bool {
    let panic = catch_unwind(AssertUnwindSafe(call)).err();
    panic
        .is_some_and(|panic| panic.downcast_ref() == Some(&"the handle belongs to another manager"))
}

/// The stray handle is of a variable that the second manager lacks, and has passed as a cube.
pub fn refuses_strays<B: Open>(config: &Config, first_stays_open: bool) {
    let mut first = B::open(config).unwrap();
    first.add_variables(5000).unwrap();
    let stray = first.variable(Var::new(4999)).unwrap();
    first.exists(&stray, &stray).unwrap();
    let _first = first_stays_open.then_some(first);

    let mut b = B::open(config).unwrap();
    b.add_variables(2).unwrap();
    let own = b.variable(X).unwrap();
    for (number, call) in calls::<B>().into_iter().enumerate() {
        assert!(is_refused(|| call(&mut b, &stray, &own)), "call {number}");
    }
    assert!(is_refused(|| b.release(stray)));
    for unknown in [2, 4999, u32::MAX] {
        assert!(b.level(Var::new(unknown)) >= 2);
    }
    assert_eq!(b.sat_count(&own), Ok(2u8.into()));
}
