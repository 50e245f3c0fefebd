//! The promises of the interface that are not about Boolean values.

use super::call::Call;
use super::exhaustive::{VARS, those, universe, variable_sets};
use super::random::Round;
use super::rig::Rig;
use super::verdict::{Checked, ensure, expect};
use crate::{
    Annotation, Backend, BinaryOp, Counter, Error, MAX_VARIABLES, NaryOp, OperandFault, Operation,
    Renaming, Var,
};

pub(super) fn no_variables<B: Backend>(backend: &mut B, _: &mut Round) -> Checked {
    let mut rig = Rig::new(backend, 0, 1)?;
    rig.audit()?;
    let no = rig.hold(Call::Constant(false))?;
    let yes = rig.hold(Call::Constant(true))?;
    let nothing = Renaming::new([]).map_err(Error::from)?;
    for f in [no, yes] {
        rig.inspect(f)?;
        for call in [
            Call::Not(f),
            Call::Apply(BinaryOp::Xor, f, yes),
            Call::RelProd(yes, f, yes),
            Call::Cofactor(f, yes),
            Call::Restrict(f, yes),
            Call::Rename(f, &nothing),
            Call::VectorCompose(f, &[]),
            Call::Support(f),
            Call::OneSat(f),
        ] {
            rig.check(call)?;
        }
    }
    rig.backend.set_order(&[])?;
    rig.add_variables(1)?;
    rig.inspect(yes)?;
    rig.audit()
}

/// A handle outlives its twins and its parents, and keeps its key whatever else happens.
pub(super) fn handles<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let mut rig = Rig::new(backend, 6, 8)?;
    let noise = |rig: &mut Rig<'_, B>, round: &mut Round| {
        let rows = round.random.word();
        rig.build(&rig.width.table(|row| rows >> (row % 64) & 1 == 1))
    };
    for _ in 0..4 {
        let f = noise(&mut rig, round)?;
        rig.hold(Call::Duplicate(f))?;
        rig.release(f);
    }
    let keys = rig.keys();
    for _ in 0..40 * round.effort {
        let garbage = noise(&mut rig, round)?;
        rig.release(garbage);
    }
    rig.add_variables(2)?;
    let output = &rig.held[0].bdd;
    for annotation in [
        Annotation::Phase("a phase"),
        Annotation::Checkpoint,
        Annotation::VariableName(VARS[0], "a name"),
        Annotation::Output("an output", output),
    ] {
        rig.backend.annotate(annotation)?;
    }
    if rig.backend.order().is_sorted() {
        expect("the list of held keys", rig.keys(), keys)?;
    }
    rig.audit()
}

fn refused<B: Backend>(rig: &mut Rig<'_, B>, call: Call<'_>, fault: OperandFault) -> Checked {
    let result = rig.perform(call).map(|f| rig.backend.release(f));
    expect("the outcome", result, Err(fault.into())).map_err(|s| s.within(rig.describe(call)))
}

pub(super) fn variable_faults<B: Backend>(backend: &mut B, _: &mut Round) -> Checked {
    use OperandFault::{IncompleteOrder, RepeatedVariable, TooManyVariables, UnknownVariable};
    let mut rig = Rig::new(backend, 3, 3)?;
    let [a, b, c] = VARS;
    let f = rig.hold(Call::Variable(b))?;
    for unknown in [3, MAX_VARIABLES, u32::MAX].map(Var::new) {
        let from = Renaming::new([(unknown, a)]).map_err(Error::from)?;
        let to = Renaming::new([(a, unknown)]).map_err(Error::from)?;
        for call in [
            Call::Variable(unknown),
            Call::Compose(f, unknown, f),
            Call::VectorCompose(f, &[(a, f), (unknown, f)]),
            Call::Rename(f, &from),
            Call::Rename(f, &to),
        ] {
            refused(&mut rig, call, UnknownVariable(unknown))?;
        }
    }
    let twice = [(a, f), (b, f), (a, f)];
    refused(
        &mut rig,
        Call::VectorCompose(f, &twice),
        RepeatedVariable(a),
    )?;
    let unknown = Var::new(3);
    for (order, fault) in [
        (&[b, a][..], IncompleteOrder),
        (&[c, a, c], RepeatedVariable(c)),
        (&[c, a, unknown], UnknownVariable(unknown)),
    ] {
        let outcome = rig.backend.set_order(order);
        expect(&format!("set_order({order:?})"), outcome, Err(fault.into()))?;
    }
    for count in [MAX_VARIABLES - 2, u32::MAX] {
        let (what, outcome) = (
            format!("add_variables({count})"),
            rig.backend.add_variables(count),
        );
        expect(&what, outcome, Err(TooManyVariables.into()))?;
    }
    expect(
        "the order after refused calls",
        &rig.backend.order()[..],
        &VARS,
    )?;
    rig.audit()
}

/// Every function of three variables that is no variable set or no cube, even where the other
/// operands are constant. Valid cubes come and go in between, to catch a stale note of validity.
pub(super) fn cube_faults<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let (mut rig, all) = universe(backend)?;
    let (sets, cubes) = (variable_sets(&rig), those(&rig, |f| f.is_cube()));
    for &bad in &all {
        for f in [all[0], all[255], round.random.pick(&all)] {
            rig.check(Call::Exists(round.random.pick(&sets), f))?;
            if !sets.contains(&bad) {
                for call in [
                    Call::Exists(bad, f),
                    Call::Forall(bad, f),
                    Call::RelProd(bad, f, f),
                ] {
                    refused(&mut rig, call, OperandFault::NotAVariableSet)?;
                }
            }
            if cubes.contains(&bad) {
                rig.check(Call::Cofactor(f, bad))?;
            } else {
                refused(&mut rig, Call::Cofactor(f, bad), OperandFault::NotACube)?;
            }
        }
    }
    rig.audit()
}

/// Counters add up, and a snapshot counts as no work.
pub(super) fn counters<B: Backend>(backend: &mut B, _: &mut Round) -> Checked {
    use Counter::{CacheHits, CacheLookups, NodesCreated, SubOperations};
    const WORK: [Counter; 4] = [SubOperations, CacheLookups, CacheHits, NodesCreated];
    let work = |backend: &mut B| {
        let counters = backend.counters();
        WORK.map(|counter| (counter, counters.count(counter)))
    };
    let (mut rig, all) = universe(backend)?;
    let early = work(rig.backend);
    rig.check(Call::Nary(NaryOp::Xor, &all[100..120]))?;
    let late = work(rig.backend);
    for ((counter, early), (_, late)) in early.into_iter().zip(late) {
        ensure(early <= late, || {
            format!("{} falls from {early:?} to {late:?}", counter.name())
        })?;
    }
    if let [_, (_, Some(lookups)), (_, Some(hits)), _] = late {
        ensure(hits <= lookups, || {
            format!("{hits} cache hits in {lookups} lookups")
        })?;
    }
    let emulated = *rig.backend.emulated();
    let roots: Vec<_> = rig.held.iter().map(|f| &f.bdd).collect();
    rig.backend.snapshot(&roots)?;
    expect("the work after a snapshot", work(rig.backend), late)?;
    expect(
        "emulated() after a snapshot",
        *rig.backend.emulated(),
        emulated,
    )?;
    rig.backend.emulated().insert(Operation::Group);
    let kept = rig.backend.emulated().contains(Operation::Group);
    ensure(kept, || "emulated() forgets what is put in it".into())
}
