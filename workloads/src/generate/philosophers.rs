//! Dining philosophers, with CTL properties.

use bddtrace_ddi::{Backend, Manager, Result};

use super::commands::{Command, Model};
use crate::system::{Checker, Space};
use crate::{Fact, Facts, Property, Schedule};

const PROPERTIES: [(&str, &str); 3] = [
    ("mutual_exclusion", "AG !(eating0 & eating1)"),
    ("can_always_eat", "AG EF eating0"),
    ("never_starves", "AG (hungry0 -> AF eating0)"),
];

/// A table of `n`, at least 2. Each thinks, gets hungry, takes the left fork, takes the right one
/// and eats, then puts both down. All taking their left fork is a deadlock, which loops forever.
pub(super) fn run<B: Backend>(backend: &mut B, n: usize, schedule: Schedule) -> Result<Facts> {
    let manager = Manager::new(backend);
    let names = (0..n).flat_map(|i| ["fork", "holds", "wants"].map(|w| (format!("{w}{i}"), true)));
    let (space, vars) = Space::declare(&manager, names)?;
    let seats: &[[_; 3]] = vars.as_chunks().0;
    let in_state = |seat: usize, holds, wants| [(seats[seat][1], holds), (seats[seat][2], wants)];
    let mut commands = Vec::new();
    for i in 0..n {
        let (left, right) = (seats[i][0], seats[(i + 1) % n][0]);
        let (thinking, hungry) = (in_state(i, false, false), in_state(i, false, true));
        let (waiting, eating) = (in_state(i, true, true), in_state(i, true, false));
        let step = |from: &[_], to: &[_], forks: &[_], take: bool| {
            let at = |taken| forks.iter().map(move |&fork| (fork, taken));
            let guard: Vec<_> = from.iter().copied().chain(at(!take)).collect();
            let updates: Vec<_> = to.iter().copied().chain(at(take)).collect();
            Command::simple(&manager, &guard, &updates)
        };
        commands.extend([
            step(&thinking, &hungry, &[], true)?,
            step(&hungry, &waiting, &[left], true)?,
            step(&waiting, &eating, &[right], true)?,
            step(&eating, &thinking, &[left, right], false)?,
        ]);
    }
    let deadlock: Vec<_> = vars.iter().map(|&var| (var, true)).collect();
    commands.push(Command::simple(&manager, &deadlock, &[])?);
    let model = Model {
        initial: manager.cube(vars.iter().map(|&var| (var, false)))?,
        space,
        commands,
    };
    let system = model.system(schedule)?;
    let (reached, mut report) = model.explore(&system, |_| Ok(()))?;

    let atom = |name: &str| match name {
        "hungry0" => Some(in_state(0, false, true)),
        "eating0" => Some(in_state(0, true, false)),
        "eating1" => Some(in_state(1, true, false)),
        _ => None,
    };
    let checker = Checker::new(&system, reached.clone());
    for (name, text) in PROPERTIES {
        manager.phase(text)?;
        let property = Property::over(text, &|name| atom(name).is_some());
        let property = property.expect("the properties above are well formed");
        let atoms = property.atoms.iter().filter_map(|name| atom(name));
        let atoms: Result<Vec<_>> = atoms.map(|literals| manager.cube(literals)).collect();
        let holds = checker.check(&property.formula, &atoms?, &model.initial)?;
        report = report.with(name, Fact::Truth(holds));
    }
    Ok(report)
}
