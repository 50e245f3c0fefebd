//! The terminal cases, normal forms and Shannon expansion of each kind of problem. Every order of
//! evaluation applies these same rules.

use super::core::Core;
use super::edge::{Edge, Level};
use super::problem::{Kind, Problem, Step};
use super::store::Store;
use super::substitution::Image;

#[inline(always)]
fn open(kind: Kind, f: Edge, g: Edge, h: Edge) -> Step {
    Step::Open(Problem { kind, f, g, h }, false)
}

#[inline(always)]
pub fn and(f: Edge, g: Edge) -> Step {
    let (f, g) = (f.min(g), f.max(g));
    if f.is_constant() | (f.regular() == g.regular()) {
        let is_g = (f == Edge::TRUE) | (f == g);
        return Step::Done(std::hint::select_unpredictable(is_g, g, Edge::FALSE));
    }
    open(Kind::And, f, g, Edge::TRUE)
}

#[inline(always)]
pub fn or(f: Edge, g: Edge) -> Step {
    and(!f, !g).negated_if(true)
}

#[inline(always)]
pub fn xor(f: Edge, g: Edge) -> Step {
    let negate = f.is_complemented() != g.is_complemented();
    let (f, g) = (f.min(g).regular(), f.max(g).regular());
    let step = if f == g {
        Step::Done(Edge::FALSE)
    } else if f == Edge::TRUE {
        Step::Done(!g)
    } else {
        open(Kind::Xor, f, g, Edge::TRUE)
    };
    step.negated_if(negate)
}

#[inline(always)]
pub fn ite(f: Edge, g: Edge, h: Edge) -> Step {
    if f.is_constant() {
        return Step::Done(if f == Edge::TRUE { g } else { h });
    }
    let g = if g.regular() == f.regular() {
        Edge::constant(g == f)
    } else {
        g
    };
    let h = if h.regular() == f.regular() {
        Edge::constant(h != f)
    } else {
        h
    };
    if g == h {
        Step::Done(g)
    } else if h.is_constant() {
        let negate = h == Edge::TRUE;
        and(f, g.negated_if(negate)).negated_if(negate)
    } else if g.is_constant() {
        let negate = g == Edge::TRUE;
        and(!f, h.negated_if(negate)).negated_if(negate)
    } else if g == !h {
        xor(f, h)
    } else {
        regular_triple(Kind::Ite, f, g, h)
    }
}

/// The one of four equivalent triples whose first two edges are regular.
#[inline(always)]
fn regular_triple(kind: Kind, f: Edge, g: Edge, h: Edge) -> Step {
    let (g, h) = if f.is_complemented() { (h, g) } else { (g, h) };
    let negate = g.is_complemented();
    open(kind, f.regular(), g.regular(), h.negated_if(negate)).negated_if(negate)
}

/// If-then-else with the simple terminal cases only, as in Drechsler's comparison.
#[inline(always)]
pub fn plain_ite(store: &Store, f: Edge, g: Edge, h: Edge) -> Step {
    match (f, g, h) {
        (Edge::TRUE, result, _) | (Edge::FALSE, _, result) | (result, Edge::TRUE, Edge::FALSE) => {
            Step::Done(result)
        }
        _ if g == h => Step::Done(g),
        _ if !store.complement => open(Kind::PlainIte, f, g, h),
        (_, Edge::FALSE, Edge::TRUE) => Step::Done(!f),
        _ => regular_triple(Kind::PlainIte, f, g, h),
    }
}

#[inline(always)]
pub fn nand(store: &Store, f: Edge, g: Edge) -> Step {
    match and(f, g) {
        Step::Done(edge) if store.complement || edge.is_constant() => Step::Done(!edge),
        Step::Done(edge) => open(Kind::Nand, Edge::TRUE, edge, Edge::TRUE),
        Step::Open(problem, _) => Step::Open(
            Problem {
                kind: Kind::Nand,
                ..problem
            },
            false,
        ),
    }
}

/// `∃ vars. f ∧ g`. In normal form, `vars` has no variable above both operands.
#[inline(always)]
pub fn rel_prod(store: &Store, f: Edge, g: Edge, mut vars: Edge) -> Step {
    let (f, g) = match and(f, g) {
        Step::Done(edge) if edge.is_constant() => return Step::Done(edge),
        Step::Done(edge) => (Edge::TRUE, edge),
        Step::Open(problem, _) => (problem.f, problem.g),
    };
    let top = store.level(f).min(store.level(g));
    while store.level(vars) < top {
        vars = store.node(vars).high;
    }
    if vars == Edge::TRUE {
        and(f, g)
    } else {
        open(Kind::RelProd, f, g, vars)
    }
}

