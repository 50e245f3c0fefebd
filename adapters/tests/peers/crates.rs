use bddtrace_adapters::{LibBdd, Oxidd};

use super::*;
use Operation::*;

fn small() -> Config {
    Config::default().with("cache", "2^12")
}

#[test]
fn oxidd_conforms() {
    let skipped = ["order/methods", "order/automatic", "order/growth"];
    assert_eq!(conform::<Oxidd>(&small()), skipped);
    let hard = small().with("threads", 2).with("gc", 1);
    assert_eq!(conform::<Oxidd>(&hard), skipped);
}

#[test]
fn oxidd_emulates_only_what_it_lacks() {
    let lacks = [Nary, Restrict, Constrain, Support, Implies];
    assert_eq!(emulated::<Oxidd>(&small(), Convention::Complement), lacks);
}

#[test]
fn oxidd_survives_its_limits() {
    survives::<Oxidd>(&small().with("nodes", 20_000), Error::NodeLimit);
    survives::<Oxidd>(&with_memory(small(), 8 << 20), Error::Memory);
}

#[test]
fn oxidd_collects() {
    collects::<Oxidd>(&small().with("gc", "2^17"));
}

#[test]
fn oxidd_reuses_a_full_table_and_reports_no_figure_it_has_not_seen() {
    for slots in [40_000, 200_000] {
        let mut b = Oxidd::open(&small().with("nodes", slots)).unwrap();
        b.add_variables(120).unwrap();
        for first in 0..90 {
            let garbage = equality(&mut b, first, 12).unwrap();
            b.release(garbage);
        }
        let counters = b.counters();
        assert!(counters.count(Counter::GcRuns) > Some(2));
        assert!(
            counters
                .count(Counter::NodesCreated)
                .is_none_or(|n| n > 90 << 13)
        );
    }
}

#[test]
fn libbdd_conforms() {
    assert_eq!(conform::<LibBdd>(&Config::default()).len(), 5);
}

#[test]
fn libbdd_emulates_only_what_it_lacks() {
    let lacks = [Nary, Restrict, Constrain, VectorCompose];
    assert_eq!(
        emulated::<LibBdd>(&Config::default(), Convention::Plain),
        lacks
    );
}

#[test]
fn libbdd_survives_its_limits() {
    survives::<LibBdd>(&with_memory(Config::default(), 1 << 20), Error::Memory);
    let mut b = LibBdd::open(&Config::default()).unwrap();
    assert!(
        b.add_variables(1 << 16)
            .unwrap_err()
            .to_string()
            .contains("at most 65533")
    );
    b.add_variables(65_533).unwrap();
    let last = b.variable(Var::new(65_532)).unwrap();
    assert_eq!(b.sat_count(&last).unwrap().bits(), 65_533);
    assert_eq!(b.counters().count(Counter::LiveNodes), Some(1));
    b.release(last);
    assert_eq!(b.counters().count(Counter::LiveNodes), Some(0));
}

#[test]
fn stray_handles_are_refused() {
    for first_stays_open in [false, true] {
        handles::refuses_strays::<Oxidd>(&small(), first_stays_open);
        handles::refuses_strays::<LibBdd>(&Config::default(), first_stays_open);
    }
}

#[test]
fn oxidd_warns_of_sizes_that_it_changes() {
    assert_eq!(
        warned(&Oxidd::open(&small().with("nodes", "64K")).unwrap()),
        [""; 0]
    );
    let odd = Config::default().with("cache", 3000).with("nodes", "1M");
    let b = Oxidd::open(&with_memory(odd, 4096 * 20 + 2000 * 38)).unwrap();
    assert_eq!(
        warned(&b),
        ["cache=3000 became 4096", "nodes=1M became 2000"]
    );
}
