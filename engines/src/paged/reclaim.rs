//! Getting memory back: when to collect, and what else can be given up.

use std::time::Instant;

use bddtrace_ddi::Snapshot;

use super::collect::Marks;
use super::edge::Edge;
use super::inspect;
use super::manager::Engine;
use super::options::Gc;
use super::store::Store;
use crate::reorder;

/// Why garbage is collected.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// Every dead node has to go.
    Room,
    /// The store has grown. That is no reason if few nodes are dead.
    Routine,
    /// To reorder, if so many nodes are alive. The cache is then of no more use.
    ReorderingAt(u64),
}

impl Engine {
    /// The nodes held from which a collection is due, as things stand.
    pub(super) fn collection_point(&self) -> u64 {
        /// Below this many nodes, a dead share is not worth a collection.
        const FEWEST: u64 = 1 << 10;
        /// The fewest nodes at which a late collection runs.
        const FIRST_LATE: u64 = 1 << 21;
        /// Beyond this many survivors memory counts for more than time, so they do not double.
        const LARGE: u64 = 1 << 23;
        let held = self.core.store.held;
        match self.core.options.gc {
            Gc::Off => u64::MAX,
            Gc::Always => 0,
            Gc::Late => {
                let growth = self.survivors.min(LARGE.max(self.survivors / 2));
                FIRST_LATE.max(self.survivors + growth)
            }
            Gc::DeadShare(share) => {
                let live = self
                    .core
                    .live()
                    .map_or(held, |live| live.for_collector().nodes);
                let is_due = (held - live) * 100 >= share * held;
                if is_due { FEWEST } else { u64::MAX }
            }
        }
    }

    /// Frees the nodes that neither a handle nor the salvage reaches, unless marking shows that
    /// the purpose does not need it.
    pub(super) fn collect(&mut self, purpose: Purpose) {
        /// So few nodes fit in the processor's cache, dead or alive.
        const FEW: u64 = 1 << 18;
        let start = Instant::now();
        self.calm_below = 0;
        let Self { core, roots, .. } = self;
        let (held, mut reached) = (core.store.held, 0);
        core.with_live(|live, store| live.execute(store, 0));
        let mut collection = |threads: usize| {
            let parallel = threads > 1;
            let mut marks = match core
                .live()
                .filter(|_| core.options.counting && core.salvage.is_empty())
            {
                Some(live) => Marks::new(&core.store, live.for_collector().indices().map(Edge::to)),
                None => {
                    let mut marks = Marks::new(
                        &core.store,
                        roots.edges().chain(core.salvage.iter().copied()),
                    );
                    marks.trace(&core.store, threads);
                    marks
                }
            };
            reached = marks.count();
            let (is_needed, keeps_cache) = match purpose {
                Purpose::Room => (true, true),
                Purpose::Routine => (reached <= held - held / 8, true),
                Purpose::ReorderingAt(nodes) if reached >= nodes => (true, false),
                Purpose::ReorderingAt(nodes) => (held > FEW.max(4 * nodes), true),
            };
            if !is_needed {
                return false;
            }
            marks.compact(&mut core.store, parallel);
            roots.replace(|edge| marks.moved(edge));
            core.salvage
                .iter_mut()
                .for_each(|edge| *edge = marks.moved(*edge));
            if keeps_cache {
                let spare = core.spare_bytes();
                core.cache.forward(&marks, spare, parallel);
            } else {
                core.give_up_cache();
            }
            true
        };
        let moved = match self.strategy.team() {
            Some(team) => team.install(|| collection(team.threads())),
            None => collection(1),
        };
        self.history.nodes_freed += held - self.core.store.held;
        (self.survivors, self.reached) = (self.core.store.held, reached);
        if moved {
            self.nodes_moved();
        }
        self.history.gc_runs += 1;
        self.history.gc_time += start.elapsed();
    }

    fn nodes_moved(&mut self) {
        self.calm_below = 0;
        self.core
            .with_live(|live, store| live.recount(store, self.roots.edges()));
        self.core.rebalance();
        self.prepared.nodes_moved();
        self.strategy.nodes_moved();
    }

    /// Has the strategy use less memory, or else the cache. Says whether either could.
    pub(super) fn economise(&mut self) -> bool {
        self.strategy.economise(&mut self.core) || self.core.shrink_cache()
    }

    /// The diagram of the handles, and then of the salvage.
    pub(super) fn export(&self) -> Snapshot {
        let roots = self.roots.edges().chain(self.core.salvage.iter().copied());
        inspect::export_most(&self.core.store, &self.order, &Vec::from_iter(roots))
    }

    /// Takes a new store in the place of the old, and gives that back.
    pub(super) fn replace_store(&mut self, store: Store) -> Store {
        let old = std::mem::replace(&mut self.core.store, store);
        let peak = &mut self.history.peak_table_slots;
        *peak = old.peak_table_slots().max(*peak);
        old
    }

    /// Points the handles and the salvage to where the roots of [`export`](Self::export) now are.
    pub(super) fn imported(&mut self, edges: Vec<Edge>) {
        let mut edges = edges.into_iter();
        self.roots
            .replace(|_| edges.next().expect("the snapshot begins with the roots"));
        self.core.salvage = edges.collect();
        self.core.flush_cache();
        (self.survivors, self.reached) = (self.core.store.held, self.core.store.held);
        self.nodes_moved();
    }

    /// A collection leaves its free pages in the store, where only nodes or tables can use them.
    /// If they are most of it, this moves the survivors to a new store and says so.
    pub(super) fn repack(&mut self) -> bool {
        let Self { core, .. } = self;
        let (levels, held) = (core.store.levels(), core.store.held);
        let is_worthwhile = held == self.survivors
            && 2 * core.store.idle_bytes() > core.store.bytes()
            && reorder::bytes_for(held) <= core.store.allowance;
        let new = || Store::new(core.options.memory, core.options.complement).ok();
        let Some(store) = is_worthwhile.then(new).flatten() else {
            return false;
        };
        let snapshot = self.export();
        drop(self.replace_store(store));
        let store = &mut self.core.store;
        let edges = store
            .add_levels(levels)
            .and_then(|()| inspect::import(store, &self.levels, &snapshot));
        self.imported(edges.expect("the nodes took under half of the old store"));
        self.history.nodes_freed += held - self.core.store.held;
        true
    }
}
