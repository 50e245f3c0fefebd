//! Depth-first construction: the textbook recursion over a computed cache.

pub mod recursion;
mod sequential;
mod sightings;

use bddtrace_ddi::{Config, Description, OpenError};

use crate::paged::problem::Step;
use crate::paged::{CacheUse, Core, Edge, OpenStrategy, Options, Stop, Strategy, shared_options};
pub use sequential::{scout_within, solve_within, try_within};
pub use sightings::Sightings;

pub struct DepthFirst;

impl OpenStrategy for DepthFirst {
    const CACHE_USE: CacheUse = CacheUse::Full;
    const DESCRIPTION: Description = Description::new(
        "dfs",
        "Depth-first recursion with complement edges and a computed cache",
        shared_options! {
            "kernel": "specialised (default), or ite or nand as the one synthesis operation",
            "complement": "off does without complement edges, and makes kernel=ite the default",
        },
    );

    fn open(_config: &Config, _options: &Options) -> Result<Self, OpenError> {
        Ok(Self)
    }
}

impl Strategy for DepthFirst {
    fn solve(&mut self, core: &mut Core, step: Step) -> Result<Edge, Stop> {
        solve_within(core, step, u64::MAX)
    }

    fn is_textbook(&self) -> bool {
        true
    }
}
