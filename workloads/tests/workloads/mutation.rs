//! Seeded mutations of valid input: each gives a usable result or an error, and never a panic.

use bddtrace_workloads::{
    Choice, Format, Heuristic, Names, Place, Property, Schedule, Solve, build,
};
use oorandom::Rand32;

use crate::probe::parse;
use crate::readers::{BINARY, SAMPLES};
use crate::solving::{MODELS, solved};

fn mutated(original: &[u8], dice: &mut Rand32) -> Vec<u8> {
    const WORDS: [&[u8]; 8] = [
        b"\n",
        b" ",
        b"0",
        b"-",
        b"\\",
        b"\xc3\xa9",
        b"\xff\xfe",
        b"99999999999",
    ];
    let mut bytes = original.to_vec();
    let mut below = |bound: usize| dice.rand_range(0..bound as u32) as usize;
    for _ in 0..=below(3) {
        let start = below(bytes.len() + 1);
        let end = bytes.len().min(start + below(6));
        let from = below(original.len());
        let patch = match below(8) {
            0 => vec![below(256) as u8],
            1 | 2 => WORDS[below(WORDS.len())].to_vec(),
            3..6 => original[from..original.len().min(from + 1 + below(12))].to_vec(),
            6 => Vec::new(),
            _ => {
                bytes.truncate(end);
                Vec::new()
            }
        };
        bytes.splice(start..end, patch);
    }
    bytes
}

#[test]
fn no_reader_panics() {
    let texts = SAMPLES
        .iter()
        .map(|&(format, text, _)| (format, text.as_bytes()));
    for (format, original) in texts.chain([(Format::Aiger, BINARY)]) {
        let mut dice = Rand32::new(6);
        let (mut accepted, mut refused) = (0, 0);
        for round in 0..5000 {
            let bytes = mutated(original, &mut dice);
            match format.parse(&bytes) {
                Ok(netlist) => {
                    let order = netlist.order(Heuristic::ALL[round % Heuristic::ALL.len()], 0);
                    let schedule = Schedule::ALL[round % Schedule::ALL.len()];
                    build(&mut Names::default(), &netlist, &order, schedule).unwrap();
                    accepted += 1;
                }
                Err(fault) => {
                    let lines = bytes.split(|byte| b"\r\n".contains(byte)).count() as u32;
                    assert!(!matches!(fault.place, Place::Line(n) if n == 0 || n > lines + 1));
                    refused += 1;
                }
            }
        }
        assert!(
            accepted > 100 && refused > 100,
            "{format:?}: {accepted}, {refused}"
        );
    }
}

#[test]
fn no_model_makes_its_reader_or_its_solver_panic() {
    for (format, original, _) in MODELS {
        let mut dice = Rand32::new(6);
        let models =
            (0..3000).map(|_| format.parse_model(&mutated(original.as_bytes(), &mut dice)));
        let models: Vec<_> = models.flatten().collect();
        assert!(
            (100..2900).contains(&models.len()),
            "{format:?}: {}",
            models.len()
        );
        for model in models.iter().take(200) {
            assert!(!solved(model, &Solve::usual(model.kind())).is_empty());
        }
    }
}

#[test]
fn the_readers_of_formulas_and_orders_do_not_panic() {
    let netlist = parse(Format::Bench, SAMPLES[0].1);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("order");
    let mut dice = Rand32::new(6);
    let (mut formulas, mut orders) = (0, 0);
    for _ in 0..2000 {
        let bytes = mutated(b"AG (\"q\" -> E[f | !a U A[true U EX q & k]])", &mut dice);
        let text = String::from_utf8_lossy(&bytes);
        match Property::parse(&text, &netlist) {
            Ok(_) => formulas += 1,
            Err(error) => assert!(error.column <= text.chars().count() + 1),
        }
        std::fs::write(&path, mutated(b"# top first\nq, b\na\n", &mut dice)).unwrap();
        if let Ok(order) = netlist.read_order(&path) {
            build(&mut Names::default(), &netlist, &order, Schedule::Linear).unwrap();
            orders += 1;
        }
    }
    assert!(formulas > 10 && orders > 10, "{formulas}, {orders}");
}
