//! Milner's scheduler and the knight, from Andersen's "An Introduction to Binary Decision Diagrams".

use bddtrace_ddi::{Backend, Manager, Result};

use super::commands::{Command, Model};
use crate::system::Space;
use crate::{Fact, Facts, Schedule};

/// A ring of `n` cyclers, at least 2, which pass a token so that their tasks start in order.
pub(super) fn milner<B: Backend>(backend: &mut B, n: usize, schedule: Schedule) -> Result<Facts> {
    let manager = Manager::new(backend);
    let names = (0..n).flat_map(|i| ["c", "t", "h"].map(|letter| (format!("{letter}{i}"), true)));
    let (space, vars) = Space::declare(&manager, names)?;
    let mut commands = Vec::new();
    for (i, &[offered, task, held]) in vars.as_chunks().0.iter().enumerate() {
        let passed = vars[3 * ((i + 1) % n)];
        let start = [(offered, false), (task, true), (held, true)];
        commands.extend([
            Command::simple(&manager, &[(offered, true), (task, false)], &start)?,
            Command::simple(&manager, &[(held, true)], &[(passed, true), (held, false)])?,
            Command::simple(&manager, &[(task, true)], &[(task, false)])?,
        ]);
    }
    let model = Model {
        initial: manager.cube(vars.iter().map(|&var| (var, var == vars[0])))?,
        space,
        commands,
    };
    let system = model.system(schedule)?;
    let (reached, report) = model.explore(&system, |_| Ok(()))?;
    manager.phase("deadlock")?;
    let can_move = system.pre_image(&manager.constant(true))?;
    Ok(report.with("deadlock_free", Fact::Truth(reached.implies(&can_move)?)))
}

/// The squares of an `n` by `n` board that a knight can reach from a corner.
pub(super) fn knight<B: Backend>(backend: &mut B, n: usize, schedule: Schedule) -> Result<Facts> {
    let manager = Manager::new(backend);
    let names = (0..n * n).map(|i| (format!("x{}_{}", i / n, i % n), true));
    let (space, vars) = Space::declare(&manager, names)?;
    let mut commands = Vec::new();
    for (i, &from) in vars.iter().enumerate() {
        for (j, &to) in vars.iter().enumerate() {
            if (i / n).abs_diff(j / n) * (i % n).abs_diff(j % n) == 2 {
                let (before, after) = ([(from, true), (to, false)], [(from, false), (to, true)]);
                commands.push(Command::simple(&manager, &before, &after)?);
            }
        }
    }
    let model = Model {
        initial: manager.cube(vars.iter().map(|&var| (var, var == vars[0])))?,
        space,
        commands,
    };
    Ok(model.explore(&model.system(schedule)?, |_| Ok(()))?.1)
}
