//! A position in Minesweeper, whose clues are strengthened against one another before their product
//! is taken. Strengthening is from section 2.5 of "Binary Decision Diagrams", course notes of the
//! University of Cincinnati.

use bddtrace_ddi::{Backend, Function, Manager, NaryOp, Result, Var};

use crate::dice::Dice;
use crate::{Fact, Facts, Schedule};

/// So many of these covered cells have a mine.
struct Clue {
    /// Sorted.
    cells: Vec<usize>,
    mines: usize,
}

/// The number of covered cells, and the clues. A fifth of all cells have a mine, and half of the
/// others are open.
fn position(side: usize, seed: u64) -> (usize, Vec<Clue>) {
    let (mut dice, mut covered) = (Dice::new(seed), 0);
    // For a covered cell, its number and whether it has a mine.
    let board: Vec<_> = (0..side * side)
        .map(|_| {
            let has_mine = dice.below(5) == 0;
            (has_mine || dice.flip()).then(|| {
                covered += 1;
                (covered - 1, has_mine)
            })
        })
        .collect();
    let near = |i: usize| i.saturating_sub(1)..side.min(i + 2);
    let open = (0..board.len()).filter(|&cell| board[cell].is_none());
    let clues = open.map(|cell| {
        let around = near(cell / side).flat_map(|r| near(cell % side).map(move |c| r * side + c));
        let around: Vec<_> = around.filter_map(|other| board[other]).collect();
        Clue {
            cells: around.iter().map(|other| other.0).collect(),
            mines: around.iter().filter(|other| other.1).count(),
        }
    });
    (covered, clues.collect())
}

impl Clue {
    fn build<'b, B: Backend>(
        &self,
        manager: &Manager<'b, B>,
        vars: &[Var],
    ) -> Result<Function<'b, B>> {
        // Whether the cells so far have exactly so many mines.
        let mut exactly: Vec<_> = (0..=self.mines).map(|n| manager.constant(n == 0)).collect();
        for &cell in self.cells.iter().rev() {
            let (mine, mut fewer) = (manager.variable(vars[cell])?, manager.constant(false));
            for same in &mut exactly {
                fewer = std::mem::replace(same, mine.ite(&fewer, same)?);
            }
        }
        Ok(exactly.swap_remove(self.mines))
    }
}

/// The cells whose value follows from some constraint on its own.
fn decided<B: Backend>(
    clues: &[Clue],
    constraints: &[Function<'_, B>],
    vars: &[Var],
) -> Result<Fact> {
    let mut is_decided = vec![false; vars.len()];
    for (clue, constraint) in clues.iter().zip(constraints) {
        for &cell in &clue.cells {
            let mine = constraint.manager().variable(vars[cell])?;
            is_decided[cell] |= constraint.implies(&mine)? || constraint.implies(&mine.not()?)?;
        }
    }
    Ok(Fact::Number(is_decided.into_iter().map(u64::from).sum()))
}

/// Strengthens each constraint by all that share a cell with it, until none changes.
fn strengthen<B: Backend>(
    clues: &[Clue],
    constraints: &mut [Function<'_, B>],
    cells: usize,
) -> Result<()> {
    let mut holders = vec![Vec::new(); cells];
    for (index, clue) in clues.iter().enumerate() {
        clue.cells.iter().for_each(|&c| holders[c].push(index));
    }
    let mut pending = std::collections::BTreeSet::from_iter(0..clues.len());
    while let Some(source) = pending.pop_first() {
        let mut targets: Vec<_> = clues[source]
            .cells
            .iter()
            .flat_map(|&c| &holders[c])
            .collect();
        targets.sort_unstable();
        targets.dedup();
        for &target in targets.into_iter().filter(|&&target| target != source) {
            let stronger = constraints[target].strengthen(&constraints[source])?;
            if !stronger.equals(&constraints[target])? {
                constraints[target] = stronger;
                pending.insert(target);
            }
        }
    }
    Ok(())
}

pub(super) fn run<B: Backend>(
    backend: &mut B,
    side: usize,
    seed: u64,
    schedule: Schedule,
) -> Result<Facts> {
    let (manager, (cells, clues)) = (Manager::new(backend), position(side, seed));
    let vars = manager.declare(&Vec::from_iter((0..cells).map(|i| format!("mine{i}"))))?;
    manager.phase("clues")?;
    let constraints = clues.iter().map(|clue| clue.build(&manager, &vars));
    let mut constraints = constraints.collect::<Result<Vec<_>>>()?;
    let before = decided(&clues, &constraints, &vars)?;
    manager.phase("strengthening")?;
    strengthen(&clues, &mut constraints, cells)?;
    let after = decided(&clues, &constraints, &vars)?;
    manager.phase("product")?;
    let layouts = schedule.fold(&manager, NaryOp::And, constraints)?;
    layouts.output("layouts")?;
    Ok(Facts::default()
        .with("decided_by_a_clue", before)
        .with("decided_by_strengthening", after)
        .with("layouts", Fact::Count(layouts.count(cells)?)))
}

#[cfg(test)]
mod tests {
    use bddtrace_ddi::Reference;

    use super::*;

    #[test]
    fn it_agrees_with_trying_every_layout_and_decides_more_than_the_clues() {
        let mut gains = 0;
        for seed in 0..20 {
            let (cells, clues) = position(4, seed);
            let fits = |set: &usize| {
                let mines = |clue: &Clue| clue.cells.iter().map(|c| set >> c & 1).sum::<usize>();
                clues.iter().all(|clue| mines(clue) == clue.mines)
            };
            let layouts: Vec<_> = (0..1 << cells).filter(fits).collect();
            let varying = layouts.iter().fold(0, |all, set| all | set ^ layouts[0]);
            let facts = run(&mut Reference::default(), 4, seed, Schedule::Linear).unwrap();
            let [
                (_, Fact::Number(before)),
                (_, Fact::Number(after)),
                (_, count),
            ] = facts.facts()
            else {
                panic!("{facts:?}");
            };
            assert_eq!(*count, Fact::Count(layouts.len().into()));
            assert!(before <= after && after + u64::from(varying.count_ones()) <= cells as u64);
            gains += u32::from(before < after);
        }
        assert!(gains > 10, "{gains}");
    }
}
