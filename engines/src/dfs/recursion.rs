//! The depth-first recursion, written once for one thread and for many.

use super::sightings::Sightings;
use crate::paged::boolean::{self, Solver};
use crate::paged::problem::{Kind, Problem, Step};
use crate::paged::rules::{self, Join};
use crate::paged::substitution::Image;
use crate::paged::{Edge, Level, Node, Stop};

/// One thread's access to the tables. Results are held as for [`Solver`].
pub trait Worker: Solver + Sized {
    /// Counts one expansion. This is where an operation may be paused or abandoned.
    fn tick(&mut self) -> Result<(), Stop>;

    fn look_up(&mut self, problem: Problem) -> Option<Edge>;

    fn remember(&mut self, problem: Problem, result: Edge);

    fn hold(&mut self, edge: Edge);

    /// Finds or adds a canonical node.
    fn intern(&mut self, level: Level, node: Node) -> Result<Edge, Stop>;

    /// Where to note what is seen of relational products, if anyone asks.
    #[inline(always)]
    fn sightings(&mut self) -> Option<&mut Sightings> {
        None
    }

    /// Solves both branches of an expansion. If `absorbs` holds and one is true, the other may be
    /// given as true without solving it.
    #[inline(always)]
    fn both(&mut self, steps: [Step; 2], absorbs: bool) -> Result<Node, Stop> {
        in_turn(self, steps, absorbs)
    }
}

#[inline(always)]
pub fn in_turn<W: Worker>(worker: &mut W, steps: [Step; 2], absorbs: bool) -> Result<Node, Stop> {
    let low = solve(worker, steps[0])?;
    let high = if absorbs && low == Edge::TRUE {
        Ok(low)
    } else {
        solve(worker, steps[1])
    };
    let high = high.inspect_err(|_| worker.salvage(low))?;
    Ok(Node { low, high })
}

/// Finds a step's result: at once, in the cache, or by expansion.
#[inline(always)]
pub fn solve<W: Worker>(worker: &mut W, step: Step) -> Result<Edge, Stop> {
    match recall(worker, step) {
        Step::Done(edge) => {
            worker.hold(edge);
            Ok(edge)
        }
        Step::Open(problem, negate) => Ok(expand(worker, problem)?.negated_if(negate)),
    }
}

/// The step, done if the cache has its result.
#[inline(always)]
pub fn recall<W: Worker>(worker: &mut W, step: Step) -> Step {
    match step {
        Step::Open(problem, negate) => worker
            .look_up(problem)
            .map_or(step, |edge| Step::Done(edge.negated_if(negate))),
        Step::Done(_) => step,
    }
}

/// Solves a problem that is not in the cache, and puts it there.
#[inline(always)]
pub fn expand<W: Worker>(worker: &mut W, problem: Problem) -> Result<Edge, Stop> {
    let Problem { kind, f, g, h } = problem;
    match kind {
        Kind::And => kernel::<W, { Kind::And as usize }>(worker, f, g, Edge::TRUE),
        Kind::RelProd => kernel::<W, { Kind::RelProd as usize }>(worker, f, g, h),
        Kind::Xor => kernel::<W, { Kind::Xor as usize }>(worker, f, g, Edge::TRUE),
        Kind::Ite => kernel::<W, { Kind::Ite as usize }>(worker, f, g, h),
        Kind::Substitute => kernel::<W, { Kind::Substitute as usize }>(worker, f, g, Edge::TRUE),
        Kind::PlainIte => kernel::<W, { Kind::PlainIte as usize }>(worker, f, g, h),
        Kind::Nand => kernel::<W, { Kind::Nand as usize }>(worker, f, g, Edge::TRUE),
        Kind::Compose | Kind::Restrict | Kind::Constrain | Kind::Disjoint => {
            irregular(worker, problem)
        }
    }
}

/// The recursion for one kind of problem, compiled without the cases of the others.
#[inline(never)]
fn kernel<W: Worker, const KIND: usize>(
    worker: &mut W,
    f: Edge,
    g: Edge,
    h: Edge,
) -> Result<Edge, Stop> {
    let kind = Kind::ALL[KIND];
    let h = if matches!(kind, Kind::Ite | Kind::PlainIte | Kind::RelProd) {
        h
    } else {
        Edge::TRUE
    };
    let problem = Problem { kind, f, g, h };
    worker.tick()?;
    let result = shannon(worker, problem)?;
    worker.remember(problem, result);
    Ok(result)
}

