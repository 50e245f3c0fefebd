//! Reference counts beside the store, for the exact counters and for `collector=count`.
//!
//! A node's count is its live parents plus the holds on it. A node dies when the count reaches 0,
//! which lets go of its children, and is reborn when it leaves 0 again.

use std::collections::VecDeque;

use super::edge::Edge;
use super::store::Store;

/// The counts of all nodes.
#[derive(Debug, Default)]
pub struct Counts {
    counts: Vec<u32>,
    work: Vec<Edge>,
    pub nodes: u64,
    pub peak: u64,
    /// The most live nodes since the last operation began.
    pub recent_peak: u64,
    /// Times that a count left 0: once when a node is made, and once for each rebirth.
    pub births: u64,
    pub deaths: u64,
}

impl Counts {
    fn hold(&mut self, store: &Store, edge: Edge) {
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

    fn recount(&mut self, store: &Store, roots: &[Edge]) {
        self.counts.clear();
        self.nodes = roots.iter().map(|&root| self.raise(store, root)).sum();
        self.peak = self.peak.max(self.nodes);
    }
}

#[derive(Debug)]
pub struct Live {
    counts: Counts,
    /// Holds that have ended, but whose counts are not yet lowered: Somenzi's death row.
    death_row: VecDeque<Edge>,
    death_row_len: usize,
    /// A death row keeps dead nodes counted as live, which a profile must not. It then has counts
    /// of its own, so that the collector acts as it would without one.
    prompt: Option<Counts>,
}

impl Live {
    pub fn new(death_row_len: usize, profile: bool) -> Self {
        Self {
            counts: Counts::default(),
            death_row: VecDeque::new(),
            death_row_len,
            prompt: (profile && death_row_len > 0).then(Counts::default),
        }
    }

    pub fn for_collector(&self) -> &Counts {
        &self.counts
    }

    /// The counts that a profile reports.
    pub fn exact(&self) -> &Counts {
        self.prompt.as_ref().unwrap_or(&self.counts)
    }

    fn exact_mut(&mut self) -> &mut Counts {
        self.prompt.as_mut().unwrap_or(&mut self.counts)
    }

    pub fn bytes(&self) -> u64 {
        let all = self.prompt.iter().chain([&self.counts]);
        all.map(|counts| 4 * counts.counts.len() as u64).sum()
    }

    /// Starts the recent peak anew, and gives the nodes that are live.
    pub fn begin_operation(&mut self) -> u64 {
        let counts = self.exact_mut();
        counts.recent_peak = counts.nodes;
        counts.nodes
    }

    pub fn count_deaths(&mut self, deaths: u64) {
        self.exact_mut().deaths += deaths;
    }

    pub fn hold(&mut self, store: &Store, edge: Edge) {
        self.counts.hold(store, edge);
        if let Some(prompt) = &mut self.prompt {
            prompt.hold(store, edge);
        }
    }

    pub fn release(&mut self, store: &Store, edge: Edge) {
        if self.death_row_len == 0 {
            return self.counts.lower(store, edge);
        }
        if let Some(prompt) = &mut self.prompt {
            prompt.lower(store, edge);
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
            self.counts.lower(store, edge);
        }
    }

    /// Counts anew after nodes have moved, with one hold on each root.
    pub fn recount(&mut self, store: &Store, roots: impl Iterator<Item = Edge>) {
        let roots = Vec::from_iter(roots);
        self.death_row.clear();
        for counts in self.prompt.iter_mut().chain([&mut self.counts]) {
            counts.recount(store, &roots);
        }
    }
}
