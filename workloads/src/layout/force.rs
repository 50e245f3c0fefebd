//! Aloul, Markov and Sakallah's FORCE.

use super::hypergraph::Hypergraph;

/// Moves each vertex of `order` to the mean of its edges' centres, a logarithmic number of times,
/// and returns the order with the least span.
pub(crate) fn force(graph: &Hypergraph, mut order: Vec<usize>) -> Vec<usize> {
    let mut best = (usize::MAX, Vec::new());
    for _ in 0..4 * (order.len() + 2).ilog2() {
        let positions = graph.positions(&order);
        let span = graph.span(&positions);
        if span < best.0 {
            best = (span, order.clone());
        }
        // For each vertex, the sum of the centres of its edges, and their number.
        let mut pulls = vec![(0f64, 0f64); positions.len()];
        for edge in &graph.edges {
            let centre =
                edge.iter().map(|&v| positions[v]).sum::<usize>() as f64 / edge.len() as f64;
            for &vertex in edge {
                pulls[vertex] = (pulls[vertex].0 + centre, pulls[vertex].1 + 1.0);
            }
        }
        let goal = |vertex: usize| pulls[vertex].0 / pulls[vertex].1.max(1.0);
        order.sort_by(|&a, &b| goal(a).total_cmp(&goal(b)));
    }
    best.1
}
