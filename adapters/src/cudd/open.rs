//! Starting and stopping CUDD.

use std::ffi::c_uint;

use bddtrace_ddi::{Config, Description, Open, OpenError, OperationSet, OptionDoc};

use super::api::{self, Api};
use super::hooks;
use super::manager::{Cudd, call};
use crate::shared::{Owner, Prepared, departures, settings};

const CACHE_ENTRY_BYTES: u64 = 32;
/// Half of the slots that a new manager has.
const MIN_CACHE: u64 = 128;
const SIZE_RULE: &str = "CUDD's cache is a power of two, from 128 up to max-cache";
/// CUDD derives 32-bit table sizes from its memory target.
const MAX_TARGET: u64 = 256 << 30;

impl Open for Cudd {
    const DESCRIPTION: Description = Description::new(
        "cudd",
        "CUDD 3, loaded at run time",
        &[
            OptionDoc::new(
                "lib",
                "the shared library (default: $BDDTRACE_CUDD_LIB, then the system's)",
            ),
            OptionDoc::new(
                "cache",
                "cache entries at the start (default 2^18, or max-cache if that is less)",
            ),
            OptionDoc::new(
                "max-cache",
                "the most cache entries (default: a third of the memory budget)",
            ),
            OptionDoc::new(
                "min-hit",
                "the hit rate in percent above which the cache grows (default 30)",
            ),
            OptionDoc::new("nodes", "the most live nodes (default: no limit)"),
        ],
    );

    fn open(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&Self::DESCRIPTION)?;
        let affordable = config.memory / 3 / CACHE_ENTRY_BYTES;
        let cache = config.number("cache", 2..=1 << 31)?;
        let max_cache = config.number("max-cache", 2..=1 << 31)?;
        // CUDD takes its own maximum only as a bar to doubling, whatever the size at the start.
        let max_cache = max_cache.unwrap_or(affordable).clamp(MIN_CACHE, 1 << 31);
        let max_cache = 1 << max_cache.ilog2();
        let cache = cache.unwrap_or(api::CACHE_SLOTS.min(affordable));
        let cache = cache.clamp(MIN_CACHE, max_cache);
        let min_hit = config.number("min-hit", 0..=99)?;
        let nodes = config.number("nodes", 1..=c_uint::MAX.into())?;
        let api = Api::load(config)?;
        if cache > affordable {
            return Err(OpenError::Memory);
        }
        let target = config.memory.min(MAX_TARGET) as usize;
        // SAFETY: plain numbers go in, and the manager is checked before it is used.
        let (manager, one) = unsafe {
            // The default handler ends the process.
            (api.Cudd_InstallOutOfMemoryHandler)(api.Cudd_OutOfMemSilent);
            let manager = (api.Cudd_Init)(0, 0, api::UNIQUE_SLOTS, cache as c_uint, target);
            if manager.0 == 0 {
                return Err(OpenError::Memory);
            }
            (manager, (api.Cudd_ReadOne)(manager))
        };
        let mut cudd = Self {
            api,
            manager,
            owner: Owner::new(),
            one,
            variables: 0,
            memory: config.memory,
            renamings: Prepared::default(),
            groups: Vec::new(),
            settings: settings([]),
            warnings: Vec::new(),
            emulated: OperationSet::default(),
        };
        // SAFETY: `drop` forgets the manager before it ends it.
        if !unsafe { hooks::watch(&cudd.api, manager) } {
            return Err(OpenError::Memory);
        }
        // The argument of `Cudd_Init` is only a target; this is the limit.
        call!(cudd, Cudd_SetMaxMemory(config.memory as usize));
        call!(cudd, Cudd_SetMaxCacheHard(max_cache as c_uint));
        if let Some(percent) = min_hit {
            call!(cudd, Cudd_SetMinHit(percent as c_uint));
        }
        cudd.settings = settings([
            ("lib", cudd.api.library.name.clone()),
            ("cache", call!(cudd, Cudd_ReadCacheSlots()).to_string()),
            (
                "max-cache",
                call!(cudd, Cudd_ReadMaxCacheHard()).to_string(),
            ),
            ("min-hit", call!(cudd, Cudd_ReadMinHit()).to_string()),
        ]);
        if let Some(nodes) = nodes {
            call!(cudd, Cudd_SetMaxLive(nodes as c_uint));
            cudd.settings.insert("nodes".into(), nodes.to_string());
        }
        cudd.warnings = departures(config, &cudd.settings, SIZE_RULE);
        Ok(cudd)
    }

    fn version(config: &Config) -> Result<String, OpenError> {
        Ok(Api::load(config)?.version())
    }
}
