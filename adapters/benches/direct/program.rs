//! A trace as the instructions of `client.c`.

use std::path::Path;

use bddtrace_ddi::BinaryOp;
use bddtrace_traces::{Event, Op, Query, Reader, Slot};

use crate::Outcome;

/// In the order of the client's own list.
#[derive(Clone, Copy)]
enum Code {
    Variables,
    Pair,
    Release,
    Equal,
    Constant,
    Variable,
    Copy,
    Not,
    Apply,
    Ite,
    Exists,
    Forall,
    RelProd,
    Restrict,
    Rename,
    Support,
}

const MAX_RENAMINGS: u32 = 64;

/// The client's slots 0 and 1 hold the partial results of a fold.
fn at(slot: Slot) -> u32 {
    slot.number() + 2
}

/// BuDDy's number for an operator that both packages have.
fn operator(op: BinaryOp) -> Outcome<u32> {
    use BinaryOp::{And, Nand, Nor, Or, Xnor, Xor};
    let numbers = [(And, 0), (Xor, 1), (Or, 2), (Nand, 3), (Nor, 4), (Xnor, 6)];
    let found = numbers.into_iter().find(|&(known, _)| known == op);
    Ok(found.ok_or(format!("the direct client has no {op}"))?.1)
}

#[derive(Default)]
struct Program(Vec<u8>);

impl Program {
    fn push(&mut self, code: Code, target: u32, [a, b, c]: [u32; 3]) {
        let words = [code as u32, target, a, b, c];
        self.0
            .extend(words.iter().flat_map(|word| word.to_ne_bytes()));
    }

    fn compute(&mut self, target: u32, op: Op<'_>) -> Outcome<()> {
        let (code, operands) = match op {
            Op::Constant(value) => (Code::Constant, [value.into(), 0, 0]),
            Op::Variable(var) => (Code::Variable, [var.number(), 0, 0]),
            Op::Duplicate(f) => (Code::Copy, [at(f), 0, 0]),
            Op::Not(f) => (Code::Not, [at(f), 0, 0]),
            Op::Apply(op, f, g) => (Code::Apply, [at(f), at(g), operator(op)?]),
            Op::Ite(f, g, h) => (Code::Ite, [f, g, h].map(at)),
            Op::Exists(vars, f) => (Code::Exists, [at(vars), at(f), 0]),
            Op::Forall(vars, f) => (Code::Forall, [at(vars), at(f), 0]),
            Op::RelProd(vars, f, g) => (Code::RelProd, [vars, f, g].map(at)),
            Op::Restrict(f, care) => (Code::Restrict, [at(f), at(care), 0]),
            Op::Rename(f, id) => (Code::Rename, [at(f), id.0, 0]),
            Op::Support(f) => (Code::Support, [at(f), 0, 0]),
            Op::Nary(op, &[f]) if op.is_negated() => (Code::Not, [at(f), 0, 0]),
            Op::Nary(_, &[f]) => (Code::Copy, [at(f), 0, 0]),
            Op::Nary(op, &[first, ref middle @ .., last]) => {
                let mut sum = 0;
                self.push(Code::Copy, sum, [at(first), 0, 0]);
                for &f in middle {
                    self.push(Code::Apply, 1 - sum, [sum, at(f), operator(op.plain())?]);
                    self.push(Code::Release, 0, [sum, 0, 0]);
                    sum = 1 - sum;
                }
                self.push(Code::Apply, target, [sum, at(last), operator(op.binary())?]);
                (Code::Release, [sum, 0, 0])
            }
            _ => return Err(format!("the direct client has no {op:?}").into()),
        };
        self.push(code, target, operands);
        Ok(())
    }
}

pub fn translate(trace: &Path) -> Outcome<Vec<u8>> {
    let (mut program, mut renames) = (Program::default(), false);
    Reader::open(trace)?.for_each(|event| -> Outcome<()> {
        match event {
            Event::AddVariables(count) if !renames => {
                program.push(Code::Variables, 0, [count, 0, 0])
            }
            Event::Compute(target, op) => program.compute(at(target.slot), op)?,
            Event::Release(f) => program.push(Code::Release, 0, [at(f), 0, 0]),
            Event::Query(Query::Equal(f, g, Some(truth))) => {
                program.push(Code::Equal, 0, [at(f), at(g), truth.into()]);
            }
            Event::Renaming(id, old, new) if id.0 < MAX_RENAMINGS && !old.is_empty() => {
                renames = true;
                for (old, new) in old.iter().zip(new) {
                    program.push(Code::Pair, id.0, [old.number(), new.number(), 0]);
                }
            }
            Event::Query(Query::Equal(.., None))
            | Event::Group(_)
            | Event::FixedGroup(_)
            | Event::ClearGroups
            | Event::Phase(_)
            | Event::Checkpoint(_)
            | Event::VariableName(..)
            | Event::Output(..)
            | Event::Comment(_) => {}
            _ => return Err(format!("the direct client cannot follow {event:?}").into()),
        }
        Ok(())
    })?;
    Ok(program.0)
}
