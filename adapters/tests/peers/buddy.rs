use std::sync::{Mutex, MutexGuard, PoisonError};

use bddtrace_adapters::Buddy;
use bddtrace_ddi::ReorderMethod;

use super::*;

/// A turn with the one BuDDy of the process, and tables small enough to fill.
fn turn() -> (MutexGuard<'static, ()>, Config) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    (turn, Config::default().with("initial", 512))
}

#[test]
#[ignore = "needs BuDDy"]
fn conforms() {
    let (_turn, small) = turn();
    assert_eq!(Buddy::version(&small).unwrap(), "2.4");
    assert_eq!(conform::<Buddy>(&small), [""; 0]);
    let lacks = [Operation::Nary, Operation::Implies, Operation::SatCount];
    assert_eq!(emulated::<Buddy>(&small, Convention::Plain), lacks);
}

#[test]
#[ignore = "needs BuDDy"]
fn survives_its_limits() {
    let (_turn, small) = turn();
    for nodes in [16_384, 20_000, 20_011] {
        survives::<Buddy>(&small.clone().with("nodes", nodes), Error::NodeLimit);
    }
    survives::<Buddy>(&with_memory(Config::default(), 4 << 20), Error::Memory);
}

#[test]
#[ignore = "needs BuDDy"]
fn collects_and_sifts() {
    let (_turn, small) = turn();
    collects::<Buddy>(&small);
    sifts::<Buddy>(&small, false);
    sifts::<Buddy>(&small, true);
}

#[test]
#[ignore = "needs BuDDy"]
fn a_second_one_is_refused() {
    let (_turn, small) = turn();
    let first = Buddy::open(&small).unwrap();
    assert!(
        Buddy::open(&small)
            .err()
            .unwrap()
            .to_string()
            .contains("only one")
    );
    drop(first);
    assert!(Buddy::open(&small).is_ok());
}

#[test]
#[ignore = "needs BuDDy"]
fn it_does_not_pretend_to_sift_an_imposed_order() {
    let (_turn, small) = turn();
    let mut b = Buddy::open(&small).unwrap();
    b.add_variables(2).unwrap();
    b.set_order(&[1, 0].map(Var::new)).unwrap();
    assert_eq!(
        b.reorder(ReorderMethod::Sift),
        Err(Error::Unsupported(Operation::Reorder))
    );
}

/// The last variable becomes a function as deep as the first: one full recursion inside another.
#[test]
#[ignore = "needs BuDDy"]
fn a_deep_composition_stays_within_the_stack() {
    const N: u32 = 400;
    let (_turn, small) = turn();
    let mut b = Buddy::open(&small).unwrap();
    b.add_variables(N).unwrap();
    let cube = |b: &mut Buddy, n| {
        bddtrace_ddi::fallback::cube(b, (0..n).map(|v| (Var::new(v), true))).unwrap()
    };
    let (all, most) = (cube(&mut b, N), cube(&mut b, N - 2));
    let composed = b
        .vector_compose(&all, &[(Var::new(N - 2), &most), (Var::new(N - 1), &all)])
        .unwrap();
    assert_eq!(b.equal(&composed, &all), Ok(true));
}

/// In some arrangements of its table BuDDy overlooks that two variables interact, guard or no guard.
#[test]
#[ignore = "needs BuDDy"]
fn a_reordering_that_goes_wrong_is_an_error_and_not_a_wrong_result() {
    let (_turn, small) = turn();
    let options = Options::default().only("order/random").effort(12);
    let report = conformance::run(|| Buddy::open(&small), &options);
    let caught = report.to_string().contains("has corrupted its diagrams");
    assert!(report.passed() || caught, "{report}");
}

#[test]
#[ignore = "needs BuDDy"]
fn stray_handles_are_refused() {
    let (_turn, small) = turn();
    handles::refuses_strays::<Buddy>(&small, false);
}

#[test]
#[ignore = "needs BuDDy"]
fn it_sifts_at_its_defaults_or_says_why_not() {
    let (_turn, small) = turn();
    sifts::<Buddy>(&Config::default(), true);

    let mut b = Buddy::open(&Config::default()).unwrap();
    let before = b.constant(true);
    b.set_auto_reorder(Some(ReorderMethod::Sift)).unwrap();
    assert_eq!(b.settings()["initial"], "4099");
    assert_eq!(
        (b.sat_count(&before), b.warnings()),
        (Ok(1u8.into()), vec![])
    );
    drop(b);

    let hemmed_in = small.with("nodes", "16K").with("increase", "16K");
    for (config, words) in [
        (Config::default(), "never started"),
        (hemmed_in, "does not sift"),
    ] {
        let mut b = Buddy::open(&config).unwrap();
        b.add_variables(20).unwrap();
        b.set_auto_reorder(Some(ReorderMethod::Sift)).unwrap();
        equality(&mut b, 0, 10).unwrap();
        assert!(b.warnings()[0].contains(words), "{:?}", b.warnings());
    }
}

#[test]
#[ignore = "needs BuDDy"]
fn sizes_that_the_budget_cuts_get_a_warning() {
    let (_turn, small) = turn();
    assert_eq!(
        warned(&Buddy::open(&small.with("nodes", "64K")).unwrap()),
        [""; 0]
    );
    let large = Config::default().with("initial", "1M").with("nodes", "2M");
    let b = Buddy::open(&with_memory(large, 56_000)).unwrap();
    assert_eq!(warned(&b), ["initial=1M became 991", "nodes=2M became 997"]);
}
