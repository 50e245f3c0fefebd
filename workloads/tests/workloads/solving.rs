//! The solvers, against enumeration of small random models under every option.

use std::collections::HashSet;

use bddtrace_workloads::Format::{self, Bnet, Cnf, Pnml, Qcir, Qdimacs};
use bddtrace_workloads::{
    Choice, Encoding, Generator, Heuristic, Kind, Model, Parameters, Progress, Quantifying,
    Schedule, Solve, Traversal,
};
use oorandom::Rand32;

use crate::probe::{Probe, facts};
use crate::readers::savings;

/// One model of each kind with most of what its format can have, and its answers.
pub const MODELS: [(Format, &str, &str); 6] = [
    (
        Format::Smv,
        "-- by Jos\u{e9}\nMODULE main -- the top of it all\nVAR n: 0..2; -- counts, and then starts again\n\
         p: process task(n);\nSPEC AG AF n = 0 -- holds, as the task is fair\nMODULE task(n)\n\
         ASSIGN next(n) := case n < 2: n + 1; TRUE: {0}; esac;\nFAIRNESS running\n",
        "3 false",
    ),
    (
        Cnf,
        "c by Jos\u{e9}\nc ind 1 2 0\nc p show 4 0\np cnf 4 3\n1 3 0\n2 -3 0\nx 2 4 0\n",
        "3",
    ),
    (
        Qdimacs,
        "c by Jos\u{e9}\np cnf 3 3\na 1 0\ne 2 0\n1 2 0\n-1 -2 0\n3 0\n",
        "true",
    ),
    (
        Qcir,
        "#QCIR-G14 by Jos\u{e9}\nfree(f)\nFORALL(a)\nexists(b)\noutput(-top)\nx = xor(a, -b)\n\
         i = ite(c, a, f)\nall = forall(c; i)\nnone = or()\ntop = or(x, all, none)\n",
        "true",
    ),
    (
        Bnet,
        "# by Jos\u{e9}\nTargets, Factors\na, !b & i | false\nb, !(a), 1\nc, sumgt(a, b, any(c, 0), 1)\n",
        "6 16",
    ),
    (
        Pnml,
        "<?xml version='1.0'?>\n<!-- by Jos\u{e9} -->\n<pnml><net><page>\n\
         <place id='p'><initialMarking><text> 1\n</text></initialMarking></place>\n\
         <page><place id='q'/><referencePlace id='r' ref='p'/></page><transition id='t'/>\n\
         <arc source='r' target='t'/><arc source='t' target='q'/></page></net></pnml>\n",
        "2 true",
    ),
];

/// The answers, or why there are none.
pub fn solved(model: &Model, solve: &Solve) -> String {
    let mut probe = Probe::default();
    let result = solve.run(&mut probe, model, &Progress::default());
    assert_eq!(probe.leaks(), 0);
    let names = [
        "truth",
        "models",
        "states",
        "deadlock",
        "fixed_points",
        "basin",
    ];
    result.map_or_else(
        |error| error.to_string(),
        |found| facts(&found, &names).replace("- ", "").replace(" -", ""),
    )
}

fn usual(format: Format, bytes: &[u8]) -> String {
    let model = format.parse_model(bytes).unwrap();
    let mut solve = Solve::usual(model.kind());
    solve.basin = true;
    solved(&model, &solve)
}

