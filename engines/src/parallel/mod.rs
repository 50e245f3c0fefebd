//! Several threads inside one operation, on shared unique tables and a shared computed cache.
//!
//! As in Bogomolov and Zholtkevych, the two branches of an expansion are independent tasks in a
//! work queue. As in the last paragraph of the breadth-first paper, each thread keeps its own
//! unfinished work, and idle threads take from it. Rayon's work stealing is that queue.

mod worker;
mod world;

use std::sync::Arc;

use bddtrace_ddi::{Config, Counter, Counters, Description, OpenError, Settings};

use crate::paged::problem::Step;
use crate::paged::{
    CacheSize, CacheUse, Core, Edge, OpenStrategy, Options, Stop, Strategy, shared_options,
};
use crate::team::Team;
use worker::Locals;

pub struct WorkStealing {
    team: Arc<Team>,
    locals: Locals,
}

impl OpenStrategy for WorkStealing {
    const CACHE_USE: CacheUse = CacheUse::Shared;
    const DESCRIPTION: Description = Description::new(
        "parallel",
        "Depth-first recursion shared between threads by work stealing",
        shared_options! {
            "threads": "the number of threads; default all cores",
        },
    );

    fn threads(config: &Config) -> Result<usize, OpenError> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = config.number("threads", 1..=1024)?;
        Ok(threads.map_or_else(cores, |threads| threads as usize))
    }

    fn open(_config: &Config, options: &Options) -> Result<Self, OpenError> {
        if options.cache == CacheSize::Complete {
            return Err(OpenError::BadValue {
                key: "cache".into(),
                value: "complete".into(),
                expected: "auto, a number or a share, since threads cannot share a complete cache"
                    .into(),
            });
        }
        Ok(Self {
            team: Arc::new(Team::new(options.threads)?),
            locals: Locals::new(options.threads),
        })
    }
}

impl Strategy for WorkStealing {
    fn solve(&mut self, core: &mut Core, step: Step) -> Result<Edge, Stop> {
        self.team
            .install(|| worker::solve(core, &mut self.locals, step))
    }

    fn team(&self) -> Option<&Arc<Team>> {
        Some(&self.team)
    }

    fn nodes_moved(&mut self) {
        self.locals.forget_pages();
    }

    fn report(&self, counters: &mut Counters, settings: &mut Settings) {
        counters.set(Counter::TasksStolen, self.locals.tasks_stolen);
        settings.insert("threads".into(), self.team.threads().to_string());
    }
}
