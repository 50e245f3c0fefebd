//! Starting and stopping BuDDy, with tables sized for a memory budget.

use std::ffi::c_int;

use bddtrace_ddi::{Config, Description, Open, OpenError, OperationSet, OptionDoc};

use super::api::Api;
use super::hooks::{self, Claim};
use super::manager::{Blocks, Buddy, call};
use crate::shared::{Owner, Prepared, settings};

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

impl Open for Buddy {
    const DESCRIPTION: Description = Description::new(
        "buddy",
        "BuDDy 2.4, loaded at run time",
        &[
            OptionDoc::new(
                "lib",
                "the shared library (default: $BDDTRACE_BUDDY_LIB, then the system's)",
            ),
            OptionDoc::new("initial", "node slots at the start (default 2^20)"),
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

    fn open(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&Self::DESCRIPTION)?;
        let initial = config.number("initial", MIN_NODES / 2..=MAX_NODES)?;
        let limit = config.number("nodes", MIN_NODES..=MAX_NODES)?;
        let increase = config.number("increase", MIN_INCREASE..=MAX_NODES)?;
        let min_free = config.number("min-free", 0..=100)?.unwrap_or(50);
        let ratio = config.number("cache-ratio", 1..=128)?.unwrap_or(4);
        let room = config.memory / (NODE_BYTES + (CACHES * CACHE_ENTRY_BYTES).div_ceil(ratio));
        let claim = Claim::new().ok_or_else(busy)?;
        let api = Api::load(config)?;
        // BuDDy rounds a new size down to a prime, and writes past its table if that gains nothing.
        let sizes = MIN_NODES / 2..=limit.unwrap_or(MAX_NODES).min(room);
        let mut primes = sizes.rev().filter(is_prime);
        let (Some(most), Some(below)) = (primes.next(), primes.next()) else {
            return Err(OpenError::Memory);
        };
        // Sifting moves no variable once the nodes exceed the limit less this step.
        let increase = increase.unwrap_or((most / 4).max(MIN_INCREASE));
        let initial = initial.unwrap_or(1 << 20).min(below);
        // SAFETY: we hold the claim, and `Buddy` drops it before the library.
        unsafe {
            if (api.bdd_isrunning)() != 0 {
                return Err(busy());
            }
            if (api.bdd_init)(initial as c_int, (initial / ratio) as c_int) != 0 {
                return Err(OpenError::Memory);
            }
            hooks::watch(&api, &claim);
        }
        let mut buddy = Self {
            _claim: claim,
            api,
            owner: Owner::new(),
            variables: 0,
            limited: limit.is_some_and(|limit| limit <= room),
            cache_ratio: ratio,
            renamings: Prepared::default(),
            blocks: Blocks::default(),
            settings: settings([]),
            emulated: OperationSet::default(),
        };
        call!(buddy, bdd_setmaxnodenum(most as c_int));
        call!(buddy, bdd_setmaxincrease(increase as c_int));
        call!(buddy, bdd_setminfreenodes(min_free as c_int));
        call!(buddy, bdd_setcacheratio(ratio as c_int));
        // Without a variable, `bdd_done` frees the tables of an earlier run again.
        buddy.declare(1).map_err(|_| OpenError::Memory)?;
        buddy.settings = settings([
            ("lib", buddy.api.library.name.clone()),
            ("initial", call!(buddy, bdd_getallocnum()).to_string()),
            ("nodes", most.to_string()),
            ("increase", increase.to_string()),
            ("min-free", min_free.to_string()),
            ("cache-ratio", ratio.to_string()),
        ]);
        Ok(buddy)
    }

    fn version(config: &Config) -> Result<String, OpenError> {
        let api = Api::load(config)?;
        // SAFETY: it returns a constant.
        let number = unsafe { (api.bdd_versionnum)() };
        Ok(format!("{}.{}", number / 10, number % 10))
    }
}

fn busy() -> OpenError {
    OpenError::Unavailable("BuDDy is already running, and a process can have only one".into())
}
