//! A function's diagram as a plain graph, for the algorithms that look for paths in it.

use rustc_hash::FxHashMap;

use super::Function;
use crate::{Backend, Node, NodeKey, Result, Var};

/// The positions of the constants.
pub(super) const FALSE: usize = 0;
pub(super) const TRUE: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) var: Var,
    /// The positions of the low and the high child.
    pub(super) children: [usize; 2],
}

/// Nodes without complement edges: the constants, then each branch after its children.
pub(super) struct Graph {
    branches: Vec<Branch>,
    pub(super) root: usize,
}

/// One step of a path: the node that it leaves, and the value of that node's variable.
pub(super) type Step = (usize, bool);

/// The positions of the functions met so far, which are held so that their keys stay their own.
struct Walk<'b, B: Backend> {
    positions: FxHashMap<NodeKey, usize>,
    held: Vec<Function<'b, B>>,
    branches: Vec<Branch>,
}

impl<'b, B: Backend> Walk<'b, B> {
    fn visit(&mut self, f: Function<'b, B>) -> Result<usize> {
        let key = f.manager().backend().key(f.handle()?);
        if let Some(&position) = self.positions.get(&key) {
            return Ok(position);
        }
        let position = match f.node()? {
            Node::Constant(value) => usize::from(value),
            Node::Branch { var, low, high } => {
                let low = crate::recurse(|| self.visit(low))?;
                let high = crate::recurse(|| self.visit(high))?;
                let children = [low, high];
                self.branches.push(Branch { var, children });
                TRUE + self.branches.len()
            }
        };
        self.positions.insert(key, position);
        self.held.push(f);
        Ok(position)
    }
}

impl Graph {
    /// Calls [`Backend::node`] once for each node, so a recorder writes the walk down.
    pub(super) fn of<B: Backend>(f: &Function<'_, B>) -> Result<Self> {
        let (positions, held, branches) = Default::default();
        let mut walk = Walk {
            positions,
            held,
            branches,
        };
        let root = walk.visit(f.clone())?;
        let branches = walk.branches;
        Ok(Self { branches, root })
    }

    /// The number of nodes, both constants included.
    pub(super) fn len(&self) -> usize {
        self.branches.len() + 2
    }

    /// The node at a position that is no constant's.
    pub(super) fn at(&self, position: usize) -> Branch {
        self.branches[position - 2]
    }

    /// Each branch with its position, children first.
    pub(super) fn branches(&self) -> impl DoubleEndedIterator<Item = (usize, Branch)> {
        (2..self.len()).map(|position| (position, self.at(position)))
    }

    /// The path from a node to a constant, on which `value` chooses at each position.
    pub(super) fn path(
        &self,
        mut from: usize,
        value: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = Step> {
        std::iter::from_fn(move || {
            let step = (from > TRUE).then(|| (from, value(from)))?;
            from = self.at(from).children[usize::from(step.1)];
            Some(step)
        })
    }

    /// For each node but false, the length of a shortest path to true, and the value with which it
    /// begins. `length` is that of the edge on which a variable has a value.
    pub(super) fn distances(&self, length: impl Fn(Var, bool) -> u64) -> Vec<(u128, bool)> {
        let mut distances = vec![(u128::MAX, false), (0, false)];
        for (_, Branch { var, children }) in self.branches() {
            let [low, high] = [false, true].map(|value| {
                let (below, _) = distances[children[usize::from(value)]];
                (below.saturating_add(length(var, value).into()), value)
            });
            distances.push(low.min(high));
        }
        distances
    }
}
