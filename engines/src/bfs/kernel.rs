//! The forms in which problems stand in queues, and the Shannon expansion of a block of them.

use crate::paged::problem::{Key, Kind, Problem, Step};
use crate::paged::{Core, Edge, Level, Store, rules, vector};

/// The problems that are expanded together, and their branches.
pub const BLOCK: usize = 128;
const BRANCHES: usize = 2 * BLOCK;

/// It has room for a whole vector after its last branch.
pub type Column = [u32; BRANCHES + 16];

/// The low and then the high branch of each problem of a block.
#[repr(align(64))]
pub struct Branches {
    /// The words of a branch that is a problem.
    pub words: [Column; 3],
    /// Its top level, or the terminal's for a terminal case.
    pub levels: Column,
    /// The result of a terminal case. For a problem, false, and the spare bit if it must be negated.
    pub edges: Column,
    scratch: [Column; 2],
}

impl Default for Branches {
    fn default() -> Self {
        const EMPTY: Column = [0; _];
        Self {
            words: [EMPTY; 3],
            levels: EMPTY,
            edges: EMPTY,
            scratch: [EMPTY; 2],
        }
    }
}

impl Branches {
    #[inline(always)]
    pub fn set<const N: usize>(
        &mut self,
        at: usize,
        kernel: impl Kernel<N>,
        store: &Store,
        step: Step,
    ) {
        match step {
            Step::Done(edge) => {
                (self.levels[at], self.edges[at]) = (Level::TERMINAL.0, edge.word())
            }
            Step::Open(problem, negate) => {
                self.levels[at] = rules::top(store, problem).0;
                self.edges[at] = flagged(Edge::FALSE.word(), negate);
                for (column, word) in self.words.iter_mut().zip(kernel.pack(store, problem)) {
                    column[at] = word;
                }
            }
        }
    }

    /// Whether the result of a branch that is a problem must be negated.
    #[inline(always)]
    pub fn is_negated(&self, at: usize) -> bool {
        self.edges[at] & Edge::SPARE_BIT != 0
    }
}

/// A family of problems of `N` words that expand only to each other.
pub trait Kernel<const N: usize>: Copy + Sync {
    /// The same for the problems of a level. Within one operation the variables that remain to be
    /// quantified follow from that, so they are no part of a queued problem.
    fn at(self, store: &Store, level: Level) -> Self;

    /// It is a [`Pair`] unless the problems of one level may be of different kinds.
    fn as_pair(self) -> Option<Pair>;

    /// The kernel that gave this [`as_pair`](Self::as_pair).
    fn from_pair(pair: Option<Pair>) -> Self;

    fn pack(self, store: &Store, problem: Problem) -> [u32; N];

    fn unpack(self, words: [u32; N]) -> Problem;

    /// Expands at most a block of problems.
    ///
    /// # Safety
    /// They must come from the queue of a level of this core's store.
    #[inline(always)]
    unsafe fn expand(
        self,
        core: &Core,
        problems: &[[u32; N]],
        level: Level,
        branches: &mut Branches,
    ) {
        expand_by_rules(self, core, problems, level, branches);
    }
}

#[inline(always)]
fn expand_by_rules<const N: usize>(
    kernel: impl Kernel<N>,
    core: &Core,
    problems: &[[u32; N]],
    level: Level,
    branches: &mut Branches,
) {
    for (at, &words) in problems.iter().enumerate().take(BLOCK) {
        let [low, high] = rules::branches(core, kernel.unpack(words), level);
        branches.set(2 * at, kernel, &core.store, low);
        branches.set(2 * at + 1, kernel, &core.store, high);
    }
}

/// Problems of one kind with two edges: conjunctions, relational products, which end in conjunctions,
/// exclusive ors, and substitutions, whose second edge is true.
///
/// The spare bit of each edge says whether its node is at the problem's level.
#[derive(Clone, Copy)]
pub struct Pair {
    /// What all problems have in common. Its operands that vary are true.
    common: Problem,
    /// The first level on which a problem with one edge that is not true is solved by that edge.
    pub bottom: Level,
}

impl Pair {
    pub const CONJUNCTION: Self = Self {
        common: Problem {
            kind: Kind::And,
            f: Edge::TRUE,
            g: Edge::TRUE,
            h: Edge::TRUE,
        },
        bottom: Level(0),
    };

    /// The family of a problem of one of those kinds.
    pub fn of(core: &Core, problem: Problem) -> Self {
        let (store, mut pair) = (&core.store, Self::CONJUNCTION);
        pair.common.kind = problem.kind;
        match problem.kind {
            Kind::RelProd => {
                let mut last = problem.h;
                while store.node(last).high != Edge::TRUE {
                    last = store.node(last).high;
                }
                (pair.common.h, pair.bottom) = (problem.h, Level(store.level(last).0 + 1));
            }
            Kind::Substitute => (pair.common.g, pair.bottom) = (problem.g, core.substitution.end()),
            _ => {}
        }
        pair
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.common.kind
    }
}

#[inline(always)]
fn flagged(edge: u32, is_set: bool) -> u32 {
    edge | if is_set { Edge::SPARE_BIT } else { 0 }
}

