//! The depth-first worker that has the tables to itself.

use super::recursion::{self, Worker};
use super::sightings::Sightings;
use crate::paged::boolean::Solver;
use crate::paged::problem::{Problem, Step};
use crate::paged::{Core, Edge, Level, Node, Stop};
use crate::prefetch::prefetch;

/// The expansions between two chances for the cache to grow.
const TENDING_INTERVAL: u64 = 512;
/// The new nodes that may wait for their buckets to arrive from memory.
const MOST_WAITING: usize = 16;

/// Solves a step depth-first, or stops with [`Stop::Steps`] after that many expansions.
pub fn solve_within(core: &mut Core, step: Step, expansions: u64) -> Result<Edge, Stop> {
    run(core, step, expansions, None)
}

/// The same, adding to `sightings` what it sees of a relational product.
pub fn scout_within(
    core: &mut Core,
    step: Step,
    expansions: u64,
    sightings: &mut Sightings,
) -> Result<Edge, Stop> {
    run(core, step, expansions, Some(sightings))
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
    /// The node that was made last, which therefore has no parent.
    newest: Option<Edge>,
    /// Nodes that are stored but not yet in their table: level, hash and index.
    waiting: [(Level, u64, u32); MOST_WAITING],
    waiting_count: usize,
    sightings: Option<&'a mut Sightings>,
}

impl<'a, const EXACT: bool> Sequential<'a, EXACT> {
    fn run(
        core: &'a mut Core,
        step: Step,
        allowance: u64,
        sightings: Option<&'a mut Sightings>,
    ) -> Result<Edge, Stop> {
        let waiting = [(Level(0), 0, 0); MOST_WAITING];
        let mut worker = Self {
            core,
            countdown: 0,
            allowance,
            newest: None,
            waiting,
            waiting_count: 0,
            sightings,
        };
        let result = worker.solve(step);
        worker.file_waiting();
        result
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

    #[inline(always)]
    fn file_waiting(&mut self) {
        for &(level, hash, index) in &self.waiting[..self.waiting_count] {
            self.core.store.table(level).insert(hash, index);
        }
        self.waiting_count = 0;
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
    fn intern(&mut self, level: Level, node: Node, is_new: bool) -> Result<Edge, Stop> {
        let held = self.core.store.held;
        let hash = node.hash();
        prefetch(self.core.store.table(level).probe(hash).bucket());
        self.core.tally.table_accesses += 1;
        if is_new && self.waiting_count < MOST_WAITING && self.core.store.has_room(level) {
            let index = self.core.store.append(level, node)?;
            self.waiting[self.waiting_count] = (level, hash, index);
            self.waiting_count += 1;
            self.newest = Some(Edge::to(index));
            return Ok(Edge::to(index));
        }
        self.file_waiting();
        let edge = self
            .core
            .store
            .intern(level, node, hash, &mut self.core.tally.nodes_visited)?;
        if self.core.store.held > held {
            self.newest = Some(edge);
        }
        Ok(edge)
    }

    #[inline(always)]
    fn is_orphan(&self, edge: Edge) -> bool {
        self.newest == Some(edge.regular())
    }

    #[inline(always)]
    fn sightings(&mut self) -> Option<&mut Sightings> {
        self.sightings.as_deref_mut()
    }
}
