//! What a backend counts, each counter declared once with its name, unit and meaning.

use std::collections::BTreeMap;
use std::time::Duration;

/// What a figure measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A number of events or things.
    Count,
    /// A number of inner nodes, in the backend's own representation.
    Nodes,
    /// Bytes.
    Bytes,
    /// Seconds.
    Seconds,
    /// A quotient or other real number.
    Ratio,
}

/// A figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// An exact count.
    Integer(u64),
    /// A time or a quotient.
    Real(f64),
}

impl From<u64> for Value {
    fn from(count: u64) -> Self {
        Self::Integer(count)
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<Duration> for Value {
    fn from(time: Duration) -> Self {
        Self::Real(time.as_secs_f64())
    }
}

macro_rules! counters {
    ($($variant:ident $name:literal $unit:ident $meaning:literal;)*) => {
        /// A figure that a backend may report.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Counter { $(#[doc = $meaning] $variant,)* }

        impl Counter {
            /// Every counter.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            /// The key in JSON and CSV.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What it measures.
            pub const fn unit(self) -> Unit {
                match self { $(Self::$variant => Unit::$unit,)* }
            }

            /// Its definition, in a sentence.
            pub const fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

counters! {
    SubOperations "sub_operations" Count "Subproblems generated that were not terminal cases, whether a cache then answered them or not.";
    MinSubOperations "min_sub_operations" Count "The sub-operations of the plain recursion when it forgets no result: `dfs:cache=complete,gc=off`, with its default kernel and no flushing, reordering or abandoned operation. Null in any other run.";
    CacheLookups "cache_lookups" Count "Searches for the result of an earlier or pending subproblem.";
    CacheHits "cache_hits" Count "Lookups that found one.";
    CacheEntries "cache_entries" Count "The most entries that the computed cache had room for.";
    CacheOccupancy "cache_occupancy" Ratio "The share of the computed cache's entries in use at the end.";
    CacheOccupancyExpected "cache_occupancy_expected" Ratio "The share that a random hash function would give, from the insertions since the cache was last resized or swept.";
    CacheHashSeconds "cache_hash_seconds" Seconds "Time to hash one key of the computed cache, without memory access.";
    NodeHashSeconds "node_hash_seconds" Seconds "Time to hash one node, without memory access.";
    AndLookups "and_lookups" Count "Cache lookups for conjunctions, which serve every operator but XOR and ITE.";
    AndHits "and_hits" Count "Cache hits for conjunctions, which serve every operator but XOR and ITE.";
    XorLookups "xor_lookups" Count "Cache lookups for exclusive or.";
    XorHits "xor_hits" Count "Cache hits for exclusive or.";
    IteLookups "ite_lookups" Count "Cache lookups for if-then-else.";
    IteHits "ite_hits" Count "Cache hits for if-then-else.";
    QuantifyLookups "quantify_lookups" Count "Cache lookups for quantification and relational products.";
    QuantifyHits "quantify_hits" Count "Cache hits for quantification and relational products.";
    SubstituteLookups "substitute_lookups" Count "Cache lookups for renaming and composition.";
    SubstituteHits "substitute_hits" Count "Cache hits for renaming and composition.";
    SimplifyLookups "simplify_lookups" Count "Cache lookups for restrict, constrain and cofactors.";
    SimplifyHits "simplify_hits" Count "Cache hits for restrict, constrain and cofactors.";
    TableEntries "table_entries" Count "The most entries that the unique tables had room for.";
    TableAccesses "table_accesses" Count "Times that an operation found or added a node in a unique table.";
    NodesVisitedPerAccess "nodes_visited_per_access" Ratio "Nodes read in one access to a unique table, on average.";
    GcRuns "gc_runs" Count "Garbage collections.";
    GcSeconds "gc_seconds" Seconds "Time spent collecting garbage.";
    Reorderings "reorderings" Count "Changes of the variable order, searched for or imposed.";
    ReorderSeconds "reorder_seconds" Seconds "Time spent changing the variable order.";
    NodesSifted "nodes_sifted" Nodes "Nodes rewritten by level exchanges during reordering.";
    NodesBeforeReordering "nodes_before_reordering" Nodes "Live nodes at the start of a reordering, summed over all reorderings.";
    NodesAfterReordering "nodes_after_reordering" Nodes "Live nodes at the end of a reordering, summed over all reorderings.";
    NodesCreated "nodes_created" Nodes "Nodes added to the unique tables, outside reordering.";
    NodesFreed "nodes_freed" Nodes "Nodes reclaimed, outside reordering.";
    HeldNodes "held_nodes" Nodes "Nodes held at the end, dead ones included.";
    DeadNodes "dead_nodes" Nodes "Nodes held at the end that no handle reaches.";
    PeakNodes "peak_nodes" Nodes "The most nodes held at once, dead ones included. The orders that a reordering only tries do not count.";
    LiveNodes "live_nodes" Nodes "Nodes reachable from the handles held at the end.";
    PeakLiveNodes "peak_live_nodes" Nodes "The most nodes reachable at once from handles and from the partial results of the running operation.";
    PeakAdditionalNodes "peak_additional_nodes" Nodes "The most live nodes that one operation needed beyond those live when it began.";
    Deaths "deaths" Count "Times that a node became unreachable.";
    Rebirths "rebirths" Count "Times that an unreachable node became reachable again.";
    QueueVisits "queue_visits" Count "Breadth-first visits to the non-empty queue of one level.";
    QueueOperationsMean "queue_operations_mean" Ratio "Operations taken from a queue in one visit, on average.";
    QueueOperationsMax "queue_operations_max" Count "The most operations taken from a queue in one visit.";
    QueueOperationsDeviation "queue_operations_deviation" Ratio "The standard deviation of the operations taken in one visit.";
    ContextSwitches "context_switches" Count "Times that a breadth-first context reached its threshold and was pushed on the context stack.";
    PeakOperatorNodes "peak_operator_nodes" Count "The most breadth-first operator nodes held at once, queued or expanded.";
    LevelExchanges "level_exchanges" Count "Exchanges of neighbouring levels made for synthesis.";
    TasksStolen "tasks_stolen" Count "Subproblems that ran on another thread than the one that generated them.";
}

/// The counters that a backend can give. One that it cannot give is absent, never 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counters(BTreeMap<Counter, Value>);

impl Counters {
    /// Reports a counter.
    pub fn set(&mut self, counter: Counter, value: impl Into<Value>) {
        self.0.insert(counter, value.into());
    }

    /// A counter, if it is reported.
    pub fn get(&self, counter: Counter) -> Option<Value> {
        self.0.get(&counter).copied()
    }

    /// A counter, if it is reported as an exact count.
    pub fn count(&self, counter: Counter) -> Option<u64> {
        match self.get(counter)? {
            Value::Integer(count) => Some(count),
            Value::Real(_) => None,
        }
    }
}
