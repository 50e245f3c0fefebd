//! The initial states and the steps of a machine.
//!
//! A step asserts only those invariants of its target that it could break. It is right from every
//! state that satisfies them all, and so from every reachable one.

use bddtrace_ddi::{Backend, Function, NaryOp, Result, Var};
use rustc_hash::FxHashSet;

use super::build::Builder;
use super::macros::{Constraint, Constraints, Macro, expand};
use super::partition::Partition;
use crate::solve::options::{Macros, Solve};
use crate::system::{Space, Step, System, conjuncts, partner};

pub(super) struct Relation<'b, B: Backend> {
    /// Without the variables of macros.
    pub(super) system: System<'b, B>,
    pub(super) initial: Function<'b, B>,
    pub(super) macros: Vec<Macro<'b, B>>,
}

impl<'b, B: Backend> Relation<'b, B> {
    /// `valid` has the functions of the machine's signals of that name.
    pub(super) fn new(
        builder: &Builder<'_, 'b, B>,
        partition: &Partition,
        valid: Vec<Function<'b, B>>,
        solve: &Solve,
    ) -> Result<Self> {
        let (machine, mut space) = (builder.machine, builder.space.clone());
        let measured = |all: Vec<_>| {
            all.into_iter()
                .map(Constraint::new)
                .collect::<Result<Vec<_>>>()
        };
        let mut all = Constraints {
            invariants: measured(builder.build(partition.invariants.iter().copied())?)?,
            steps: measured(builder.build(partition.conjuncts())?)?,
        };
        let mut valid_inputs = Vec::new();
        for (variable, valid) in machine.variables.iter().zip(&valid) {
            match variable.is_input {
                _ if valid.is(true)? => {}
                true => valid_inputs.push(valid.clone()),
                false => all.invariants.push(Constraint::new(valid.clone())?),
            }
        }

        let mut macros = Vec::new();
        if solve.macros != Macros::None && !partition.invariants.is_empty() {
            space.manager.phase("macros")?;
            let parts = partition.choices.iter().chain([&partition.common]);
            let kept: FxHashSet<_> = parts.flat_map(|part| &part.kept).collect();
            for (variable, valid) in machine.variables.iter().zip(&valid) {
                if !variable.is_input && !variable.bits.clone().any(|bit| kept.contains(&bit)) {
                    let bits: Vec<_> = variable.bits.clone().map(|bit| builder.var(bit)).collect();
                    macros.extend(all.eliminate((&bits, valid), &builder.to_next, solve)?);
                }
            }
            let removed: FxHashSet<_> = macros
                .iter()
                .flat_map(Macro::bits)
                .map(|bit| bit.0)
                .collect();
            space.state.retain(|var| !removed.contains(var));
        }

        space.manager.phase("initial states")?;
        let initial = builder.build(machine.initial.iter().copied())?.into_iter();
        let initial = initial
            .map(|f| expand(&macros, f))
            .collect::<Result<Vec<_>>>()?;
        let fixed = solve.schedule.fold(&space.manager, NaryOp::And, initial)?;
        let initial = all
            .invariants
            .iter()
            .try_fold(fixed, |f, c| f.and(&c.function))?;

        space.manager.phase("clusters")?;
        let Constraints {
            invariants,
            mut steps,
        } = all;
        let mut own = steps
            .split_off(partition.common.conjuncts.len())
            .into_iter();
        let targets = invariants
            .iter()
            .map(|c| c.function.rename(&builder.to_next));
        let mut targets = measured(targets.collect::<Result<_>>()?)?;
        let partners: FxHashSet<_> = space.state.iter().map(|&var| partner(var)).collect();
        let mut common = Vec::new();
        for conjunct in steps {
            // What all targets satisfy, and the initial states too, is an invariant.
            let is_invariant = conjunct.support.iter().all(|var| partners.contains(var))
                && initial.implies(&conjunct.function.rename(&builder.to_present)?)?;
            if is_invariant {
                &mut targets
            } else {
                &mut common
            }
            .push(conjunct);
        }
        let mut steps = Vec::new();
        for choice in &partition.choices {
            let kept = choice.kept.iter().chain(&partition.common.kept);
            let kept: FxHashSet<_> = kept.map(|&bit| partner(builder.var(bit))).collect();
            let own: Vec<_> = own.by_ref().take(choice.conjuncts.len()).collect();
            let at_risk = targets
                .iter()
                .filter(|c| c.support.iter().any(|var| !kept.contains(var)));
            let parts = own.iter().chain(&common).chain(at_risk);
            let mut parts = parts
                .map(|c| without_kept(&space, c, &kept))
                .collect::<Result<Vec<_>>>()?;
            parts.extend(valid_inputs.iter().cloned());
            let clusters = conjuncts(
                &space,
                parts,
                solve.partitioning,
                solve.cluster_limit,
                solve.schedule,
            )?;
            let written = space
                .state
                .iter()
                .filter(|&&var| !kept.contains(&partner(var)));
            steps.push(Step::new(&space, clusters, written.copied().collect())?);
        }
        let system = System::asynchronous(space, steps, solve.cluster_limit)?;
        Ok(Self {
            system,
            initial,
            macros,
        })
    }
}

/// With the present value in the place of each of these next-state variables.
fn without_kept<'b, B: Backend>(
    space: &Space<'b, B>,
    constraint: &Constraint<'b, B>,
    kept: &FxHashSet<Var>,
) -> Result<Function<'b, B>> {
    let next: Vec<_> = constraint
        .support
        .iter()
        .filter(|var| kept.contains(var))
        .copied()
        .collect();
    if next.is_empty() {
        return Ok(constraint.function.clone());
    }
    let present: Vec<_> = next.iter().map(|var| Var::new(var.number() - 1)).collect();
    constraint.function.and_exists(
        &space.unchanged(&present)?,
        &space.manager.variable_set(next)?,
    )
}
