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

#[test]
#[ignore = "needs CUDD"]
fn the_cache_keeps_to_its_options_or_says_why_not() {
    for (options, start, most, warning) in [
        (&[("max-cache", "2^10")][..], 1 << 10, 1 << 10, None),
        (&[("cache", "128"), ("max-cache", "256")], 128, 256, None),
        (
            &[("max-cache", "1000")],
            512,
            512,
            Some("max-cache=1000 became 512"),
        ),
        (
            &[("max-cache", "2")],
            128,
            128,
            Some("max-cache=2 became 128"),
        ),
        (
            &[("cache", "8K"), ("max-cache", "4K")],
            4096,
            4096,
            Some("cache=8K became 4096"),
        ),
    ] {
        let eager = Config::default().with("min-hit", 0);
        let config = options
            .iter()
            .fold(eager, |config, (key, value)| config.with(key, value));
        let mut b = Cudd::open(&config).unwrap();
        assert_eq!(b.settings()["cache"], start.to_string());
        assert_eq!(b.settings()["max-cache"], most.to_string());
        b.add_variables(24).unwrap();
        equality(&mut b, 0, 12).unwrap();
        assert_eq!(b.counters().count(Counter::CacheEntries), Some(most));
        assert_eq!(warned(&b), Vec::from_iter(warning));
    }
}
