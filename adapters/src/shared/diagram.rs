//! Reading a package's nodes in place, without taking references.

use std::hash::Hash;

use bddtrace_ddi::{Link, Node, Snapshot, SnapshotBuilder};
use rustc_hash::FxHashMap;

use super::handle::Shape;

/// A root with its children converted, the low one first.
pub(crate) fn map_children<E, F>(root: Node<E>, mut convert: impl FnMut(E) -> F) -> Node<F> {
    match root {
        Node::Constant(value) => Node::Constant(value),
        Node::Branch { var, low, high } => Node::Branch {
            var,
            low: convert(low),
            high: convert(high),
        },
    }
}

/// A reduced diagram that does not change while it is read.
pub(crate) trait Diagram {
    type Edge: Copy + Eq + Hash;

    /// Whether a function and its negation share their nodes.
    const COMPLEMENT_EDGES: bool;

    /// The root of a function, with complement marks pushed down.
    fn root(&self, f: Self::Edge) -> Node<Self::Edge>;

    /// The edge without its complement mark, and whether it had one.
    fn regular(&self, f: Self::Edge) -> (Self::Edge, bool) {
        (f, false)
    }

    fn shape(&self, mut f: Self::Edge) -> Shape {
        let is_false = |f| matches!(self.root(f), Node::Constant(false));
        let mut shape = Shape::VariableSet;
        loop {
            match self.root(f) {
                Node::Constant(true) => return shape,
                Node::Branch { low, high, .. } if is_false(low) => f = high,
                Node::Branch { low, high, .. } if is_false(high) => (f, shape) = (low, Shape::Cube),
                _ => return Shape::Other,
            }
        }
    }

    fn copy(&self, roots: impl IntoIterator<Item = Self::Edge>) -> Snapshot {
        enum Task<E> {
            Visit(E),
            Make(E, bddtrace_ddi::Var, bool),
        }
        let mut builder = SnapshotBuilder::default();
        let mut done = FxHashMap::<Self::Edge, Link>::default();
        let mut tasks: Vec<_> = roots.into_iter().map(Task::Visit).collect();
        tasks.reverse();
        let mut links = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(f) => {
                    let (f, negate) = self.regular(f);
                    if let Some(link) = done.get(&f) {
                        links.push(link.negated_if(negate));
                        continue;
                    }
                    match self.root(f) {
                        Node::Constant(value) => links.push(Link::constant(value != negate)),
                        Node::Branch { var, low, high } => tasks.extend([
                            Task::Make(f, var, negate),
                            Task::Visit(high),
                            Task::Visit(low),
                        ]),
                    }
                }
                Task::Make(f, var, negate) => {
                    let children = links.len() - 2;
                    let (low, high) = (links[children], links[children + 1]);
                    let link = if Self::COMPLEMENT_EDGES {
                        builder.distinct_node(var, low, high)
                    } else {
                        builder.node(var, low, high)
                    };
                    done.insert(f, link);
                    links.truncate(children);
                    links.push(link.negated_if(negate));
                }
            }
        }
        builder.finish(links)
    }
}

impl Diagram for Snapshot {
    type Edge = Link;

    const COMPLEMENT_EDGES: bool = true;

    fn root(&self, f: Link) -> Node<Link> {
        let Some(node) = f.node().map(|index| self.nodes()[index]) else {
            return Node::Constant(!f.is_complemented());
        };
        let [low, high] = [node.low, node.high].map(|child| child.negated_if(f.is_complemented()));
        Node::Branch {
            var: node.var,
            low,
            high,
        }
    }

    fn regular(&self, f: Link) -> (Link, bool) {
        (f.negated_if(f.is_complemented()), f.is_complemented())
    }
}
