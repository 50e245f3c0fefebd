//! Implicitly conjoined BDDs: chapter 6 of Hu's thesis. A set is a list of BDDs, which stands for
//! their conjunction.

use bddtrace_ddi::{Backend, Function, Link, Result};

use super::commands::Model;
use crate::{Fact, Facts};

type List<'b, B> = Vec<Function<'b, B>>;

/// Backward traversal (figure 6.1): whether every reachable state is in all of `good`.
/// The final list is the outputs.
pub(super) fn verify<'b, B: Backend>(model: &Model<'b, B>, good: &List<'b, B>) -> Result<Facts> {
    let manager = &model.space.manager;
    let mut safe = good.clone();
    let (mut iterations, mut largest) = (0, 0);
    let holds = loop {
        largest = largest.max(manager.nodes(&safe)?);
        if !implies(vec![model.initial.clone()], safe.clone())? {
            break false;
        }
        iterations += 1;
        manager.phase(&format!("back image {iterations}"))?;
        let mut next = good.clone();
        for conjunct in &safe {
            next.push(model.back_image(conjunct)?);
        }
        let next = evaluate(simplify(next)?)?;
        if implies(safe.clone(), next.clone())? {
            break true;
        }
        safe = next;
    };
    for (i, conjunct) in safe.iter().enumerate() {
        conjunct.output(&format!("conjunct{i}"))?;
    }
    Ok(Facts::default()
        .with("iterations", Fact::Number(iterations))
        .with("conjuncts", Fact::Number(safe.len() as u64))
        .with("largest_nodes_complement", Fact::Number(largest))
        .with("invariant_holds", Fact::Truth(holds)))
}

/// The list without its twins and its trues, smallest first.
fn tidy<B: Backend>(list: List<'_, B>) -> Result<List<'_, B>> {
    let mut sized: Vec<(u64, Function<'_, B>)> = Vec::new();
    'list: for f in list {
        let size = f.nodes()?;
        for (_, twin) in sized.iter().filter(|(other, _)| *other == size) {
            if f.equals(twin)? {
                continue 'list;
            }
        }
        if size > 1 || f.is(false)? {
            sized.push((size, f));
        }
    }
    sized.sort_by_key(|&(size, _)| size);
    Ok(sized.into_iter().map(|(_, f)| f).collect())
}

fn restricted<'b, B: Backend>(
    f: Function<'b, B>,
    by: &[Function<'b, B>],
) -> Result<Function<'b, B>> {
    by.iter().try_fold(f, |f, care| f.restrict(care))
}

/// Simplifies each conjunct by those that are smaller (section 6.3.2).
fn simplify<B: Backend>(list: List<'_, B>) -> Result<List<'_, B>> {
    let mut simple = Vec::new();
    for f in tidy(list)? {
        let f = restricted(f, &simple)?;
        if f.is(false)? {
            return Ok(vec![f]);
        }
        simple.push(f);
    }
    tidy(simple)
}

/// Greedy evaluation (figure 6.2): conjoins the pair that saves most, while one does not grow.
fn evaluate<B: Backend>(mut list: List<'_, B>) -> Result<List<'_, B>> {
    loop {
        let mut best: Option<(f64, _, _, _)> = None;
        for (i, j) in (0..list.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let pair = [list[i].clone(), list[j].clone()];
            let product = pair[0].and(&pair[1])?;
            let ratio = product.nodes()? as f64 / product.manager().nodes(&pair)? as f64;
            if ratio <= best.as_ref().map_or(1.0, |&(least, ..)| least) {
                best = Some((ratio, i, j, product));
            }
        }
        let Some((_, i, j, product)) = best else {
            return Ok(list);
        };
        list[i] = product;
        list.remove(j);
    }
}

/// The exact implication test (section 6.3.3), which builds neither conjunction.
fn implies<'b, B: Backend>(premises: List<'b, B>, mut goals: List<'b, B>) -> Result<bool> {
    // A goal that is a premise is settled, and must be so before restrict disguises it.
    let mut open = Vec::new();
    for goal in goals.drain(..) {
        let twins: Result<Vec<_>> = premises.iter().map(|p| p.equals(&goal)).collect();
        open.extend((!twins?.contains(&true)).then_some(goal));
    }
    let premises = simplify(premises)?;
    let Some(first) = premises.first() else {
        return Ok(tidy(open)?.is_empty());
    };
    let diagram = first.snapshot()?;
    let Some(top) = diagram.roots().iter().copied().find_map(Link::node) else {
        return Ok(true);
    };
    for goal in open {
        goals.push(restricted(goal, &premises)?);
    }
    let goals = tidy(goals)?;
    for value in [false, true].into_iter().filter(|_| !goals.is_empty()) {
        let literal = first.manager().cube([(diagram.nodes()[top].var, value)])?;
        let fixed = |list: &List<'b, B>| -> Result<_> {
            list.iter().map(|f| f.cofactor(&literal)).collect()
        };
        if !implies(fixed(&premises)?, fixed(&goals)?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use bddtrace_ddi::{Manager, NaryOp, Reference};

    use super::*;
    use crate::dice::Dice;
    use crate::generate::commands::Command;
    use crate::system::Space;

    #[test]
    fn lists_behave_as_their_conjunctions() {
        let mut backend = Reference::default();
        let manager = Manager::new(&mut backend);
        let vars = manager.declare(&["v"; 5]).unwrap();
        let mut dice = Dice::new(1);
        let mut list = |length| -> List<'_, _> {
            let cube = |_| [0; 2].map(|_| (dice.pick(&vars), dice.flip()));
            let cubes = (0..length).map(cube).map(|c| manager.cube(c).unwrap());
            cubes.map(|cube| cube.not().unwrap()).collect()
        };
        let whole = |list: &[_]| manager.nary(NaryOp::And, list).unwrap();
        let mut verdicts = [0; 2];
        for round in 0..400 {
            let (premises, goals) = (list(round % 12), list(round % 3));
            let expected = whole(&premises).implies(&whole(&goals)).unwrap();
            assert_eq!(implies(premises.clone(), goals), Ok(expected));
            verdicts[usize::from(expected)] += 1;
            let shorter = evaluate(simplify(premises.clone()).unwrap()).unwrap();
            assert!(whole(&shorter).equals(&whole(&premises)).unwrap());
        }
        assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
    }

    #[test]
    fn a_one_is_traced_back_through_a_shift_register() {
        for first in [false, true] {
            let mut backend = Reference::default();
            let manager = Manager::new(&mut backend);
            let names = (0..4).map(|i| (format!("x{i}"), true));
            let (space, vars) = Space::declare(&manager, names).unwrap();
            let values = manager.variables(&vars).unwrap();
            let good = vec![values[3].not().unwrap()];
            let start = vars.iter().map(|&var| (var, first && var == vars[0]));
            let model = Model {
                initial: manager.cube(start).unwrap(),
                commands: vec![Command {
                    guard: manager.constant(true),
                    updates: vars[1..].iter().copied().zip(values).collect(),
                }],
                space,
            };
            let report = verify(&model, &good).unwrap();
            assert_eq!(report.get("invariant_holds"), Some(&Fact::Truth(!first)));
            let iterations = Fact::Number(if first { 3 } else { 4 });
            assert_eq!(report.get("iterations"), Some(&iterations));
        }
    }
}
