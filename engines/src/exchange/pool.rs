//! Canonical nodes: a unique table for each variable, and reclamation by reference counts.

use bddtrace_ddi::{Error, Result, Var, grown_count};

use super::levels::Levels;
use super::member::Member;
use super::nodes::{Edge, Label, NodeId, Nodes};
use super::table::{UniqueTable, hash_pair};

/// The node itself, its share of a table at the lowest load, and of an operation's work lists.
const BYTES_PER_NODE: u64 = 96;
/// A variable's smallest table, its places in the order, and its lists.
const BYTES_PER_VARIABLE: u64 = 256;

/// The shared diagram of a manager. A node is freed when it loses its last reference, so every
/// node is live.
#[derive(Debug)]
pub(crate) struct Pool {
    pub(crate) nodes: Nodes,
    /// By label.
    tables: Vec<UniqueTable>,
    /// By label. The reserved labels are below all others.
    level_of: Vec<u32>,
    order: Vec<Var>,
    memory: u64,
    /// Synthesis may not pass this many nodes. Reordering may.
    pub(crate) node_limit: usize,
    /// Nodes added outside reordering.
    pub(crate) created: u64,
    /// Nodes freed outside reordering.
    pub(crate) freed: u64,
    /// The most nodes that synthesis has had since this was last reset.
    pub(crate) peak: usize,
    dying: Vec<NodeId>,
}

impl Pool {
    /// An empty pool within `memory` bytes.
    pub(crate) fn new(memory: u64, node_limit: usize) -> Self {
        Self {
            nodes: Nodes::new(memory / BYTES_PER_NODE),
            tables: (0..Label::RESERVED)
                .map(|_| UniqueTable::default())
                .collect(),
            level_of: vec![u32::MAX; Label::RESERVED],
            order: Vec::new(),
            memory,
            node_limit,
            created: 0,
            freed: 0,
            peak: 0,
            dying: Vec::new(),
        }
    }

    /// Adds variables at the bottom.
    pub(crate) fn add_variables(&mut self, count: u32) -> Result<()> {
        let before = self.order.len() as u32;
        let after = grown_count(before, count)?;
        let budget = (self.memory)
            .checked_sub(u64::from(after) * BYTES_PER_VARIABLE)
            .map(|bytes| bytes / BYTES_PER_NODE)
            .filter(|&budget| budget >= self.nodes.live() as u64);
        self.nodes.set_budget(budget.ok_or(Error::Memory)?);
        self.order.extend((before..after).map(Var::new));
        self.level_of.extend(before..after);
        self.tables
            .resize_with(self.level_of.len(), UniqueTable::default);
        Ok(())
    }

    pub(crate) fn order(&self) -> &[Var] {
        &self.order
    }

    pub(crate) fn level_of(&self, var: Var) -> u32 {
        self.level_of[Label::of(var).index()]
    }

    /// The level of the top variable, or `u32::MAX` if that is none of the client's.
    #[inline]
    pub(crate) fn level(&self, edge: Edge) -> u32 {
        self.level_of[self.nodes[edge.node()].label().index()]
    }

    /// A held edge to `if label then high else low`.
    #[inline]
    pub(crate) fn node(&mut self, label: Label, low: Edge, high: Edge) -> Result<Edge> {
        let table = &mut self.tables[label.index()];
        if let Some(edge) = find(&mut self.nodes, table, low, high) {
            return Ok(edge);
        }
        self.reserve(1)?;
        let table = &mut self.tables[label.index()];
        let edge = add(&mut self.nodes, table, label, low, high);
        self.count_created(1);
        Ok(edge)
    }

    /// Starts loading the table slot that [`node`](Self::node) would read first.
    #[inline]
    pub(crate) fn prefetch_slot(&self, label: Label, low: Edge, high: Edge) {
        let negate = high.is_complemented();
        let hash = hash_pair(
            low.negated_if(negate).bits(),
            high.negated_if(negate).bits(),
        );
        self.tables[label.index()].prefetch(hash);
    }

