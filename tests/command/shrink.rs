//! `shrink`, on a plug-in with planted faults.

use serde_json::Value;

use crate::desk::{Desk, corpus};

/// Shrinks to `out.trace`, which must fail with `status` on the backend and pass on another.
fn shrink(desk: &Desk, arguments: &str, fault: &str, status: i32) -> Value {
    let backend = format!("--backend plugin:lib=./faulty.so,args={fault}");
    let exit = i32::from(arguments.contains("--differential"));
    let account = desk.json(exit, &format!("shrink {arguments} {backend} -o out.trace"));
    assert_eq!(
        desk.json(status, &format!("replay out.trace --check {backend}"))["message"],
        account["message"]
    );
    desk.run(0, "replay out.trace --check --backend oxidd");
    assert_eq!(
        desk.json(0, "info out.trace")["operations"],
        account["operations"]
    );
    assert_eq!(account["minimal"], true);
    account
}

#[test]
fn a_wrong_answer_and_a_crash_shrink_to_what_they_need() {
    let desk = Desk::with_faulty_plug_in();
    desk.run(0, "generate milner 4 -o big.bdt");
    for (fault, status, most) in [("wrong#6", 1, 8), ("crash#6", 4, 8), ("crash@5", 4, 5)] {
        let account = shrink(&desk, "big.bdt", fault, status);
        assert!(account["operations_before"].as_u64() > Some(200));
        assert!(
            account["operations"].as_u64() <= Some(most),
            "{}",
            desk.read("out.trace")
        );
    }
}

#[test]
fn differential_testing_finds_a_fault_again_by_its_seed() {
    let desk = Desk::with_faulty_plug_in();
    let found = shrink(&desk, "--differential --calls 100", "wrong#4", 1);
    let trace = desk.read("out.trace");
    let again = shrink(
        &desk,
        &format!("--differential --calls 100 --seed {}", found["seed"]),
        "wrong#4",
        1,
    );
    assert_eq!(
        (&again["rounds"], desk.read("out.trace")),
        (&1.into(), trace)
    );
}

#[test]
fn a_sound_backend_gives_nothing_to_shrink() {
    let desk = Desk::new();
    let account = desk.json(
        0,
        "shrink --differential --with-reordering --rounds 5 --backend more -o out.trace",
    );
    assert_eq!(
        (&account["status"], &account["rounds"]),
        (&"ok".into(), &5.into())
    );
    assert!(
        desk.run(2, "shrink small.trace --backend bfs -o out.trace")
            .1
            .contains("bfs agrees with oxidd")
    );
    assert!(
        desk.run(2, "shrink small.trace --backend bfs -o small.trace")
            .1
            .contains("would overwrite")
    );
    assert!(!desk.path("out.trace").exists());
}

#[test]
#[ignore = "needs the corpus"]
fn guidance_shrinks_to_under_30_operations() {
    let desk = Desk::with_faulty_plug_in();
    std::fs::copy(
        corpus().join("traces/smv/guidance.trace"),
        desk.path("guidance.trace"),
    )
    .unwrap();
    let account = shrink(&desk, "guidance.trace", "wrong#20", 1);
    assert!(
        account["operations"].as_u64() < Some(30),
        "{}",
        desk.read("out.trace")
    );
}
