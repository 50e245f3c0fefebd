//! The depth-first worker that shares the tables, and offers its high branches to other threads.

use std::cell::UnsafeCell;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::world::World;
use crate::dfs::recursion::{self, Worker};
use crate::paged::boolean::Solver;
use crate::paged::problem::{Problem, Step};
use crate::paged::{Core, Cursor, Edge, Level, Node, Search, Stop, Tally, with_stack};
use crate::team::{Apart, Patience, SetOnDrop, help_until};

/// The expansions between two looks at what the other threads want.
const POLLING_INTERVAL: u32 = 64;
/// How deep a task forks, beyond what the number of threads calls for. A stolen task starts anew,
/// so work is split further only where threads go short of it.
const NESTED_FORKS: u32 = 6;
/// The polls between two updates of the shared totals.
const POLLS_PER_UPDATE: u32 = 16;

/// What one thread keeps to itself.
#[derive(Default)]
struct Local {
    /// The page that it fills on each level.
    cursors: Vec<Cursor>,
    tally: Tally,
    salvage: Vec<Edge>,
    countdown: u32,
    polls: u32,
    /// Nodes and cache entries added, and not yet in the shared totals.
    created: u64,
    insertions: u64,
    tasks_stolen: u64,
}

/// The state of each thread of the pool, between operations too.
pub struct Locals {
    threads: Vec<Apart<UnsafeCell<Local>>>,
    inside: Vec<Apart<AtomicBool>>,
    /// How many nested forks a task may make.
    forks: u32,
    pub tasks_stolen: u64,
}

// SAFETY: through `&Locals`, only the thread with that index in the pool touches a `Local`.
unsafe impl Sync for Locals {}

impl Locals {
    pub fn new(threads: usize) -> Self {
        Self {
            threads: (0..threads).map(|_| Apart::default()).collect(),
            inside: (0..threads).map(|_| Apart::default()).collect(),
            forks: if threads == 1 {
                0
            } else {
                NESTED_FORKS + threads.ilog2()
            },
            tasks_stolen: 0,
        }
    }

    pub fn forget_pages(&mut self) {
        self.threads
            .iter_mut()
            .for_each(|local| local.0.get_mut().cursors.clear());
    }
}

/// One top-level operation.
struct Operation<'a> {
    world: World<'a>,
    locals: &'a Locals,
    levels: u32,
    /// The first reason to abandon it.
    stop: OnceLock<Stop>,
    /// Nodes and cache entries that the core's own counts lack so far.
    created: Apart<AtomicU64>,
    insertions: Apart<AtomicU64>,
}

/// Solves a step. The caller is a thread of the pool that `locals` were made for.
pub fn solve(core: &mut Core, locals: &mut Locals, step: Step) -> Result<Edge, Stop> {
    let (levels, is_exact) = (core.store.levels(), core.options.is_exact());
    let operation = Operation {
        world: World::new(core, &locals.inside),
        locals,
        levels,
        stop: OnceLock::new(),
        created: Apart::default(),
        insertions: Apart::default(),
    };
    let forks = locals.forks;
    let result = if is_exact {
        Shared::<true>::task(&operation, forks, |worker| worker.solve(step))
    } else {
        Shared::<false>::task(&operation, forks, |worker| worker.solve(step))
    };
    let (created, insertions) = (
        operation.created.0.into_inner(),
        operation.insertions.0.into_inner(),
    );
    core.store.held += created;
    core.insertions += insertions;
    for local in &mut locals.threads {
        let local = local.0.get_mut();
        core.store.held += std::mem::take(&mut local.created);
        core.insertions += std::mem::take(&mut local.insertions);
        core.tally.add(&std::mem::take(&mut local.tally));
        core.salvage.append(&mut local.salvage);
        locals.tasks_stolen += std::mem::take(&mut local.tasks_stolen);
    }
    // Threads learn of each other's nodes late, so the ceiling may have been passed unseen.
    let edge = result?;
    if core.store.held > core.store.ceiling {
        core.release(edge);
        core.salvage.push(edge);
        return Err(Stop::Ceiling);
    }
    Ok(edge)
}

/// A thread at work on one task. It is inside the world whenever the recursion has it.
struct Shared<'a, const EXACT: bool> {
    operation: &'a Operation<'a>,
    thread: usize,
    local: &'a UnsafeCell<Local>,
    forks_left: u32,
}

impl<'a, const EXACT: bool> Shared<'a, EXACT> {
    /// Runs a task on the current thread, which must be outside the world.
    fn task(
        operation: &'a Operation<'a>,
        forks_left: u32,
        work: impl FnOnce(&mut Self) -> Result<Edge, Stop>,
    ) -> Result<Edge, Stop> {
        let thread = rayon::current_thread_index().expect("tasks run on the pool");
        let mut worker = Self {
            operation,
            thread,
            local: &operation.locals.threads[thread].0,
            forks_left,
        };
        if worker.local().cursors.len() < operation.levels as usize {
            worker
                .local()
                .cursors
                .resize(operation.levels as usize, Cursor::default());
        }
        operation.world.enter(thread);
        let result = work(&mut worker);
        operation.world.leave(thread);
        result.map_err(|stop| *operation.stop.get_or_init(|| stop))
    }

