//! The options that `dfs`, `bfs` and `parallel` have in common.

use bddtrace_ddi::{Config, OpenError, Settings, parse_size};

use super::cache::MAX_ENTRIES;
use super::region::addressable;
use super::store::Store;
use crate::reorder::Sifting;
use crate::team::Team;

/// The documentation of an engine's own options followed by the shared ones.
macro_rules! shared_options {
    ($($key:literal: $help:literal,)*) => {{
        use bddtrace_ddi::OptionDoc;
        &[
            $(OptionDoc::new($key, $help),)*
            OptionDoc::new("cache", "auto (default), a number of entries, a share of the nodes such as 25%, or complete"),
            OptionDoc::new("flush", "on empties the cache before each operation; default off"),
            OptionDoc::new("gc", "late (default), off, always, or a dead share such as 30%"),
            OptionDoc::new("collector", "mark (default) or count, for reference counts; a dead share implies count"),
            OptionDoc::new("death-row", "the releases that collector=count delays; default 256"),
            OptionDoc::new("nodes", "the most nodes to hold; default unlimited"),
            OptionDoc::new("groups", "off lets reordering ignore the groups of variables; default on"),
            $crate::reorder::Sifting::OPTION,
        ]
    }};
}
pub(crate) use shared_options;

/// The recursion that Boolean operators are reduced to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// AND, XOR and ITE each have their own.
    Specialised,
    Ite,
    Nand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CacheSize {
    Auto,
    Entries(u64),
    /// This percentage of the nodes held.
    Share(u64),
    /// No entry is ever displaced.
    Complete,
}

/// When garbage is collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gc {
    /// Never, even if memory runs out.
    Off,
    /// When the nodes held have grown well beyond the survivors of the last collection.
    Late,
    /// Before every operation.
    Always,
    /// When this percentage of the nodes held is dead.
    DeadShare(u64),
}

#[derive(Clone, Debug)]
pub struct Options {
    pub kernel: Kernel,
    pub complement: bool,
    pub cache: CacheSize,
    pub flush: bool,
    pub gc: Gc,
    /// Whether reference counts, rather than marking, tell the collector what is alive.
    pub counting: bool,
    pub death_row: usize,
    pub node_limit: Option<u64>,
    pub sifts_classically: bool,
    pub heeds_groups: bool,
    pub memory: u64,
    pub threads: usize,
    pub profile: bool,
}

/// Regions never move, so each reserves address space for the case that it takes the whole budget.
/// These are the multiples of the budget for the store and a second one while it is reordered, and
/// for each thread's breadth-first stacks.
const RESERVED: u64 = 5;
const RESERVED_BY_THREAD: u64 = 3;
/// The most threads that can have breadth-first stacks.
pub const MAX_LANES: u64 = 64;

const SWITCH: &[(&str, bool)] = &[("on", true), ("off", false)];
const KERNELS: &[(&str, Kernel)] = &[
    ("specialised", Kernel::Specialised),
    ("ite", Kernel::Ite),
    ("nand", Kernel::Nand),
];
const COLLECTORS: &[(&str, bool)] = &[("mark", false), ("count", true)];

fn percentage(text: &str, most: u64) -> Option<u64> {
    text.strip_suffix('%')?
        .parse()
        .ok()
        .filter(|share| (1..=most).contains(share))
}

fn word<T: PartialEq>(choices: &[(&str, T)], value: T) -> String {
    choices
        .iter()
        .filter(|(_, choice)| *choice == value)
        .map(|(word, _)| *word)
        .collect()
}

