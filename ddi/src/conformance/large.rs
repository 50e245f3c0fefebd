//! Enough nodes to make a package grow its tables and collect, while it holds results of every
//! operation. The functions are equations between words, whose fingerprints have a closed form.

use std::collections::VecDeque;

use super::random::{Random, Round};
use super::verdict::{Checked, ensure, expect};
use crate::{Backend, BinaryOp, Counter, Error, Fingerprint, NaryOp, Node, Renaming, Result, Var};

/// The variables of the upper word, and again of the lower one. A function uses only some, so that
/// it shares few nodes with another.
const WORD: u32 = 24;
/// How many times the held nodes are made as garbage.
const TURNOVER: u64 = 6;
/// The latest results, which are held for a while only.
const RECENT: usize = 2;

/// `upper ⊕ lower = differ`.
#[derive(Clone, Copy)]
struct Pair {
    upper: Var,
    lower: Var,
    differ: bool,
}

/// A conjunction over distinct variables, or its negation. It has about 3 × 2^pairs nodes.
#[derive(Clone)]
struct Equation {
    /// Sorted by the upper variable.
    pairs: Vec<Pair>,
    literals: Vec<(Var, bool)>,
    is_negated: bool,
}

impl Equation {
    /// An equation, and a lower variable that it lacks.
    fn random(random: &mut Random, bits: usize) -> (Self, Var) {
        let [mut uppers, lowers] = [(0, bits), (WORD, bits + 1)].map(|(first, count)| {
            random.sample(&Vec::from_iter((first..first + WORD).map(Var::new)), count)
        });
        uppers.sort_unstable();
        let pair = |(&upper, &lower)| Pair {
            upper,
            lower,
            differ: random.one_in(2),
        };
        let equation = Self {
            pairs: uppers.iter().zip(&lowers).map(pair).collect(),
            literals: Vec::new(),
            is_negated: false,
        };
        (equation, lowers[bits])
    }

    /// Gives the upper variable of a pair a value.
    fn fix(&mut self, at: usize, value: bool) {
        let pair = self.pairs.remove(at);
        self.literals.push((pair.lower, value != pair.differ));
    }

    fn fingerprint(&self) -> Fingerprint {
        let no = Fingerprint::constant(false);
        let literal = |rest, &(var, value): &(Var, bool)| match value {
            true => Fingerprint::branch(var, no, rest),
            false => Fingerprint::branch(var, rest, no),
        };
        let literals = self.literals.iter().fold(no.negated(), literal);
        let all = self.pairs.iter().fold(literals, |rest, pair| {
            let [low, high] =
                [pair.differ, !pair.differ].map(|value| literal(rest, &(pair.lower, value)));
            Fingerprint::branch(pair.upper, low, high)
        });
        if self.is_negated { all.negated() } else { all }
    }
}

/// The last call in making a function, and so the only source of its reference.
#[derive(Clone, Copy, Debug)]
enum Source {
    And,
    Or,
    Xor,
    Ite,
    Nary,
    Not,
    Duplicate,
    Node,
    Exists,
    Forall,
    RelProd,
    Cofactor,
    Constrain,
    Restrict,
    Rename,
    Compose,
    VectorCompose,
}

const SOURCES: [Source; 17] = {
    use Source::*;
    [
        And,
        Or,
        Xor,
        Ite,
        Nary,
        Not,
        Duplicate,
        Node,
        Exists,
        Forall,
        RelProd,
        Cofactor,
        Constrain,
        Restrict,
        Rename,
        Compose,
        VectorCompose,
    ]
};

/// The operands on the way to one function, which are released as soon as it is made.
struct Maker<'a, B: Backend> {
    b: &'a mut B,
    operands: Vec<B::Bdd>,
}

impl<B: Backend> Drop for Maker<'_, B> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.operands.drain(..).for_each(|f| self.b.release(f));
        }
    }
}

