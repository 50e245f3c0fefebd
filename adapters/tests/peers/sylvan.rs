use std::sync::{Mutex, MutexGuard, PoisonError};

use bddtrace_adapters::Sylvan;

use super::*;

/// A turn with the one Sylvan of the process, and tables that are often collected.
fn turn() -> (MutexGuard<'static, ()>, Config) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    (turn, Config::default().with("initial", 4096))
}

#[test]
fn a_missing_or_wrong_library_says_how_to_get_one() {
    for (library, cause) in [
        ("/no/such/libsylvan.so", "/no/such/libsylvan.so"),
        ("libm.so.6", "libm.so.6 has no sylvan_set_sizes"),
    ] {
        let config = Config::default().with("lib", library);
        let text = Sylvan::open(&config).err().unwrap().to_string();
        assert!(text.contains(cause) && text.contains("stormpy"), "{text}");
    }
}

#[test]
#[ignore = "needs Sylvan"]
fn conforms() {
    let (_turn, small) = turn();
    assert_eq!(conform::<Sylvan>(&small).len(), 5);
    let mut lacks = emulated::<Sylvan>(&small, Convention::Complement);
    let is_recent = Sylvan::version(&small).unwrap() == "1.9 or later";
    assert_eq!(lacks.contains(&Operation::Implies), !is_recent);
    lacks.retain(|&operation| operation != Operation::Implies);
    assert_eq!(lacks, [Operation::Nary, Operation::SatCount]);
}

#[test]
#[ignore = "needs Sylvan"]
fn collects_and_counts() {
    let (_turn, small) = turn();
    collects::<Sylvan>(&small);
    let mut b = Sylvan::open(&small).unwrap();
    b.add_variables(3).unwrap();
    let [x, y] = [0, 1].map(|v| b.variable(Var::new(v)).unwrap());
    b.apply(BinaryOp::And, &x, &y).unwrap();
    let counters = b.counters();
    let counts = [
        Counter::NodesCreated,
        Counter::TableEntries,
        Counter::CacheEntries,
    ];
    assert_eq!(counts.map(|c| counters.count(c)), [3, 4096, 2048].map(Some));
}

/// The first collections come while a long map is being put together.
#[test]
#[ignore = "needs Sylvan"]
fn a_renaming_survives_collections() {
    const N: u32 = 3000;
    let (_turn, small) = turn();
    let mut b = Sylvan::open(&small.with("nodes", "2^15")).unwrap();
    b.add_variables(2 * N).unwrap();
    let shift = (0..N).map(|i| (Var::new(i), Var::new(N + i)));
    let shift = bddtrace_ddi::Renaming::new(shift).unwrap();
    for first in (0..N - 20).step_by(97) {
        let f = equality(&mut b, first, 9).unwrap();
        let renamed = b.rename(&f, &shift).unwrap();
        let expected = equality(&mut b, N + first, 9).unwrap();
        assert_eq!(b.equal(&renamed, &expected), Ok(true));
        [f, renamed, expected]
            .into_iter()
            .for_each(|f| b.release(f));
    }
    assert!(b.counters().count(Counter::GcRuns) > Some(4));
}

#[test]
#[ignore = "needs Sylvan"]
fn a_full_table_is_an_error_and_leaves_the_functions_and_counters() {
    let (_turn, small) = turn();
    let two = Config::default().with("threads", 2).with("initial", "2^19");
    for (config, expected, slots) in [
        (
            small.clone().with("nodes", "2^14"),
            Error::NodeLimit,
            1 << 14,
        ),
        (with_memory(small, 8 << 20), Error::Memory, 1 << 17),
        (with_memory(two, 32 << 20), Error::Memory, 1 << 19),
    ] {
        for is_hosted in [false, true] {
            let mut b = Sylvan::open(&config).unwrap();
            b.add_variables(40).unwrap();
            let before = equality(&mut b, 0, 5).unwrap();
            let overflow = |b: &mut Sylvan| equality(b, 0, 20).err();
            let error = if is_hosted {
                b.host(overflow)
            } else {
                overflow(&mut b)
            };
            assert_eq!(error.as_ref(), Some(&expected));
            assert_eq!(b.sat_count(&before), Ok((1u64 << 35).into()));
            assert_eq!(b.ite(&before, &before, &before).err(), error);
            let peak = b.counters().count(Counter::PeakNodes).unwrap();
            assert!((slots / 32 * 31..slots).contains(&peak), "{peak}");
        }
    }
}

#[test]
#[ignore = "needs Sylvan"]
fn what_would_end_the_process_is_refused() {
    let (_turn, small) = turn();
    let mut first = Sylvan::open(&small.clone().with("deque", 1024)).unwrap();
    let second = Sylvan::open(&small).err().unwrap().to_string();
    assert!(second.contains("only one"), "{second}");
    let too_many = first.add_variables(257).unwrap_err().to_string();
    assert!(too_many.contains("deque=2048"), "{too_many}");
    drop(first);
    handles::refuses_strays::<Sylvan>(&small, false);
}
