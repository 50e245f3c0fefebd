//! The parts of a difference, and the evidence for each. Pairs of figures have the worse side first.

use bddtrace_ddi::Counter;
use serde::Serialize;

use crate::Measure;

/// A leaf of the dependence graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CauseKind {
    /// The size of the computed cache, or flushing it.
    Cache,
    /// Garbage collection, with the work that it made the backend repeat.
    Collection,
    /// Reordering.
    Reordering,
    /// Larger diagrams, in another variable order.
    Order,
    /// More sub-operations, for none of the reasons above.
    Work,
    /// The same sub-operations, each of which costs more.
    CostOfWork,
    /// Fewer threads.
    Threads,
    /// Time off the processor.
    Waiting,
    /// More nodes held.
    Nodes,
    /// The metrics cannot tell.
    Unknown,
}

/// One part of a difference.
pub struct Part {
    pub kind: CauseKind,
    pub share: Option<f64>,
    pub reasons: Vec<Reason>,
}

/// What shows a part.
pub enum Reason {
    /// The seconds off the processor, and whether page faults explain them.
    Waiting { seconds: [f64; 2], is_paging: bool },
    /// The count and the clock of collections or reorderings.
    Pauses { runs: Counter, clock: Counter },
    /// The same for reorderings, with the seconds that they saved elsewhere.
    Reorderings { saved: f64 },
    /// The pauses cover all of the faster run.
    OnlyPauses,
    /// The seconds outside pauses, where sub-operations cannot split them.
    Unsplit {
        seconds: [f64; 2],
        threads: [usize; 2],
    },
    /// The seconds outside pauses, of one package on fewer threads.
    Serial {
        seconds: [f64; 2],
        threads: [usize; 2],
    },
    /// More sub-operations, or more of the count that stands for them.
    Work {
        unit: Counter,
        counts: [f64; 2],
        is_same_cost: bool,
        why: Vec<Extra>,
    },
    /// More seconds for each of those.
    Cost {
        unit: Counter,
        seconds: [f64; 2],
        is_same_work: bool,
        why: Vec<Dearer>,
    },
    /// More nodes held, with the counter that explains it, if one does.
    Held(Option<Counter>),
    /// More of this, which takes memory.
    More(Counter),
    /// Nothing explains the memory, and these counters are missing or unlike.
    Unexplained(Vec<Counter>),
}

/// Why there are more sub-operations.
#[derive(Clone, Copy)]
pub enum Extra {
    /// This count of nodes shows a worse order.
    Order(Counter),
    Reorderings([f64; 2]),
    Collections,
    SmallCache,
    Flushing,
}

impl Extra {
    pub fn kind(self) -> CauseKind {
        match self {
            Self::Order(_) => CauseKind::Order,
            Self::Reorderings(_) => CauseKind::Reordering,
            Self::Collections => CauseKind::Collection,
            Self::SmallCache | Self::Flushing => CauseKind::Cache,
        }
    }
}

/// Why a sub-operation costs more.
pub enum Dearer {
    Threads([usize; 2]),
    Misses(Measure),
    Visits,
    /// The better side takes so many sub-operations together.
    Batches(f64),
    /// These clocks are missing, so pauses may be included.
    Untimed(Vec<Counter>),
}
