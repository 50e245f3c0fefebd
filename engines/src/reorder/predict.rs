//! Sifting without moving: a block's best position is found by [`Forecast`]s, and only the move
//! there is made.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bddtrace_ddi::{Result, Var};

use super::blocks::{
    Blocks, Direction, MOST_EXCHANGES, Minimum, has_outgrown, lower_bound, most_gain,
};
use super::classic;
use crate::exchange::{Forecast, Levels, Rising, Sinking, Sizes};
use crate::team::Team;

/// A forecast has a queue for each variable of the block on each level. Wider blocks really move.
const WIDEST: usize = 64;
/// In a smaller diagram a forecast takes less time than handing it to a thread.
const FEWEST_SHARED_NODES: usize = 2048;
/// The blocks for each thread that are forecast on one state of the diagram.
const BATCH: usize = 3;
/// A rise by so few nodes says nothing of what comes after it.
const SMALL_RISE: usize = 32;

/// A relaxed lower bound: whether the diagram would stay above `smallest` even if the block lost
/// half of its nodes, and the levels ahead a thirty-second of what they can.
fn is_hopeless(sizes: Sizes, smallest: usize, gain_ahead: usize) -> bool {
    sizes.all > smallest + SMALL_RISE + sizes.own / 2 + gain_ahead / 32
}

/// What one thread forecasts with.
#[derive(Default)]
struct Seer {
    rising: Rising,
    sinking: Sinking,
    /// The levels that it has passed.
    exchanges: u64,
    /// The best position of each block of the batch that it has taken.
    found: Vec<(usize, Minimum)>,
}

/// Sifts each block once, and puts those that are not used yet on top.
pub(super) fn pass(
    levels: &mut Levels<'_>,
    blocks: &mut Blocks,
    team: Option<&Team>,
) -> Result<()> {
    let vars = blocks.largest_first(levels);
    // A thread's forecasts take about the memory of the diagram.
    let threads = team
        .filter(|_| levels.size() >= FEWEST_SHARED_NODES)
        .map_or(1, Team::threads)
        .min(1 + levels.nodes().room() / levels.size().max(1));
    let mut seers = Vec::from_iter((0..threads).map(|_| Seer::default()));
    let batch = if threads == 1 { 1 } else { BATCH * threads };
    for vars in vars.chunks(batch) {
        if seers.iter().map(|seer| seer.exchanges).sum::<u64>() > MOST_EXCHANGES {
            break;
        }
        let next = AtomicUsize::new(0);
        let work = |_, seer: &mut Seer| seer.take_from(levels, blocks, vars, &next);
        match team {
            Some(team) if threads > 1 => team.each(&mut seers, &work),
            _ => work(0, &mut seers[0]),
        }
        let mut found = Vec::from_iter(seers.iter_mut().flat_map(|seer| seer.found.drain(..)));
        found.sort_by_key(|&(at, _)| at);
        let (size, exchanges) = (levels.size(), levels.exchanges());
        for (at, best) in found {
            let position = blocks.position(levels.level_of(vars[at]));
            if blocks.levels(position).len() > WIDEST {
                classic::sift(levels, blocks, position, classic::NO_AFFINITY)?;
            } else if levels.exchanges() == exchanges {
                blocks.shift(levels, position, best.position)?;
                debug_assert_eq!(levels.size(), best.size);
            } else if best.size < size {
                approach(levels, blocks, position, best.position)?;
            }
        }
    }
    blocks.raise_unused(levels)
}

/// Follows a forecast that other moves have made stale, and ends at the best position on the way.
fn approach(
    levels: &mut Levels<'_>,
    blocks: &mut Blocks,
    mut position: usize,
    goal: usize,
) -> Result<()> {
    let mut best = Minimum {
        size: levels.size(),
        position,
    };
    while position != goal && !has_outgrown(levels.size(), best.size) {
        let next = if goal > position {
            position + 1
        } else {
            position - 1
        };
        if levels.nodes().room() < 4 * Sizes::of(levels, blocks.levels(position.min(next))).own {
            break;
        }
        blocks.shift(levels, position, next)?;
        position = next;
        best.consider(levels.size(), position);
    }
    blocks.shift(levels, position, best.position)
}

impl Seer {
    /// Forecasts the blocks of these variables, until no thread has left any.
    fn take_from(
        &mut self,
        levels: &Levels<'_>,
        blocks: &Blocks,
        vars: &[Var],
        next: &AtomicUsize,
    ) {
        while let at = next.fetch_add(1, Relaxed)
            && let Some(&var) = vars.get(at)
        {
            let position = blocks.position(levels.level_of(var));
            let mut best = Minimum {
                size: levels.size(),
                position,
            };
            if blocks.levels(position).len() <= WIDEST {
                for direction in blocks.directions(position) {
                    self.sweep(levels, blocks, position, direction, &mut best);
                }
            }
            self.found.push((at, best));
        }
    }

    /// Looks ahead until the lower bound, the growth of the diagram, memory or the end stops it.
    fn sweep(
        &mut self,
        levels: &Levels<'_>,
        blocks: &Blocks,
        mut position: usize,
        direction: Direction,
        best: &mut Minimum,
    ) {
        let forecast: &mut dyn Forecast = match direction {
            Direction::Up => &mut self.rising,
            Direction::Down => &mut self.sinking,
        };
        let block = blocks.levels(position);
        let ahead = blocks.ahead(position, direction);
        let mut gain_ahead = most_gain(levels, block.clone(), ahead, direction);
        let mut sizes = Sizes::of(levels, block.clone());
        let (mut smallest, most) = (sizes.all, sizes.all + levels.nodes().room());
        forecast.begin(levels, block.clone());
        while let Some(next) = blocks.next(position, direction) {
            let passed = blocks.levels(next);
            let rewritten = match direction {
                Direction::Up => Sizes::of(levels, passed.clone()).own,
                Direction::Down => sizes.own,
            };
            smallest = smallest.min(sizes.all);
            if sizes.all.max(forecast.imagined()) + 4 * rewritten > most
                || has_outgrown(sizes.all, smallest)
                || lower_bound(sizes, gain_ahead) >= best.size
                || is_hopeless(sizes, smallest, gain_ahead)
            {
                break;
            }
            gain_ahead -= most_gain(levels, block.clone(), passed.clone(), direction);
            for step in 0..passed.len() {
                let level = match direction {
                    Direction::Up => passed.end - 1 - step,
                    Direction::Down => passed.start + step,
                };
                sizes = forecast.pass(levels, level);
            }
            self.exchanges += (passed.len() * block.len()) as u64;
            position = next;
            best.consider(sizes.all, position);
        }
    }
}
