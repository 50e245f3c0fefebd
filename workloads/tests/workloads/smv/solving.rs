//! The options of the solver, and its paths.

use std::collections::BTreeMap;

use bddtrace_workloads::{
    Choice, Fact, Heuristic, Kind, Macros, Partitioning, Schedule, Solve, Traversal,
};

use super::random::{SPECS, model};
use super::{answers, path, solved, solved_by};

fn nth<C: Choice>(at: u64) -> C {
    C::ALL[at as usize % C::ALL.len()]
}

#[test]
fn no_option_changes_an_answer() {
    let (mut with_macros, mut with_steps) = (0, 0);
    for seed in 0..60 {
        let (text, mut solve) = (model(seed), Solve::usual(Kind::StateMachine));
        (solve.macros, solve.partitioning) = (Macros::None, Partitioning::Monolithic);
        let plain = answers(&solved_by(&text, &solve).unwrap());
        (solve.macros, solve.partitioning) = (nth(1 + seed % 2), nth::<Partitioning>(seed / 3));
        (solve.heuristic, solve.traversal) = (nth::<Heuristic>(seed), nth::<Traversal>(seed / 9));
        solve.schedule = nth::<Schedule>(seed / 2 % 5);
        solve.cluster_limit = [1, 30, 5000, 5000][seed as usize % 4];
        let facts = solved_by(&text, &solve).unwrap();
        assert_eq!(answers(&facts), plain, "{solve:?}\n{text}");
        with_macros += usize::from(facts.get("macro_bits") != Some(&Fact::Number(0)));
        with_steps += usize::from(facts.get("steps") != Some(&Fact::Number(1)));
    }
    assert!(
        with_macros > 10 && with_steps > 10,
        "{with_macros}, {with_steps}"
    );
}

/// A model that must follow the path, by a clock of its own, gets to its end.
#[test]
fn a_path_is_one_of_the_model_and_breaks_the_invariant() {
    let mut followed = 0;
    for seed in 0..60 {
        let (text, spec) = (model(seed), SPECS[0] + 1);
        let facts = solved(&text);
        let states = path(&facts, spec, "state", 0);
        let Some(last) = states.len().checked_sub(1) else {
            continue;
        };
        let mut script = format!("VAR t: 0..{last};\nINIT t = 0\nTRANS next(t) = t + 1\n");
        let mut values = BTreeMap::new();
        for (at, changes) in states.iter().enumerate() {
            values.extend(
                changes
                    .split(", ")
                    .filter_map(|change| change.split_once(" = ")),
            );
            for (name, value) in &values {
                script += &format!("INVAR t = {at} -> {name} = {value}\n");
            }
        }
        for (at, inputs) in path(&facts, spec, "input", 1).iter().enumerate() {
            for input in inputs.split(", ") {
                let process = input.strip_prefix("_process_selector_ = ");
                let input = process.map_or(input.to_owned(), |name| format!("{name}.running"));
                script += &format!("TRANS t = {at} -> {}\n", input.replace("main.", ""));
            }
        }
        let scripted = text.replacen("CONSTANTS", &(script + "CONSTANTS"), 1);
        let again = solved(&scripted);
        assert_eq!(
            path(&again, spec, "state", 0).len(),
            states.len(),
            "{scripted}"
        );
        followed += usize::from(last > 0);
    }
    assert!(followed > 15, "{followed}");
}

#[test]
fn a_path_is_shortest_and_shows_what_changes() {
    let facts = solved(
        "MODULE main IVAR by: {1, 3}; VAR n: 0..9; odd: boolean; mode: {on};
         ASSIGN init(n) := 0; next(n) := (n + by) mod 10; odd := n mod 2 = 1;
         INVARSPEC n != 6  SPEC AG n != 9  INVARSPEC next(n) != 2  INVARSPEC n + by < 13",
    );
    assert_eq!(answers(&facts), "10 FFFT");
    assert_eq!(
        path(&facts, 1, "state", 0),
        [
            "n = 0, odd = FALSE, mode = on",
            "n = 3, odd = TRUE",
            "n = 6, odd = FALSE"
        ]
    );
    assert_eq!(path(&facts, 2, "input", 1), ["by = 3"; 3]);
    assert_eq!(path(&facts, 3, "input", 1), ["by = 1"; 2]);
}

#[test]
fn macros_come_from_one_invariant_or_from_several() {
    let removed = |constraints: &str, macros| {
        let text = format!(
            "MODULE main VAR out: 0..2; open: boolean; flow: 0..2;
             ASSIGN next(open) := !open; {constraints} SPEC AG (!open -> out = 0)"
        );
        let mut solve = Solve::usual(Kind::StateMachine);
        solve.macros = macros;
        let facts = solved_by(&text, &solve).unwrap();
        format!("{} {}", answers(&facts), facts.get("macro_bits").unwrap())
    };
    let valve = "INVAR open -> out = flow  INVAR !open -> out = 0";
    assert_eq!(removed(valve, Macros::None), "6 T 0");
    assert_eq!(removed(valve, Macros::All), "6 T 2");
    assert_eq!(
        removed("INVAR out = (open ? flow : 0)", Macros::Paying),
        "6 T 2"
    );
    assert_eq!(removed("INVAR open -> out = flow", Macros::All), "12 F 0");
}

#[test]
fn a_macro_that_grows_the_relation_does_not_pay() {
    let text = "MODULE main VAR z: boolean; a: word[4]; b: word[4]; c: word[4]; d: word[4];
        ASSIGN z := a < c; next(b) := z ? b + d : d; next(d) := z ? b : d - b;";
    let removed = |macros| {
        let mut solve = Solve::usual(Kind::StateMachine);
        (solve.macros, solve.heuristic) = (macros, Heuristic::Declared);
        solved_by(text, &solve)
            .unwrap()
            .get("macro_bits")
            .unwrap()
            .to_string()
    };
    assert_eq!([Macros::Paying, Macros::All].map(removed), ["0", "1"]);
}

#[test]
fn tasks_that_take_turns_are_steps_of_their_own() {
    let steps = |relation: &str| {
        let text =
            format!("MODULE main VAR a: boolean; b: {{x, y, z}}; c: boolean; TRANS {relation}");
        let mut solve = Solve::usual(Kind::StateMachine);
        solve.cluster_limit = 1;
        solved_by(&text, &solve)
            .unwrap()
            .get("steps")
            .unwrap()
            .to_string()
    };
    assert_eq!(
        steps("next(a) != a & b = next(b) | next(b) = x & next(a) = a & next(c) = c"),
        "2"
    );
    assert_eq!(steps("next(a) != a & next(b) = x | next(c) != c"), "1");
}

#[test]
fn a_deadlock_is_told_as_it_hides_paths_from_ctl() {
    let facts = solved(
        "MODULE main VAR n: 0..2; INIT n = 0 TRANS next(n) = n + 1 SPEC AG n = 0 INVARSPEC n = 0",
    );
    assert_eq!(answers(&facts), "3 TF");
    assert_eq!(
        crate::probe::facts(&facts, &["deadlock", "vacuous"]),
        "true true"
    );
}
