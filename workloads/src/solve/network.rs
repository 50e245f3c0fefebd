//! The fixed points of a Boolean network, and their basin under asynchronous updates.

use std::collections::BTreeSet;

use bddtrace_ddi::{Backend, Manager, NaryOp, Result, Var};

use super::formula::order_of_product;
use super::options::{Quantifying, Solve};
use super::quantify::Quantified;
use crate::facts::{Fact, Facts};
use crate::model::Depth;
use crate::netlist::{Arranged, Netlist, Signal};
use crate::progress::Progress;
use crate::system::{Direction, Space, Step, System};

/// Existential for variables that form no cycle. In a fixed point the others determine them, so
/// quantifying them leaves the count as it is.
fn determined(rules: &Netlist) -> Vec<Depth> {
    let (inputs, all) = (rules.input_count(), rules.leaves.len());
    let mut sources = vec![Vec::new(); inputs];
    sources.extend(rules.supports(rules.latches.iter().map(|latch| latch.next)));
    let mut targets = vec![Vec::new(); all];
    for (target, list) in sources.iter().enumerate() {
        list.iter().for_each(|&source| targets[source].push(target));
    }
    // A variable without sources or without targets is on no cycle, and goes first. Failing that,
    // the one with the most paths through it is kept, which cuts its cycles.
    let mut degrees: Vec<_> = (0..all)
        .map(|v| [sources[v].len(), targets[v].len()])
        .collect();
    let rank = |[a, b]: [usize; 2]| (a * b).wrapping_sub(1);
    let mut queue: BTreeSet<_> = (0..all).map(|v| (rank(degrees[v]), v)).collect();
    let mut depths = vec![Depth::FREE; all];
    while let Some((paths, variable)) = queue.pop_last() {
        if paths == usize::MAX && variable >= inputs {
            depths[variable] = Depth::OUTERMOST;
        }
        for (side, others) in [&targets[variable], &sources[variable]]
            .into_iter()
            .enumerate()
        {
            for &other in others {
                if queue.remove(&(rank(degrees[other]), other)) {
                    degrees[other][side] -= 1;
                    queue.insert((rank(degrees[other]), other));
                }
            }
        }
    }
    depths
}

pub(super) fn solve<B: Backend>(
    manager: &Manager<'_, B>,
    rules: &Netlist,
    solve: &Solve,
    progress: &Progress,
) -> Result<Facts> {
    let mut product = rules.clone();
    let pairs = rules.latches.iter().zip(rules.input_count()..);
    let pairs: Vec<_> = pairs
        .map(|(latch, leaf)| [!Signal::of(leaf), latch.next])
        .collect();
    let all_stable = product.push_product(pairs.iter().map(|pair| (NaryOp::Xor, &pair[..])));
    let product = product.with_root("fixed_points", all_stable);
    let order = order_of_product(&product, solve);
    let arranged = Arranged::new(&product, &order, solve.schedule)?;
    let (space, vars) = if solve.basin {
        let names = arranged
            .order
            .iter()
            .map(|&leaf| (rules.leaves[leaf].to_string(), true));
        let (space, placed) = Space::declare(manager, names)?;
        (Some(space), arranged.by_leaf(placed))
    } else {
        (None, arranged.declare(manager)?)
    };
    let depths = match solve.quantifying == Quantifying::Early && !solve.basin {
        true => determined(rules),
        false => vec![Depth::FREE; vars.len()],
    };
    let quantified = Quantified {
        matrix: &arranged.netlist,
        vars: &vars,
        depths: &depths,
        binders: &[],
    };
    progress.begin("fixed points");
    manager.phase("fixed points")?;
    let fixed = quantified.build(manager, solve, progress)?;
    fixed.output("fixed_points")?;
    let counted = depths.iter().filter(|&&depth| depth == Depth::FREE).count();
    let facts = Facts::default()
        .with("fixed_points", Fact::Count(fixed.count(counted)?))
        .with("inputs", Fact::Number(rules.input_count() as u64))
        .with("rules", Fact::Number(rules.latch_count() as u64));
    let Some(space) = space else {
        return Ok(facts);
    };
    progress.begin("basin");
    manager.phase("transition relation")?;
    let system = updates(
        space,
        &Arranged::new(rules, &order, solve.schedule)?,
        &vars,
        solve,
    )?;
    manager.phase("basin")?;
    let basin = system.closure(&fixed, Direction::Backward, solve.traversal, progress)?;
    basin.output("basin")?;
    Ok(facts.with("basin", Fact::Count(system.space.count(&basin)?)))
}

/// The system in which any one variable that disagrees with its rule may change.
fn updates<'b, B: Backend>(
    space: Space<'b, B>,
    rules: &Arranged<'_>,
    vars: &[Var],
    solve: &Solve,
) -> Result<System<'b, B>> {
    let roots: Vec<_> = rules
        .netlist
        .latches
        .iter()
        .map(|latch| latch.next)
        .collect();
    let functions = rules.build(&space.manager, vars, &roots)?.into_iter();
    let steps = functions
        .zip(&vars[rules.netlist.input_count()..])
        .map(|(rule, &var)| {
            let (present, next) = (space.manager.variable(var)?, space.next(var)?);
            let relation = next.iff(&rule)?.and(&present.xor(&next)?)?;
            Step::new(&space, vec![relation], vec![var])
        });
    let steps = steps.collect::<Result<_>>()?;
    System::asynchronous(space, steps, solve.cluster_limit)
}