/// Splits a word into the regular edge that its spare bit asks to follow, or else true, and what
/// must be XORed with that which is found there. At true, zeros are found.
#[inline(always)]
pub fn follow(word: u32) -> (u32, u32) {
    let edge = word & !Edge::SPARE_BIT;
    let target = if word & Edge::SPARE_BIT != 0 {
        edge & !1
    } else {
        0
    };
    (target, edge ^ target)
}

impl Kernel<2> for Pair {
    #[inline(always)]
    fn at(mut self, store: &Store, level: Level) -> Self {
        if self.common.kind == Kind::RelProd {
            while store.level(self.common.h) < level {
                self.common.h = store.node(self.common.h).high;
            }
            if self.common.h == Edge::TRUE {
                self.common.kind = Kind::And;
            }
        }
        self
    }

    #[inline(always)]
    fn as_pair(self) -> Option<Pair> {
        Some(self)
    }

    #[inline(always)]
    fn from_pair(pair: Option<Pair>) -> Self {
        pair.expect("a context reduces the levels that it has expanded")
    }

    #[inline(always)]
    fn pack(self, store: &Store, Problem { f, g, .. }: Problem) -> [u32; 2] {
        let g = Edge::from_word(g.word() ^ self.common.g.word());
        let levels = [store.level(f), store.level(g)];
        [
            flagged(f.word(), levels[0] <= levels[1]),
            flagged(g.word(), levels[1] <= levels[0]),
        ]
    }

    #[inline(always)]
    fn unpack(self, [f, g]: [u32; 2]) -> Problem {
        Problem {
            f: Edge::from_word(f),
            g: Edge::from_word(g ^ self.common.g.word()),
            ..self.common
        }
    }

    /// Products are most of all work. So each step is a loop of its own, which either only loads or
    /// only computes, and those that compute become vector instructions. The terminal cases are
    /// those of [`rules::and`] and [`rules::rel_prod`].
    #[inline(always)]
    unsafe fn expand(
        self,
        core: &Core,
        problems: &[[u32; 2]],
        level: Level,
        branches: &mut Branches,
    ) {
        const TRUE: u32 = Edge::TRUE.word();
        const FALSE: u32 = Edge::FALSE.word();
        if !matches!(self.kind(), Kind::And | Kind::RelProd) {
            return expand_by_rules(self, core, problems, level, branches);
        }
        let Branches {
            words: [f, g, _],
            levels,
            edges,
            scratch: [first, second],
        } = branches;
        let (store, count) = (&core.store, (2 * problems.len()).min(BRANCHES));
        let rounded = count.next_multiple_of(vector::WORDS).min(BRANCHES);

        // The cofactors. An operand that is not at this level is both of its own.
        for ((f, g), operands) in f
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .zip(g.as_chunks_mut::<2>().0)
            .zip(problems)
        {
            let cofactors = |word| {
                let (target, rest) = follow(word);
                // SAFETY: the target is the terminal, or has been found to be at the queue's level.
                let node = unsafe { store.node_unchecked(Edge::from_word(target)) };
                [node.low.word() ^ rest, node.high.word() ^ rest]
            };
            (*f, *g) = (cofactors(operands[0]), cofactors(operands[1]));
        }
        for at in 0..rounded {
            let (low, high) = (f[at].min(g[at]), f[at].max(g[at]));
            let is_false = (low == FALSE) | (low ^ high == FALSE);
            f[at] = if is_false | (low == high) { TRUE } else { low };
            g[at] = if is_false { FALSE } else { high };
        }
        for at in 0..count {
            first[at] = store.level(Edge::from_word(f[at])).0;
            second[at] = store.level(Edge::from_word(g[at])).0;
        }
        // After a narrow level, the next has no block before its first in which to ask for nodes.
        for at in 0..if count < BRANCHES { count } else { 0 } {
            store.prefetch(Edge::from_word(f[at]));
            store.prefetch(Edge::from_word(g[at]));
        }
        for at in 0..rounded {
            let top = first[at].min(second[at]);
            let is_done = (f[at] == TRUE) & (top >= self.bottom.0);
            levels[at] = if is_done { Level::TERMINAL.0 } else { top };
            edges[at] = if is_done { g[at] } else { FALSE };
            f[at] = flagged(f[at], first[at] == top);
            g[at] = flagged(g[at], second[at] == top);
        }
    }
}

/// If-then-else, and the conjunctions and exclusive ors that it ends in, as their keys in the
/// computed cache.
#[derive(Clone, Copy)]
pub struct Triple;

impl Kernel<3> for Triple {
    #[inline(always)]
    fn at(self, _store: &Store, _level: Level) -> Self {
        self
    }

    #[inline(always)]
    fn as_pair(self) -> Option<Pair> {
        None
    }

    #[inline(always)]
    fn from_pair(_pair: Option<Pair>) -> Self {
        Self
    }

    #[inline(always)]
    fn pack(self, _store: &Store, problem: Problem) -> [u32; 3] {
        problem.key().0
    }

    #[inline(always)]
    fn unpack(self, words: [u32; 3]) -> Problem {
        Key(words).problem()
    }
}
