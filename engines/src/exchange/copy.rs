//! Copying diagrams between [`Nodes`] and [`Snapshot`]s.

use bddtrace_ddi::{Link, Result, Snapshot, SnapshotBuilder, Var};
use rustc_hash::FxHashMap;

use super::member::Member;
use super::nodes::{Edge, Label, NodeId, Nodes};

impl Nodes {
    /// Adds a snapshot's nodes. Gives a held edge for each root, and the nodes of each variable
    /// of `order`.
    pub(crate) fn import(
        &mut self,
        snapshot: &Snapshot,
        order: &[Var],
    ) -> Result<(Vec<Edge>, Vec<Vec<Member>>)> {
        self.reserve(snapshot.nodes().len())?;
        let edge = |ids: &[NodeId], link: Link| {
            let id = link.node().map_or(NodeId::TERMINAL, |i| ids[i]);
            id.edge().negated_if(link.is_complemented())
        };
        let mut ids = Vec::with_capacity(snapshot.nodes().len());
        for node in snapshot.nodes() {
            let (low, high) = (edge(&ids, node.low), edge(&ids, node.high));
            ids.push(self.add(Label::of(node.var), low, high));
        }
        let roots = snapshot.roots().iter();
        let roots = roots.map(|&root| self.hold(edge(&ids, root))).collect();

        let mut by_var = vec![Vec::new(); order.len()];
        for (node, &id) in snapshot.nodes().iter().zip(&ids) {
            self.let_go(id.edge());
            by_var[node.var.checked(order.len() as u32)?.index()].push(Member::of(self, id));
        }
        let lists = order
            .iter()
            .map(|var| std::mem::take(&mut by_var[var.index()]));
        Ok((roots, lists.collect()))
    }

    /// The whole diagram, given the nodes of each variable of `order`.
    pub(crate) fn export(&self, roots: &[Edge], order: &[Var], lists: &[Vec<Member>]) -> Snapshot {
        let mut builder = SnapshotBuilder::default();
        let mut links = vec![Link::constant(true); self.extent()];
        let link = |links: &[Link], edge: Edge| {
            links[edge.node().index()].negated_if(edge.is_complemented())
        };
        for (&var, list) in order.iter().zip(lists).rev() {
            for &Member { id, low, high } in list {
                let (low, high) = (link(&links, low), link(&links, high));
                links[id.index()] = builder.distinct_node(var, low, high);
            }
        }
        builder.finish(roots.iter().map(|&root| link(&links, root)).collect())
    }

    /// The diagram of some functions of the client's variables, in time that follows its size.
    pub(crate) fn snapshot(&self, roots: &[Edge]) -> Snapshot {
        let mut builder = SnapshotBuilder::default();
        let mut links = FxHashMap::from_iter([(NodeId::TERMINAL, Link::constant(true))]);
        let link = |links: &FxHashMap<NodeId, Link>, edge: Edge| {
            let link = links.get(&edge.node()).ok_or(edge.node())?;
            Ok::<_, NodeId>(link.negated_if(edge.is_complemented()))
        };
        let mut copied_roots = Vec::with_capacity(roots.len());
        let mut path = Vec::new();
        for &root in roots {
            copied_roots.push(loop {
                let Some(&id) = path.last() else {
                    match link(&links, root) {
                        Ok(link) => break link,
                        Err(id) => path.push(id),
                    }
                    continue;
                };
                let node = self[id];
                match (link(&links, node.low), link(&links, node.high)) {
                    (Ok(low), Ok(high)) => {
                        let var = node.label().var().expect("no result has a coding variable");
                        links.insert(id, builder.distinct_node(var, low, high));
                        path.pop();
                    }
                    (Err(child), _) | (_, Err(child)) => path.push(child),
                }
            });
        }
        builder.finish(copied_roots)
    }
}
