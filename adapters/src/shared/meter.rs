//! Counters worked out from a package's node count around each collection and reordering.
//!
//! Between those events the count only grows, so its peak and the nodes created follow exactly. The
//! times are ours, as the packages' own are in clock ticks.

use std::time::{Duration, Instant};

use bddtrace_ddi::{Counter, Counters};

#[derive(Clone, Copy, Debug, Default)]
struct Activity {
    runs: u64,
    time: Duration,
    since: Option<Instant>,
}

impl Activity {
    fn end(&mut self) -> bool {
        let since = self.since.take();
        if let Some(since) = since {
            self.runs += 1;
            self.time += since.elapsed();
        }
        since.is_some()
    }
}

/// Every method takes the number of inner nodes that the package holds, dead ones included.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meter {
    held: u64,
    peak: u64,
    created: u64,
    freed: u64,
    collection: Activity,
    reordering: Activity,
    most_reordered: u64,
}

impl Meter {
    fn grown_to(&mut self, nodes: u64) {
        self.created += nodes.saturating_sub(self.held);
        self.peak = self.peak.max(nodes);
        self.held = nodes;
    }

    /// A collection within a reordering is part of the reordering.
    pub(crate) fn begin_collection(&mut self, nodes: u64) {
        if self.reordering.since.is_none() {
            self.grown_to(nodes);
            self.collection.since = Some(Instant::now());
        }
    }

    pub(crate) fn end_collection(&mut self, nodes: u64) {
        if self.collection.end() {
            self.freed += self.held.saturating_sub(nodes);
            self.held = nodes;
        }
    }

    pub(crate) fn begin_reordering(&mut self, nodes: u64) {
        if self.reordering.since.is_none() {
            self.grown_to(nodes);
            self.reordering.since = Some(Instant::now());
        }
    }

    pub(crate) fn end_reordering(&mut self, nodes: u64) {
        if self.reordering.end() {
            self.most_reordered = self.most_reordered.max(nodes);
            self.held = nodes;
        }
    }

    pub(crate) fn collections(&self) -> u64 {
        self.collection.runs
    }

    /// The most nodes that a reordering has left, if there has been one.
    pub(crate) fn most_reordered(&self) -> Option<u64> {
        (self.reordering.runs > 0).then_some(self.most_reordered)
    }

    pub(crate) fn report_reordering(&self, counters: &mut Counters) {
        counters.set(Counter::Reorderings, self.reordering.runs);
        counters.set(Counter::ReorderSeconds, self.reordering.time);
    }

    pub(crate) fn report(&mut self, nodes: u64, counters: &mut Counters) {
        self.grown_to(nodes);
        self.report_reordering(counters);
        counters.set(Counter::GcRuns, self.collection.runs);
        counters.set(Counter::GcSeconds, self.collection.time);
        counters.set(Counter::NodesCreated, self.created);
        counters.set(Counter::NodesFreed, self.freed);
        counters.set(Counter::HeldNodes, nodes);
        // The peak may lie within a reordering, where we cannot see it.
        if self.reordering.runs == 0 {
            counters.set(Counter::PeakNodes, self.peak);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Counter::{GcRuns, NodesCreated, NodesFreed, PeakNodes, Reorderings};

    fn read(meter: &mut Meter, nodes: u64) -> [Option<u64>; 5] {
        let mut counters = Counters::default();
        meter.report(nodes, &mut counters);
        [NodesCreated, NodesFreed, PeakNodes, GcRuns, Reorderings].map(|c| counters.count(c))
    }

    #[test]
    fn nodes_are_counted_outside_reordering() {
        let mut meter = Meter::default();
        meter.begin_collection(100);
        meter.end_collection(30);
        assert_eq!(read(&mut meter, 50), [120, 70, 100, 1, 0].map(Some));
        meter.begin_reordering(60);
        meter.begin_collection(60);
        meter.end_collection(40);
        meter.end_reordering(10);
        let expected = [Some(135), Some(70), None, Some(1), Some(1)];
        assert_eq!(read(&mut meter, 15), expected);
    }
}
