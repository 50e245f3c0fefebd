//! OxiDD's options, and its table sizes for a memory budget.

use bddtrace_ddi::{Config, Description, OpenError, OptionDoc, Settings, parse_size};

pub(super) const DESCRIPTION: Description = Description::new(
    "oxidd",
    "OxiDD, with complement edges (BCDDs)",
    &[
        OptionDoc::new("threads", "worker threads (default 1)"),
        OptionDoc::new(
            "split",
            "recursion depth down to which threads share work (default: OxiDD's choice)",
        ),
        OptionDoc::new(
            "nodes",
            "node slots (default: as many as the memory budget holds)",
        ),
        OptionDoc::new(
            "cache",
            "apply cache entries, rounded up to a power of two (default 2^22)",
        ),
        OptionDoc::new(
            "gc",
            "full: collect when the slots run out, as OxiDD does by itself (default); \
             N: also between operations, from N nodes on, whenever their number has doubled",
        ),
    ],
);

pub(super) const SIZE_RULE: &str =
    "the cache is a power of two, and the nodes must fit beside it in --memory";

/// A 16-byte node, and an 8-byte slot of a unique table that is at least 3/8 full.
const NODE_BYTES: u64 = 38;
const CACHE_ENTRY_BYTES: u64 = 20;
const DEFAULT_CACHE: u64 = 1 << 22;
/// An edge is 31 bits and a complement mark, and one number is the terminal's.
const MAX_NODES: u64 = (1 << 31) - 1;
const MIN_NODES: u64 = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Options {
    pub(super) threads: u32,
    pub(super) split: Option<u32>,
    pub(super) nodes: usize,
    /// Whether the number of slots is the user's limit and not the memory budget's.
    pub(super) limited: bool,
    pub(super) cache: usize,
    /// The number of nodes from which we collect between operations.
    pub(super) collect_from: Option<usize>,
}

impl Options {
    pub(super) fn read(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&DESCRIPTION)?;
        let affordable = (config.memory / 4 / CACHE_ENTRY_BYTES).max(1);
        let cache = config.number("cache", 1..=1 << 32)?;
        let cache = cache.map_or(
            DEFAULT_CACHE.min(1 << affordable.ilog2()),
            u64::next_power_of_two,
        );
        let room = config.memory.saturating_sub(cache * CACHE_ENTRY_BYTES) / NODE_BYTES;
        let limit = config.number("nodes", MIN_NODES..=MAX_NODES)?;
        let collect_from = config.parsed("gc", "full or a number of nodes", |text| match text {
            "full" => Some(None),
            _ => parse_size(text).map(|nodes| Some(nodes as usize)),
        })?;
        let options = Self {
            threads: config.number("threads", 1..=1024)?.unwrap_or(1) as u32,
            split: config.number("split", 0..=64)?.map(|depth| depth as u32),
            nodes: limit.unwrap_or(MAX_NODES).min(room) as usize,
            limited: limit.is_some_and(|limit| limit <= room),
            cache: cache as usize,
            collect_from: collect_from.flatten(),
        };
        if room < MIN_NODES {
            return Err(OpenError::Memory);
        }
        Ok(options)
    }

    pub(super) fn settings(&self, split: u32) -> Settings {
        let gc = self.collect_from.map_or("full".into(), |n| n.to_string());
        crate::shared::settings([
            ("threads", self.threads.to_string()),
            ("split", split.to_string()),
            ("nodes", self.nodes.to_string()),
            ("cache", self.cache.to_string()),
            ("gc", gc),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_fill_the_budget_and_no_more() {
        for memory in [1 << 20, 100 << 20, 8 << 30] {
            let mut config = Config::default();
            config.memory = memory;
            let Options { nodes, cache, .. } = Options::read(&config).unwrap();
            let used = nodes as u64 * NODE_BYTES + cache as u64 * CACHE_ENTRY_BYTES;
            assert!((memory - NODE_BYTES..=memory).contains(&used));
        }
        let too_large = Config::default().with("cache", "2^32");
        assert_eq!(Options::read(&too_large), Err(OpenError::Memory));
    }
}
