//! Valid traces from arbitrary numbers.

use bddtrace_ddi::{BinaryOp, Convention, Fingerprint, NaryOp, ReorderMethod, Var};
use bddtrace_traces::{
    Branch, Event, Expected, Op, Query, RenamingId, Size, Slot, SlotPool, Target,
};

/// Calls `emit` with one event for each step, after those that make two variables and a handle.
pub fn events(steps: &[(u8, u64, String)], mut emit: impl FnMut(Event<'_>)) {
    let mut pool = SlotPool::default();
    let mut live = vec![pool.take()];
    let mut vars = vec![Var::new(1), Var::new(0)];
    emit(Event::AddVariables(2));
    emit(Event::Compute(live[0].into(), Op::Constant(true)));
    emit(Event::Renaming(RenamingId(0), &[], &[]));
    for (step, &(kind, bits, ref text)) in steps.iter().enumerate() {
        let pick = |shift: u32, count: usize| (bits >> shift) as usize % count;
        let operands: Vec<Slot> = (0..4).map(|i| live[pick(8 * i, live.len())]).collect();
        let (f, g, h, var) = (
            operands[0],
            operands[1],
            operands[2],
            vars[pick(32, vars.len())],
        );
        let convention = [Convention::Plain, Convention::Complement][pick(40, 2)];
        let truth = [None, Some(false), Some(true)][pick(41, 3)];
        let method = ReorderMethod::ALL[pick(0, ReorderMethod::ALL.len())];
        let (name, count) = (format!("{step}gat"), format!("{}", u128::from(bits) << 60));
        let mut target = |name| {
            live.push(pool.take());
            let size = (pick(43, 2) == 0).then_some(Size {
                nodes: bits,
                convention,
            });
            let fingerprint = Fingerprint::from_bits(bits >> 2);
            Target {
                slot: live[live.len() - 1],
                expected: Expected { size, fingerprint },
                name,
            }
        };
        let ops = [
            Op::Constant(pick(0, 2) == 0),
            Op::Variable(var),
            Op::Duplicate(f),
            Op::Not(f),
            Op::Apply(BinaryOp::ALL[pick(48, 10)], f, g),
            Op::Nary(NaryOp::ALL[pick(48, 6)], &operands[..pick(52, 5)]),
            Op::Ite(f, g, h),
            Op::Exists(f, g),
            Op::Forall(f, g),
            Op::RelProd(f, g, h),
            Op::Cofactor(f, g),
            Op::Restrict(f, g),
            Op::Constrain(f, g),
            Op::Rename(f, RenamingId(0)),
            Op::Compose(f, var, g),
            Op::VectorCompose(f, &vars[..2], &operands[1..3]),
            Op::Support(f),
            Op::OneSat(f),
        ];
        emit(match kind % 40 {
            kind @ 0..18 => {
                Event::Compute(target(truth.map(|_| name.as_str())), ops[usize::from(kind)])
            }
            18 => Event::Children(
                f,
                Some(Branch {
                    var,
                    low: target(None),
                    high: target(Some(&name)),
                }),
            ),
            19 => Event::Children(f, None),
            20 => Event::Query(Query::Equal(f, g, truth)),
            21 => Event::Query(Query::Implies(f, g, truth)),
            22 => Event::Query(Query::Size(f, convention, truth.map(|_| bits))),
            23 => Event::Query(Query::SatCount(f, truth.map(|_| count.as_str()))),
            24 => {
                vars.insert(pick(0, vars.len()), Var::new(vars.len() as u32));
                Event::AddVariables(1)
            }
            25 => Event::Renaming(
                RenamingId(pick(0, 2) as u32),
                &vars[1..],
                &vars[..vars.len() - 1],
            ),
            26 => match truth {
                Some(false) => Event::Group(&vars[..pick(0, vars.len())]),
                Some(true) => Event::FixedGroup(&vars[..pick(0, vars.len())]),
                None => Event::ClearGroups,
            },
            27 => Event::SetOrder(&vars),
            28 => Event::Reorder(method),
            29 => Event::AutoReorder(truth.map(|_| method)),
            30 => Event::Phase(text),
            31 => Event::Checkpoint(bits.cast_signed()),
            32 => Event::VariableName(var, text),
            33 => Event::Output(text, f),
            35.. if live.len() > 1 => {
                live.retain(|&slot| slot != f);
                pool.give(f);
                Event::Release(f)
            }
            _ => Event::Comment(text),
        });
    }
}
