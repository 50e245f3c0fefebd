//! The forms in which problems stand in queues, and the Shannon expansion of a block of them.

use crate::paged::problem::{Key, Kind, Problem, Step};
use crate::paged::{Core, Edge, Level, Store, rules, vector};

/// The problems that are expanded together, and their branches.
pub const BLOCK: usize = 128;
const BRANCHES: usize = 2 * BLOCK;

type Column = [u32; BRANCHES];

/// The low and then the high branch of each problem of a block.
#[repr(align(64))]
pub struct Branches {
    /// The words of a branch that is a problem.
    pub words: [Column; 3],
    /// Its top level, or the terminal's for a terminal case.
    pub levels: Column,
    /// The result of a terminal case. For a problem of a mixed kernel, 1 if it must be negated.
    pub edges: Column,
    scratch: [Column; 2],
}

impl Default for Branches {
    fn default() -> Self {
        Self {
            words: [[0; BRANCHES]; 3],
            levels: [0; BRANCHES],
            edges: [0; BRANCHES],
            scratch: [[0; BRANCHES]; 2],
        }
    }
}

impl Branches {
    #[inline(always)]
    pub fn set<const N: usize, K: Kernel<N>>(&mut self, at: usize, store: &Store, step: Step) {
        match step {
            Step::Done(edge) => {
                (self.levels[at], self.edges[at]) = (Level::TERMINAL.0, edge.word())
            }
            Step::Open(problem, negate) => {
                (self.levels[at], self.edges[at]) = (rules::top(store, problem).0, negate.into());
                for (column, word) in self.words.iter_mut().zip(K::pack(store, problem)) {
                    column[at] = word;
                }
            }
        }
    }
}

/// A family of problems of `N` words that expand only to each other.
///
/// Within one operation the variables that remain to be quantified follow from the level. So they
/// are no part of a queued problem, and are passed beside it as `vars`.
pub trait Kernel<const N: usize>: Copy + Sync {
    /// Whether the problems of one level may be of different kinds, and their branches negated.
    const MIXED: bool;

    /// All the variables to quantify.
    fn vars(self) -> Edge;

    fn pack(store: &Store, problem: Problem) -> [u32; N];

    fn unpack(words: [u32; N], vars: Edge) -> Problem;

    /// Expands at most a block of problems.
    ///
    /// # Safety
    /// They must come from the queue of a level of this core's store.
    unsafe fn expand(
        self,
        core: &Core,
        problems: &[[u32; N]],
        level: Level,
        branches: &mut Branches,
    );
}

/// Conjunctions, and with `QUANTIFIES` relational products, which end in conjunctions.
///
/// A problem is its two edges in rising order. The spare bit of each says whether its node is at
/// the problem's level.
#[derive(Clone, Copy)]
pub struct Product<const QUANTIFIES: bool> {
    vars: Edge,
    /// The first level below all those variables.
    bottom: Level,
}

pub const CONJUNCTION: Product<false> = Product {
    vars: Edge::TRUE,
    bottom: Level(0),
};

impl Product<true> {
    pub fn over(store: &Store, vars: Edge) -> Self {
        let mut last = vars;
        while store.node(last).high != Edge::TRUE {
            last = store.node(last).high;
        }
        let bottom = Level(store.level(last).0 + 1);
        Self { vars, bottom }
    }

    /// The levels from `top` to the last variable to quantify.
    pub fn span(self, top: Level) -> u32 {
        self.bottom.0 - top.0
    }
}

#[inline(always)]
fn flagged(edge: u32, is_top: bool) -> u32 {
    edge | if is_top { Edge::SPARE_BIT } else { 0 }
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

impl<const QUANTIFIES: bool> Kernel<2> for Product<QUANTIFIES> {
    const MIXED: bool = false;

    fn vars(self) -> Edge {
        self.vars
    }

    #[inline(always)]
    fn pack(store: &Store, Problem { f, g, .. }: Problem) -> [u32; 2] {
        let levels = [store.level(f), store.level(g)];
        [
            flagged(f.word(), levels[0] <= levels[1]),
            flagged(g.word(), levels[1] <= levels[0]),
        ]
    }

    #[inline(always)]
    fn unpack(words: [u32; 2], vars: Edge) -> Problem {
        let ([f, g], h) = (
            words.map(Edge::from_word),
            if QUANTIFIES { vars } else { Edge::TRUE },
        );
        let kind = if h == Edge::TRUE {
            Kind::And
        } else {
            Kind::RelProd
        };
        Problem { kind, f, g, h }
    }

    /// These are most of all work. So each step is a loop of its own, which either only loads or
    /// only computes, and those that compute become vector instructions. The terminal cases are
    /// those of [`rules::and`] and [`rules::rel_prod`].
    #[inline(always)]
    unsafe fn expand(
        self,
        core: &Core,
        problems: &[[u32; 2]],
        _level: Level,
        branches: &mut Branches,
    ) {
        const TRUE: u32 = Edge::TRUE.word();
        const FALSE: u32 = Edge::FALSE.word();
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
            let is_done = (f[at] == TRUE) & (!QUANTIFIES | (top >= self.bottom.0));
            levels[at] = if is_done { Level::TERMINAL.0 } else { top };
            edges[at] = g[at];
            f[at] = flagged(f[at], first[at] == top);
            g[at] = flagged(g[at], second[at] == top);
        }
    }
}

/// Exclusive or, if-then-else and substitution, as their keys in the computed cache.
#[derive(Clone, Copy)]
pub struct General;

impl Kernel<3> for General {
    const MIXED: bool = true;

    fn vars(self) -> Edge {
        Edge::TRUE
    }

    #[inline(always)]
    fn pack(_store: &Store, problem: Problem) -> [u32; 3] {
        problem.key().0
    }

    #[inline(always)]
    fn unpack(words: [u32; 3], _vars: Edge) -> Problem {
        Key(words).problem()
    }

    #[inline(always)]
    unsafe fn expand(
        self,
        core: &Core,
        problems: &[[u32; 3]],
        level: Level,
        branches: &mut Branches,
    ) {
        for (at, &words) in problems.iter().enumerate().take(BLOCK) {
            let [low, high] = rules::branches(core, Key(words).problem(), level);
            branches.set::<3, Self>(2 * at, &core.store, low);
            branches.set::<3, Self>(2 * at + 1, &core.store, high);
        }
    }
}
