//! The store of nodes, and the exchange of one node with the variable below it.

use std::ops::{Index, IndexMut, Not};

use bddtrace_ddi::{Error, Result, Var};

use super::memory;
use crate::prefetch::prefetch;

/// A position in [`Nodes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(super) u32);

impl NodeId {
    /// The one terminal, which is true.
    pub(crate) const TERMINAL: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The regular edge to this node.
    pub(crate) fn edge(self) -> Edge {
        Edge(self.0 << 1)
    }
}

/// A node and a complement mark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn constant(value: bool) -> Self {
        Self::FALSE.negated_if(value)
    }

    pub(crate) fn node(self) -> NodeId {
        NodeId(self.0 >> 1)
    }

    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }

    pub(crate) fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// `yes` if `condition` holds and otherwise `no`, without a branch.
    #[inline(always)]
    pub(super) fn either(condition: bool, yes: Self, no: Self) -> Self {
        std::hint::select_unpredictable(condition, yes, no)
    }

    pub(crate) fn bits(self) -> u32 {
        self.0
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// What a node tests: a variable of the client, the coding variable, or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(u32);

impl Label {
    pub(crate) const TERMINAL: Self = Self(0);
    /// A variable outside the client's order, for which MORE keeps its own position.
    pub(crate) const CODING: Self = Self(1);
    /// The number of labels before those of the client's variables.
    pub(super) const RESERVED: usize = 2;

    pub(crate) fn of(var: Var) -> Self {
        Self(var.number() + Self::RESERVED as u32)
    }

    /// The client's variable, if it is one.
    pub(crate) fn var(self) -> Option<Var> {
        self.0.checked_sub(Self::RESERVED as u32).map(Var::new)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// `if label then high else low`, in 16 bytes. `high` is never complemented.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) low: Edge,
    pub(crate) high: Edge,
    /// The label, under the flags.
    tag: u32,
    /// Parents and outside holders. The terminal's count wraps and means nothing.
    pub(crate) references: u32,
}

impl Node {
    const LABEL: u32 = (1 << 29) - 1;
    const MARK: u32 = 1 << 29;
    const DETACHED: u32 = 1 << 31;

    /// A node with one reference.
    #[inline(always)]
    pub(super) fn new(label: Label, low: Edge, high: Edge) -> Self {
        Self {
            low,
            high,
            tag: label.0,
            references: 1,
        }
    }

    pub(crate) fn label(self) -> Label {
        Label(self.tag & Self::LABEL)
    }

    /// Whether the node is its variable alone.
    pub(crate) fn is_literal(self) -> bool {
        self.low.is_constant() && self.high.is_constant()
    }

    /// Whether the node belongs to a running operation and is in no unique table.
    pub(crate) fn is_detached(self) -> bool {
        self.tag & Self::DETACHED != 0
    }

    pub(super) fn detach(&mut self) {
        self.tag |= Self::DETACHED;
    }

    /// Notes that a detached node is reached by a regular or a complemented edge.
    pub(crate) fn mark(&mut self, complemented: bool) {
        self.tag |= Self::MARK << u32::from(complemented);
    }

    pub(crate) fn is_marked(self, complemented: bool) -> bool {
        self.tag & Self::MARK << u32::from(complemented) != 0
    }
}

/// The unused positions. They are given out in runs from one stretch of 64, so that nodes made
/// together lie together, however scattered the order in which they were freed.
#[derive(Debug, Default)]
struct Vacancies {
    bits: Vec<u64>,
    /// The words of `bits` that are not zero.
    stretches: Vec<u32>,
}

impl Vacancies {
    #[inline(always)]
    fn put(&mut self, id: NodeId) {
        let stretch = id.0 / 64;
        let bits = &mut self.bits[stretch as usize];
        if *bits == 0 {
            self.stretches.push(stretch);
        }
        *bits |= 1 << (id.0 % 64);
    }

    #[inline(always)]
    fn take(&mut self) -> Option<NodeId> {
        let &stretch = self.stretches.last()?;
        let bits = &mut self.bits[stretch as usize];
        let id = NodeId(64 * stretch + bits.trailing_zeros());
        *bits &= *bits - 1;
        if *bits == 0 {
            self.stretches.pop();
        }
        Some(id)
    }
}

/// All nodes.
#[derive(Debug)]
pub(crate) struct Nodes {
    nodes: Vec<Node>,
    vacancies: Vacancies,
    live: usize,
    budget: usize,
}

impl Nodes {
    /// An edge has 31 bits for its node.
    const MOST: u64 = (1 << 31) - 2;

    /// A store for at most `budget` inner nodes.
    pub(crate) fn new(budget: u64) -> Self {
        let terminal = Node {
            low: Edge::TRUE,
            high: Edge::TRUE,
            tag: Label::TERMINAL.0,
            references: 0,
        };
        Self {
            nodes: vec![terminal],
            vacancies: Vacancies::default(),
            live: 0,
            budget: budget.min(Self::MOST) as usize,
        }
    }

    pub(super) fn set_budget(&mut self, budget: u64) {
        self.budget = budget.min(Self::MOST) as usize;
    }

    /// The number of inner nodes in use.
    pub(crate) fn live(&self) -> usize {
        self.live
    }

    /// A bound on [`NodeId::index`]. Unused nodes are taken first, so it is one more than the most
    /// that were ever in use.
    pub(crate) fn extent(&self) -> usize {
        self.nodes.len()
    }

    /// By position. A loop that keeps this has one pointer less to follow.
    pub(super) fn as_slice(&self) -> &[Node] {
        &self.nodes
    }

    /// How many more nodes the budget allows.
    pub(crate) fn room(&self) -> usize {
        self.budget.saturating_sub(self.live)
    }

    /// Makes sure that `count` nodes can be added.
    #[inline]
    pub(super) fn reserve(&mut self, count: usize) -> Result<()> {
        if count > self.room() {
            return Err(Error::Memory);
        }
        let missing = (self.live + count + 1).saturating_sub(self.nodes.len());
        memory::reserve(&mut self.nodes, missing)
    }

    /// A node with one reference, which takes references of its own to its children.
    #[inline(always)]
    pub(super) fn add(&mut self, label: Label, low: Edge, high: Edge) -> NodeId {
        self.hold(low);
        self.hold(high);
        self.live += 1;
        let node = Node::new(label, low, high);
        let Some(id) = self.vacancies.take() else {
            return self.append(node);
        };
        self[id] = node;
        id
    }

    fn append(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.vacancies.bits.resize(self.nodes.len().div_ceil(64), 0);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Frees a node. Its references to its children pass to the caller.
    #[inline]
    pub(super) fn remove(&mut self, id: NodeId) {
        self.vacancies.put(id);
        self.live -= 1;
    }

    /// Starts loading a node into the processor's cache.
    #[inline]
    pub(crate) fn prefetch(&self, id: NodeId) {
        prefetch(self.nodes.as_ptr().wrapping_add(id.index()));
    }

    /// Starts loading a node's children.
    #[inline]
    pub(crate) fn prefetch_children(&self, id: NodeId) {
        self.prefetch(self[id].low.node());
        self.prefetch(self[id].high.node());
    }

    /// Adds a reference.
    #[inline]
    pub(crate) fn hold(&mut self, edge: Edge) -> Edge {
        let node = &mut self[edge.node()];
        node.references = node.references.wrapping_add(1);
        edge
    }

    /// Takes a reference away, frees nothing, and says whether an inner node has lost its last.
    #[inline]
    pub(super) fn let_go(&mut self, edge: Edge) -> bool {
        let node = &mut self[edge.node()];
        node.references = node.references.wrapping_sub(1);
        node.references == 0 && !edge.is_constant()
    }

    /// The low and high cofactors by the top variable.
    #[inline]
    pub(crate) fn children(&self, edge: Edge) -> [Edge; 2] {
        let node = self[edge.node()];
        let negate = edge.is_complemented();
        [node.low.negated_if(negate), node.high.negated_if(negate)]
    }

    /// The low and high cofactors by a variable that is not below the top one.
    #[inline]
    pub(crate) fn cofactors(&self, edge: Edge, label: Label) -> [Edge; 2] {
        if self[edge.node()].label() == label {
            self.children(edge)
        } else {
            [edge; 2]
        }
    }

    /// Swaps in place (Somenzi, section 6.3): the node `x·(y·f11 + y'·f10) + x'·(y·f01 + y'·f00)`
    /// becomes `y·(x·f11 + x'·f01) + y'·(x·f10 + x'·f00)`. It is the same function at the same
    /// position, so its parents are not touched.
    ///
    /// `x_node` gives a held edge to the x node with these low and high children. The result is the
    /// new children, and the references to the old ones pass to the caller.
    #[inline(always)]
    pub(super) fn exchange(
        &mut self,
        id: NodeId,
        y: Label,
        [[f00, f01], [f10, f11]]: [[Edge; 2]; 2],
        mut x_node: impl FnMut(&mut Self, Edge, Edge) -> Edge,
    ) -> [Edge; 2] {
        let g0 = x_node(self, f00, f10);
        let g1 = x_node(self, f01, f11);
        let node = &mut self[id];
        (node.low, node.high, node.tag) = (g0, g1, y.0);
        [g0, g1]
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Nodes {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
