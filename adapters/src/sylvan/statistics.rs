//! The counters of a Sylvan that was built with `SYLVAN_STATS`.

use bddtrace_ddi::{Counter, Counters};

use super::api::{Api, Head, Worker};

/// Several times the size of any version's `sylvan_stats_t`.
const WORDS: usize = 1024;

const NODES_CREATED: usize = 0;
const NODES_REUSED: usize = 1;
/// From here each operation has three counters: calls that are no terminal case, and so look in the
/// cache; insertions; and hits.
const OPERATIONS: usize = 6;

/// Our counters, each pair with the places of its operations in `Sylvan_Counters`.
const KINDS: [(Counter, Counter, &[usize]); 6] = [
    (Counter::IteLookups, Counter::IteHits, &[0]),
    (Counter::AndLookups, Counter::AndHits, &[1]),
    (Counter::XorLookups, Counter::XorHits, &[2]),
    (Counter::QuantifyLookups, Counter::QuantifyHits, &[3, 5]),
    (Counter::SubstituteLookups, Counter::SubstituteHits, &[10]),
    (Counter::SimplifyLookups, Counter::SimplifyHits, &[11, 12]),
];
/// The operations on BDDs, of which the later versions' last is `disjoint`.
const BDD_OPERATIONS: usize = 17;

/// It is empty in any other build, where all the figures stay 0.
pub(super) fn read(api: &Api, worker: Worker, head: Head) -> Counters {
    let (mut words, mut counters) = ([0; WORDS], Counters::default());
    // SAFETY: the structure fits, and a worker and its head exist only on that worker's thread.
    unsafe { (api.sylvan_stats_snapshot_CALL)(worker, head, words.as_mut_ptr()) };
    if words[NODES_CREATED] == 0 {
        return counters;
    }
    let sum = |places: &[usize], which: usize| -> u64 {
        let figure = |place| words[OPERATIONS + 3 * place + which];
        places.iter().map(figure).sum()
    };
    let all = Vec::from_iter(0..BDD_OPERATIONS + usize::from(api.disjoint().is_some()));
    let total = (Counter::CacheLookups, Counter::CacheHits, &all[..]);
    for (lookups, hits, places) in KINDS.into_iter().chain([total]) {
        counters.set(lookups, sum(places, 0));
        counters.set(hits, sum(places, 2));
    }
    counters.set(Counter::SubOperations, sum(&all, 0));
    let accesses = words[NODES_CREATED] + words[NODES_REUSED];
    counters.set(Counter::TableAccesses, accesses);
    counters
}
