use bddtrace_adapters::Cudd;

use super::*;

fn small() -> Config {
    Config::default().with("cache", "2^12")
}

#[test]
fn a_missing_library_says_how_to_get_it() {
    let error = Cudd::version(&Config::default().with("lib", "/no/such/libcudd.so")).unwrap_err();
    let text = error.to_string();
    assert!(
        text.contains("/no/such/libcudd.so") && text.contains("--enable-shared"),
        "{text}"
    );
}

#[test]
#[ignore = "needs CUDD"]
fn conforms() {
    assert_eq!(Cudd::version(&small()).unwrap(), "3.0.0");
    assert_eq!(conform::<Cudd>(&small()), [""; 0]);
    assert_eq!(
        emulated::<Cudd>(&small(), Convention::Complement),
        [Operation::Nary]
    );
}

#[test]
#[ignore = "needs CUDD"]
fn survives_its_limits() {
    survives::<Cudd>(&small().with("nodes", 20_000), Error::NodeLimit);
    survives::<Cudd>(&with_memory(small(), 8 << 20), Error::Memory);
    let mut b = Cudd::open(&with_memory(small(), 8 << 20)).unwrap();
    assert_eq!(b.add_variables(1 << 20), Err(Error::Memory));
}

#[test]
#[ignore = "needs CUDD"]
fn collects_and_sifts() {
    collects::<Cudd>(&small());
    sifts::<Cudd>(&small(), false);
    sifts::<Cudd>(&small(), true);
}

#[test]
#[ignore = "needs CUDD"]
fn node_counts_are_exact_and_of_inner_nodes() {
    let mut b = Cudd::open(&small()).unwrap();
    b.add_variables(3).unwrap();
    let [x, y] = [0, 1].map(|v| b.variable(Var::new(v)).unwrap());
    let _both = b.apply(BinaryOp::And, &x, &y).unwrap();
    let either = b.apply(BinaryOp::Or, &x, &y).unwrap();
    b.release(either);
    b.release(x);
    let counters = b.counters();
    let counts = [
        Counter::NodesCreated,
        Counter::PeakNodes,
        Counter::PeakLiveNodes,
        Counter::LiveNodes,
    ];
    assert_eq!(counts.map(|c| counters.count(c)), [5, 5, 5, 2].map(Some));
}

#[test]
#[ignore = "needs CUDD"]
fn stray_handles_are_refused() {
    for first_stays_open in [false, true] {
        handles::refuses_strays::<Cudd>(&small(), first_stays_open);
    }
}
