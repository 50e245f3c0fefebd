//! An order from a tree decomposition.
//!
//! Vertices are eliminated one by one, each joining its neighbours to one another, and first those
//! that add the fewest edges. The parent of a vertex is the neighbour that goes next. Once the
//! ancestors of a vertex have values, its subtrees are independent, so the order walks down that tree.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::hypergraph::Hypergraph;

/// With more neighbours, all pairs of them are taken to be missing.
const MOST_COUNTED: usize = 100;
/// With more neighbours no diagram is in reach anyway, and they are no longer joined.
const MOST_JOINED: usize = 300;

type Graph = Vec<FxHashSet<usize>>;

/// The edges that eliminating a vertex would add, and its degree.
fn cost(graph: &Graph, vertex: usize) -> (usize, usize) {
    let (around, degree) = (&graph[vertex], graph[vertex].len());
    let pairs = degree * degree.saturating_sub(1);
    if degree > MOST_COUNTED {
        return (pairs, degree);
    }
    let joined = around
        .iter()
        .map(|&other| graph[other].intersection(around).count());
    (pairs - joined.sum::<usize>(), degree)
}

/// Each vertex with its neighbours when it goes, in the order of their going.
fn eliminate(mut graph: Graph) -> Vec<(usize, Vec<usize>)> {
    let mut costs: Vec<_> = (0..graph.len())
        .map(|vertex| cost(&graph, vertex))
        .collect();
    let mut queue: BTreeSet<_> = costs.iter().copied().zip(0..).collect();
    let mut gone = Vec::new();
    while let Some(((fill, degree), vertex)) = queue.pop_first() {
        let around: Vec<_> = std::mem::take(&mut graph[vertex]).into_iter().collect();
        for &other in &around {
            graph[other].remove(&vertex);
            if fill > 0 && degree <= MOST_JOINED {
                graph[other].extend(around.iter().filter(|&&third| third != other));
            }
        }
        for &other in &around {
            queue.remove(&(costs[other], other));
            costs[other] = cost(&graph, other);
            queue.insert((costs[other], other));
        }
        gone.push((vertex, around));
    }
    gone
}

pub(crate) fn elimination(graph: &Hypergraph) -> Vec<usize> {
    let neighbours = graph.neighbours().into_iter();
    let gone = eliminate(neighbours.map(FxHashSet::from_iter).collect());
    let root = gone.len();
    let mut turns = vec![0; root];
    (0..)
        .zip(&gone)
        .for_each(|(turn, (vertex, _))| turns[*vertex] = turn);
    // The subtrees of each vertex, with their weights.
    let mut children = vec![Vec::new(); root + 1];
    for (vertex, around) in &gone {
        let below = children[*vertex].iter().map(|&(weight, _)| weight);
        let weight = below.sum::<usize>() + 1;
        let parent = around.iter().copied().min_by_key(|&other| turns[other]);
        children[parent.unwrap_or(root)].push((weight, *vertex));
    }
    // The heaviest subtree comes last, when the others no longer need the ancestors.
    let (mut order, mut pending) = (Vec::new(), vec![root]);
    while let Some(vertex) = pending.pop() {
        order.extend(Some(vertex).filter(|&vertex| vertex < graph.vertices));
        children[vertex].sort_unstable();
        pending.extend(children[vertex].iter().rev().map(|&(_, child)| child));
    }
    order
}
