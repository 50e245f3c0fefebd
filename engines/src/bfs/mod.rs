//! Partial breadth-first construction, after Yang, Chen, Bryant and O'Hallaron, "Space- and
//! Time-Efficient BDD Construction via Working Set Control". The algorithm is in [`context`].

#[cfg(target_arch = "x86_64")]
mod avx512;
mod context;
mod kernel;
mod lane;
mod level;
mod merge;
mod nodes;
mod operation;
mod operators;
mod places;
mod queue;
mod reduce;
mod reuse;
mod scout;
mod state;
mod vectors;
mod visits;
mod wanted;

use std::sync::Arc;

use bddtrace_ddi::{Config, Counter, Counters, Description, OpenError, Settings};

use crate::paged::problem::Step;
use crate::paged::{
    CacheUse, Core, Edge, MAX_LANES, OpenStrategy, Options, Stop, Strategy, limit, limit_text,
    shared_options,
};
use crate::team::Team;
use lane::Lane;
use operators::Operators;
use queue::Queues;
use reuse::Reuse;
use scout::Scout;
pub use state::BreadthFirst;
use vectors::Vectors;
use visits::Visits;

impl OpenStrategy for BreadthFirst {
    const CACHE_USE: CacheUse = CacheUse::Sparse;
    const DESCRIPTION: Description = Description::new(
        "bfs",
        "Partial breadth-first expansion and reduction, a level at a time",
        shared_options! {
            "threshold": "the most operator nodes to hold, from 1 (depth-first) to unlimited (default)",
            "narrow": "the expansions that an operation first gets depth-first, at least; 0 for none and no scout; default 16",
            "race": "which relational products race the recursion: sampled (default), or always unless narrow=0",
            "threads": "the threads that share each wide level; default 1",
            "grain": "the requests from which a level counts as wide; default 2048",
            "avx512": "auto (default) uses those instructions where the processor has them; off does not",
        },
    );

    fn threads(config: &Config) -> Result<usize, OpenError> {
        Ok(config.number("threads", 1..=MAX_LANES)?.unwrap_or(1) as usize)
    }

    fn open(config: &Config, options: &Options) -> Result<Self, OpenError> {
        let threshold = config
            .parsed("threshold", "a number from 1, or unlimited", limit)?
            .flatten();
        let narrow = config.number("narrow", 0..=1 << 32)?.unwrap_or(16);
        // Without the depth-first trial there is no scout to race.
        let races = [("sampled", false), ("always", true)];
        let is_strict = config
            .choice("race", &races[..if narrow == 0 { 1 } else { 2 }])?
            .unwrap_or(false);
        let threads = options.threads;
        let operators = Operators::new(options.memory, threads)?;
        let vectors = Vectors::chosen(config)?;
        let lane = |at| Lane::new(operators.stack(at), options.memory / 2, vectors);
        let lanes: Result<_, _> = (0..threads).map(lane).collect();
        let queues: Result<_, _> = (0..threads).map(|_| Queues::new(options.memory)).collect();
        Ok(Self {
            threshold,
            capacity: 0,
            affordable: threshold
                .unwrap_or(u64::MAX)
                .min(operators.stack(0).len() as u64),
            narrow,
            trial: narrow,
            is_depth_first: false,
            grain: config.number("grain", 1..=1 << 30)?.unwrap_or(2048) as usize,
            team: (threads > 1)
                .then(|| Team::new(threads).map(Arc::new))
                .transpose()?,
            lanes: lanes?,
            queues: queues?,
            operators,
            expanded: Vec::new(),
            held: 0,
            peak_held: 0,
            context_switches: 0,
            reuse: Reuse::default(),
            scout: Scout::new(is_strict),
            joining: None,
            visits: Visits::default(),
        })
    }
}

impl Strategy for BreadthFirst {
    fn solve(&mut self, core: &mut Core, step: Step) -> Result<Edge, Stop> {
        self.top_level(core, step)
    }

    fn team(&self) -> Option<&Arc<Team>> {
        self.team.as_ref()
    }

    fn force_depth_first(&mut self, is_forced: bool) -> bool {
        let is_forced = is_forced && self.narrow > 0;
        std::mem::replace(&mut self.is_depth_first, is_forced) != is_forced
    }

    fn nodes_moved(&mut self) {
        self.scout.nodes_moved();
        self.lanes
            .iter_mut()
            .for_each(|lane| lane.reducer.cursors.clear());
    }

    fn economise(&mut self, core: &mut Core) -> bool {
        /// A threshold below this saves next to nothing, so the last resort is depth-first.
        const FEWEST: u64 = 1 << 12;
        let used = self.affordable.min(self.peak_held);
        if used <= 1 {
            return false;
        }
        self.affordable = if used > FEWEST { used / 4 } else { 1 };
        self.operators.give_back();
        self.lanes.iter_mut().for_each(Lane::give_back);
        self.queues.iter_mut().for_each(Queues::give_back);
        core.claim(0).is_ok()
    }

    fn report(&self, counters: &mut Counters, settings: &mut Settings) {
        self.visits.report(counters);
        counters.set(Counter::ContextSwitches, self.context_switches);
        counters.set(Counter::PeakOperatorNodes, self.peak_held);
        settings.insert("threshold".into(), limit_text(self.threshold));
        settings.insert("narrow".into(), self.narrow.to_string());
        let race = if self.scout.is_strict {
            "always"
        } else {
            "sampled"
        };
        settings.insert("race".into(), race.into());
        settings.insert("threads".into(), self.lanes.len().to_string());
        settings.insert("avx512".into(), self.lanes[0].vectors.setting().into());
        settings.insert("grain".into(), self.grain.to_string());
    }
}
