//! BuDDy's options, and its table sizes for a memory budget.

use bddtrace_ddi::{Config, Description, OpenError, OptionDoc};

pub(super) const DESCRIPTION: Description = Description::new(
    "buddy",
    "BuDDy 2.4, loaded at run time",
    &[
        OptionDoc::new(
            "lib",
            "the shared library (default: $BDDTRACE_BUDDY_LIB, then the system's)",
        ),
        OptionDoc::new(
            "initial",
            "node slots at the start (default 2^20, or 2^12 with automatic reordering)",
        ),
        OptionDoc::new(
            "nodes",
            "the most node slots (default: as many as the memory budget holds)",
        ),
        OptionDoc::new(
            "increase",
            "the most slots added at once (default: a quarter of nodes; below that the table doubles)",
        ),
        OptionDoc::new(
            "min-free",
            "the table grows when a collection frees no more than this percentage (default 50)",
        ),
        OptionDoc::new(
            "cache-ratio",
            "node slots for each entry of each cache (default 4)",
        ),
    ],
);

pub(super) const SIZE_RULE: &str = "the table starts below its limit, and must fit in --memory";

/// BuDDy first reorders by itself once as many nodes are live as it had slots at the start. This is
/// about where CUDD does.
pub(super) const INITIAL_FOR_REORDERING: u64 = 1 << 12;
const NODE_BYTES: u64 = 20;
/// There is a cache for each of six kinds of operation.
const CACHES: u64 = 6;
const CACHE_ENTRY_BYTES: u64 = 24;
/// Doubling the table must not overflow an `int`.
const MAX_NODES: u64 = 1 << 30;
const MIN_NODES: u64 = 1 << 10;
/// More than any gap between primes up to `MAX_NODES`.
const MIN_INCREASE: u64 = 1 << 9;

fn is_prime(n: &u64) -> bool {
    (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

/// The entries of all caches beside a table of this size. BuDDy rounds each up to a prime.
pub(super) fn cache_entries(nodes: u64, ratio: u64) -> u64 {
    CACHES * (nodes / ratio..).find(is_prime).unwrap_or_default()
}

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub(super) initial: u64,
    pub(super) is_initial_given: bool,
    pub(super) nodes: u64,
    /// Whether the number of slots is the user's limit and not the memory budget's.
    pub(super) limited: bool,
    pub(super) increase: u64,
    pub(super) min_free: u64,
    pub(super) cache_ratio: u64,
}

impl Options {
    pub(super) fn read(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&DESCRIPTION)?;
        let initial = config.number("initial", MIN_NODES / 2..=MAX_NODES)?;
        let limit = config.number("nodes", MIN_NODES..=MAX_NODES)?;
        let increase = config.number("increase", MIN_INCREASE..=MAX_NODES)?;
        let min_free = config.number("min-free", 0..=100)?.unwrap_or(50);
        let ratio = config.number("cache-ratio", 1..=128)?.unwrap_or(4);
        let room = config.memory / (NODE_BYTES + (CACHES * CACHE_ENTRY_BYTES).div_ceil(ratio));
        // BuDDy rounds a new size down to a prime, and writes past its table if that gains nothing.
        let sizes = MIN_NODES / 2..=limit.unwrap_or(MAX_NODES).min(room);
        let mut primes = sizes.rev().filter(is_prime);
        let (Some(most), Some(below)) = (primes.next(), primes.next()) else {
            return Err(OpenError::Memory);
        };
        Ok(Self {
            initial: initial.unwrap_or(1 << 20).min(below),
            is_initial_given: initial.is_some(),
            nodes: most,
            limited: limit.is_some_and(|limit| limit <= room),
            // Sifting moves no variable once the nodes exceed the limit less this step.
            increase: increase.unwrap_or((most / 4).max(MIN_INCREASE)),
            min_free,
            cache_ratio: ratio,
        })
    }
}
