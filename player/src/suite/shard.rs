//! Sharing a plan's runs out among machines.

use std::str::FromStr;

use bddtrace_results::{Results, RunId};

/// Part `I` of `N` of a plan, written `I/N` and counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

/// Text that is no [`Shard`].
#[derive(Debug, thiserror::Error)]
#[error("expected I/N with I from 1 to N")]
pub struct BadShard;

impl FromStr for Shard {
    type Err = BadShard;

    fn from_str(text: &str) -> Result<Self, BadShard> {
        let (number, count) = text.split_once('/').ok_or(BadShard)?;
        match (number.parse::<usize>(), count.parse()) {
            (Ok(number @ 1..), Ok(count)) if number <= count => Ok(Self {
                index: number - 1,
                count,
            }),
            _ => Err(BadShard),
        }
    }
}

impl Shard {
    /// The whole plan.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// This shard's runs that have not finished.
    pub fn missing(self, results: &Results) -> Vec<RunId> {
        let runs: Vec<_> = results.plan().runs().collect();
        let ours = deal(&runs, self.count).filter(|&(hand, _)| hand == self.index);
        ours.map(|(_, run)| run)
            .filter(|&run| results.sample(run).is_none())
            .collect()
    }
}

/// The runs of each trace in each round, which are the ones that are compared with each other.
pub(super) fn heats(runs: &[RunId]) -> impl Iterator<Item = &[RunId]> {
    runs.chunk_by(|a, b| (a.round, a.trace) == (b.round, b.trace))
}

/// Deals runs to `hands` machines. A heat stays on one, unless there are too few to go round.
pub(super) fn deal(runs: &[RunId], hands: usize) -> impl Iterator<Item = (usize, RunId)> {
    let whole = heats(runs).count() >= hands;
    let numbered = heats(runs)
        .enumerate()
        .flat_map(|(heat, runs)| runs.iter().map(move |&run| (heat, run)));
    numbered
        .enumerate()
        .map(move |(at, (heat, run))| (if whole { heat } else { at } % hands, run))
}
