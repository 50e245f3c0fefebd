//! Starting BuDDy.

use std::ffi::c_int;

use bddtrace_ddi::{Config, Description, Open, OpenError, OperationSet, Result};

use super::api::Api;
use super::hooks::{self, Claim};
use super::manager::{Blocks, Buddy, call};
use super::options::{self, INITIAL_FOR_REORDERING, Options};
use crate::shared::{Owner, Prepared, departures, settings};

impl Open for Buddy {
    const DESCRIPTION: Description = options::DESCRIPTION;

    fn open(config: &Config) -> Result<Self, OpenError> {
        let options = Options::read(config)?;
        let claim = Claim::new().ok_or_else(busy)?;
        let api = Api::load(config)?;
        // SAFETY: it reads a flag.
        if unsafe { (api.bdd_isrunning)() } != 0 {
            return Err(busy());
        }
        // SAFETY: it is not running, and `Buddy` drops the claim before the library.
        if !unsafe { start(&api, &claim, &options) } {
            return Err(OpenError::Memory);
        }
        let mut buddy = Self {
            claim,
            // SAFETY: the type follows bddx.h.
            implies: unsafe { api.library.symbol("bdd_implies") }.ok(),
            api,
            owner: Owner::new(),
            variables: 0,
            options,
            renamings: Prepared::default(),
            blocks: Blocks::default(),
            settings: settings([]),
            warnings: Vec::new(),
            emulated: OperationSet::default(),
        };
        buddy.configure().map_err(|_| OpenError::Memory)?;
        buddy.warnings = departures(config, &buddy.settings, options::SIZE_RULE);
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

/// Says whether there was memory for the tables.
///
/// # Safety
///
/// BuDDy must not be running, and must stay loaded until the claim is dropped.
unsafe fn start(api: &Api, claim: &Claim, options: &Options) -> bool {
    let (slots, entries) = (options.initial, options.initial / options.cache_ratio);
    // SAFETY: the caller vouches for both.
    unsafe {
        let has_started = (api.bdd_init)(slots as c_int, entries as c_int) == 0;
        hooks::watch(api, claim);
        has_started
    }
}

impl Buddy {
    fn configure(&mut self) -> Result<()> {
        let Options {
            nodes,
            increase,
            min_free,
            cache_ratio,
            ..
        } = self.options;
        call!(self, bdd_setmaxnodenum(nodes as c_int));
        call!(self, bdd_setmaxincrease(increase as c_int));
        call!(self, bdd_setminfreenodes(min_free as c_int));
        call!(self, bdd_setcacheratio(cache_ratio as c_int));
        self.settings = settings([
            ("lib", self.api.library.name.clone()),
            ("initial", call!(self, bdd_getallocnum()).to_string()),
            ("nodes", nodes.to_string()),
            ("increase", increase.to_string()),
            ("min-free", min_free.to_string()),
            ("cache-ratio", cache_ratio.to_string()),
        ]);
        // Without a variable, `bdd_done` frees the tables of an earlier run again.
        self.declare(1)
    }

    /// Starts again with a table small enough for automatic reordering to set in, unless the user has
    /// chosen the size, or there are variables already. Until then only constants can be held.
    pub(super) fn shrink_for_reordering(&mut self) -> Result<()> {
        let Options {
            initial,
            is_initial_given,
            ..
        } = self.options;
        if is_initial_given || self.variables > 0 || initial <= INITIAL_FOR_REORDERING {
            return Ok(());
        }
        call!(self, bdd_done());
        (self.renamings, self.blocks) = Default::default();
        self.options.initial = INITIAL_FOR_REORDERING;
        // SAFETY: it has just been stopped, and is loaded as before.
        if !unsafe { start(&self.api, &self.claim, &self.options) } {
            // No call may follow, and a far larger table has just been freed.
            std::alloc::handle_alloc_error(std::alloc::Layout::new::<[u8; 1 << 20]>());
        }
        self.configure()
    }
}
