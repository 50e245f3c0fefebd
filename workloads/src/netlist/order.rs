//! Static variable orders from the structure of a netlist. None takes more than a fixed or
//! logarithmic number of passes over it.

use std::cmp::Reverse;

use super::circuit::Netlist;
use crate::choice::choice;
use crate::dice::Dice;
use crate::layout::{self, Hypergraph};

choice! {
    /// A way to order the variables of a netlist or a model.
    Heuristic {
        /// The inputs as the file lists them, then the latches
        Declared = "declared",
        /// As a depth-first walk from the outputs meets them, deepest logic first
        DepthFirst = "depth-first",
        /// By the weight that flows to them from the outputs, heaviest first
        FanIn = "fan-in",
        /// Depth-first, with each output's new variables put next to those it shares
        Interleaved = "interleaved",
        /// FORCE: each net moves to the centre of the gates that it touches
        Force = "force",
        /// A shuffle, fixed by the seed
        Random = "random",
        /// Sloan's: a front that crosses the structure from end to end, and stays narrow
        Sloan = "sloan",
        /// Down the tree of a min-fill elimination, with what separates parts above them
        Elimination = "elimination",
        /// Of many runs of FORCE and Sloan's, the one whose constraints span the least
        Span = "span",
        /// As the gates of the file first use them; under a prefix, its innermost universal block first
        FirstUse = "first-use",
    }
}

impl Heuristic {
    /// The vertices in this order, unless it needs gates to follow. `start` is the declared order,
    /// and may leave out vertices that are in no edge.
    pub(crate) fn arrange(
        self,
        graph: &Hypergraph,
        start: Vec<usize>,
        seed: u64,
    ) -> Option<Vec<usize>> {
        Some(match self {
            Self::Declared => start,
            Self::Random => Dice::new(seed).shuffled(start),
            Self::Force => layout::force(graph, start),
            Self::Sloan => layout::sloan(graph),
            Self::Elimination => layout::elimination(graph),
            Self::Span => layout::least_span(graph, start, seed),
            Self::DepthFirst | Self::FanIn | Self::Interleaved | Self::FirstUse => return None,
        })
    }
}

/// An order of the variables of one netlist or model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order(pub(crate) Vec<usize>);

impl Netlist {
    /// The order that the heuristic gives. Only `Random` and `Span` use the seed.
    pub fn order(&self, heuristic: Heuristic, seed: u64) -> Order {
        let declared = 0..self.leaves.len();
        let nets = match heuristic {
            Heuristic::Declared => Vec::new(),
            Heuristic::DepthFirst => self.depth_first(),
            Heuristic::FanIn => self.by_weight(),
            Heuristic::Interleaved => self.interleaved(),
            Heuristic::FirstUse => (0..self.net_count())
                .flat_map(|net| self.fan_in(net))
                .collect(),
            Heuristic::Random => Dice::new(seed).shuffled(declared.clone().collect()),
            _ => {
                let (graph, start) = self.hypergraph();
                heuristic.arrange(&graph, start, seed).unwrap_or_default()
            }
        };
        // Leaves that no output needs come last.
        let mut placed = vec![false; declared.len()];
        let all = nets.into_iter().chain(declared);
        let first = |&net: &usize| {
            placed
                .get_mut(net)
                .is_some_and(|p| !std::mem::replace(p, true))
        };
        Order(all.filter(first).collect())
    }

    /// Walks from each root, deepest first, and tells `see` of each edge taken and of each gate
    /// finished.
    fn walk(&self, mut see: impl FnMut(Event)) {
        let mut depths = vec![0u32; self.net_count()];
        for net in 0..depths.len() {
            let below = self.fan_in(net).map(|used| depths[used] + 1).max();
            depths[net] = below.unwrap_or(0);
        }
        let mut roots: Vec<_> = self.roots().map(|root| root.net()).collect();
        roots.sort_by_key(|&net| Reverse(depths[net]));
        let mut met = vec![false; depths.len()];
        for root in roots {
            see(Event::Root);
            let mut pending = vec![(root, false)];
            while let Some((net, is_finished)) = pending.pop() {
                if is_finished {
                    see(Event::Finished(net));
                } else if std::mem::replace(&mut met[net], true) {
                    see(Event::MetAgain(net));
                } else {
                    pending.push((net, true));
                    let start = pending.len();
                    pending.extend(self.fan_in(net).rev().map(|used| (used, false)));
                    pending[start..].sort_by_key(|&(used, _)| depths[used]);
                }
            }
        }
    }

