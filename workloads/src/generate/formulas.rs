//! Many small formulas, so that the fixed cost of an operation is all that counts.

use bddtrace_ddi::{Backend, BinaryOp, Function, Manager, Result};

use crate::dice::Dice;
use crate::{Fact, Facts};

const VARIABLES: usize = 32;
/// The variables that one formula draws its literals from.
const FEW: usize = 5;
/// The literals of a formula, which has one operator less.
const LITERALS: usize = 10;

/// A formula over a few of the variables, whose `literals` are each negative and then positive.
fn formula<T: Clone>(
    dice: &mut Dice,
    literals: &[[T; 2]],
    apply: impl Fn(BinaryOp, &T, &T) -> Result<T>,
) -> Result<T> {
    use BinaryOp::{And, Or, Xor};
    let few: [_; FEW] = std::array::from_fn(|_| &literals[dice.below(literals.len())]);
    let literal = |_| dice.pick(&few)[dice.below(2)].clone();
    let mut parts: Vec<_> = (0..LITERALS).map(literal).collect();
    loop {
        let f = parts.swap_remove(dice.below(parts.len()));
        if parts.is_empty() {
            return Ok(f);
        }
        let g = parts.swap_remove(dice.below(parts.len()));
        parts.push(apply(dice.pick(&[And, And, Or, Or, Xor]), &f, &g)?);
    }
}

/// Builds `count` formulas, and asks of each whether it is satisfiable. The last is the output.
pub(super) fn run<B: Backend>(backend: &mut B, count: usize, seed: u64) -> Result<Facts> {
    let (manager, mut dice) = (Manager::new(backend), Dice::new(seed));
    let vars = manager.declare(&Vec::from_iter((0..VARIABLES).map(|i| format!("x{i}"))))?;
    let positive = manager.variables(&vars)?.into_iter();
    let literals: Vec<[Function<'_, B>; 2]> = positive.map(|x| [!&x, x]).collect();
    let mut satisfiable = 0;
    for left in (0..count).rev() {
        let f = formula(&mut dice, &literals, |op, f, g| f.apply(op, g))?;
        satisfiable += u64::from(!f.is(false)?);
        if left == 0 {
            f.output("last")?;
        }
    }
    Ok(Facts::default().with("satisfiable", Fact::Number(satisfiable)))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use bddtrace_ddi::Reference;

    use super::*;

    /// A sum of products. Each is the variables that must be false, and those that must be true.
    type Sum = BTreeSet<[u32; 2]>;

    fn both(f: &Sum, g: &Sum) -> Sum {
        let pairs = f.iter().flat_map(|a| g.iter().map(move |b| (a, b)));
        let products = pairs.map(|(a, b)| [a[0] | b[0], a[1] | b[1]]);
        products.filter(|p| p[0] & p[1] == 0).collect()
    }

    #[test]
    fn it_agrees_with_multiplying_out() {
        // A formula is its negation's sum and its own.
        let literals = Vec::from_iter((0..VARIABLES).map(|i| {
            let [no, yes] = [[1 << i, 0], [0, 1 << i]].map(|product| Sum::from([product]));
            [[yes.clone(), no.clone()], [no, yes]]
        }));
        let apply = |op, f: &[Sum; 2], g: &[Sum; 2]| {
            let [neither, second, first, all] = [0, 1, 2, 3].map(|i| both(&f[i / 2], &g[i % 2]));
            Ok(match op {
                BinaryOp::And => [&f[0] | &g[0], all],
                BinaryOp::Or => [neither, &f[1] | &g[1]],
                _ => [&neither | &all, &first | &second],
            })
        };
        let mut dice = Dice::new(3);
        let sums = (0..200).map(|_| formula(&mut dice, &literals, apply).unwrap());
        let expected = sums.filter(|sums| !sums[1].is_empty()).count() as u64;
        assert!(expected < 200);
        assert_eq!(
            run(&mut Reference::default(), 200, 3),
            Ok(Facts::default().with("satisfiable", Fact::Number(expected)))
        );
    }
}
