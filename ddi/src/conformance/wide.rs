//! Functions of too many variables for a truth table, compared with closed forms.

use super::ordering::allow_automatic;
use super::random::Round;
use super::verdict::{Checked, expect};
use crate::{Backend, BigUint, BinaryOp, Convention, Error, Renaming, Var, fallback};

fn power(exponent: u32) -> BigUint {
    BigUint::from(1u8) << exponent
}

/// Applies an operator and releases its operands.
fn join<B: Backend>(b: &mut B, op: BinaryOp, f: B::Bdd, g: B::Bdd) -> Checked<B::Bdd> {
    let result = b.apply(op, &f, &g);
    b.release(f);
    b.release(g);
    Ok(result?)
}

/// The and, or, or xor of some variables, built from the last one.
fn chain<B: Backend>(
    b: &mut B,
    op: BinaryOp,
    vars: impl DoubleEndedIterator<Item = u32>,
) -> Checked<B::Bdd> {
    let unit = b.constant(op == BinaryOp::And);
    vars.rev().try_fold(unit, |rest, var| {
        let x = b.variable(Var::new(var))?;
        join(b, op, x, rest)
    })
}

/// Checks the sat-count of `f`, and releases it.
fn counted<B: Backend>(b: &mut B, what: &str, f: B::Bdd, expected: BigUint) -> Checked {
    let count = b.sat_count(&f);
    b.release(f);
    expect(&format!("the sat_count of {what}"), count?, expected)
}

/// Counts beyond the integers of a double, beyond 64 and 128 bits, and beyond a double's range.
pub(super) fn sat_counts<B: Backend>(b: &mut B, _: &mut Round) -> Checked {
    for n in [31, 32, 53, 54, 63, 64, 65, 127, 128, 129, 1100] {
        b.add_variables(n - b.variable_count())?;
        let last = b.variable(Var::new(n - 1))?;
        let sparse = chain(b, BinaryOp::Or, (0..n).step_by(3))?;
        for (what, f, count) in [
            ("true", b.constant(true), power(n)),
            ("the last", last, power(n - 1)),
            (
                "the or of every third",
                sparse,
                power(n) - power(n - n.div_ceil(3)),
            ),
            ("the or", chain(b, BinaryOp::Or, 0..n)?, power(n) - 1u8),
            ("the and", chain(b, BinaryOp::And, 0..n)?, power(0)),
        ] {
            counted(b, &format!("{what} of {n} variables"), f, count)?;
        }
    }
    Ok(())
}

/// Each recursive operation on diagrams hundreds of levels deep. They have few paths, so
/// that a tiny cache does not make the work exponential.
pub(super) fn chains<B: Backend>(b: &mut B, _: &mut Round) -> Checked {
    const N: u32 = 300;
    b.add_variables(2 * N)?;
    let even = chain(b, BinaryOp::Or, (0..N).map(|i| 2 * i))?;
    let odd = chain(b, BinaryOp::Or, (0..N).map(|i| 2 * i + 1))?;
    let all = chain(b, BinaryOp::Or, 0..2 * N)?;
    let evens = chain(b, BinaryOp::And, (0..N).map(|i| 2 * i))?;
    let odds = chain(b, BinaryOp::And, (0..N).map(|i| 2 * i + 1))?;
    let bottom = Var::new(2 * N - 1);
    let last = b.variable(bottom)?;
    let no = b.constant(false);
    let short = chain(b, BinaryOp::Or, 0..2 * N - 1)?;
    let both = b.apply(BinaryOp::And, &even, &odd)?;
    let plain = b.size(&even, Convention::Plain)?;
    let complement = b.size(&even, Convention::Complement)?;
    let sizes = [N + 2, N + 1].map(u64::from);
    expect("the size of a clause", [plain, complement], sizes)?;
    let shift = Renaming::new((0..N).map(|i| (Var::new(2 * i), Var::new(2 * i + 1))));
    let shift = shift.map_err(Error::from)?;
    for (what, result, expected) in [
        ("or", b.apply(BinaryOp::Or, &even, &odd)?, &all),
        ("ite", b.ite(&even, &odd, &no)?, &both),
        ("rename", b.rename(&even, &shift)?, &odd),
        ("support", b.support(&even)?, &evens),
        ("exists", b.exists(&odds, &both)?, &even),
        ("forall", b.forall(&last, &all)?, &short),
        ("rel_prod", b.rel_prod(&evens, &even, &odd)?, &odd),
        ("cofactor", b.cofactor(&both, &odds)?, &even),
        ("constrain", b.constrain(&both, &odds)?, &even),
        ("compose", b.compose(&all, bottom, &no)?, &short),
    ] {
        let equal = b.equal(&result, expected)?;
        b.release(result);
        expect(
            &format!("the rightness of {what} on long clauses"),
            equal,
            true,
        )?;
    }
    let witness = b.one_sat(&odds)?;
    let literals = fallback::cube_literals(b, &witness)?.len();
    expect("the length of one_sat of a cube", literals, N as usize)?;
    expect("one_sat(f) implies f", b.implies(&witness, &all)?, true)?;
    for f in [even, odd, all, evens, odds, last, no, short, both, witness] {
        b.release(f);
    }
    Ok(())
}

/// Enough work and garbage to make small tables grow.
pub(super) fn queens<B: Backend>(b: &mut B, _: &mut Round) -> Checked {
    const N: u32 = 7;
    b.add_variables(N * N)?;
    let mut board = b.constant(true);
    for row in 0..N {
        let mut placements = b.constant(false);
        for column in 0..N {
            let attacked = (0..N * N).filter(|square| {
                let (down, across) = ((square / N).abs_diff(row), (square % N).abs_diff(column));
                (down == 0) != (across == 0) || (down == across && down != 0)
            });
            let threat = chain(b, BinaryOp::Or, attacked)?;
            let queen = b.variable(Var::new(row * N + column))?;
            let safe = join(b, BinaryOp::Diff, queen, threat)?;
            placements = join(b, BinaryOp::Or, placements, safe)?;
        }
        board = join(b, BinaryOp::And, board, placements)?;
    }
    counted(b, "7 queens", board, 40u8.into())
}

/// A function that grows exponentially in the given order, so that reordering sets in during
/// operations of every kind.
pub(super) fn automatic_growth<B: Backend>(b: &mut B, _: &mut Round) -> Checked {
    const N: u32 = 13;
    b.add_variables(2 * N)?;
    allow_automatic(b)?;
    let mut same = b.constant(true);
    for i in 0..N {
        let differ = chain(b, BinaryOp::Xor, [i, N + i].into_iter())?;
        same = join(b, BinaryOp::Diff, same, differ)?;
        let what = format!("the equality of {} pairs", i + 1);
        let swap = Renaming::new([(0, N + i), (N + i, 0)].map(|(x, y)| (Var::new(x), Var::new(y))));
        let swapped = b.rename(&same, &swap.map_err(Error::from)?)?;
        counted(
            b,
            &format!("{what}, renamed"),
            swapped,
            power(2 * N - i - 1),
        )?;
        let x = b.variable(Var::new(i))?;
        let projected = b.exists(&x, &same)?;
        b.release(x);
        counted(
            b,
            &format!("{what}, projected"),
            projected,
            power(2 * N - i),
        )?;
    }
    b.set_auto_reorder(None)?;
    counted(b, "the equality of two words", same, power(N))
}
