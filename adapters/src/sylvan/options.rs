//! Sylvan's options, and its table sizes for a memory budget.

use std::ops::RangeInclusive;

use bddtrace_ddi::{Config, Description, OpenError, OptionDoc, Settings, parse_size};

pub(super) const DESCRIPTION: Description = Description::new(
    "sylvan",
    "Sylvan with Lace, loaded at run time",
    &[
        OptionDoc::new(
            "lib",
            "the shared library (default: $BDDTRACE_SYLVAN_LIB, then the system's)",
        ),
        OptionDoc::new("threads", "Lace's workers (default 1)"),
        OptionDoc::new(
            "nodes",
            "the most node slots, a power of two like all sizes (default: as many as the memory budget holds)",
        ),
        OptionDoc::new(
            "initial",
            "node slots at the start (default: a 32nd of nodes)",
        ),
        OptionDoc::new(
            "max-cache",
            "the most cache entries (default: half of nodes)",
        ),
        OptionDoc::new(
            "cache",
            "cache entries at the start (default: half of initial)",
        ),
        OptionDoc::new(
            "deque",
            "tasks that a worker can queue, at least 4 for each variable (default 2^20)",
        ),
    ],
);

const NODE_BYTES: u64 = 24;
const CACHE_ENTRY_BYTES: u64 = 36;
/// An edge has 40 bits for its node.
const MAX_SLOTS: u64 = 1 << 40;
const MIN_SLOTS: u64 = 1 << 12;
/// Workers claim slots 512 at a time, and each must find some after a collection.
const MIN_SLOTS_A_WORKER: u64 = 1 << 15;
/// The manual's example has a table twice the cache, and starts both at a 32nd.
const SLOTS_AN_ENTRY: u64 = 2;
const GROWTH: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Options {
    pub(super) threads: u32,
    pub(super) initial: usize,
    pub(super) nodes: usize,
    /// Whether the number of slots is the user's limit and not the memory budget's.
    pub(super) limited: bool,
    pub(super) cache: usize,
    pub(super) max_cache: usize,
    pub(super) deque: usize,
}

/// A size, for which Sylvan would end the process unless it is a power of two.
fn size(config: &Config, key: &str, range: RangeInclusive<u64>) -> Result<Option<u64>, OpenError> {
    let (least, most) = (range.start(), range.end());
    config.parsed(
        key,
        &format!("a power of two from {least} to {most}"),
        |text| parse_size(text).filter(|size| size.is_power_of_two() && range.contains(size)),
    )
}

fn round_down(size: u64) -> u64 {
    size.checked_ilog2().map_or(0, |bits| 1 << bits)
}

impl Options {
    pub(super) fn read(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&DESCRIPTION)?;
        let threads = config.number("threads", 1..=1024)?.unwrap_or(1);
        let least = match threads {
            1 => MIN_SLOTS,
            _ => (threads * MIN_SLOTS_A_WORKER).next_power_of_two(),
        };
        let limit = size(config, "nodes", least..=MAX_SLOTS)?;
        let initial = size(config, "initial", least..=limit.unwrap_or(MAX_SLOTS))?;
        let max_cache = size(config, "max-cache", 2..=MAX_SLOTS)?;
        let cache = size(config, "cache", 2..=max_cache.unwrap_or(MAX_SLOTS))?;
        let beside = |entries: u64| {
            round_down(config.memory.saturating_sub(entries * CACHE_ENTRY_BYTES) / NODE_BYTES)
        };
        let shared = round_down(config.memory / (NODE_BYTES + CACHE_ENTRY_BYTES / SLOTS_AN_ENTRY));
        let room = max_cache.map_or(shared.min(beside(cache.unwrap_or(0))), beside);
        let nodes = limit.unwrap_or(MAX_SLOTS).min(room);
        if nodes < initial.unwrap_or(least) {
            return Err(OpenError::Memory);
        }
        let initial = initial.unwrap_or((nodes / GROWTH).max(least));
        let max_cache = max_cache.unwrap_or((nodes / SLOTS_AN_ENTRY).max(cache.unwrap_or(0)));
        Ok(Self {
            threads: threads as u32,
            initial: initial as usize,
            nodes: nodes as usize,
            limited: limit.is_some_and(|limit| limit <= room),
            cache: cache.unwrap_or((initial / SLOTS_AN_ENTRY).min(max_cache)) as usize,
            max_cache: max_cache as usize,
            deque: size(config, "deque", 1 << 10..=1 << 26)?.unwrap_or(1 << 20) as usize,
        })
    }

    pub(super) fn settings(&self, library: &str) -> Settings {
        crate::shared::settings([
            ("lib", library.to_owned()),
            ("threads", self.threads.to_string()),
            ("initial", self.initial.to_string()),
            ("nodes", self.nodes.to_string()),
            ("cache", self.cache.to_string()),
            ("max-cache", self.max_cache.to_string()),
            ("deque", self.deque.to_string()),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(memory: u64, options: &[(&str, &str)]) -> Result<[u32; 4], OpenError> {
        let with = |config: Config, &(key, value): &(&str, &str)| config.with(key, value);
        let mut config = options.iter().fold(Config::default(), with);
        config.memory = memory;
        let options = Options::read(&config)?;
        let sizes = [
            options.initial,
            options.nodes,
            options.cache,
            options.max_cache,
        ];
        Ok(sizes.map(usize::ilog2))
    }

    #[test]
    fn the_default_is_the_manuals() {
        // As `sylvan_set_limits(512 << 20, 1, 5)` gives.
        assert_eq!(sizes(512 << 20, &[]), Ok([18, 23, 17, 22]));
    }

    #[test]
    fn each_size_holds_or_is_refused() {
        assert_eq!(
            sizes(512 << 20, &[("max-cache", "4K")]),
            Ok([19, 24, 12, 12])
        );
        assert_eq!(sizes(512 << 20, &[("cache", "8M")]), Ok([18, 23, 23, 23]));
        assert_eq!(sizes(512 << 20, &[("nodes", "4K")]), Ok([12, 12, 11, 11]));
        for too_large in [("initial", "16M"), ("cache", "16M"), ("max-cache", "16M")] {
            assert_eq!(sizes(512 << 20, &[too_large]), Err(OpenError::Memory));
        }
        for options in [
            &[("nodes", "100000")][..],
            &[("nodes", "4K"), ("initial", "8K")],
            &[("max-cache", "4K"), ("cache", "8K")],
            &[("threads", "2"), ("initial", "4K")],
        ] {
            let refusal = sizes(512 << 20, options).unwrap_err().to_string();
            assert!(refusal.contains("a power of two from"), "{refusal}");
        }
    }
}