impl<B: Backend> Maker<'_, B> {
    /// Makes a call on the operands, and gives the place of its result among them.
    fn call(&mut self, call: impl FnOnce(&mut B, &[B::Bdd]) -> Result<B::Bdd>) -> Result<usize> {
        let result = call(self.b, &self.operands)?;
        self.operands.push(result);
        Ok(self.operands.len() - 1)
    }

    fn variable(&mut self, var: Var) -> Result<usize> {
        self.call(|b, _| b.variable(var))
    }

    fn apply(&mut self, op: BinaryOp, f: usize, g: usize) -> Result<usize> {
        self.call(|b, fs| b.apply(op, &fs[f], &fs[g]))
    }

    fn not(&mut self, f: usize) -> Result<usize> {
        self.call(|b, fs| b.not(&fs[f]))
    }

    /// Two small functions whose conjunction is the equation, negation aside.
    fn halves(&mut self, equation: &Equation) -> Result<[usize; 2]> {
        let mut halves = [self.call(|b, _| Ok(b.constant(true)))?; 2];
        for &(var, value) in &equation.literals {
            let op = if value { BinaryOp::And } else { BinaryOp::Diff };
            let var = self.variable(var)?;
            halves[0] = self.apply(op, halves[0], var)?;
        }
        for (at, pair) in equation.pairs.iter().enumerate() {
            let op = if pair.differ {
                BinaryOp::Xor
            } else {
                BinaryOp::Xnor
            };
            let (upper, lower) = (self.variable(pair.upper)?, self.variable(pair.lower)?);
            let pair = self.apply(op, upper, lower)?;
            halves[at % 2] = self.apply(BinaryOp::And, halves[at % 2], pair)?;
        }
        Ok(halves)
    }

    fn plainly(mut self, equation: &Equation) -> Result<B::Bdd> {
        let [f, g] = self.halves(equation)?;
        let op = if equation.is_negated {
            BinaryOp::Nand
        } else {
            BinaryOp::And
        };
        self.b.apply(op, &self.operands[f], &self.operands[g])
    }

    /// Makes a function from the equation, and changes the equation to say which.
    fn make(mut self, source: Source, equation: &mut Equation, spare: Var) -> Result<B::Bdd> {
        let [f, g] = self.halves(equation)?;
        let last = equation.pairs.len() - 1;
        let Pair { upper, lower, .. } = equation.pairs[last];
        let x = self.variable(upper)?;
        let whole = |maker: &mut Self| maker.apply(BinaryOp::And, f, g);
        let result = match source {
            Source::And => whole(&mut self)?,
            Source::Or => {
                let (f, g) = (self.not(f)?, self.not(g)?);
                self.apply(BinaryOp::Or, f, g)?
            }
            Source::Xor => {
                let rest = self.apply(BinaryOp::Diff, f, g)?;
                self.apply(BinaryOp::Xor, f, rest)?
            }
            Source::Ite => self.call(|b, fs| b.ite(&fs[f], &fs[g], &fs[f]))?,
            Source::Nary => self.call(|b, fs| b.nary(NaryOp::And, &[&fs[f], &fs[f], &fs[g]]))?,
            Source::RelProd => self.call(|b, fs| b.rel_prod(&fs[x], &fs[f], &fs[g]))?,
            Source::Forall => {
                let f = self.apply(BinaryOp::Nand, f, g)?;
                self.call(|b, fs| b.forall(&fs[x], &fs[f]))?
            }
            _ => {
                let (f, y) = (whole(&mut self)?, self.variable(spare)?);
                self.derive(source, [f, x, y], Renaming::new([(lower, spare)])?)?
            }
        };
        match source {
            Source::Node => equation.fix(0, true),
            Source::Exists | Source::Forall | Source::RelProd => equation.pairs.truncate(last),
            Source::Cofactor | Source::Constrain | Source::Restrict => equation.fix(last, true),
            Source::Rename | Source::Compose | Source::VectorCompose => {
                equation.pairs[last].lower = spare
            }
            _ => {}
        }
        if let Source::Restrict = source {
            equation.literals.push((upper, true));
        }
        equation.is_negated = matches!(source, Source::Or | Source::Not | Source::Forall);
        Ok(self.operands.swap_remove(result))
    }

    /// A call on the whole equation `f`. `x` is its last upper variable, and the renaming takes that
    /// one's partner to the spare variable `y`.
    fn derive(
        &mut self,
        source: Source,
        [f, x, y]: [usize; 3],
        renaming: Renaming,
    ) -> Result<usize> {
        let (lower, _) = renaming.pairs()[0];
        let result = self.call(|b, fs| match source {
            Source::Not => b.not(&fs[f]),
            Source::Exists => b.exists(&fs[x], &fs[f]),
            Source::Cofactor => b.cofactor(&fs[f], &fs[x]),
            Source::Constrain => b.constrain(&fs[f], &fs[x]),
            Source::Restrict => b.restrict(&fs[f], &fs[x]),
            Source::Rename => b.rename(&fs[f], &renaming),
            Source::Compose => b.compose(&fs[f], lower, &fs[y]),
            Source::VectorCompose => b.vector_compose(&fs[f], &[(lower, &fs[y])]),
            Source::Node => b.node(&fs[f]).map(|root| match root {
                Node::Constant(value) => b.constant(value),
                Node::Branch { low, high, .. } => {
                    b.release(low);
                    high
                }
            }),
            _ => Ok(b.duplicate(&fs[f])),
        })?;
        match source {
            // Outside the care set it may be anything.
            Source::Restrict => self.apply(BinaryOp::And, result, x),
            _ => Ok(result),
        }
    }
}