struct Dice(Rand32);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0.rand_range(0..bound as u32) as usize
    }

    fn flip(&mut self) -> bool {
        self.below(2) == 1
    }

    fn pick<C: Choice>(&mut self) -> C {
        C::ALL[self.below(C::ALL.len())]
    }

    /// The answers by default, which a few random choices of options must give too.
    fn answers(&mut self, format: Format, text: &str, basin: bool) -> String {
        let model = format.parse_model(text.as_bytes()).unwrap();
        let mut solve = Solve::usual(model.kind());
        solve.basin = basin;
        let first = solved(&model, &solve);
        for _ in 0..3 {
            solve.heuristic = match self.pick() {
                Heuristic::DepthFirst
                | Heuristic::FanIn
                | Heuristic::Interleaved
                | Heuristic::FirstUse
                    if model.kind() == Kind::PetriNet =>
                {
                    Heuristic::Random
                }
                heuristic => heuristic,
            };
            (solve.schedule, solve.quantifying) =
                (self.pick::<Schedule>(), self.pick::<Quantifying>());
            (solve.encoding, solve.traversal) = (self.pick::<Encoding>(), self.pick::<Traversal>());
            (solve.simplify, solve.cluster_limit) = (self.flip(), self.below(40) as u64);
            let other = solved(&model, &solve);
            let is_unsafe = |answer: &str| answer.contains("not one-safe");
            assert!(
                other == first || is_unsafe(&other) && is_unsafe(&first),
                "{text}\n{solve:?}: {other}, {first}"
            );
        }
        first
    }
}

fn bit(state: usize, position: usize) -> bool {
    state >> position & 1 == 1
}

/// The truth under a prefix in which variable `i` is existential if `exists[i]`.
fn decide(exists: &[bool], state: usize, holds: &dyn Fn(usize) -> bool) -> bool {
    let Some((&is_existential, inner)) = exists.split_first() else {
        return holds(state);
    };
    let [low, high] = [0, 1].map(|value| decide(inner, state << 1 | value, holds));
    if is_existential {
        low || high
    } else {
        low && high
    }
}

#[test]
fn each_model_has_its_answers_however_it_is_saved() {
    for (format, text, expected) in MODELS {
        for bytes in savings(text) {
            assert_eq!(usual(format, &bytes), expected, "{format:?}");
        }
    }
}

#[test]
fn clauses_are_counted_projected_and_decided() {
    let (mut dice, mut truths) = (Dice(Rand32::new(1)), 0);
    for _ in 0..300 {
        let n = 2 + dice.below(7);
        let mut clauses = Vec::new();
        for _ in 0..dice.below(2 * n) {
            let width = [1, 2, 2, 2, 2, 3, 3, 3, 4][dice.below(9)];
            let literals: Vec<_> = (0..width).map(|_| (dice.below(n), dice.flip())).collect();
            clauses.push((dice.below(8) == 0, literals));
        }
        let holds = |state| {
            clauses.iter().all(|(is_parity, literals)| {
                let count = literals
                    .iter()
                    .filter(|&&(v, sign)| bit(state, v) == sign)
                    .count();
                if *is_parity {
                    count % 2 == 1
                } else {
                    count > 0
                }
            })
        };
        let lines = clauses.iter().map(|(is_parity, literals)| {
            let words = literals
                .iter()
                .map(|&(v, sign)| format!("{}{} ", ["-", ""][sign as usize], v + 1));
            format!(
                "{}{}0\n",
                ["", "x"][*is_parity as usize],
                String::from_iter(words)
            )
        });
        let body: String = lines.collect();
        let text = |extra: &str| format!("p cnf {n} {}\n{extra}{body}", clauses.len());
        let models = || (0..1 << n).filter(|&state| holds(state));
        assert_eq!(
            dice.answers(Cnf, &text(""), false),
            models().count().to_string()
        );

        let mask = dice.below(1 << n);
        let shown: String = (0..n)
            .filter(|&v| bit(mask, v))
            .map(|v| format!("{} ", v + 1))
            .collect();
        let projected: HashSet<_> = models().map(|state| state & mask).collect();
        let text_shown = text(&format!("c p show {shown}0\n"));
        assert_eq!(
            dice.answers(Cnf, &text_shown, false),
            projected.len().to_string(),
            "{text_shown}"
        );

        let exists: Vec<_> = (0..n).map(|_| dice.below(4) > 0).collect();
        let prefix = (0..n).map(|i| format!("{} {} 0\n", ["a", "e"][exists[i] as usize], n - i));
        let (text, truth) = (text(&String::from_iter(prefix)), decide(&exists, 0, &holds));
        assert_eq!(
            dice.answers(Qdimacs, &text, false),
            truth.to_string(),
            "{text}"
        );
        truths += usize::from(truth);
    }
    assert!((50..250).contains(&truths), "{truths}");
}

