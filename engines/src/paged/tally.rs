//! The cheap counters of the inner loops.

use bddtrace_ddi::{Counter, Counters};

use super::problem::Kind;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub lookups: [u64; Kind::ALL.len()],
    pub hits: [u64; Kind::ALL.len()],
    pub table_accesses: u64,
    pub nodes_visited: u64,
}

impl Tally {
    #[inline(always)]
    pub fn look_up(&mut self, kind: Kind, hit: bool) {
        self.lookups[kind as usize] += 1;
        self.hits[kind as usize] += u64::from(hit);
    }

    pub fn sub_operations(&self) -> u64 {
        self.lookups.iter().sum()
    }

    pub fn add(&mut self, other: &Self) {
        for kind in 0..Kind::ALL.len() {
            self.lookups[kind] += other.lookups[kind];
            self.hits[kind] += other.hits[kind];
        }
        self.table_accesses += other.table_accesses;
        self.nodes_visited += other.nodes_visited;
    }

    pub fn report(&self, counters: &mut Counters) {
        let lookups = self.sub_operations();
        counters.set(Counter::SubOperations, lookups);
        counters.set(Counter::CacheLookups, lookups);
        counters.set(Counter::CacheHits, self.hits.iter().sum::<u64>());
        for kind in Kind::ALL {
            let (lookups, hits) = match kind {
                Kind::And | Kind::Nand | Kind::Disjoint => (Counter::AndLookups, Counter::AndHits),
                Kind::Xor => (Counter::XorLookups, Counter::XorHits),
                Kind::Ite | Kind::PlainIte => (Counter::IteLookups, Counter::IteHits),
                Kind::RelProd => (Counter::QuantifyLookups, Counter::QuantifyHits),
                Kind::Compose | Kind::Substitute => {
                    (Counter::SubstituteLookups, Counter::SubstituteHits)
                }
                Kind::Restrict | Kind::Constrain => {
                    (Counter::SimplifyLookups, Counter::SimplifyHits)
                }
            };
            for (counter, count) in [
                (lookups, self.lookups[kind as usize]),
                (hits, self.hits[kind as usize]),
            ] {
                counters.set(counter, counters.count(counter).unwrap_or(0) + count);
            }
        }
        counters.set(Counter::TableAccesses, self.table_accesses);
        if self.table_accesses > 0 {
            counters.set(
                Counter::NodesVisitedPerAccess,
                self.nodes_visited as f64 / self.table_accesses as f64,
            );
        }
    }
}
