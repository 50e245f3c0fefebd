//! The steps of a coding variable (figures 1 to 4 of the paper): it is introduced, exchanged with
//! the levels below, and quantified.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bddtrace_ddi::Result;

use super::lookahead;
use crate::exchange::{Edge, LOOKAHEAD, Label, NodeId, Pool};

/// Which nodes of the coding variable are quantified where they stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TerminalCases {
    /// Those on the bottom level, as in figure 3.
    AtBottom,
    /// Also those with a constant child or complementary children, as section 5 proposes.
    Everywhere,
}

/// A coding variable on its way down.
#[derive(Debug)]
pub(super) struct Shift {
    pub(super) terminal_cases: TerminalCases,
    /// The functions that depend on the coding variable, held.
    pub(super) roots: Vec<Edge>,
    /// The detached nodes above the coding variable, each before its children.
    pub(super) passed: Vec<NodeId>,
    /// The nodes of the coding variable, by the level of their topmost child.
    waiting: Vec<Vec<NodeId>>,
    /// The levels where some node waits.
    stops: BinaryHeap<Reverse<u32>>,
    created: Vec<NodeId>,
}

impl Shift {
    pub(super) fn new(terminal_cases: TerminalCases) -> Self {
        Self {
            terminal_cases,
            roots: Vec::new(),
            passed: Vec::new(),
            waiting: Vec::new(),
            stops: BinaryHeap::new(),
            created: Vec::new(),
        }
    }

    /// Adds the root `c'·f + c·g` (figure 1).
    pub(super) fn introduce(&mut self, pool: &mut Pool, f: Edge, g: Edge) -> Result<()> {
        if let Some(sum) = self.terminal_case(f, g) {
            self.roots.push(pool.nodes.hold(sum));
            return Ok(());
        }
        let root = pool.node(Label::CODING, f, g)?;
        self.roots.push(root);
        if pool.nodes[root.node()].references == 1 {
            self.schedule(pool, root.node());
        }
        Ok(())
    }

    /// `∃c` of `c'·low + c·high`, if it is known without shifting any further. The answer exists
    /// for a node exactly if it does for its complement.
    #[inline]
    fn terminal_case(&self, low: Edge, high: Edge) -> Option<Edge> {
        if low == high {
            Some(low)
        } else if self.terminal_cases == TerminalCases::AtBottom {
            (low.is_constant() && high.is_constant()).then_some(Edge::TRUE)
        } else if low == Edge::TRUE || high == Edge::TRUE || low == !high {
            Some(Edge::TRUE)
        } else if low == Edge::FALSE {
            Some(high)
        } else {
            (high == Edge::FALSE).then_some(low)
        }
    }

    /// Lets a node of the coding variable wait for the first exchange that changes it.
    #[inline]
    pub(super) fn schedule(&mut self, pool: &Pool, id: NodeId) {
        let [low, high] = pool.nodes.children(id.edge());
        if self.terminal_case(low, high).is_some() {
            return;
        }
        let level = pool.level(low).min(pool.level(high));
        if self.waiting.len() <= level as usize {
            self.waiting.resize_with(pool.order().len(), Vec::new);
        }
        let waiting = &mut self.waiting[level as usize];
        if waiting.is_empty() {
            self.stops.push(Reverse(level));
        }
        waiting.push(id);
    }

    /// The level that the coding variable passes next, and how many nodes that rewrites.
    pub(super) fn next_exchange(&self) -> Option<(u32, usize)> {
        let &Reverse(level) = self.stops.peek()?;
        Some((level, self.waiting[level as usize].len()))
    }

    /// The level exchange of the coding variable with the next variable below it (figure 2).
    pub(super) fn exchange_levels(&mut self, pool: &mut Pool) -> Result<()> {
        let Some(Reverse(level)) = self.stops.pop() else {
            return Ok(());
        };
        let below = Label::of(pool.order()[level as usize]);
        let waiting = std::mem::take(&mut self.waiting[level as usize]);
        for (i, &id) in waiting.iter().enumerate() {
            lookahead::exchange(pool, &waiting[i..], below);
            pool.exchange(id, below, &mut self.created)?;
            self.passed.push(id);
            while let Some(id) = self.created.pop() {
                self.schedule(pool, id);
            }
        }
        Ok(())
    }

