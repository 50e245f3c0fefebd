//! The depth-first worker that has the tables to itself.

use super::recursion::{self, Worker};
use super::sightings::Sightings;
use crate::paged::boolean::Solver;
use crate::paged::problem::{Problem, Step};
use crate::paged::{Core, Edge, Level, Node, Stop};

/// The expansions between two chances for the cache to grow.
const TENDING_INTERVAL: u64 = 512;

/// Solves a step depth-first, or stops with [`Stop::Steps`] after that many expansions.
pub fn solve_within(core: &mut Core, step: Step, expansions: u64) -> Result<Edge, Stop> {
    run(core, step, expansions, None)
}

/// The same, but where the expansions do not suffice it gives nothing, and keeps no partial result.
#[inline]
pub fn try_within(core: &mut Core, step: Step, expansions: u64) -> Result<Option<Edge>, Stop> {
    attempt(core, step, expansions, None)
}

/// The same, adding to `sightings` what it sees of a relational product.
pub fn scout_within(
    core: &mut Core,
    step: Step,
    expansions: u64,
    sightings: &mut Sightings,
) -> Result<Option<Edge>, Stop> {
    attempt(core, step, expansions, Some(sightings))
}

#[inline]
fn attempt(
    core: &mut Core,
    step: Step,
    expansions: u64,
    sightings: Option<&mut Sightings>,
) -> Result<Option<Edge>, Stop> {
    let salvaged = core.salvage.len();
    match run(core, step, expansions, sightings) {
        Err(Stop::Steps) => {
            core.salvage.truncate(salvaged);
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

fn run(
    core: &mut Core,
    step: Step,
    expansions: u64,
    sightings: Option<&mut Sightings>,
) -> Result<Edge, Stop> {
    if core.options.is_exact() {
        Sequential::<true>::run(core, step, expansions, sightings)
    } else {
        Sequential::<false>::run(core, step, expansions, sightings)
    }
}

/// `EXACT` compiles in reference counting and the complete cache.
struct Sequential<'a, const EXACT: bool> {
    core: &'a mut Core,
    /// Expansions until the next pause.
    countdown: u64,
    /// Expansions allowed after that.
    allowance: u64,
    sightings: Option<&'a mut Sightings>,
}

impl<'a, const EXACT: bool> Sequential<'a, EXACT> {
    fn run(
        core: &'a mut Core,
        step: Step,
        allowance: u64,
        sightings: Option<&'a mut Sightings>,
    ) -> Result<Edge, Stop> {
        let mut worker = Self {
            core,
            countdown: 0,
            allowance,
            sightings,
        };
        worker.solve(step)
    }

    #[cold]
    fn pause(&mut self) -> Result<(), Stop> {
        if self.allowance == 0 {
            return Err(Stop::Steps);
        }
        self.countdown = self.allowance.min(TENDING_INTERVAL);
        self.allowance -= self.countdown;
        self.core.tend()
    }
}

impl<const EXACT: bool> Solver for Sequential<'_, EXACT> {
    #[inline(always)]
    fn core(&self) -> &Core {
        self.core
    }

    #[inline(always)]
    fn solve(&mut self, step: Step) -> Result<Edge, Stop> {
        recursion::solve(self, step)
    }

    #[inline(always)]
    fn release(&mut self, edge: Edge) {
        if EXACT {
            self.core.release(edge);
        }
    }

    #[cold]
    fn salvage(&mut self, edge: Edge) {
        self.release(edge);
        self.core.salvage.push(edge);
    }
}

impl<const EXACT: bool> Worker for Sequential<'_, EXACT> {
    #[inline(always)]
    fn tick(&mut self) -> Result<(), Stop> {
        if self.countdown == 0 {
            self.pause()?;
        }
        self.countdown -= 1;
        Ok(())
    }

    #[inline(always)]
    fn look_up(&mut self, problem: Problem) -> Option<Edge> {
        let result = self.core.cache.get::<EXACT>(problem.key());
        self.core.tally.look_up(problem.kind, result.is_some());
        result
    }

    #[inline(always)]
    fn remember(&mut self, problem: Problem, result: Edge) {
        self.core.insertions += 1;
        self.core.cache.put::<EXACT>(problem.key(), result);
    }

    #[inline(always)]
    fn hold(&mut self, edge: Edge) {
        if EXACT {
            self.core.hold(edge);
        }
    }

    #[inline(always)]
    fn intern(&mut self, level: Level, node: Node) -> Result<Edge, Stop> {
        let Core { store, tally, .. } = self.core;
        tally.table_accesses += 1;
        store.intern(level, node, &mut tally.nodes_visited)
    }

    #[inline(always)]
    fn sightings(&mut self) -> Option<&mut Sightings> {
        self.sightings.as_deref_mut()
    }
}
