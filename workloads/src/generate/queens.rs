//! The n-queens problem, with one variable for each square.

use bddtrace_ddi::{Backend, BigUint, Manager, NaryOp, Result};

use crate::Schedule;

/// Builds the placements of `n` queens as the output `queens`, and counts them.
///
/// It is the product over the rows of the sum over a row's squares of: a queen stands here, and
/// none on a square that she attacks.
pub fn queens<B: Backend>(backend: &mut B, n: u16, schedule: Schedule) -> Result<BigUint> {
    let n = usize::from(n);
    bddtrace_ddi::grown_count(backend.variable_count(), (n * n) as u32)?;
    let manager = Manager::new(backend);
    let squares = || (0..n).flat_map(|row| (0..n).map(move |column| (row, column)));
    let names: Vec<_> = squares().map(|(r, c)| format!("q{r}_{c}")).collect();
    let vars = manager.declare(&names)?;
    // The cubes of a sum differ first at the top, so sorting them means taking them backwards.
    let place = |i| match schedule {
        Schedule::Sortify => n - 1 - i,
        _ => i,
    };
    let rows = (0..n).map(place).map(|row| {
        manager.phase(&format!("row {row}"))?;
        let queens = (0..n).map(place).map(|column| {
            let literals = squares().zip(&vars).filter_map(|((r, c), &var)| {
                let (down, across) = (r.abs_diff(row), c.abs_diff(column));
                (down == 0 || across == 0 || down == across).then_some((var, down + across == 0))
            });
            Ok(manager.cube(literals)?.into())
        });
        Ok(schedule.combine(&manager, NaryOp::Or, queens)?.into())
    });
    let board = schedule.combine(&manager, NaryOp::And, rows)?;
    board.output("queens")?;
    board.count(vars.len())
}