    #[inline(always)]
    fn local(&mut self) -> &mut Local {
        // SAFETY: only this thread uses it. Other workers on this thread run only within `fork`,
        // which borrows `self`, so none runs while the reference lives.
        unsafe { &mut *self.local.get() }
    }

    #[inline(always)]
    fn cached(&self, problem: Problem) -> Option<Edge> {
        // SAFETY: the operation has the core, and its workers use only the shared methods.
        unsafe { self.core().cache.get_shared(problem.key()) }
    }

    /// Changes the core while the other threads wait.
    fn alone<R>(&mut self, change: impl FnOnce(&mut Core) -> R) -> R {
        let operation = self.operation;
        operation.world.leave(self.thread);
        let result = operation.world.stop(|core| {
            core.store.held += operation.created.0.swap(0, Relaxed);
            core.insertions += operation.insertions.0.swap(0, Relaxed);
            change(core)
        });
        operation.world.enter(self.thread);
        result
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stop> {
        let operation = self.operation;
        if operation.world.is_stopping() {
            operation.world.leave(self.thread);
            operation.world.enter(self.thread);
        }
        if let Some(&stop) = operation.stop.get() {
            return Err(stop);
        }
        let local = self.local();
        local.countdown = POLLING_INTERVAL;
        local.polls = local.polls.wrapping_add(1);
        if !local.polls.is_multiple_of(POLLS_PER_UPDATE) {
            return Ok(());
        }
        let publish =
            |total: &AtomicU64, own: &mut u64| total.fetch_add(*own, Relaxed) + std::mem::take(own);
        let created = publish(&operation.created.0, &mut local.created);
        let insertions = publish(&operation.insertions.0, &mut local.insertions);
        let core = self.core();
        let held = core.store.held + created;
        if held > core.store.ceiling {
            Err(Stop::Ceiling)
        } else if core
            .cache_target(held, core.insertions + insertions)
            .is_some()
        {
            self.alone(Core::tend)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn next_page(&mut self, level: Level, spent: Cursor) -> Result<Cursor, Stop> {
        loop {
            // SAFETY: workers read only nodes that they have found or made.
            if let Some(cursor) = unsafe { self.core().store.open_page::<true>(level, spent) }? {
                return Ok(cursor);
            }
            self.alone(|core| core.store.reserve(level, 1, 0, None))?;
        }
    }

    /// Expands the low problem while the high one waits for a thief.
    #[inline(never)]
    fn fork(
        &mut self,
        low: Problem,
        high: Problem,
        absorbs: Option<Edge>,
    ) -> [Result<Edge, Stop>; 2] {
        let (operation, owner, forks_left) = (self.operation, self.thread, self.forks_left - 1);
        let (started, finished, needless) = (
            AtomicBool::new(false),
            AtomicBool::new(false),
            AtomicBool::new(false),
        );
        operation.world.leave(owner);
        let results = rayon::join(
            || {
                let result = Self::task(operation, forks_left, |worker| {
                    recursion::expand(worker, low)
                });
                needless.store(result.is_err() || result.ok() == absorbs, Relaxed);
                if started.load(Relaxed) {
                    help_until(|| finished.load(Acquire));
                }
                result
            },
            || {
                if needless.load(Relaxed) {
                    return None;
                }
                started.store(true, Relaxed);
                let _finish = SetOnDrop(&finished);
                if rayon::current_thread_index() == Some(owner) {
                    // The low branch may have found the result meanwhile.
                    return Some(Self::task(operation, forks_left, |worker| {
                        worker.finish(high)
                    }));
                }
                Some(with_stack(operation.levels, || {
                    Self::task(operation, operation.locals.forks, |worker| {
                        worker.local().tasks_stolen += 1;
                        recursion::expand(worker, high)
                    })
                }))
            },
        );
        operation.world.enter(owner);
        [results.0, results.1.unwrap_or(Ok(Edge::TRUE))]
    }

    /// Solves a problem whose first lookup has been counted already.
    fn finish(&mut self, problem: Problem) -> Result<Edge, Stop> {
        let Some(edge) = self.cached(problem) else {
            return recursion::expand(self, problem);
        };
        self.local().tally.hits[problem.kind as usize] += 1;
        self.hold(edge);
        Ok(edge)
    }

    /// Solves two open problems, as two tasks if the cache has neither.
    #[inline(never)]
    fn split(&mut self, steps: [Step; 2], absorbs: bool) -> Result<Node, Stop> {
        let results = match steps.map(|step| recursion::recall(self, step)) {
            [Step::Open(low, negate_low), Step::Open(high, negate_high)] => {
                let [low, high] = self.fork(
                    low,
                    high,
                    absorbs.then_some(Edge::TRUE.negated_if(negate_low)),
                );
                [
                    low.map(|edge| edge.negated_if(negate_low)),
                    high.map(|edge| edge.negated_if(negate_high)),
                ]
            }
            [Step::Done(Edge::TRUE), _] | [_, Step::Done(Edge::TRUE)] if absorbs => {
                [Ok(Edge::TRUE); 2]
            }
            steps => steps.map(|step| match step {
                Step::Done(_) => self.solve(step),
                Step::Open(problem, negate) => {
                    Ok(recursion::expand(self, problem)?.negated_if(negate))
                }
            }),
        };
        match results {
            [Ok(low), Ok(high)] => Ok(Node { low, high }),
            [Err(stop), other] | [other, Err(stop)] => {
                other.into_iter().for_each(|edge| self.salvage(edge));
                Err(stop)
            }
        }
    }
}

impl<const EXACT: bool> Solver for Shared<'_, EXACT> {
    #[inline(always)]
    fn core(&self) -> &Core {
        // SAFETY: the thread is inside, and leaves only in methods that take `&mut self`.
        unsafe { self.operation.world.core() }
    }

    #[inline(always)]
    fn solve(&mut self, step: Step) -> Result<Edge, Stop> {
        recursion::solve(self, step)
    }

    #[inline(always)]
    fn release(&mut self, edge: Edge) {
        if EXACT && let Some(mut live) = self.core().live() {
            live.release(&self.core().store, edge);
        }
    }

    #[cold]
    fn salvage(&mut self, edge: Edge) {
        self.release(edge);
        self.local().salvage.push(edge);
    }
}

impl<const EXACT: bool> Worker for Shared<'_, EXACT> {
    #[inline(always)]
    fn tick(&mut self) -> Result<(), Stop> {
        if self.local().countdown == 0 {
            self.poll()?;
        }
        self.local().countdown -= 1;
        Ok(())
    }

    #[inline(always)]
    fn look_up(&mut self, problem: Problem) -> Option<Edge> {
        let result = self.cached(problem);
        self.local().tally.look_up(problem.kind, result.is_some());
        result
    }

    #[inline(always)]
    fn remember(&mut self, problem: Problem, result: Edge) {
        self.local().insertions += 1;
        // SAFETY: as in `cached`.
        unsafe { self.core().cache.put_shared(problem.key(), result) };
    }

    #[inline(always)]
    fn hold(&mut self, edge: Edge) {
        if EXACT && let Some(mut live) = self.core().live() {
            live.hold(&self.core().store, edge);
        }
    }

    #[inline(always)]
    fn intern(&mut self, level: Level, node: Node) -> Result<Edge, Stop> {
        let mut place = self.local().cursors[level.index()];
        let mut has_place = !place.is_spent();
        let (mut visited, mut patience) = (0, Patience::default());
        let edge = loop {
            let store = &self.core().store;
            match store.search(level, node, &mut visited) {
                Search::Found(edge) => break edge,
                Search::Absent(..) if !has_place => {
                    (place, has_place) = (self.next_page(level, place)?, true);
                    // The page's first place stays vacant, so that the cursor is valid even if
                    // another thread makes the node first.
                    place.0 += 1;
                    self.local().cursors[level.index()] = place;
                }
                // SAFETY: the cursor is in a page that only this thread fills.
                Search::Absent(vacancy) if unsafe { store.fill::<true>(vacancy, node, place) } => {
                    self.local().cursors[level.index()] = Cursor(place.0 + 1);
                    self.local().created += 1;
                    break Edge::to(place.0);
                }
                Search::Absent(..) => patience.wait(),
            }
        };
        self.local().tally.table_accesses += 1;
        self.local().tally.nodes_visited += visited;
        Ok(edge)
    }

    #[inline(always)]
    fn both(&mut self, steps: [Step; 2], absorbs: bool) -> Result<Node, Stop> {
        // Two threads that meet in one subproblem would repeat each other's work in step. Taking
        // the branches in opposite orders, each soon finds the other's results in the cache.
        let is_mirrored = self.thread % 2 == 1;
        let steps = if is_mirrored {
            [steps[1], steps[0]]
        } else {
            steps
        };
        let mut branches = match steps {
            [Step::Open(..), Step::Open(..)] if self.forks_left > 0 => self.split(steps, absorbs),
            _ => recursion::in_turn(self, steps, absorbs),
        }?;
        if is_mirrored {
            std::mem::swap(&mut branches.low, &mut branches.high);
        }
        Ok(branches)
    }
}
