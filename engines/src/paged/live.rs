//! Reference counts beside the store, for the exact counters and for `collector=count`.
//!
//! A node's count is its live parents plus the holds on it. A node dies when the count reaches 0,
//! which lets go of its children, and is reborn when it leaves 0 again.

use std::collections::VecDeque;

use super::edge::Edge;
use super::store::Store;

#[derive(Debug, Default)]
pub struct Live {
    counts: Vec<u32>,
    work: Vec<Edge>,
    /// Holds that have ended, but whose counts are not yet lowered: Somenzi's death row.
    death_row: VecDeque<Edge>,
    death_row_len: usize,
    pub nodes: u64,
    pub peak: u64,
    /// The most live nodes since the owner last set it.
    pub recent_peak: u64,
    /// Times that a count left 0: once when a node is made, and once for each rebirth.
    pub births: u64,
    pub deaths: u64,
}

impl Live {
    pub fn new(death_row_len: usize) -> Self {
        Self {
            death_row_len,
            ..Self::default()
        }
    }

    pub fn bytes(&self) -> u64 {
        4 * self.counts.len() as u64
    }

    pub fn hold(&mut self, store: &Store, edge: Edge) {
        let born = self.raise(store, edge);
        self.births += born;
        self.nodes += born;
        self.recent_peak = self.recent_peak.max(self.nodes);
        self.peak = self.peak.max(self.nodes);
    }

    /// Raises the count, and gives the number of nodes that came to life.
    fn raise(&mut self, store: &Store, edge: Edge) -> u64 {
        let mut born = 0;
        let mut next = Some(edge);
        while let Some(edge) = next.take().or_else(|| self.work.pop()) {
            if edge.is_constant() {
                continue;
            }
            if edge.index() >= self.counts.len() {
                self.counts
                    .resize((edge.index() + 1).next_multiple_of(4096), 0);
            }
            self.counts[edge.index()] += 1;
            if self.counts[edge.index()] == 1 {
                born += 1;
                let node = store.node(edge);
                self.work.push(node.high);
                next = Some(node.low);
            }
        }
        born
    }

    pub fn release(&mut self, store: &Store, edge: Edge) {
        if self.death_row_len == 0 {
            return self.lower(store, edge);
        }
        if !edge.is_constant() {
            self.death_row.push_back(edge);
            self.execute(store, self.death_row_len);
        }
    }

    /// Lowers the counts for all but the newest `spared` entries of the death row.
    pub fn execute(&mut self, store: &Store, spared: usize) {
        while self.death_row.len() > spared
            && let Some(edge) = self.death_row.pop_front()
        {
            self.lower(store, edge);
        }
    }

    fn lower(&mut self, store: &Store, edge: Edge) {
        let mut next = Some(edge);
        while let Some(edge) = next.take().or_else(|| self.work.pop()) {
            if edge.is_constant() {
                continue;
            }
            self.counts[edge.index()] -= 1;
            if self.counts[edge.index()] == 0 {
                self.deaths += 1;
                self.nodes -= 1;
                let node = store.node(edge);
                self.work.push(node.high);
                next = Some(node.low);
            }
        }
    }

    /// The indices of the live nodes.
    pub fn indices(&self) -> impl Iterator<Item = u32> {
        (0..)
            .zip(&self.counts)
            .filter(|&(_, &count)| count > 0)
            .map(|(index, _)| index)
    }

    /// Counts anew after nodes have moved, with one hold on each root. The death row is empty.
    pub fn recount(&mut self, store: &Store, roots: impl Iterator<Item = Edge>) {
        self.counts.clear();
        self.nodes = roots.map(|root| self.raise(store, root)).sum();
        self.peak = self.peak.max(self.nodes);
    }
}
