//! Markings as values of variables.
//!
//! The places are divided into units, each with one token at most. A unit's variables hold the
//! number of its marked place, or 0. A place on its own is a unit with one variable.

use bddtrace_ddi::{Backend, Function, Manager, Result, Var};

use crate::model::{Net, Transition};
use crate::system::Space;

pub(super) struct Units {
    /// The places of each.
    pub(super) places: Vec<Vec<usize>>,
    /// For each place, its unit and its number there, from 1.
    codes: Vec<(usize, usize)>,
}

/// What a transition does to one unit, in numbers of places.
pub(super) struct Change {
    pub(super) unit: usize,
    pub(super) before: usize,
    pub(super) after: usize,
}

/// What a transition does, as long as no unit has two tokens.
#[derive(Default)]
pub(super) struct Firing {
    /// It is enabled if each unit has its `before`, where that is not 0.
    pub(super) changes: Vec<Change>,
    /// A place that gets a token of two, in its unit, whenever it fires.
    pub(super) crowded: Option<usize>,
}

impl Units {
    /// These units, and one more for each other place, in the order of their first places.
    pub(super) fn new(net: &Net, given: &[Vec<usize>]) -> Self {
        let mut is_alone = vec![true; net.places.len()];
        given
            .iter()
            .flatten()
            .for_each(|&place| is_alone[place] = false);
        let alone = (0..is_alone.len()).filter(|&place| is_alone[place]);
        let mut places: Vec<_> = given
            .iter()
            .cloned()
            .chain(alone.map(|place| vec![place]))
            .collect();
        places.sort_by_cached_key(|unit| unit.iter().min().copied());
        let mut codes = vec![(0, 0); is_alone.len()];
        for (unit, members) in places.iter().enumerate() {
            (1..)
                .zip(members)
                .for_each(|(number, &place)| codes[place] = (unit, number));
        }
        Self { places, codes }
    }

    pub(super) fn of(&self, place: usize) -> usize {
        self.codes[place].0
    }

    /// The place with this number.
    pub(super) fn place(&self, unit: usize, number: usize) -> usize {
        self.places[unit][number - 1]
    }

    /// The number in each unit at the start, or a place that shares its unit's token.
    pub(super) fn initial(&self, net: &Net) -> Result<Vec<usize>, usize> {
        let mut numbers = vec![0; self.places.len()];
        for (place, &(unit, number)) in self.codes.iter().enumerate() {
            match net.places[place].tokens {
                0 => {}
                1 if numbers[unit] == 0 => numbers[unit] = number,
                _ => return Err(place),
            }
        }
        Ok(numbers)
    }

    /// `None` if it needs two tokens of one unit, and so is never enabled.
    pub(super) fn firing(&self, transition: &Transition) -> Option<Firing> {
        let mut arcs = transition.arcs.clone();
        arcs.sort_by_key(|arc| self.codes[arc.place]);
        let mut firing = Firing::default();
        for arcs in arcs.chunk_by(|a, b| self.of(a.place) == self.of(b.place)) {
            let (unit, mut before, mut after) = (self.of(arcs[0].place), 0, 0);
            for arc in arcs {
                let number = self.codes[arc.place].1;
                match arc.taken {
                    0 => {}
                    1 if before == 0 => before = number,
                    _ => return None,
                }
                if arc.given > 1 || arc.given == 1 && after != 0 {
                    firing.crowded = Some(arc.place);
                }
                if arc.given > 0 {
                    after = number;
                }
            }
            firing.changes.push(Change {
                unit,
                before,
                after,
            });
        }
        Some(firing)
    }
}

/// The variables of each unit, highest bit first.
pub(super) struct Bits(Vec<Vec<Var>>);

impl Bits {
    /// Declares the units in this order.
    pub(super) fn declare<'b, B: Backend>(
        manager: &Manager<'b, B>,
        net: &Net,
        units: &Units,
        order: &[usize],
    ) -> Result<(Space<'b, B>, Self)> {
        let width = |unit: usize| units.places[unit].len().ilog2() as usize + 1;
        let names = order.iter().flat_map(|&unit| {
            let first = &net.places[units.place(unit, 1)].id;
            (0..width(unit)).rev().map(move |bit| match width(unit) {
                1 => (first.to_string(), true),
                _ => (format!("{first}.unit{bit}"), true),
            })
        });
        let (space, vars) = Space::declare(manager, names)?;
        let (mut bits, mut vars) = (vec![Vec::new(); order.len()], vars.into_iter());
        for &unit in order {
            bits[unit].extend(vars.by_ref().take(width(unit)));
        }
        Ok((space, Self(bits)))
    }

    /// The literals that say that a unit has this number.
    pub(super) fn literals(&self, unit: usize, number: usize) -> impl Iterator<Item = (Var, bool)> {
        let vars = self.0[unit].iter().rev().enumerate();
        vars.map(move |(bit, &var)| (var, number >> bit & 1 == 1))
    }

    /// That each of these units has its number.
    pub(super) fn cube<'b, B: Backend>(
        &self,
        manager: &Manager<'b, B>,
        numbers: impl Iterator<Item = (usize, usize)>,
    ) -> Result<Function<'b, B>> {
        manager.cube(numbers.flat_map(|(unit, number)| self.literals(unit, number)))
    }
}