#[inline(always)]
fn shannon<W: Worker>(worker: &mut W, problem: Problem) -> Result<Edge, Stop> {
    let core = worker.core();
    let level = rules::top(&core.store, problem);
    let steps = rules::branches(core, problem, level);
    // All that the two branches will read first is asked for now, so that the misses overlap.
    for step in steps {
        if let Step::Open(branch, _) = step {
            core.cache.prefetch(branch.key());
            rules::prefetch_operands(&core.store, branch);
        }
    }
    let join = rules::join(core, problem, level);
    if problem.kind == Kind::RelProd
        && join == Join::Node
        && let Some(sightings) = worker.sightings()
    {
        sightings.free(level);
    }
    if join == Join::Or && matches!(steps[1], Step::Done(Edge::TRUE)) {
        note_cut(worker, level, steps[0]);
        return Ok(Edge::TRUE);
    }
    let node = worker.both(steps, join == Join::Or)?;
    if join == Join::Or && node.low == Edge::TRUE {
        note_cut(worker, level, steps[1]);
    }
    boolean::then(
        worker,
        node.low,
        #[inline(always)]
        |worker| {
            boolean::then(
                worker,
                node.high,
                #[inline(always)]
                |worker| match join {
                    Join::Or => boolean::or(worker, node.low, node.high),
                    Join::Select(image) => select(worker, image, node),
                    Join::Node => match unchanged_operand(worker, problem, level, node) {
                        Some(operand) => {
                            worker.hold(operand);
                            Ok(operand)
                        }
                        None => make(worker, level, node),
                    },
                },
            )
        },
    )
}

#[inline(always)]
fn note_cut<W: Worker>(worker: &mut W, level: Level, spared: Step) {
    if let (Step::Open(..), Some(sightings)) = (spared, worker.sightings()) {
        sightings.cut(level);
    }
}

/// The operand of a conjunction that has just these children, which spares the unique table.
#[inline(always)]
fn unchanged_operand<W: Worker>(
    worker: &W,
    problem: Problem,
    level: Level,
    node: Node,
) -> Option<Edge> {
    let store = &worker.core().store;
    let is_node = |operand| store.cofactors(operand, level) == node;
    if problem.kind != Kind::And {
        None
    } else if is_node(problem.f) {
        Some(problem.f)
    } else {
        is_node(problem.g).then_some(problem.g)
    }
}

/// The reduction rules: the held edge for `if level then high else low`.
#[inline(always)]
fn make<W: Worker>(worker: &mut W, level: Level, node: Node) -> Result<Edge, Stop> {
    let edge = if node.low == node.high {
        node.low
    } else {
        let (node, negate) = worker.core().store.canonical(node);
        worker.intern(level, node)?.negated_if(negate)
    };
    worker.hold(edge);
    Ok(edge)
}

/// `if image then high else low`.
#[inline(always)]
fn select<W: Worker>(worker: &mut W, image: Image, node: Node) -> Result<Edge, Stop> {
    let store = &worker.core().store;
    match image {
        Image::Variable(level) if level < store.level(node.low).min(store.level(node.high)) => {
            make(worker, level, node)
        }
        _ => select_by_ite(worker, image, node),
    }
}

#[inline(never)]
fn select_by_ite<W: Worker>(worker: &mut W, image: Image, node: Node) -> Result<Edge, Stop> {
    match image {
        Image::Function(test) => boolean::ite(worker, test, node.high, node.low),
        Image::Variable(level) => {
            let test = make(worker, level, Node::VARIABLE)?;
            boolean::then(worker, test, |worker| {
                boolean::ite(worker, test, node.high, node.low)
            })
        }
    }
}

/// The recursions that do not always take both branches.
#[inline(never)]
fn irregular<W: Worker>(worker: &mut W, problem: Problem) -> Result<Edge, Stop> {
    worker.tick()?;
    let Problem { kind, f, g, h } = problem;
    let store = &worker.core().store;
    let level = rules::top(store, problem);
    let result = match (kind, store.cofactors(g, level)) {
        (Kind::Compose, _) if store.level(f) == store.level(h) => {
            select_by_ite(worker, Image::Function(g), store.children(f))?
        }
        (Kind::Disjoint, _) => {
            let [low, high] = rules::branches(worker.core(), problem, level);
            if worker.solve(low)? == Edge::TRUE {
                worker.solve(high)?
            } else {
                Edge::FALSE
            }
        }
        (Kind::Restrict | Kind::Constrain, care)
            if care.low == Edge::FALSE || care.high == Edge::FALSE =>
        {
            let steps = rules::branches(worker.core(), problem, level);
            worker.solve(steps[usize::from(care.low == Edge::FALSE)])?
        }
        (Kind::Restrict, care) if store.level(f) != level => {
            let either = boolean::or(worker, care.low, care.high)?;
            boolean::then(worker, either, |worker| {
                worker.solve(rules::simplify(kind, f, either))
            })?
        }
        _ => shannon(worker, problem)?,
    };
    worker.remember(problem, result);
    Ok(result)
}
