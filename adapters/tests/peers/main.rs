//! Every adapter against the conformance suite, and at its limits.

mod buddy;
mod crates;
mod cudd;
mod handles;
mod plugin;
mod sylvan;

use bddtrace_ddi::conformance::{self, Options, Verdict};
use bddtrace_ddi::{
    Backend, BinaryOp, Config, Convention, Counter, Error, Open, Operation, Result, Var,
};

/// Runs the whole suite, and returns the names of the cases that it skipped.
fn conform<B: Open>(config: &Config) -> Vec<&'static str> {
    let report = conformance::run(|| B::open(config), &Options::default());
    report.assert_passed();
    let skipped = report
        .cases
        .iter()
        .filter(|case| case.verdict != Verdict::Passed);
    skipped.map(|case| case.name).collect()
}

fn with_memory(mut config: Config, bytes: u64) -> Config {
    config.memory = bytes;
    config
}

/// Whether word `first` equals the word `bits` variables further down: about 3 × 2^bits nodes.
fn equality<B: Backend>(b: &mut B, first: u32, bits: u32) -> Result<B::Bdd> {
    let mut all = b.constant(true);
    for i in first..first + bits {
        let (x, y) = (b.variable(Var::new(i))?, b.variable(Var::new(i + bits))?);
        let same = b.apply(BinaryOp::Xnor, &x, &y);
        let next = same.and_then(|same| {
            let next = b.apply(BinaryOp::And, &all, &same);
            b.release(same);
            next
        });
        for f in [x, y, all] {
            b.release(f);
        }
        all = next?;
    }
    Ok(all)
}

/// Overflows the backend, which must then still have its functions and make new ones.
fn survives<B: Open>(config: &Config, expected: Error) {
    let mut b = B::open(config).unwrap();
    b.add_variables(40).unwrap();
    let before = equality(&mut b, 0, 5).unwrap();
    assert_eq!(equality(&mut b, 0, 20).err(), Some(expected));
    assert_eq!(b.sat_count(&before), Ok((1u64 << 35).into()));
    let after = equality(&mut b, 10, 6).unwrap();
    assert_eq!(b.sat_count(&after), Ok((1u64 << 34).into()));
}

/// Makes much garbage in a small table; the counters must show it and add up.
fn collects<B: Open>(config: &Config) {
    let mut b = B::open(config).unwrap();
    b.add_variables(120).unwrap();
    for first in 0..90 {
        let garbage = equality(&mut b, first, 12).unwrap();
        assert_eq!(b.sat_count(&garbage), Ok((1u128 << 108).into()));
        b.release(garbage);
    }
    let counters = b.counters();
    let count = |counter| counters.count(counter).unwrap();
    let (created, freed) = (count(Counter::NodesCreated), count(Counter::NodesFreed));
    assert!(
        count(Counter::GcRuns) > 0 && created > 90 << 13,
        "{counters:?}"
    );
    assert!(
        (created - freed..created).contains(&count(Counter::PeakNodes)),
        "{counters:?}"
    );
    assert_eq!(counters.get(Counter::SubOperations), None);
}

/// Sifting must shrink the equality of two words, and keep a group together meanwhile.
fn sifts<B: Open>(config: &Config, automatic: bool) {
    use bddtrace_ddi::ReorderMethod::Sift;
    let mut b = B::open(config).unwrap();
    b.set_auto_reorder(automatic.then_some(Sift)).unwrap();
    b.add_variables(20).unwrap();
    b.add_variables(8).unwrap();
    let group = [0, 1].map(Var::new);
    b.group(&group).unwrap();
    let f = equality(&mut b, 0, 14).unwrap();
    if !automatic {
        b.reorder(Sift).unwrap();
    }
    assert!(b.size(&f, Convention::Plain).unwrap() < 5000);
    assert_eq!(b.level(group[0]).abs_diff(b.level(group[1])), 1);
    assert!(!b.emulated().contains(Operation::Group));
    assert!(b.counters().count(Counter::Reorderings) >= Some(1));
}

/// The operations that the backend emulates anywhere in a set of calls of every kind.
fn emulated<B: Open>(config: &Config, native: Convention) -> Vec<Operation> {
    use bddtrace_ddi::{NaryOp, Renaming};
    let mut b = B::open(config).unwrap();
    b.add_variables(8).unwrap();
    let (f, g) = (
        equality(&mut b, 0, 2).unwrap(),
        equality(&mut b, 1, 2).unwrap(),
    );
    let (var, x) = (Var::new(0), b.variable(Var::new(0)).unwrap());
    let shift = Renaming::new([(Var::new(3), Var::new(7))]).unwrap();
    let results = [
        b.not(&f),
        b.nary(NaryOp::And, &[&f, &g, &x]),
        b.exists(&x, &f),
        b.forall(&x, &f),
        b.rel_prod(&x, &f, &g),
        b.cofactor(&f, &x),
        b.restrict(&f, &g),
        b.constrain(&f, &g),
        b.rename(&f, &shift),
        b.compose(&f, var, &g),
        b.vector_compose(&f, &[(var, &g)]),
        b.support(&f),
        b.one_sat(&f),
    ];
    assert!(results.iter().all(Result::is_ok));
    b.implies(&f, &g).unwrap();
    b.sat_count(&f).unwrap();
    b.size(&f, native).unwrap();
    b.emulated().iter().collect()
}

/// The backend's warnings, each without its explanation.
fn warned(b: &impl Backend) -> Vec<String> {
    let first_part = |text: String| text.split(':').next().unwrap().to_owned();
    b.warnings().into_iter().map(first_part).collect()
}
