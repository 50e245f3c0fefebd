//! Memory and node limits, deep diagrams, and bad options.

use bddtrace_ddi::{BigUint, BinaryOp, Convention, Counter, Error, Open, OpenError, Renaming, Var};
use bddtrace_engines::{Bfs, Dfs, Parallel};

use crate::{config, consume, count, distant_pairs, open};

fn stops_and_goes_on<B: Open>() {
    let mut tight = config("");
    tight.memory = 4 << 20;
    for (config, error) in [
        (tight, Error::Memory),
        (config("nodes=5000"), Error::NodeLimit),
    ] {
        let mut b: B = open(&config, 48);
        let kept = distant_pairs(&mut b, 5).unwrap();
        assert_eq!(distant_pairs(&mut b, 24).err(), Some(error));
        assert!(count(&mut b, Counter::GcRuns) > 0);
        let again = distant_pairs(&mut b, 5).unwrap();
        assert!(b.equal(&kept, &again).unwrap());
        let larger = distant_pairs(&mut b, 9).unwrap();
        assert_eq!(b.size(&larger, Convention::Plain), Ok(1 << 10));
    }
}

#[test]
fn a_limit_is_an_error_that_loses_nothing() {
    stops_and_goes_on::<Dfs>();
    stops_and_goes_on::<Bfs>();
    stops_and_goes_on::<Parallel>();
}

fn long_chain<B: Open<Bdd: Send>>() {
    const N: u32 = 100_000;
    let mut b: B = open(&config(""), N + 1);
    let (all, any) = b.host(|b| {
        let [mut all, mut any] = [true, false].map(|value| b.constant(value));
        for var in (0..N).rev().map(Var::new) {
            let x = b.variable(var).unwrap();
            let copy = b.duplicate(&x);
            all = consume(b, BinaryOp::And, x, all).unwrap();
            any = consume(b, BinaryOp::Or, copy, any).unwrap();
        }
        (all, any)
    });
    let some = b.apply(BinaryOp::Xor, &all, &any).unwrap();
    let shift = Renaming::new((0..N).map(|v| (Var::new(v), Var::new(v + 1)))).unwrap();
    let shifted = b.rename(&some, &shift).unwrap();
    assert_eq!(
        b.sat_count(&shifted).unwrap(),
        ((BigUint::from(1u8) << N) - 2u8) * 2u8
    );
    let last = b.exists(&all, &shifted).unwrap();
    assert_eq!(b.size(&last, Convention::Plain), Ok(1));
}

#[test]
fn a_chain_of_100_000_variables_needs_no_large_stack() {
    long_chain::<Dfs>();
    long_chain::<Bfs>();
    long_chain::<Parallel>();
}

#[test]
fn options_that_cannot_be_met_are_refused() {
    for options in [
        "kernel=specialised,complement=off",
        "gc=30%,collector=mark",
        "cache=0",
        "nodes=0",
    ] {
        assert!(
            matches!(Dfs::open(&config(options)), Err(OpenError::BadValue { .. })),
            "{options}"
        );
    }
    assert!(matches!(
        Bfs::open(&config("narrow=0,race=always")),
        Err(OpenError::BadValue { .. })
    ));
    assert!(matches!(
        Bfs::open(&config("kernel=ite")),
        Err(OpenError::UnknownOption { .. })
    ));
    assert!(matches!(
        Dfs::open(&config("cache=2^32")),
        Err(OpenError::Memory)
    ));
}