struct Held<F> {
    bdd: F,
    equation: Equation,
    source: Source,
}

/// Checks that a function still is what it was made as, and if asked that a new copy is equal to it.
fn verify<B: Backend>(b: &mut B, held: &Held<B::Bdd>, with_copy: bool) -> Checked {
    let mut check = || {
        let fingerprints = b.snapshot(&[&held.bdd])?.fingerprints();
        let (actual, expected) = (fingerprints[0], held.equation.fingerprint());
        expect("its fingerprint", actual.to_string(), expected.to_string())?;
        if with_copy {
            let operands = Vec::new();
            let copy = Maker { b, operands }.plainly(&held.equation)?;
            let equal = b.equal(&held.bdd, &copy);
            b.release(copy);
            ensure(equal?, || "it is not equal to a new copy of it".into())?;
        }
        Ok(())
    };
    let outcome: Checked = check();
    let source = held.source;
    outcome.map_err(|stop| {
        stop.within(format_args!(
            "a large function from {source:?}, held while others were made"
        ))
    })
}

/// Makes functions of `total` nodes in all, of which it holds the first `lasting` to the end.
fn churn<B: Backend>(b: &mut B, round: &mut Round, total: u64, lasting: usize) -> Checked {
    let bits = round.nodes.max(1).ilog2().saturating_sub(6).clamp(3, 14) as usize;
    let count = (total.div_ceil(2 << bits) as usize).max(SOURCES.len());
    b.add_variables(2 * WORD)?;
    let (mut held, mut limit) = (VecDeque::new(), None);
    for &source in SOURCES.iter().cycle().take(count) {
        let (mut equation, spare) = Equation::random(&mut round.random, bits);
        let operands = Vec::new();
        match (Maker { b, operands }).make(source, &mut equation, spare) {
            Err(error @ (Error::Memory | Error::NodeLimit)) => limit = Some(error),
            bdd => held.push_back(Held {
                bdd: bdd?,
                equation,
                source,
            }),
        }
        if limit.is_some() {
            break;
        } else if held.len() > lasting.saturating_add(RECENT)
            && let Some(old) = held.remove(lasting)
        {
            verify(b, &old, false)?;
            b.release(old.bdd);
        }
    }
    round.note = limit.as_ref().map(|error| format!("cut short: {error}"));
    for (at, f) in held.iter().enumerate() {
        verify(b, f, at < SOURCES.len() && limit.is_none())?;
    }
    held.into_iter().for_each(|f| b.release(f.bdd));
    Ok(())
}

/// Holds all that it makes.
pub(super) fn growth<B: Backend>(b: &mut B, round: &mut Round) -> Checked {
    churn(b, round, round.nodes, usize::MAX)
}

/// Holds one function from each source amid garbage.
pub(super) fn collection<B: Backend>(b: &mut B, round: &mut Round) -> Checked {
    churn(
        b,
        round,
        round.nodes.saturating_mul(TURNOVER),
        SOURCES.len(),
    )?;
    round
        .note
        .get_or_insert(match b.counters().count(Counter::GcRuns) {
            Some(0) => "it never collected: ask for more nodes, or give it smaller tables".into(),
            Some(count) => format!("collections: {count}"),
            None => "it does not count collections".into(),
        });
    Ok(())
}