/// `f` under the core's current substitution.
#[inline(always)]
pub fn substitute(core: &Core, f: Edge) -> Step {
    if core.substitution.ends_above(core.store.level(f)) {
        return Step::Done(f);
    }
    open(
        Kind::Substitute,
        f.regular(),
        core.substitution.number(),
        Edge::TRUE,
    )
    .negated_if(f.is_complemented())
}

/// `f` with `g` in the place of the variable whose function is `var`.
#[inline(always)]
pub fn compose(store: &Store, f: Edge, g: Edge, var: Edge) -> Step {
    if store.level(f) > store.level(var) {
        return Step::Done(f);
    }
    open(Kind::Compose, f.regular(), g, var).negated_if(f.is_complemented())
}

/// Restrict or constrain, by `kind`.
#[inline(always)]
pub fn simplify(kind: Kind, f: Edge, care: Edge) -> Step {
    if care == Edge::FALSE {
        Step::Done(Edge::FALSE)
    } else if care == Edge::TRUE || f.is_constant() {
        Step::Done(f)
    } else if f.regular() == care.regular() {
        Step::Done(Edge::constant(f == care))
    } else {
        open(kind, f.regular(), care, Edge::TRUE).negated_if(f.is_complemented())
    }
}

#[inline(always)]
pub fn disjoint(f: Edge, g: Edge) -> Step {
    match and(f, g) {
        Step::Done(edge) => Step::Done(Edge::constant(edge == Edge::FALSE)),
        Step::Open(problem, _) => Step::Open(
            Problem {
                kind: Kind::Disjoint,
                ..problem
            },
            false,
        ),
    }
}

/// The level of the problem's top variable.
#[inline(always)]
pub fn top(store: &Store, problem: Problem) -> Level {
    let Problem { kind, f, g, h } = problem;
    match kind {
        Kind::Substitute => store.level(f),
        Kind::Ite | Kind::PlainIte => store.level(f).min(store.level(g)).min(store.level(h)),
        _ => store.level(f).min(store.level(g)),
    }
}

/// Starts loading the nodes that the problem's expansion will read.
#[inline(always)]
pub fn prefetch_operands(store: &Store, problem: Problem) {
    store.prefetch(problem.f);
    if problem.kind != Kind::Substitute {
        store.prefetch(problem.g);
    }
    if matches!(problem.kind, Kind::Ite | Kind::PlainIte) {
        store.prefetch(problem.h);
    }
}

/// The Shannon expansion: the problem on the low and on the high cofactors at its top level.
#[inline(always)]
pub fn branches(core: &Core, problem: Problem, level: Level) -> [Step; 2] {
    let store = &core.store;
    let Problem { kind, f, g, h } = problem;
    let f = store.cofactors(f, level);
    if kind == Kind::Substitute {
        return [substitute(core, f.low), substitute(core, f.high)];
    }
    let g = store.cofactors(g, level);
    match kind {
        Kind::And => [and(f.low, g.low), and(f.high, g.high)],
        Kind::Xor => [xor(f.low, g.low), xor(f.high, g.high)],
        Kind::Nand => [nand(store, f.low, g.low), nand(store, f.high, g.high)],
        Kind::Disjoint => [disjoint(f.low, g.low), disjoint(f.high, g.high)],
        Kind::Restrict | Kind::Constrain => {
            [simplify(kind, f.low, g.low), simplify(kind, f.high, g.high)]
        }
        Kind::Compose => [
            compose(store, f.low, g.low, h),
            compose(store, f.high, g.high, h),
        ],
        Kind::RelProd => {
            let rest = store.cofactors(h, level).high;
            [
                rel_prod(store, f.low, g.low, rest),
                rel_prod(store, f.high, g.high, rest),
            ]
        }
        Kind::Ite => {
            let h = store.cofactors(h, level);
            [ite(f.low, g.low, h.low), ite(f.high, g.high, h.high)]
        }
        Kind::PlainIte => {
            let h = store.cofactors(h, level);
            [
                plain_ite(store, f.low, g.low, h.low),
                plain_ite(store, f.high, g.high, h.high),
            ]
        }
        Kind::Substitute => unreachable!("handled above"),
    }
}

/// How the results of the two branches become the problem's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// They are the children of a node at the problem's level.
    Node,
    /// The variable is quantified, so they are joined by OR.
    Or,
    /// This takes the variable's place, and selects between them.
    Select(Image),
}

#[inline(always)]
pub fn join(core: &Core, problem: Problem, level: Level) -> Join {
    match problem.kind {
        Kind::RelProd if core.store.level(problem.h) == level => Join::Or,
        Kind::Substitute => Join::Select(core.substitution.image(level)),
        _ => Join::Node,
    }
}