    /// The nets in use, each after its operands.
    fn depth_first(&self) -> Vec<usize> {
        let mut nets = Vec::new();
        self.walk(|event| {
            if let Event::Finished(net) = event {
                nets.push(net);
            }
        });
        nets
    }

    fn interleaved(&self) -> Vec<usize> {
        // A linked list of leaves, with a head of its own.
        let head = self.leaves.len();
        let mut next = vec![None; head + 1];
        // The leaf after which the walk stood when it left each net, and the root that it was at.
        let mut left_at = vec![(head, 0); self.net_count()];
        let (mut last, mut root) = (head, 0);
        self.walk(|event| match event {
            Event::Root => (last, root) = (head, root + 1),
            Event::MetAgain(net) if left_at[net].1 != root => {
                (last, left_at[net].1) = (left_at[net].0, root);
            }
            Event::MetAgain(_) => {}
            Event::Finished(net) => {
                if net < head {
                    next[net] = next[last].replace(net);
                    last = net;
                }
                left_at[net] = (last, root);
            }
        });
        std::iter::successors(next[head], |&leaf| next[leaf]).collect()
    }

    /// Each root has weight 1, and a gate shares its weight among its operands. The heaviest
    /// leaves are placed and cut off, and the weights are dealt again.
    fn by_weight(&self) -> Vec<usize> {
        const ROUNDS: usize = 256;
        let mut left = self.depth_first();
        left.retain(|&net| net < self.leaves.len());
        let batch = left.len().div_ceil(ROUNDS);
        let mut order = Vec::new();
        while !left.is_empty() {
            let mut is_open = vec![false; self.net_count()];
            left.iter().for_each(|&leaf| is_open[leaf] = true);
            for net in self.leaves.len()..self.net_count() {
                is_open[net] = self.fan_in(net).any(|used| is_open[used]);
            }
            let mut weights = vec![0f64; self.net_count()];
            self.roots().for_each(|root| weights[root.net()] += 1.0);
            for net in (self.leaves.len()..self.net_count()).rev() {
                let open = || self.fan_in(net).filter(|&used| is_open[used]);
                let share = weights[net] / open().count() as f64;
                open().for_each(|used| weights[used] += share);
            }
            left.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
            order.extend(left.drain(..batch.min(left.len())));
        }
        order
    }

    /// A gate with its operands is an edge, and so is a latch with its next state. The nets that
    /// are in some edge come with it, depth-first.
    fn hypergraph(&self) -> (Hypergraph, Vec<usize>) {
        let mut nets = self.depth_first();
        let gates = nets.iter().filter(|&&net| net >= self.leaves.len());
        let gates = gates.map(|&net| self.fan_in(net).chain([net]).collect());
        let latches = self.latches.iter().zip(self.input_count()..);
        let latches = latches.map(|(latch, leaf)| vec![leaf, latch.next.net()]);
        let edges: Vec<Vec<usize>> = gates.chain(latches).collect();
        let mut in_use = vec![false; self.net_count()];
        nets.iter().for_each(|&net| in_use[net] = true);
        nets.extend((self.input_count()..self.leaves.len()).filter(|&leaf| !in_use[leaf]));
        let vertices = self.net_count();
        (Hypergraph { vertices, edges }, nets)
    }
}

enum Event {
    /// The walk from another root begins.
    Root,
    /// It comes to a net that it has finished before.
    MetAgain(usize),
    /// It leaves a net, after all its operands.
    Finished(usize),
}
