//! The reachable markings of a one-safe Petri net, and whether one is a deadlock.
//!
//! No step puts a second token into a unit. The first marking with one would follow from a marking
//! that these steps do reach, so one check of the reached set shows whether it is the whole.

use bddtrace_ddi::{Backend, Function, Manager, NaryOp, Result};

use super::encoding::{Bits, Firing, Units};
use super::options::{Encoding, Solve, SolveError};
use crate::choice::Choice;
use crate::dice::Dice;
use crate::facts::{Fact, Facts};
use crate::fault::{Fault, Place};
use crate::layout::Hypergraph;
use crate::model::{Net, Transition};
use crate::netlist::Heuristic;
use crate::progress::Progress;
use crate::schedule::Schedule;
use crate::system::{Direction, Space, Step, System, partner};

/// The transitions that the random run tries, and those after which it starts again.
const TRIES: (usize, usize) = (1 << 20, 1 << 16);
/// The transitions whose conditions are joined before they meet the reached set.
const BATCH: usize = 16;

/// A place that gets a token while its unit has one, at the start or by a transition.
struct Crowding<'n> {
    place: usize,
    by: Option<&'n Transition>,
}

/// A net in one encoding.
struct Encoded<'n> {
    net: &'n Net,
    units: Units,
    firings: Vec<(&'n Transition, Firing)>,
}

pub(super) fn solve<B: Backend>(
    manager: &Manager<'_, B>,
    net: &Net,
    solve: &Solve,
    progress: &Progress,
) -> Result<Facts, SolveError> {
    let mut has_units = solve.encoding == Encoding::Units && net.units.iter().any(|u| u.len() > 1);
    let mut facts = Facts::default();
    loop {
        let encoded = Encoded::new(net, if has_units { &net.units } else { &[] });
        let Crowding { place, by } = match encoded.explore(manager, solve, progress, &facts)? {
            Ok(facts) => {
                let encoding = if has_units {
                    Encoding::Units
                } else {
                    Encoding::Places
                };
                return Ok(facts
                    .with("places", Fact::Number(net.places.len() as u64))
                    .with("transitions", Fact::Number(net.transitions.len() as u64))
                    .with("encoding", Fact::Text(encoding.name().to_owned())));
            }
            Err(crowding) => crowding,
        };
        let when = by.map_or("at the start".to_owned(), |by| {
            format!("after transition {:?}", by.id)
        });
        let is_alone = encoded.units.places[encoded.units.of(place)].len() == 1;
        let place = &net.places[place];
        if is_alone {
            let cause = format!("the net is not one-safe: place {place} has several tokens {when}");
            return Err(Fault::new(place.defined, cause).into());
        }
        let cause = format!("the unit of place {place} has several tokens {when}");
        (has_units, facts) = (false, facts.with("units_refuted", Fact::Text(cause)));
    }
}

impl<'n> Encoded<'n> {
    fn new(net: &'n Net, units: &[Vec<usize>]) -> Self {
        let units = Units::new(net, units);
        let firings = net
            .transitions
            .iter()
            .filter_map(|t| Some((t, units.firing(t)?)));
        Self {
            net,
            firings: firings.collect(),
            units,
        }
    }

    /// The units, top first.
    fn order(&self, solve: &Solve) -> Result<Vec<usize>, SolveError> {
        let count = self.units.places.len();
        if let Some(places) = solve.given(self.net.places.len())? {
            let mut is_met = vec![false; count];
            let units = places.iter().map(|&place| self.units.of(place));
            return Ok(units
                .filter(|&unit| !std::mem::replace(&mut is_met[unit], true))
                .collect());
        }
        let edges = self
            .firings
            .iter()
            .map(|(_, f)| f.changes.iter().map(|c| c.unit).collect());
        let graph = Hypergraph::distinct(count, edges.collect());
        let Some(mut order) = solve.arrange(&graph) else {
            let cause = format!(
                "the order {} follows gates, and a Petri net has none",
                solve.heuristic.name()
            );
            return Err(Fault::new(Place::File, cause).into());
        };
        if !matches!(solve.heuristic, Heuristic::Declared | Heuristic::Random) {
            graph.sink(&mut order);
        }
        Ok(order)
    }

