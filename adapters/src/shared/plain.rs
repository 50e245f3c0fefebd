//! A diagram without complement edges, as a list for a package to build from.

use bddtrace_ddi::{Backend, Link, Result, Snapshot, Var};
use rustc_hash::FxHashMap;

/// Functions are numbered: 0 is false, 1 is true, and 2 is the first node.
pub(crate) struct Plain {
    /// A variable with its low and high child, each node after its children.
    pub(crate) nodes: Vec<(Var, [usize; 2])>,
    /// It is the last node, unless the function is constant.
    pub(crate) root: usize,
}

impl Plain {
    /// The diagram of one edge of a snapshot.
    pub(crate) fn of(snapshot: &Snapshot, root: Link) -> Self {
        let terminal = |value| (Link::constant(value), usize::from(value));
        let mut done = FxHashMap::from_iter([false, true].map(terminal));
        let (mut nodes, mut pending) = (Vec::new(), vec![root]);
        while let Some(&link) = pending.last() {
            let Some(index) = link.node().filter(|_| !done.contains_key(&link)) else {
                pending.pop();
                continue;
            };
            let node = snapshot.nodes()[index];
            let children =
                [node.low, node.high].map(|child| child.negated_if(link.is_complemented()));
            if let [Some(&low), Some(&high)] = children.map(|child| done.get(&child)) {
                done.insert(link, nodes.len() + 2);
                nodes.push((node.var, [low, high]));
            } else {
                pending.extend(children);
            }
        }
        let root = done[&root];
        Self { nodes, root }
    }

    /// Puts the nodes of each level together, the lowest level first.
    pub(crate) fn sort(&mut self, level: impl Fn(Var) -> u32) {
        let mut old: Vec<_> = (0..self.nodes.len()).collect();
        old.sort_by_cached_key(|&at| std::cmp::Reverse(level(self.nodes[at].0)));
        let mut new: Vec<_> = (0..old.len() + 2).collect();
        (2..).zip(&old).for_each(|(to, from)| new[from + 2] = to);
        let moved = old.iter().map(|&at| self.nodes[at]);
        self.nodes = Vec::from_iter(moved.map(|(var, children)| (var, children.map(|f| new[f]))));
    }

    /// Builds the function with an if-then-else for each node.
    pub(crate) fn build<B: Backend>(&self, b: &mut B) -> Result<B::Bdd> {
        let mut made = vec![b.constant(false), b.constant(true)];
        let outcome = self.nodes.iter().try_for_each(|&(var, [low, high])| {
            let test = b.variable(var)?;
            let node = b.ite(&test, &made[high], &made[low]);
            b.release(test);
            node.map(|node| made.push(node))
        });
        let root = outcome.map(|()| made.swap_remove(self.root));
        made.into_iter().for_each(|f| b.release(f));
        root
    }
}
