//! A binate covering problem, solved as a shortest path in the diagram of its constraints.

use bddtrace_ddi::{Backend, Manager, NaryOp, Result, Var};

use crate::dice::Dice;
use crate::{Fact, Facts, Schedule};

/// Each column's cost, and twice as many rows. A row needs one of three columns, and every other row
/// only if a fourth is chosen, so choosing all is a cover.
fn problem(columns: usize, seed: u64) -> (Vec<u64>, Vec<Vec<(usize, bool)>>) {
    let mut dice = Dice::new(seed);
    let costs = (0..columns).map(|_| 1 + dice.below(100) as u64).collect();
    let row = |i: usize| Vec::from_iter((0..3 + i % 2).map(|at| (dice.below(columns), at < 3)));
    (costs, (0..2 * columns).map(row).collect())
}

pub(super) fn run<B: Backend>(
    backend: &mut B,
    columns: usize,
    seed: u64,
    schedule: Schedule,
) -> Result<Facts> {
    let (manager, (costs, rows)) = (Manager::new(backend), problem(columns, seed));
    let vars = manager.declare(&Vec::from_iter((0..columns).map(|i| format!("column{i}"))))?;
    manager.phase("rows")?;
    let violations = rows.iter().map(|row| {
        let literals = row.iter().map(|&(column, value)| (vars[column], !value));
        Ok(manager.cube(literals)?.into())
    });
    let covers = schedule.combine(&manager, NaryOp::Nor, violations)?;
    covers.output("covers")?;
    manager.phase("cheapest cover")?;
    let cost = |var: Var| costs[var.index() - vars[0].index()];
    let chosen = covers.cheapest_model(cost)?.unwrap_or_default();
    let literals = vars.iter().map(|&var| (var, chosen.contains(&var)));
    manager.cube(literals)?.output("cheapest")?;
    Ok(Facts::default()
        .with("covers", Fact::Count(covers.count(columns)?))
        .with(
            "least_cost",
            Fact::Number(chosen.into_iter().map(cost).sum()),
        ))
}

#[cfg(test)]
mod tests {
    use bddtrace_ddi::Reference;

    use super::*;

    #[test]
    fn it_agrees_with_trying_every_subset() {
        for seed in 0..20 {
            let (costs, rows) = problem(10, seed);
            let covers = (0..1u64 << 10).filter(|set| {
                let holds = |&(column, value): &(usize, bool)| (set >> column & 1 == 1) == value;
                rows.iter().all(|row| row.iter().any(holds))
            });
            let cost = |set: u64| (0..10).map(|i| (set >> i & 1) * costs[i]).sum();
            let all: Vec<u64> = covers.map(cost).collect();
            let expected = Facts::default()
                .with("covers", Fact::Count(all.len().into()))
                .with("least_cost", Fact::Number(*all.iter().min().unwrap()));
            let found = run(&mut Reference::default(), 10, seed, Schedule::Linear);
            assert_eq!(found, Ok(expected));
        }
    }
}