#[test]
fn quantified_circuits_are_decided() {
    let (mut dice, mut truths) = (Dice(Rand32::new(2)), 0);
    for _ in 0..1500 {
        let n = 2 + dice.below(6);
        let exists: Vec<_> = (0..n).map(|_| dice.flip()).collect();
        let block = |i: usize| {
            format!(
                "{}(n{})\n",
                ["forall", "exists"][exists[i] as usize],
                n - 1 - i
            )
        };
        let mut text: String = (0..n).map(block).collect();
        // The truth table of each net.
        let mut tables: Vec<Vec<_>> = (0..n)
            .map(|v| (0..1 << n).map(|s| bit(s, v)).collect())
            .collect();
        for net in n..n + 1 + dice.below(10) {
            let op = [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 4][dice.below(16)];
            let operands: Vec<_> = (0..[2 + dice.below(2), 2, 2, 3, 1][op])
                .map(|i| {
                    (
                        if i == 0 {
                            net - 1 - dice.below(2)
                        } else {
                            dice.below(net)
                        },
                        dice.flip(),
                    )
                })
                .collect();
            let bound = dice.below(n);
            let value = |state: usize| {
                let at = |i: usize, state: usize| tables[operands[i].0][state] != operands[i].1;
                let mut all = (0..operands.len()).map(|i| at(i, state));
                match op {
                    0 => all.all(|value| value),
                    1 => all.any(|value| value),
                    2 => at(0, state) != at(1, state),
                    3 => at(if at(0, state) { 1 } else { 2 }, state),
                    _ => at(0, state) && at(0, state ^ 1 << bound),
                }
            };
            tables.push((0..1 << n).map(value).collect());
            let names = operands
                .iter()
                .map(|&(net, negated)| format!("{}n{net}", ["", "-"][negated as usize]));
            let binder = format!("forall(n{bound};");
            let opening = ["and(", "or(", "xor(", "ite(", &binder][op];
            text += &format!("n{net} = {opening}{})\n", Vec::from_iter(names).join(", "));
        }
        let (root, negated) = (tables.len() - 1, dice.flip());
        text += &format!("output({}n{root})\n", ["", "-"][negated as usize]);
        let truth = decide(&exists, 0, &|state| tables[root][state] != negated);
        assert_eq!(
            dice.answers(Qcir, &text, false),
            truth.to_string(),
            "{text}"
        );
        truths += usize::from(truth);
    }
    assert!((500..1000).contains(&truths), "{truths}");
}

