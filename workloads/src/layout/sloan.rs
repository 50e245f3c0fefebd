//! Sloan's algorithm for reducing the profile and the wavefront of a sparse matrix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::hypergraph::Hypergraph;

/// What a vertex's priority loses for each that it would add to the front. It gains 1 for each step
/// of its distance from the end.
const FRONT_WEIGHT: i64 = 2;
/// The most searches for two vertices that are far apart.
const SWEEPS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Ahead,
    Front,
    Placed,
}

pub(crate) fn sloan(graph: &Hypergraph) -> Vec<usize> {
    let neighbours = graph.neighbours();
    let mut states = vec![State::Ahead; neighbours.len()];
    let (mut priorities, mut stamps) = (vec![0; neighbours.len()], vec![0; neighbours.len()]);
    let (mut order, mut stamp) = (Vec::new(), 0);
    for first in 0..graph.vertices {
        if states[first] == State::Placed {
            continue;
        }
        let (mut start, mut distances) = (first, Vec::new());
        for _ in 0..SWEEPS {
            stamp += 1;
            distances = breadth_first(&neighbours, start, &mut stamps, stamp);
            let farthest = distances
                .iter()
                .max_by_key(|&&(v, d)| (d, Reverse(neighbours[v].len())));
            start = farthest.map_or(start, |&(vertex, _)| vertex);
        }
        for (vertex, distance) in distances {
            priorities[vertex] = distance - FRONT_WEIGHT * (neighbours[vertex].len() as i64 + 1);
        }
        let mut queue = BinaryHeap::from([(priorities[start], Reverse(start))]);
        while let Some((_, Reverse(next))) = queue.pop() {
            if states[next] == State::Placed {
                continue;
            }
            // Each that joins the front no longer counts against itself or its neighbours.
            for &joining in [next].iter().chain(&neighbours[next]) {
                if matches!(states[joining], State::Front | State::Placed) {
                    continue;
                }
                states[joining] = State::Front;
                for &vertex in [joining].iter().chain(&neighbours[joining]) {
                    priorities[vertex] += FRONT_WEIGHT;
                    queue.push((priorities[vertex], Reverse(vertex)));
                }
            }
            states[next] = State::Placed;
            order.extend(Some(next).filter(|&vertex| vertex < graph.vertices));
        }
    }
    order
}

/// The vertices of a component, each with its distance from `start`.
fn breadth_first(
    neighbours: &[Vec<usize>],
    start: usize,
    stamps: &mut [usize],
    stamp: usize,
) -> Vec<(usize, i64)> {
    stamps[start] = stamp;
    let (mut met, mut done) = (vec![(start, 0)], 0);
    while let Some(&(vertex, distance)) = met.get(done) {
        for &next in &neighbours[vertex] {
            if std::mem::replace(&mut stamps[next], stamp) != stamp {
                met.push((next, distance + 1));
            }
        }
        done += 1;
    }
    met
}