impl Options {
    pub fn read(config: &Config, threads: usize) -> Result<Self, OpenError> {
        let complement = config.choice("complement", SWITCH)?.unwrap_or(true);
        // The specialised kernels negate by flipping a bit.
        let kernels = if complement { KERNELS } else { &KERNELS[1..] };
        let cache = config.parsed(
            "cache",
            "auto, complete, 1 to 2^32 entries, or 1% to 1000%",
            |text| match text {
                "auto" => Some(CacheSize::Auto),
                "complete" => Some(CacheSize::Complete),
                _ => percentage(text, 1000)
                    .map(CacheSize::Share)
                    .or(parse_size(text)
                        .filter(|n| (1..=MAX_ENTRIES).contains(n))
                        .map(CacheSize::Entries)),
            },
        )?;
        let gc = config.parsed("gc", "late, off, always, or 1% to 99%", |text| match text {
            "late" => Some(Gc::Late),
            "off" => Some(Gc::Off),
            "always" => Some(Gc::Always),
            _ => percentage(text, 99).map(Gc::DeadShare),
        })?;
        // Only reference counts know the dead share without collecting.
        let collectors = if matches!(gc, Some(Gc::DeadShare(_))) {
            &COLLECTORS[1..]
        } else {
            COLLECTORS
        };
        let counting = config
            .choice("collector", collectors)?
            .unwrap_or(collectors[0].1);
        let death_row = config.number("death-row", 0..=1 << 24)?.unwrap_or(256);
        let reserved = RESERVED + RESERVED_BY_THREAD * MAX_LANES.min(threads as u64);
        let besides = Team::address_space(threads) + 2 * Store::FIXED_ADDRESS_SPACE;
        Ok(Self {
            kernel: config.choice("kernel", kernels)?.unwrap_or(kernels[0].1),
            complement,
            cache: cache.unwrap_or(CacheSize::Auto),
            flush: config.choice("flush", SWITCH)?.unwrap_or(false),
            gc: gc.unwrap_or(Gc::Late),
            counting,
            death_row: if counting { death_row as usize } else { 0 },
            node_limit: config
                .parsed("nodes", "a number or unlimited", limit)?
                .flatten(),
            sifts_classically: Sifting::is_classic_in(config)?,
            heeds_groups: config.choice("groups", SWITCH)?.unwrap_or(true),
            memory: addressable(config.memory, reserved, besides),
            threads,
            profile: config.profile,
        })
    }

    /// Whether the slower kernels are needed, which count references and can keep a cache complete.
    pub fn is_exact(&self) -> bool {
        self.profile || self.counting || self.cache == CacheSize::Complete
    }

    /// Every option's value, whether or not the engine lets it be set.
    pub fn settings(&self) -> Settings {
        let cache = match self.cache {
            CacheSize::Auto => "auto".into(),
            CacheSize::Complete => "complete".into(),
            CacheSize::Entries(entries) => entries.to_string(),
            CacheSize::Share(share) => format!("{share}%"),
        };
        let gc = match self.gc {
            Gc::Off => "off".into(),
            Gc::Late => "late".into(),
            Gc::Always => "always".into(),
            Gc::DeadShare(share) => format!("{share}%"),
        };
        let settings = [
            ("kernel", word(KERNELS, self.kernel)),
            ("complement", word(SWITCH, self.complement)),
            ("cache", cache),
            ("flush", word(SWITCH, self.flush)),
            ("gc", gc),
            ("collector", word(COLLECTORS, self.counting)),
            ("death-row", self.death_row.to_string()),
            ("nodes", limit_text(self.node_limit)),
            ("sifting", Sifting::word(self.sifts_classically).into()),
            ("groups", word(SWITCH, self.heeds_groups)),
            ("memory", self.memory.to_string()),
        ];
        settings
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value))
            .collect()
    }
}

/// Reads a number from 1 up, or `unlimited` as `None`.
pub fn limit(text: &str) -> Option<Option<u64>> {
    if text == "unlimited" {
        Some(None)
    } else {
        parse_size(text).filter(|&n| n > 0).map(Some)
    }
}

pub fn limit_text(limit: Option<u64>) -> String {
    limit.map_or("unlimited".into(), |n| n.to_string())
}
