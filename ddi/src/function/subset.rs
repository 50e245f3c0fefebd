//! Dense subsets and cheapest models, from sections 5.6 and 5.2.3 of Somenzi's "Binary Decision
//! Diagrams". Each walks the diagram once with [`Backend::node`], so a recorder writes that down.

use super::Function;
use super::graph::{Branch, FALSE, Graph, TRUE};
use crate::{Backend, BigUint, Result, Var};

impl<B: Backend> Function<'_, B> {
    /// A function that implies this one, and has at most `limit` nodes without complement edges.
    ///
    /// From the root down, it drops the child with fewer models, until the rest fits. The path to
    /// true is kept even if it alone is too large, so only false gives false.
    pub fn heavy_branch_subset(&self, limit: u64) -> Result<Self> {
        let graph = Graph::of(self)?;
        let path: Vec<_> = {
            let counts = model_counts(&graph);
            let is_high_heavier = |position| {
                let [low, high] = graph.at(position).children;
                counts[high] > counts[low]
            };
            graph.path(graph.root, is_high_heavier).collect()
        };
        // Each step back up the path brings in the nodes that only the lighter child reaches.
        let (mut is_counted, mut below, mut steps) = (vec![false; graph.len()], 2, path.len());
        for (depth, &(position, _)) in path.iter().enumerate().rev() {
            let mut pending = vec![position];
            while let Some(position) = pending.pop() {
                if position > TRUE && !std::mem::replace(&mut is_counted[position], true) {
                    below += 1;
                    pending.extend(graph.at(position).children);
                }
            }
            if depth as u64 + below > limit {
                break;
            }
            steps = depth;
        }
        let literals = path[..steps].iter();
        let literals = literals.map(|&(position, value)| (graph.at(position).var, value));
        self.and(&self.manager().cube(literals)?)
    }

    /// A function that implies this one, and has at most `limit` nodes without complement edges.
    ///
    /// It keeps the nodes on the shortest paths to true, which are the largest cubes, and turns
    /// edges to any other node to false. One shortest path is kept even if it alone is too large,
    /// so only false gives false.
    pub fn short_path_subset(&self, limit: u64) -> Result<Self> {
        let (graph, manager) = (Graph::of(self)?, self.manager());
        if graph.root <= TRUE || graph.len() as u64 <= limit {
            return Ok(self.clone());
        }
        let is_kept = on_short_paths(&graph, limit);
        let mut functions = vec![manager.constant(false), manager.constant(true)];
        for (position, Branch { var, children }) in graph.branches() {
            let [low, high] = children.map(|child| &functions[child]);
            functions.push(match is_kept[position] {
                true => manager.variable(var)?.ite(high, low)?,
                false => functions[FALSE].clone(),
            });
        }
        Ok(functions.swap_remove(graph.root))
    }

    /// A model of the least cost, as the variables that are true in it, top first. A model costs
    /// the sum of `cost` over those. It is `None` if the function is false.
    pub fn cheapest_model(&self, cost: impl Fn(Var) -> u64) -> Result<Option<Vec<Var>>> {
        let graph = Graph::of(self)?;
        let distances = graph.distances(|var, value| if value { cost(var) } else { 0 });
        let path = graph.path(graph.root, |position| distances[position].1);
        let set = path.filter(|step| step.1).map(|step| graph.at(step.0).var);
        Ok((graph.root != FALSE).then(|| set.collect()))
    }
}

/// The models of each node, over as many variables as the longest path has.
fn model_counts(graph: &Graph) -> Vec<BigUint> {
    let mut heights = vec![0u32; 2];
    for (_, branch) in graph.branches() {
        let [low, high] = branch.children.map(|child| heights[child]);
        heights.push(low.max(high) + 1);
    }
    let mut counts = vec![BigUint::ZERO, BigUint::from(1u8) << heights[graph.root]];
    for (_, branch) in graph.branches() {
        let [low, high] = branch.children.map(|child| &counts[child]);
        counts.push((low + high) >> 1u8);
    }
    counts
}

/// Takes whole paths from the root to true, shortest first, until the next would pass the limit.
fn on_short_paths(graph: &Graph, limit: u64) -> Vec<bool> {
    let below = graph.distances(|_, _| 1);
    // For each node, its distance from the root and its parent on that way.
    let mut above = vec![(u128::MAX, None); graph.len()];
    above[graph.root].0 = 0;
    for (position, branch) in graph.branches().rev() {
        for child in branch.children {
            above[child] = above[child].min((above[position].0 + 1, Some(position)));
        }
    }
    let mut positions: Vec<_> = graph.branches().rev().map(|branch| branch.0).collect();
    positions.sort_by_key(|&position| above[position].0 + below[position].0);
    let (mut is_kept, mut nodes) = (vec![false; graph.len()], 2);
    for position in positions {
        let is_new = |&position: &usize| !is_kept[position];
        let downwards = graph.path(position, |at| below[at].1).map(|step| step.0);
        let mut new: Vec<_> = downwards.take_while(is_new).collect();
        if !new.is_empty() {
            let upwards = std::iter::successors(above[position].1, |&at| above[at].1);
            new.extend(upwards.take_while(is_new));
        }
        nodes += new.len() as u64;
        if nodes > limit && position != graph.root {
            break;
        }
        new.into_iter().for_each(|at| is_kept[at] = true);
    }
    is_kept
}
