//! Rewriting clauses by the literals and the equivalences that they imply. The function stays the
//! same, over all variables, but far fewer of them are tied together.

use bddtrace_ddi::NaryOp;
use rustc_hash::FxHashSet;

use crate::model::Depth;
use crate::netlist::{Netlist, Signal};

const MOST_ROUNDS: usize = 8;
/// The clauses that probing, and again subsumption, may look at in a round.
const WORK: usize = 1 << 26;

type Clause = Vec<Signal>;

fn index(literal: Signal) -> usize {
    2 * literal.net() + usize::from(literal.is_negated())
}

/// For each literal, the clauses that have it.
fn occurrences(clauses: &[Clause], variables: usize) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); 2 * variables];
    for (position, clause) in clauses.iter().enumerate() {
        clause.iter().for_each(|&l| lists[index(l)].push(position));
    }
    lists
}

/// Unit propagation.
struct Propagator<'c> {
    clauses: &'c [Clause],
    occurrences: Vec<Vec<usize>>,
    /// For each literal.
    holds: Vec<bool>,
    /// For each clause, its literals that propagation has not yet found false.
    open: Vec<usize>,
    trail: Vec<Signal>,
    work: usize,
}

impl Propagator<'_> {
    /// Makes a literal true with all that follows, and tells whether that is consistent.
    fn assume(&mut self, literal: Signal) -> bool {
        let mut pending = vec![literal];
        let mut is_consistent = true;
        while let Some(literal) = pending.pop().filter(|_| is_consistent) {
            is_consistent = !self.holds[index(!literal)];
            if !is_consistent || std::mem::replace(&mut self.holds[index(literal)], true) {
                continue;
            }
            self.trail.push(literal);
            for &position in &self.occurrences[index(!literal)] {
                self.work += 1;
                self.open[position] -= 1;
                is_consistent &= self.open[position] > 0;
                if self.open[position] == 1 {
                    self.work += self.clauses[position].len();
                    let mut literals = self.clauses[position].iter();
                    pending.extend(literals.find(|&&l| !self.holds[index(!l)]));
                }
            }
        }
        is_consistent
    }

    /// What a literal implies, itself included, unless it is inconsistent.
    fn probe(&mut self, literal: Signal) -> Option<Vec<Signal>> {
        let before = self.trail.len();
        let is_consistent = self.assume(literal);
        let implied = self.trail.split_off(before);
        for &literal in &implied {
            self.holds[index(literal)] = false;
            self.occurrences[index(!literal)]
                .iter()
                .for_each(|&c| self.open[c] += 1);
        }
        is_consistent.then_some(implied)
    }
}

/// What probing has found out about a variable.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Open,
    Constant(bool),
    /// It equals this literal of an earlier candidate.
    Same(Signal),
}

/// Tries both values of each of the `candidates`. `None` if the clauses contradict one another.
fn probe_all(clauses: &[Clause], candidates: &[usize]) -> Option<Vec<Verdict>> {
    let variables = candidates.len();
    let mut propagator = Propagator {
        clauses,
        occurrences: occurrences(clauses, variables),
        holds: vec![false; 2 * variables],
        open: clauses.iter().map(Vec::len).collect(),
        trail: Vec::new(),
        work: 0,
    };
    for clause in clauses.iter().filter(|clause| clause.len() < 2) {
        propagator.assume(*clause.first()?).then_some(())?;
    }
    let (mut verdicts, mut is_tried) = (vec![Verdict::Open; variables], vec![false; variables]);
    for &variable in candidates {
        let literal = Signal::of(variable);
        is_tried[variable] = true;
        let is_set = propagator.holds[index(literal)] || propagator.holds[index(!literal)];
        if is_set || verdicts[variable] != Verdict::Open || propagator.work > WORK {
            continue;
        }
        let mut certain = Vec::new();
        match (propagator.probe(literal), propagator.probe(!literal)) {
            (None, _) => certain.push(!literal),
            (_, None) => certain.push(literal),
            (Some(high), Some(low)) => {
                let low: FxHashSet<_> = low.into_iter().collect();
                for implied in high {
                    let verdict = &mut verdicts[implied.net()];
                    if low.contains(&implied) {
                        certain.push(implied);
                    } else if low.contains(&!implied)
                        && !is_tried[implied.net()]
                        && *verdict == Verdict::Open
                    {
                        *verdict = Verdict::Same(literal.negated_if(implied.is_negated()));
                    }
                }
            }
        }
        certain
            .into_iter()
            .all(|literal| propagator.assume(literal))
            .then_some(())?;
    }
    for literal in propagator.trail {
        verdicts[literal.net()] = Verdict::Constant(!literal.is_negated());
    }
    Some(verdicts)
}

