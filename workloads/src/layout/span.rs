//! A search for the order in which the edges span the least.

use super::force::force;
use super::hypergraph::Hypergraph;
use super::sloan::sloan;
use crate::dice::Dice;

/// The vertices of edges that all shuffled starts together may visit in a round of FORCE.
const WORK: usize = 1 << 18;
const MOST_SHUFFLES: usize = 32;
/// The results of FORCE that are improved further.
const FINALISTS: usize = 6;
const MOST_PASSES: usize = 8;
/// The vertices of edges that moving vertices may visit, for one start.
const MOVING_WORK: usize = 1 << 25;

/// FORCE from `start`, from Sloan's order and from shuffles. The best are improved by moving single
/// vertices.
pub(crate) fn least_span(graph: &Hypergraph, start: Vec<usize>, seed: u64) -> Vec<usize> {
    let mut incident = vec![Vec::new(); graph.vertices];
    for (index, edge) in graph.edges.iter().enumerate() {
        edge.iter().for_each(|&vertex| incident[vertex].push(index));
    }
    let size = start.len() + graph.edges.iter().map(Vec::len).sum::<usize>();
    let mut dice = Dice::new(seed);
    let shuffles = (0..MOST_SHUFFLES.min(WORK / size.max(1))).map(|_| dice.shuffled(start.clone()));
    let starts = [start.clone(), sloan(graph)].into_iter().chain(shuffles);
    let span = |order: &Vec<usize>| graph.span(&graph.positions(order));
    let mut orders: Vec<_> = starts.map(|start| force(graph, start)).collect();
    orders.sort_by_cached_key(span);
    let finalists = orders.into_iter().take(FINALISTS);
    let best = finalists
        .map(|order| settle(graph, &incident, order, size))
        .min_by_key(span);
    best.unwrap_or_default()
}

/// Moves each vertex in turn to where the span is least, until none gains. A move takes
/// `size` steps.
fn settle(
    graph: &Hypergraph,
    incident: &[Vec<usize>],
    mut order: Vec<usize>,
    size: usize,
) -> Vec<usize> {
    let (mut positions, mut work) = (graph.positions(&order), 0);
    for _ in 0..MOST_PASSES {
        let before = graph.span(&positions);
        for vertex in order.clone() {
            work += size;
            if work > MOVING_WORK {
                return order;
            }
            let from = positions[vertex];
            order.remove(from);
            let to = best_gap(graph, incident, &positions, vertex, order.len());
            order.insert(to, vertex);
            (from.min(to)..=from.max(to)).for_each(|at| positions[order[at]] = at);
        }
        if graph.span(&positions) == before {
            break;
        }
    }
    order
}

/// The position for `vertex` among the `others` that gives the least span.
fn best_gap(
    graph: &Hypergraph,
    incident: &[Vec<usize>],
    positions: &[usize],
    vertex: usize,
    others: usize,
) -> usize {
    let from = positions[vertex];
    // From each gap to the next, how the span changes and how that slope does.
    let (mut steps, mut bends) = (vec![0i64; others + 2], vec![0i64; others + 2]);
    let mut own = incident[vertex].iter().peekable();
    for (index, edge) in graph.edges.iter().enumerate() {
        let rest = edge.iter().filter(|&&other| other != vertex);
        let at = rest.map(|&other| positions[other] - usize::from(positions[other] > from));
        let (first, last) = at.fold((usize::MAX, 0), |(a, b), at| (a.min(at), b.max(at)));
        let mut is_own = false;
        while own.next_if_eq(&&index).is_some() {
            is_own = true;
        }
        if first > last {
        } else if is_own {
            bends[1] -= 1;
            bends[first + 1] += 1;
            bends[last + 2] += 1;
        } else {
            steps[first + 1] += 1;
            steps[last + 1] -= 1;
        }
    }
    let (mut span, mut slope) = (0, 0);
    let spans = (0..=others).map(|gap| {
        slope += bends[gap];
        span += slope + steps[gap];
        (span, gap.abs_diff(from), gap)
    });
    spans.min().map_or(from, |(_, _, gap)| gap)
}
