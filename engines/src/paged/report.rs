//! A manager's counters and settings.

use std::hint::black_box;
use std::sync::LazyLock;
use std::time::Instant;

use bddtrace_ddi::{Counter, Counters, Description, Settings};

use super::core::CacheUse;
use super::edge::{Edge, Node};
use super::manager::Engine;
use super::options::{CacheSize, Gc, Kernel};
use super::problem::{Kind, Problem};

/// The seconds that hashing a node takes, and hashing a cache key.
static HASH_SECONDS: LazyLock<[f64; 2]> = LazyLock::new(|| {
    let problem = |f, g| Problem {
        kind: Kind::Ite,
        f,
        g,
        h: !f,
    };
    [
        hash_seconds(|low, high| Node { low, high }.hash()),
        hash_seconds(|f, g| problem(f, g).key().hash()),
    ]
});

/// The mean time of a hash whose operands depend on the hash before, so that none overlap.
fn hash_seconds(hash: impl Fn(Edge, Edge) -> u64) -> f64 {
    const ROUNDS: u32 = 1 << 18;
    let start = Instant::now();
    let next = |last: u64, round| hash(Edge::from_word(last as u32), Edge::from_word(round));
    black_box((0..ROUNDS).fold(black_box(1), next));
    start.elapsed().as_secs_f64() / f64::from(ROUNDS)
}

impl Engine {
    pub(super) fn counters(&mut self) -> Counters {
        let mut counters = Counters::default();
        let (core, history) = (&mut self.core, &self.history);
        core.rebalance();
        core.tally.report(&mut counters);
        for (counter, count) in [
            (Counter::CacheEntries, core.peak_cache_entries),
            (
                Counter::TableEntries,
                history.peak_table_slots.max(core.store.peak_table_slots()),
            ),
            (Counter::GcRuns, history.gc_runs),
            (Counter::Reorderings, history.reorderings),
            (Counter::NodesSifted, history.nodes_sifted),
            (
                Counter::NodesBeforeReordering,
                history.nodes_before_reordering,
            ),
            (
                Counter::NodesAfterReordering,
                history.nodes_after_reordering,
            ),
            (Counter::NodesCreated, history.nodes_created),
            (Counter::NodesFreed, history.nodes_freed),
            (Counter::HeldNodes, core.store.held),
            (Counter::PeakNodes, history.peak_nodes),
        ] {
            counters.set(counter, count);
        }
        counters.set(Counter::GcSeconds, history.gc_time);
        counters.set(Counter::ReorderSeconds, history.reorder_time);
        let options = &core.options;
        let forgets_nothing =
            options.cache == CacheSize::Complete && options.gc == Gc::Off && !options.flush;
        let is_standard = self.strategy.is_textbook() && options.kernel == Kernel::Specialised;
        if is_standard && forgets_nothing && history.reorderings == 0 && !history.has_abandoned {
            counters.set(Counter::MinSubOperations, core.tally.sub_operations());
        }
        if core.options.profile {
            counters.set(Counter::NodeHashSeconds, HASH_SECONDS[0]);
            counters.set(Counter::CacheHashSeconds, HASH_SECONDS[1]);
            if core.cache_use != CacheUse::Shared {
                let (actual, expected) = core.cache.occupancy();
                counters.set(Counter::CacheOccupancy, actual);
                counters.set(Counter::CacheOccupancyExpected, expected);
            }
            core.with_live(|live, store| {
                let live = live.exact();
                counters.set(Counter::LiveNodes, live.nodes);
                counters.set(Counter::DeadNodes, store.held - live.nodes);
                counters.set(Counter::PeakLiveNodes, live.peak);
                counters.set(Counter::PeakAdditionalNodes, history.peak_additional_nodes);
                counters.set(Counter::Deaths, live.deaths);
                counters.set(Counter::Rebirths, live.births - history.nodes_created);
            });
        }
        self.strategy.report(&mut counters, &mut Settings::new());
        counters
    }

    /// The values of the options that `description` lists.
    pub(super) fn settings(&self, description: &Description) -> Settings {
        let mut settings = self.core.options.settings();
        settings.retain(|key, _| description.options.iter().any(|option| option.key == key));
        self.strategy
            .report(&mut Counters::default(), &mut settings);
        settings
    }
}