    /// Exchanges one node with the variable `y` below it, and detaches it. The nodes that this
    /// creates, which have its old label, are appended to `created`.
    #[inline]
    pub(crate) fn exchange(
        &mut self,
        id: NodeId,
        y: Label,
        created: &mut Vec<NodeId>,
    ) -> Result<()> {
        self.reserve(2)?;
        self.detach(id);
        let (x, before) = (self.nodes[id].label(), created.len());
        let table = &mut self.tables[x.index()];
        let children = self.nodes.children(id.edge());
        let by_y = |child| self.nodes.cofactors(child, y);
        let cofactors = [by_y(children[0]), by_y(children[1])];
        self.nodes.exchange(id, y, cofactors, |nodes, low, high| {
            find(nodes, table, low, high).unwrap_or_else(|| {
                let edge = add(nodes, table, x, low, high);
                created.push(edge.node());
                edge
            })
        });
        self.nodes[id].detach();
        self.count_created(created.len() - before);
        children.into_iter().for_each(|child| self.release(child));
        Ok(())
    }

    /// Takes a node out of its unique table, so that the one operation that holds it may change it.
    #[inline]
    pub(crate) fn detach(&mut self, id: NodeId) {
        let node = self.nodes[id];
        if !node.is_detached() {
            let hash = hash_pair(node.low.bits(), node.high.bits());
            self.tables[node.label().index()].remove(hash, id.0);
            self.nodes[id].detach();
        }
    }

    /// Gives a reference back, and frees all that only it kept alive.
    #[inline]
    pub(crate) fn release(&mut self, edge: Edge) {
        if self.nodes.let_go(edge) {
            self.free(edge.node());
        }
    }

    fn free(&mut self, id: NodeId) {
        self.dying.push(id);
        while let Some(id) = self.dying.pop() {
            self.detach(id);
            for child in self.nodes.children(id.edge()) {
                if self.nodes.let_go(child) {
                    self.dying.push(child.node());
                }
            }
            self.nodes.remove(id);
            self.freed += 1;
        }
    }

    /// Lets `change` exchange levels. No node may be detached. Coding nodes stay as they are.
    pub(crate) fn with_levels<R>(&mut self, change: impl FnOnce(&mut Levels<'_>) -> R) -> R {
        let lists = self.order.iter().map(|&var| {
            let table = std::mem::take(&mut self.tables[Label::of(var).index()]);
            table
                .members()
                .map(|id| Member::of(&self.nodes, NodeId(id)))
                .collect()
        });
        let lists = lists.collect();
        let mut levels = Levels::new(&mut self.nodes, std::mem::take(&mut self.order), lists);
        let result = change(&mut levels);
        let (order, lists) = levels.finish();
        for (level, (&var, list)) in (0..).zip(order.iter().zip(lists)) {
            let label = Label::of(var).index();
            self.level_of[label] = level;
            self.tables[label] = UniqueTable::with_room(list.len());
            for Member { id, low, high } in list {
                self.tables[label].insert(hash_pair(low.bits(), high.bits()), id.0);
            }
        }
        self.order = order;
        result
    }

    #[inline]
    fn reserve(&mut self, count: usize) -> Result<()> {
        if self.nodes.live() + count > self.node_limit {
            return Err(Error::NodeLimit);
        }
        self.nodes.reserve(count)
    }

    #[inline]
    fn count_created(&mut self, count: usize) {
        self.created += count as u64;
        self.peak = self.peak.max(self.nodes.live());
    }
}

/// A held edge to the function with these cofactors, if it needs no new node.
#[inline(always)]
fn find(nodes: &mut Nodes, table: &UniqueTable, low: Edge, high: Edge) -> Option<Edge> {
    if low == high {
        return Some(nodes.hold(low));
    }
    let negate = high.is_complemented();
    let (low, high) = (low.negated_if(negate), high.negated_if(negate));
    let id = table.find(hash_pair(low.bits(), high.bits()), |id| {
        let node = nodes[NodeId(id)];
        (node.low, node.high) == (low, high)
    })?;
    Some(nodes.hold(NodeId(id).edge().negated_if(negate)))
}

/// A held edge to a node that [`find`] did not find.
#[inline(always)]
fn add(nodes: &mut Nodes, table: &mut UniqueTable, label: Label, low: Edge, high: Edge) -> Edge {
    let negate = high.is_complemented();
    let (low, high) = (low.negated_if(negate), high.negated_if(negate));
    let id = nodes.add(label, low, high);
    table.insert(hash_pair(low.bits(), high.bits()), id.0);
    id.edge().negated_if(negate)
}