    /// Relinks the edges to the coding variable (figure 3) and regains the canonical form
    /// (figure 4). Nodes that still wait for an exchange stay in the diagram.
    ///
    /// `∃c` does not commute with negation, so a node is reduced once for each sign under which it
    /// is reached. It then keeps the two results as its children until its parents have read them.
    pub(super) fn quantify_and_reduce(&mut self, pool: &mut Pool) -> Result<()> {
        self.mark_signs(pool);
        while let Some(id) = self.passed.pop() {
            self.prefetch_reduction(pool);
            let node = pool.nodes[id];
            let reduce = |pool: &mut Pool, complemented: bool| {
                if !node.is_marked(complemented) {
                    return Ok(pool.nodes.hold(Edge::TRUE));
                }
                let low = self.quantified(pool, node.low.negated_if(complemented));
                let high = self.quantified(pool, node.high.negated_if(complemented));
                pool.node(node.label(), low, high)
            };
            let regular = reduce(pool, false)?;
            let complemented = reduce(pool, true).inspect_err(|_| pool.release(regular))?;
            (pool.nodes[id].low, pool.nodes[id].high) = (complemented, regular);
            pool.release(node.low);
            pool.release(node.high);
        }
        for i in 0..self.roots.len() {
            let result = self.quantified(pool, self.roots[i]);
            pool.nodes.hold(result);
            pool.release(std::mem::replace(&mut self.roots[i], result));
        }
        Ok(())
    }

    /// Prepares the reduction of the last of the passed nodes.
    #[inline]
    fn prefetch_reduction(&self, pool: &Pool) {
        let ahead = |distance| self.passed.iter().nth_back(distance).copied();
        lookahead::children(pool, ahead);
        if let Some(node) = ahead(LOOKAHEAD).map(|id| pool.nodes[id]) {
            let sign = !node.is_marked(false);
            let [low, high] =
                [node.low, node.high].map(|child| self.quantified(pool, child.negated_if(sign)));
            pool.prefetch_slot(node.label(), low, high);
            pool.nodes.prefetch(low.node());
            pool.nodes.prefetch(high.node());
        }
    }

    fn mark_signs(&self, pool: &mut Pool) {
        let mark = |pool: &mut Pool, edge: Edge| {
            let node = &mut pool.nodes[edge.node()];
            if node.is_detached() {
                node.mark(edge.is_complemented());
            }
        };
        self.roots.iter().for_each(|&root| mark(pool, root));
        for (i, &id) in self.passed.iter().enumerate() {
            lookahead::children(pool, |distance| self.passed.get(i + distance).copied());
            let node = pool.nodes[id];
            for complemented in [false, true] {
                if node.is_marked(complemented) {
                    mark(pool, node.low.negated_if(complemented));
                    mark(pool, node.high.negated_if(complemented));
                }
            }
        }
    }

    /// Where an edge leads after quantification, once the nodes below it are reduced.
    #[inline]
    fn quantified(&self, pool: &Pool, edge: Edge) -> Edge {
        let node = pool.nodes[edge.node()];
        if node.is_detached() {
            if edge.is_complemented() {
                node.low
            } else {
                node.high
            }
        } else if node.label() == Label::CODING {
            let [low, high] = pool.nodes.children(edge);
            self.terminal_case(low, high).unwrap_or(edge)
        } else {
            edge
        }
    }

    /// Forgets which nodes wait.
    pub(super) fn clear_schedule(&mut self) {
        for Reverse(level) in self.stops.drain() {
            self.waiting[level as usize] = Vec::new();
        }
    }

    /// Hands over the roots, and is ready for the next coding variable.
    pub(super) fn finish(&mut self) -> Vec<Edge> {
        self.clear_schedule();
        self.passed.clear();
        std::mem::take(&mut self.roots)
    }
}
