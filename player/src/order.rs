//! Initial variable orders: what a trace declares, and random changes to it.

use std::fmt;
use std::str::FromStr;

use bddtrace_ddi::Var;
use bddtrace_traces::Event;

use crate::trace::open_trace;
use crate::{Job, ReplayError};

/// The variables of a whole trace.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Variables {
    /// Each variable's name, or `v` and its number if it has none.
    pub names: Vec<String>,
    /// The order before the first operation, and then the variables that come later.
    pub order: Vec<Var>,
}

impl Variables {
    /// Reads through the job's trace.
    pub fn of(job: &Job) -> Result<Self, ReplayError> {
        let (mut variables, mut has_begun) = (Self::default(), false);
        let mut reader = open_trace(job)?;
        let mut block = bddtrace_traces::Block::default();
        while reader
            .read_block(&mut block)
            .map_err(|error| ReplayError::reading(job, &error))?
        {
            for event in block.events() {
                let Self { names, order } = &mut variables;
                match event {
                    Event::AddVariables(count) => {
                        let added = names.len() as u32..names.len() as u32 + count;
                        names.extend(added.clone().map(|number| format!("v{number}")));
                        order.extend(added.map(Var::new));
                    }
                    Event::VariableName(var, name) => names[var.index()] = name.to_owned(),
                    Event::SetOrder(imposed) if !has_begun => imposed.clone_into(order),
                    Event::Group(_) | Event::FixedGroup(_) | Event::ClearGroups => {}
                    _ => has_begun |= event.operation().is_some(),
                }
            }
        }
        Ok(variables)
    }
}

/// The order to impose once variables have been added to `current`, which has them last: each new
/// one goes just below the one that precedes it in `wanted`.
pub(crate) fn with_new_variables(current: &[Var], old_count: usize, wanted: &[Var]) -> Vec<Var> {
    // Slot 0 is the top, and slot v + 1 is just below the old variable v.
    let mut below = vec![Vec::new(); old_count + 1];
    let mut slot = 0;
    for &var in wanted.iter().filter(|var| var.index() < current.len()) {
        if var.index() < old_count {
            slot = var.index() + 1;
        } else {
            below[slot].push(var);
        }
    }
    let mut order = std::mem::take(&mut below[0]);
    for &var in current.iter().filter(|var| var.index() < old_count) {
        order.push(var);
        order.append(&mut below[var.index() + 1]);
    }
    order
}

/// The perturbation of figure 4.11 of Yang's thesis, written `P,D`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Perturbation {
    probability: f64,
    distance: u32,
}

/// Text that is no [`Perturbation`].
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not P,D: a probability from 0 to 1, and a whole distance or inf")]
pub struct BadPerturbation(String);

impl FromStr for Perturbation {
    type Err = BadPerturbation;

    fn from_str(text: &str) -> Result<Self, BadPerturbation> {
        let read = || {
            let (probability, distance) = text.split_once(',')?;
            Some(Self {
                probability: probability
                    .parse()
                    .ok()
                    .filter(|p| (0.0..=1.0).contains(p))?,
                distance: if distance == "inf" {
                    u32::MAX
                } else {
                    distance.parse().ok()?
                },
            })
        };
        read().ok_or_else(|| BadPerturbation(text.to_owned()))
    }
}

impl fmt::Display for Perturbation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.distance {
            u32::MAX => write!(f, "{},inf", self.probability),
            distance => write!(f, "{},{distance}", self.probability),
        }
    }
}

impl Perturbation {
    /// Gives each variable its level as a weight, moves each weight with the probability by up to
    /// the distance, and sorts. No variable moves further than twice the distance.
    pub fn apply(self, order: &[Var], seed: u64) -> Vec<Var> {
        let mut random = fastrand::Rng::with_seed(seed);
        let distance = i64::from(self.distance);
        let mut weigh = |(level, &var)| {
            let is_moved = random.f64() < self.probability;
            (
                level
                    + if is_moved {
                        random.i64(-distance..=distance)
                    } else {
                        0
                    },
                var,
            )
        };
        let mut weighted: Vec<_> = (0i64..).zip(order).map(&mut weigh).collect();
        weighted.sort_by_key(|&(weight, _)| weight);
        weighted.into_iter().map(|(_, var)| var).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vars(numbers: impl IntoIterator<Item = u32>) -> Vec<Var> {
        numbers.into_iter().map(Var::new).collect()
    }

    #[test]
    fn a_perturbation_is_seeded_and_moves_no_variable_beyond_twice_the_distance() {
        let order = vars(0..200);
        let perturb = |text: &str, seed| text.parse::<Perturbation>().unwrap().apply(&order, seed);
        assert_eq!(perturb("0,inf", 1), order);
        assert_eq!(perturb("0.5,5", 1), perturb("0.5,5", 1));
        assert_ne!(perturb("0.5,5", 1), perturb("0.5,5", 2));
        let furthest = |order: Vec<Var>| {
            (0..)
                .zip(order)
                .map(|(level, var)| var.number().abs_diff(level))
                .max()
        };
        assert!((1..=10).contains(&furthest(perturb("1,5", 3)).unwrap()));
        assert!(furthest(perturb("1,inf", 3)).unwrap() > 100);
        for text in ["0.5", "2,1", "nan,1", "0.5,-1"] {
            assert!(text.parse::<Perturbation>().is_err(), "{text}");
        }
    }

    #[test]
    fn late_variables_take_their_places_and_leave_the_others_as_they_are() {
        let wanted = vars([3, 0, 5, 2, 1, 4]);
        assert_eq!(with_new_variables(&vars(0..3), 0, &wanted), vars([0, 2, 1]));
        assert_eq!(
            with_new_variables(&vars([1, 0, 2, 3, 4]), 3, &wanted),
            vars([3, 1, 4, 0, 2])
        );
    }
}