/// The clause, sorted, under the verdicts. `None` if it always holds.
fn rewritten(clause: &[Signal], verdicts: &[Verdict]) -> Option<Clause> {
    let mut literals = Vec::new();
    for &literal in clause {
        let literal = match verdicts[literal.net()] {
            Verdict::Same(other) => other.negated_if(literal.is_negated()),
            _ => literal,
        };
        match verdicts[literal.net()] {
            Verdict::Constant(value) if value != literal.is_negated() => return None,
            Verdict::Constant(_) => {}
            _ => literals.push(literal),
        }
    }
    literals.sort_unstable();
    literals.dedup();
    literals
        .windows(2)
        .all(|pair| pair[0] != !pair[1])
        .then_some(literals)
}

/// Drops each clause that has all literals of another, and shortens each that would, but for one
/// that is negated.
fn subsume(clauses: &mut Vec<Clause>, variables: usize) {
    clauses.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    clauses.dedup();
    let lists = occurrences(clauses, variables);
    let (mut is_kept, mut work) = (vec![true; clauses.len()], 0);
    for position in 0..clauses.len() {
        let clause = clauses[position].clone();
        let sides = |&literal: &Signal| [literal, !literal].map(|l| &lists[index(l)][..]);
        let rarest = clause
            .iter()
            .map(sides)
            .min_by_key(|[a, b]| a.len() + b.len());
        let others = rarest
            .filter(|_| is_kept[position] && work < WORK)
            .into_iter()
            .flatten();
        for &other in others.flatten().filter(|&&other| other != position) {
            work += 1;
            let mut missing = clause
                .iter()
                .filter(|l| clauses[other].binary_search(l).is_err());
            match (missing.next(), missing.next()) {
                (None, _) => is_kept[other] = false,
                (Some(&literal), None) => clauses[other].retain(|&l| l != !literal),
                _ => {}
            }
        }
    }
    let mut verdicts = is_kept.into_iter();
    clauses.retain(|_| verdicts.next() == Some(true));
}

/// A product of clauses and parities with the same function. Of equivalent variables, the clauses
/// keep the one with the least depth.
pub(super) fn simplify(product: &Netlist, depths: &[Depth]) -> Netlist {
    let (mut clauses, mut settled): (Vec<Clause>, Vec<(NaryOp, Clause)>) = Default::default();
    let root = &product.outputs[0];
    for &factor in product
        .gate(root.signal.net())
        .map_or(&[][..], |gate| gate.1)
    {
        match product.gate(factor.net()) {
            Some((NaryOp::Or, literals)) => clauses.push(literals.to_vec()),
            Some((op, literals)) => settled.push((op, literals.to_vec())),
            None => clauses.push(vec![factor]),
        }
    }
    let mut candidates: Vec<_> = (0..depths.len()).collect();
    candidates.sort_by_key(|&variable| depths[variable]);
    let mut verdicts = vec![Verdict::Open; depths.len()];
    for round in 0.. {
        let size = |clauses: &[Clause]| clauses.iter().map(Vec::len).sum::<usize>();
        let before = size(&clauses);
        clauses = clauses
            .iter()
            .filter_map(|clause| rewritten(clause, &verdicts))
            .collect();
        subsume(&mut clauses, depths.len());
        if round == MOST_ROUNDS
            || round > 0 && size(&clauses) == before && verdicts.iter().all(|&v| v == Verdict::Open)
        {
            break;
        }
        let Some(found) = probe_all(&clauses, &candidates) else {
            (clauses, settled) = (vec![Vec::new()], Vec::new());
            break;
        };
        verdicts = found;
        settled.extend(
            verdicts
                .iter()
                .enumerate()
                .filter_map(|(variable, verdict)| {
                    let literal = Signal::of(variable);
                    match *verdict {
                        Verdict::Open => None,
                        Verdict::Constant(value) => {
                            Some((NaryOp::Or, vec![literal.negated_if(!value)]))
                        }
                        Verdict::Same(other) => Some((NaryOp::Xor, vec![!literal, other])),
                    }
                }),
        );
    }
    let mut simple = Netlist::over(product.leaves.clone());
    let all = clauses.iter().map(|clause| (NaryOp::Or, &clause[..]));
    let signal =
        simple.push_product(all.chain(settled.iter().map(|(op, literals)| (*op, &literals[..]))));
    simple.with_root(&root.name, signal)
}
