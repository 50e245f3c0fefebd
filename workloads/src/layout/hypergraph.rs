//! Variables, and the sets of them that some gate, clause or transition ties together.

/// A wider edge joins its vertices through a hub, not each to each, so that a graph stays linear in
/// the size of its hypergraph.
const WIDEST_CLIQUE: usize = 12;

pub(crate) struct Hypergraph {
    pub(crate) vertices: usize,
    pub(crate) edges: Vec<Vec<usize>>,
}

impl Hypergraph {
    /// Without repeats, and without edges that tie nothing together.
    pub(crate) fn distinct(vertices: usize, mut edges: Vec<Vec<usize>>) -> Self {
        for edge in &mut edges {
            edge.sort_unstable();
            edge.dedup();
        }
        edges.retain(|edge| edge.len() > 1);
        edges.sort_unstable();
        edges.dedup();
        Self { vertices, edges }
    }

    /// The sorted neighbours of each vertex, and then of each hub.
    pub(super) fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.vertices];
        for edge in &self.edges {
            let (hub, is_wide) = (neighbours.len(), edge.len() > WIDEST_CLIQUE);
            for &vertex in edge {
                match is_wide {
                    true => neighbours[vertex].push(hub),
                    false => neighbours[vertex].extend(edge.iter().filter(|&&v| v != vertex)),
                }
            }
            neighbours.extend(is_wide.then(|| edge.clone()));
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        neighbours
    }

    /// The position of each vertex in an order.
    pub(super) fn positions(&self, order: &[usize]) -> Vec<usize> {
        let mut positions = vec![0; self.vertices];
        (0..).zip(order).for_each(|(at, &v)| positions[v] = at);
        positions
    }

    /// The first and the last position of each edge.
    pub(super) fn extents(&self, positions: &[usize]) -> impl Iterator<Item = (usize, usize)> {
        self.edges.iter().map(|edge| {
            let at = || edge.iter().map(|&vertex| positions[vertex]);
            (at().min().unwrap_or(0), at().max().unwrap_or(0))
        })
    }

    /// The sum of the edges' lengths.
    pub(super) fn span(&self, positions: &[usize]) -> usize {
        self.extents(positions)
            .map(|(first, last)| last - first)
            .sum()
    }

    /// Turns the order upside down if the edges then begin lower, where saturation is cheaper.
    pub(crate) fn sink(&self, order: &mut [usize]) {
        let positions = self.positions(order);
        let centres: usize = self
            .extents(&positions)
            .map(|(first, last)| first + last + 1)
            .sum();
        if centres < self.edges.len() * order.len() {
            order.reverse();
        }
    }
}