#[test]
fn networks_have_their_fixed_points_and_basins() {
    let mut dice = Dice(Rand32::new(3));
    for _ in 0..200 {
        let (genes, inputs) = (2 + dice.below(5), dice.below(3));
        let n = genes + inputs;
        // The first rules have the inputs, so that each is met.
        let rules = (0..genes).map(|gene| {
            let first = if gene < inputs {
                genes + gene
            } else {
                dice.below(n)
            };
            (dice.below(4), [first, dice.below(n), dice.below(n)])
        });
        let rules: Vec<_> = rules.collect();
        let lines = rules
            .iter()
            .enumerate()
            .map(|(gene, (form, [a, b, c]))| match form {
                0 => format!("g{gene}, g{a} | !g{b} & g{c}\n"),
                1 => format!("g{gene}, !(g{a} | g{b}) & !!g{c}\n"),
                2 => format!("g{gene}, sumis(g{a}, g{b}, g{c}, 1)\n"),
                _ => format!("g{gene}, all(maj(g{a}, g{b}, 1), sumlt(g{b}, g{c}, 2))\n"),
            });
        let text: String = lines.collect();
        let successors = |state: usize| {
            let changes = rules
                .iter()
                .enumerate()
                .filter(move |&(gene, (form, sources))| {
                    let [a, b, c] = sources.map(|v| bit(state, v));
                    let values = [
                        a || !b && c,
                        !(a || b) && c,
                        a as u8 + b as u8 + c as u8 == 1,
                        (a || b) && !(b && c),
                    ];
                    values[*form] != bit(state, gene)
                });
            changes.map(move |(gene, _)| state ^ 1 << gene)
        };
        let mut basin: HashSet<_> = (0..1 << n)
            .filter(|&s| successors(s).count() == 0)
            .collect();
        let fixed = basin.len();
        while let Some(state) =
            (0..1 << n).find(|s| !basin.contains(s) && successors(*s).any(|t| basin.contains(&t)))
        {
            basin.insert(state);
        }
        assert_eq!(
            dice.answers(Bnet, &text, false),
            fixed.to_string(),
            "{text}"
        );
        assert_eq!(
            dice.answers(Bnet, &text, true),
            format!("{fixed} {}", basin.len()),
            "{text}"
        );
    }
}

/// A net in which each transition has the places that it takes from, and those that it gives to.
fn pnml(initial: &[usize], transitions: &[[Vec<usize>; 2]], units: &str) -> String {
    let mut text = String::from("<pnml><net>\n");
    for (place, tokens) in initial.iter().enumerate() {
        text += &format!(
            "<place id='p{place}'><initialMarking><text>{tokens}</text></initialMarking></place>\n"
        );
    }
    for (t, [taken, given]) in transitions.iter().enumerate() {
        text += &format!("<transition id='t{t}'/>\n");
        text.extend(
            taken
                .iter()
                .map(|p| format!("<arc source='p{p}' target='t{t}'/>")),
        );
        text.extend(
            given
                .iter()
                .map(|p| format!("<arc source='t{t}' target='p{p}'/>")),
        );
    }
    text + &format!(
        "<toolspecific tool='nupn'><structure safe='true'>{units}</structure></toolspecific></net></pnml>"
    )
}

#[test]
fn nets_are_counted_or_refused_whatever_their_units_claim() {
    let (mut dice, mut refused) = (Dice(Rand32::new(4)), 0);
    for _ in 0..300 {
        // Three state machines that move together, and now and then a stray arc.
        let initial = [1, 0, 0, 1, 0, 0, 1, 0, 0];
        let transitions = (0..3 + dice.below(12)).map(|_| {
            let machines = [1, 2, 4, 1, 2, 4, 3, 5, 6][dice.below(9)];
            [(); 2].map(|()| {
                let moved = (0..3).filter(|&machine| bit(machines, machine));
                let mut places: Vec<_> = moved.map(|machine| 3 * machine + dice.below(3)).collect();
                places.extend((dice.below(12) == 0).then(|| dice.below(9)));
                places
            })
        });
        let transitions: Vec<_> = transitions.collect();
        let units = [
            "p0 p1 p2</places></unit><unit><places>p5 p4 p3",
            "p1 p4 p8",
            "p0 p3",
        ][dice.below(3)];
        let text = pnml(
            &initial,
            &transitions,
            &format!("<unit><places>{units}</places></unit>"),
        );

        let (mut met, mut pending) = (HashSet::from([initial]), vec![initial]);
        let (mut deadlock, mut crowded) = (false, HashSet::new());
        while let Some(marking) = pending.pop() {
            let successors = transitions.iter().filter_map(|[taken, given]| {
                let mut next = marking;
                for &place in taken {
                    next[place] = next[place].checked_sub(1)?;
                }
                given.iter().for_each(|&place| next[place] += 1);
                Some(next)
            });
            deadlock |= successors.clone().count() == 0;
            for next in successors {
                crowded.extend((0..9).filter(|&place| next[place] > 1));
                pending.extend(
                    Some(next).filter(|next| next.iter().all(|&t| t < 2) && met.insert(*next)),
                );
            }
        }
        let answers = dice.answers(Pnml, &text, false);
        if crowded.is_empty() {
            assert_eq!(answers, format!("{} {deadlock}", met.len()), "{text}");
        } else {
            let names = |place| answers.contains(&format!("not one-safe: place \"p{place}\""));
            assert!(crowded.iter().any(names), "{text}: {answers}");
            refused += 1;
        }
    }
    assert!((30..200).contains(&refused), "{refused}");
}