    /// Fires transitions at random. Most nets that are not safe show it so, long before the markings
    /// in which they are safe have all been found.
    fn try_out(&self, initial: &[usize]) -> Result<(), Crowding<'n>> {
        let (mut dice, mut numbers) = (Dice::new(0), Vec::new());
        for turn in (0..TRIES.0.min(self.firings.len() << 10)).rev() {
            if numbers.is_empty() || turn % TRIES.1 == 0 {
                numbers = initial.to_vec();
            }
            let (transition, firing) = &self.firings[dice.below(self.firings.len())];
            let changes = || firing.changes.iter();
            if changes().all(|c| c.before == 0 || numbers[c.unit] == c.before) {
                let full = changes().find(|c| numbers[c.unit] != c.before);
                if let Some(place) = firing
                    .crowded
                    .or(full.map(|c| self.units.place(c.unit, c.after)))
                {
                    let by = Some(*transition);
                    return Err(Crowding { place, by });
                }
                changes().for_each(|c| numbers[c.unit] = c.after);
            }
        }
        Ok(())
    }

    /// Adds the answers to `facts`, unless some unit gets a second token.
    fn explore<B: Backend>(
        &self,
        manager: &Manager<'_, B>,
        solve: &Solve,
        progress: &Progress,
        facts: &Facts,
    ) -> Result<Result<Facts, Crowding<'n>>, SolveError> {
        let initial = self
            .units
            .initial(self.net)
            .map_err(|place| Crowding { place, by: None });
        let initial = match initial.and_then(|initial| self.try_out(&initial).map(|()| initial)) {
            Ok(initial) => initial,
            Err(crowding) => return Ok(Err(crowding)),
        };
        let (space, bits) = Bits::declare(manager, self.net, &self.units, &self.order(solve)?)?;
        progress.begin("transition relation");
        manager.phase("transition relation")?;
        let system = self.system(space, &bits, solve.cluster_limit)?;
        progress.begin("reachable states");
        manager.phase("reachable states")?;
        let initial = bits.cube(manager, initial.into_iter().enumerate())?;
        let reached = system.closure(&initial, Direction::Forward, solve.traversal, progress)?;
        progress.begin("safety");
        manager.phase("safety")?;
        if let Some(crowding) = self.find_crowding(&reached, &bits)? {
            return Ok(Err(crowding));
        }
        progress.begin("deadlock");
        manager.phase("deadlock")?;
        let deadlock = self.has_deadlock(&reached, &bits, solve.schedule)?;
        reached.output("reached")?;
        Ok(Ok(facts
            .clone()
            .with("states", Fact::Count(system.space.count(&reached)?))
            .with("deadlock", Fact::Truth(deadlock))
            .with(
                "reached_nodes_complement",
                Fact::Number(reached.nodes()?),
            )))
    }

    fn system<'b, B: Backend>(
        &self,
        space: Space<'b, B>,
        bits: &Bits,
        limit: u64,
    ) -> Result<System<'b, B>> {
        let mut steps = Vec::new();
        for (_, firing) in self
            .firings
            .iter()
            .filter(|(_, firing)| firing.crowded.is_none())
        {
            let (mut literals, mut written) = (Vec::new(), Vec::new());
            for change in &firing.changes {
                let after = bits.literals(change.unit, change.after);
                for (before, (var, value)) in bits.literals(change.unit, change.before).zip(after) {
                    literals.push(before);
                    if before.1 != value {
                        literals.push((partner(var), value));
                        written.push(var);
                    }
                }
            }
            if !written.is_empty() {
                steps.push(Step::new(
                    &space,
                    vec![space.manager.cube(literals)?],
                    written,
                )?);
            }
        }
        System::asynchronous(space, steps, limit)
    }

    fn find_crowding<B: Backend>(
        &self,
        reached: &Function<'_, B>,
        bits: &Bits,
    ) -> Result<Option<Crowding<'n>>> {
        let manager = reached.manager();
        // Each way to a second token, with the unit that must be occupied for it.
        let mut risks = Vec::new();
        for (transition, firing) in &self.firings {
            let entered = firing.changes.iter().filter(|change| change.before == 0);
            let entered = entered.map(|c| (self.units.place(c.unit, c.after), Some(c.unit)));
            let ways = firing
                .crowded
                .map(|place| (place, None))
                .into_iter()
                .chain(entered);
            risks.extend(ways.map(|(place, unit)| (*transition, firing, place, unit)));
        }
        for batch in risks.chunks(BATCH) {
            let conditions = batch.iter().map(|&(_, firing, _, unit)| {
                let enabled = enabled(manager, bits, firing)?;
                match unit {
                    Some(unit) => enabled.without(&bits.cube(manager, [(unit, 0)].into_iter())?),
                    None => Ok(enabled),
                }
            });
            let conditions = conditions.collect::<Result<Vec<_>>>()?;
            let any = Schedule::Bisect.fold(manager, NaryOp::Or, conditions.clone())?;
            if reached.and(&any)?.is(false)? {
                continue;
            }
            for (condition, &(transition, _, place, _)) in conditions.iter().zip(batch) {
                if !reached.and(condition)?.is(false)? {
                    let by = Some(transition);
                    return Ok(Some(Crowding { place, by }));
                }
            }
        }
        Ok(None)
    }

    fn has_deadlock<B: Backend>(
        &self,
        reached: &Function<'_, B>,
        bits: &Bits,
        schedule: Schedule,
    ) -> Result<bool> {
        let manager = reached.manager();
        let mut firings: Vec<_> = self.firings.iter().map(|(_, firing)| firing).collect();
        // Those that need the fewest tokens rule out the most markings, and tie the fewest together.
        firings.sort_by_cached_key(|firing| {
            let needed = firing.changes.iter().filter(|change| change.before != 0);
            let top = needed.clone().flat_map(|c| bits.literals(c.unit, 0)).min();
            (needed.count(), top)
        });
        let mut stuck = reached.clone();
        for batch in firings.chunks(BATCH) {
            let conditions = batch
                .iter()
                .map(|firing| Ok(enabled(manager, bits, firing)?.into()));
            stuck = stuck.without(&schedule.combine(manager, NaryOp::Or, conditions)?)?;
            if stuck.is(false)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn enabled<'b, B: Backend>(
    manager: &Manager<'b, B>,
    bits: &Bits,
    firing: &Firing,
) -> Result<Function<'b, B>> {
    let needed = firing.changes.iter().filter(|change| change.before != 0);
    bits.cube(manager, needed.map(|change| (change.unit, change.before)))
}
