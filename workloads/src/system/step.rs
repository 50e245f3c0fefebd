//! One thing that may happen in a system, and its images with early quantification.

use std::cell::OnceCell;

use bddtrace_ddi::{Backend, Convention, Function, Renaming, Result, Var};
use rustc_hash::FxHashMap;

use super::space::{Space, partner};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    /// To successors.
    Forward,
    /// To predecessors.
    Backward,
}

/// How a set of states changes between the present and the next variables.
enum Shift<'b, B: Backend> {
    /// By renaming, to the present and to the next.
    Whole(Renaming, Renaming),
    /// By a product with the identity. Most packages rename by walking a whole diagram and forget
    /// the results, where a product ends below the last variable and is cached.
    Partial(OnceCell<[Function<'b, B>; 3]>),
}

/// A relation as an ordered list of conjuncts. The state variables that it does not write keep
/// their values.
pub(crate) struct Step<'b, B: Backend> {
    pub(super) clusters: Vec<Function<'b, B>>,
    /// Sorted.
    written: Vec<Var>,
    /// The highest state variable that it reads or writes.
    pub(super) top: Option<Var>,
    nodes: u64,
    /// The last cluster in which each variable occurs.
    last_use: FxHashMap<Var, usize>,
    /// For each direction, the variables to quantify with each cluster.
    schedules: [OnceCell<Vec<Function<'b, B>>>; 2],
    shift: Shift<'b, B>,
    /// That the other state variables are unchanged, and the set of their partners.
    frame: OnceCell<[Function<'b, B>; 2]>,
}

impl<'b, B: Backend> Step<'b, B> {
    /// The product of at least one cluster, which have the partners of `written` variables only.
    pub(crate) fn new(
        space: &Space<'b, B>,
        clusters: Vec<Function<'b, B>>,
        mut written: Vec<Var>,
    ) -> Result<Self> {
        written.sort_unstable();
        written.dedup();
        let (mut last_use, mut nodes) = (FxHashMap::default(), 0);
        for (position, cluster) in clusters.iter().enumerate() {
            let snapshot = cluster.snapshot()?;
            nodes += snapshot.size(Convention::Complement);
            last_use.extend(snapshot.support().into_iter().map(|var| (var, position)));
        }
        let read = last_use
            .keys()
            .filter(|var| space.state.binary_search(var).is_ok());
        let pairs = written.iter().map(|&var| (var, partner(var)));
        let shift = match written.len() == space.state.len() {
            true => Shift::Whole(
                Renaming::new(pairs.clone().map(|(present, next)| (next, present)))?,
                Renaming::new(pairs)?,
            ),
            false => Shift::Partial(OnceCell::new()),
        };
        Ok(Self {
            top: read.chain(&written).min().copied(),
            clusters,
            written,
            nodes,
            last_use,
            schedules: Default::default(),
            shift,
            frame: OnceCell::new(),
        })
    }

    /// The choice between two steps as one, if each is one diagram and it has at most `limit` nodes.
    pub(super) fn or(
        &self,
        other: &Self,
        space: &Space<'b, B>,
        limit: u64,
    ) -> Result<Option<Self>> {
        if self.clusters.len() + other.clusters.len() > 2 || self.nodes + other.nodes > limit {
            return Ok(None);
        }
        let framed = |step: &Self, other: &Self| {
            let mut kept = other.written.clone();
            kept.retain(|var| step.written.binary_search(var).is_err());
            step.clusters[0].and(&space.unchanged(&kept)?)
        };
        let relation = framed(self, other)?.or(&framed(other, self)?)?;
        let both = Self::new(
            space,
            vec![relation],
            [&self.written[..], &other.written].concat(),
        )?;
        Ok(Some(both).filter(|both| both.nodes <= limit))
    }

    /// The successors or the predecessors of these states.
    pub(super) fn take(
        &self,
        space: &Space<'b, B>,
        states: Function<'b, B>,
        direction: Direction,
    ) -> Result<Function<'b, B>> {
        match direction {
            Direction::Forward => {
                self.shift(space, &self.product(space, states, direction)?, direction)
            }
            Direction::Backward => {
                self.product(space, self.shift(space, &states, direction)?, direction)
            }
        }
    }

    /// The predecessors of these states by a step whose source and inputs meet the condition.
    pub(super) fn take_back_if(
        &self,
        space: &Space<'b, B>,
        states: &Function<'b, B>,
        condition: &Function<'b, B>,
    ) -> Result<Function<'b, B>> {
        // A condition is often that some other process is running.
        if condition.and(&self.clusters[0])?.is(false)? {
            return Ok(space.manager.constant(false));
        }
        let targets = self.shift(space, states, Direction::Backward)?;
        self.product(space, targets.and(condition)?, Direction::Backward)
    }

    /// The states from which it can meet a condition on source, inputs and target.
    pub(super) fn enabling(
        &self,
        space: &Space<'b, B>,
        condition: &Function<'b, B>,
    ) -> Result<Function<'b, B>> {
        let [unchanged, partners] = self.frame(space)?;
        self.product(
            space,
            condition.and_exists(unchanged, partners)?,
            Direction::Backward,
        )
    }

    /// Its triples of source, inputs and target that meet a condition, which should leave few.
    pub(super) fn transitions(
        &self,
        space: &Space<'b, B>,
        condition: &Function<'b, B>,
    ) -> Result<Function<'b, B>> {
        let framed = condition.and(&self.frame(space)?[0])?;
        self.clusters
            .iter()
            .try_fold(framed, |all, cluster| all.and(cluster))
    }

    fn frame(&self, space: &Space<'b, B>) -> Result<&[Function<'b, B>; 2]> {
        once(&self.frame, || {
            let mut kept = space.state.clone();
            kept.retain(|var| self.written.binary_search(var).is_err());
            let partners = space
                .manager
                .variable_set(kept.iter().map(|&var| partner(var)))?;
            Ok([space.unchanged(&kept)?, partners])
        })
    }

    /// The written variables that an image in this direction quantifies.
    fn left_behind(&self, direction: Direction) -> impl Iterator<Item = Var> {
        self.written.iter().map(move |&var| match direction {
            Direction::Forward => var,
            Direction::Backward => partner(var),
        })
    }

    /// `∃ written, inputs. set ∧ relation`, with each variable quantified at its last cluster.
    fn product(
        &self,
        space: &Space<'b, B>,
        set: Function<'b, B>,
        direction: Direction,
    ) -> Result<Function<'b, B>> {
        let cubes = once(&self.schedules[direction as usize], || {
            let mut sets = vec![Vec::new(); self.clusters.len()];
            for var in self
                .left_behind(direction)
                .chain(space.inputs.iter().copied())
            {
                sets[self.last_use.get(&var).copied().unwrap_or(0)].push(var);
            }
            sets.into_iter()
                .map(|set| space.manager.variable_set(set))
                .collect()
        })?;
        let mut steps = self.clusters.iter().zip(cubes);
        steps.try_fold(set, |set, (cluster, vars)| set.and_exists(cluster, vars))
    }

    /// Moves a set to the present variables after a step forward, and to the next before one back.
    fn shift(
        &self,
        space: &Space<'b, B>,
        set: &Function<'b, B>,
        direction: Direction,
    ) -> Result<Function<'b, B>> {
        let is_forward = direction == Direction::Forward;
        match &self.shift {
            Shift::Whole(to_present, to_next) => {
                set.rename(if is_forward { to_present } else { to_next })
            }
            Shift::Partial(parts) => {
                let [identity, present, next] = once(parts, || {
                    let cube = |direction| space.manager.variable_set(self.left_behind(direction));
                    let identity = space.unchanged(&self.written)?;
                    Ok([
                        identity,
                        cube(Direction::Forward)?,
                        cube(Direction::Backward)?,
                    ])
                })?;
                set.and_exists(identity, if is_forward { next } else { present })
            }
        }
    }
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