#[test]
fn a_second_token_is_found_where_no_random_run_goes() {
    // A lock: the token passes 60 places, and from each it can fall back to the first.
    let (last, mut initial) = (60, [0; 62]);
    (initial[0], initial[last + 1]) = (1, 1);
    let moves = (0..last).flat_map(|place| [place + 1, 0].map(|to| [vec![place], vec![to]]));
    let mut transitions: Vec<_> = moves.collect();
    let places: String = (0..=last).map(|place| format!("p{place} ")).collect();
    let answers = |transitions: &[_]| {
        let text = pnml(
            &initial,
            transitions,
            &format!("<unit><places>{places}</places></unit>"),
        );
        usual(Pnml, text.as_bytes())
    };
    assert_eq!(answers(&transitions), "61 true");
    transitions.push([vec![last], vec![last + 1]]);
    let refusal = "line 63: the net is not one-safe: place \"p61\" has several tokens after transition \"t120\"";
    assert_eq!(answers(&transitions), refusal);
    // Here only the unit gets a second token, in a place that nothing else marks.
    transitions.pop();
    transitions.push([vec![last, last + 1], vec![last, last + 2]]);
    let text = pnml(
        &[&initial[..], &[0]].concat(),
        &transitions,
        &format!("<unit><places>{places}p62</places></unit>"),
    );
    assert_eq!(usual(Pnml, text.as_bytes()), "62 true");
}

#[test]
fn deep_nesting_needs_no_stack() {
    const DEPTH: usize = 50_000;
    let rule = format!("a, {}a{}", "(".repeat(DEPTH), " | b)".repeat(DEPTH));
    let net = format!(
        "<pnml><net>{}<place id='p'/>{}</net></pnml>",
        "<page>".repeat(DEPTH),
        "</page>".repeat(DEPTH)
    );
    let work = move || [usual(Bnet, rule.as_bytes()), usual(Pnml, net.as_bytes())];
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    assert_eq!(
        small_stack.spawn(work).unwrap().join().unwrap(),
        ["3 4", "1 true"]
    );
}

#[test]
fn generated_models_have_their_known_answers() {
    let run = |generator: Generator, size, name| {
        facts(
            &generator
                .run(&mut Probe::default(), &Parameters::new(size))
                .unwrap(),
            &[name],
        )
    };
    // This is Dawson's chess, which the first player loses with 4 and 8 cells, and next with 14.
    for cells in 1..=8 {
        assert_eq!(
            run(Generator::Kayles, cells, "truth"),
            (cells % 4 != 0).to_string()
        );
    }
    assert_eq!(
        run(Generator::Diners, 10, "states"),
        3u32.pow(10).to_string()
    );
}

#[test]
fn a_solver_that_runs_out_of_memory_releases_everything() {
    for (format, text, _) in MODELS {
        let model = format.parse_model(text.as_bytes()).unwrap();
        let mut solve = Solve::usual(model.kind());
        solve.basin = true;
        let failures = (0..).take_while(|&fuel| {
            let mut probe = Probe::default();
            probe.fuel = Some(fuel);
            let result = solve.run(&mut probe, &model, &Progress::default());
            assert_eq!(probe.leaks(), 0);
            result.is_err()
        });
        assert!(failures.count() > 0);
    }
}
