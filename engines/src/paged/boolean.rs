//! The Boolean operators in terms of the kernel that the user chose.

use bddtrace_ddi::BinaryOp;

use super::core::Core;
use super::edge::Edge;
use super::options::Kernel;
use super::problem::Step;
use super::rules;
use super::stop::Stop;

/// Something that can find the result of a step.
///
/// Where live nodes are counted, each result comes with a hold on it, which the receiver ends
/// with `release`, or with `salvage` if the operation is being abandoned.
pub trait Solver {
    fn core(&self) -> &Core;

    fn solve(&mut self, step: Step) -> Result<Edge, Stop>;

    fn release(&mut self, edge: Edge);

    /// Releases a partial result, and keeps it through the collection or reordering that follows.
    fn salvage(&mut self, edge: Edge);
}

/// Computes `second` from a temporary result.
#[inline(always)]
pub fn then<S: Solver + ?Sized>(
    solver: &mut S,
    temporary: Edge,
    second: impl FnOnce(&mut S) -> Result<Edge, Stop>,
) -> Result<Edge, Stop> {
    let result = second(solver);
    match result {
        Ok(_) => solver.release(temporary),
        Err(_) => solver.salvage(temporary),
    }
    result
}

fn nand<S: Solver + ?Sized>(solver: &mut S, f: Edge, g: Edge) -> Result<Edge, Stop> {
    solver.solve(rules::nand(&solver.core().store, f, g))
}

#[inline(always)]
pub fn not<S: Solver + ?Sized>(solver: &mut S, f: Edge) -> Result<Edge, Stop> {
    match solver.core().options.kernel {
        Kernel::Specialised => solver.solve(Step::Done(!f)),
        Kernel::Nand => nand(solver, f, f),
        Kernel::Ite => ite(solver, f, Edge::FALSE, Edge::TRUE),
    }
}

/// Computes `second` from `f`, which is first negated if `negate` holds.
fn with_literal<S: Solver + ?Sized>(
    solver: &mut S,
    f: Edge,
    negate: bool,
    second: impl FnOnce(&mut S, Edge) -> Result<Edge, Stop>,
) -> Result<Edge, Stop> {
    if !negate {
        return second(solver, f);
    }
    let not_f = not(solver, f)?;
    then(solver, not_f, |solver| second(solver, not_f))
}

#[inline]
pub fn ite<S: Solver + ?Sized>(solver: &mut S, f: Edge, g: Edge, h: Edge) -> Result<Edge, Stop> {
    match solver.core().options.kernel {
        Kernel::Specialised => solver.solve(rules::ite(f, g, h)),
        Kernel::Ite => solver.solve(rules::plain_ite(&solver.core().store, f, g, h)),
        Kernel::Nand => {
            let left = nand(solver, f, g)?;
            then(solver, left, |solver| {
                let right = with_literal(solver, f, true, |solver, not_f| nand(solver, not_f, h))?;
                then(solver, right, |solver| nand(solver, left, right))
            })
        }
    }
}

#[inline(always)]
pub fn or<S: Solver + ?Sized>(solver: &mut S, f: Edge, g: Edge) -> Result<Edge, Stop> {
    match solver.core().options.kernel {
        Kernel::Specialised => solver.solve(rules::or(f, g)),
        Kernel::Ite => apply_by_ite(solver, BinaryOp::Or, f, g),
        Kernel::Nand => apply_by_nand(solver, BinaryOp::Or, f, g),
    }
}

#[inline(always)]
pub fn apply<S: Solver + ?Sized>(
    solver: &mut S,
    op: BinaryOp,
    f: Edge,
    g: Edge,
) -> Result<Edge, Stop> {
    match solver.core().options.kernel {
        Kernel::Specialised => solver.solve(match as_conjunction(op) {
            Some([not_f, not_g, negate]) => {
                rules::and(f.negated_if(not_f), g.negated_if(not_g)).negated_if(negate)
            }
            None => rules::xor(f, g).negated_if(op == BinaryOp::Xnor),
        }),
        Kernel::Ite => apply_by_ite(solver, op, f, g),
        Kernel::Nand => apply_by_nand(solver, op, f, g),
    }
}

/// Whether f, g and the result are negated around one AND, for the operators that have that form.
#[inline(always)]
fn as_conjunction(op: BinaryOp) -> Option<[bool; 3]> {
    Some(match op {
        BinaryOp::Xor | BinaryOp::Xnor => return None,
        BinaryOp::And => [false, false, false],
        BinaryOp::Nand => [false, false, true],
        BinaryOp::Diff => [false, true, false],
        BinaryOp::Imp => [false, true, true],
        BinaryOp::Less => [true, false, false],
        BinaryOp::InvImp => [true, false, true],
        BinaryOp::Nor => [true, true, false],
        BinaryOp::Or => [true, true, true],
    })
}

#[inline(never)]
fn apply_by_ite<S: Solver + ?Sized>(
    solver: &mut S,
    op: BinaryOp,
    f: Edge,
    g: Edge,
) -> Result<Edge, Stop> {
    let row = |f| [op.eval(f, false), op.eval(f, true)];
    let needs_not = row(false) == [true, false] || row(true) == [true, false];
    with_literal(solver, g, needs_not, |solver, not_g| {
        let branch = |f| match row(f) {
            [false, true] => g,
            [true, false] => not_g,
            [value, _] => Edge::constant(value),
        };
        ite(solver, f, branch(true), branch(false))
    })
}

#[inline(never)]
fn apply_by_nand<S: Solver + ?Sized>(
    solver: &mut S,
    op: BinaryOp,
    f: Edge,
    g: Edge,
) -> Result<Edge, Stop> {
    let Some([not_f, not_g, negate]) = as_conjunction(op) else {
        return with_literal(solver, g, op == BinaryOp::Xnor, |solver, g| {
            with_literal(solver, g, true, |solver, not_g| ite(solver, f, not_g, g))
        });
    };
    let result = with_literal(solver, f, not_f, |solver, f| {
        with_literal(solver, g, not_g, |solver, g| nand(solver, f, g))
    })?;
    if negate {
        Ok(result)
    } else {
        then(solver, result, |solver| not(solver, result))
    }
}

pub fn rel_prod<S: Solver + ?Sized>(
    solver: &mut S,
    vars: Edge,
    f: Edge,
    g: Edge,
) -> Result<Edge, Stop> {
    solver.solve(rules::rel_prod(&solver.core().store, f, g, vars))
}

pub fn forall<S: Solver + ?Sized>(solver: &mut S, vars: Edge, f: Edge) -> Result<Edge, Stop> {
    let fails = with_literal(solver, f, true, |solver, not_f| {
        rel_prod(solver, vars, not_f, Edge::TRUE)
    })?;
    then(solver, fails, |solver| not(solver, fails))
}
