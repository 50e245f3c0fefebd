//! Published experiments: which runs each needs, and what their results say of the paper's claim.

mod construction;
mod data;
mod experiment;
mod initial_order;
mod memory;
mod observation;
mod rule;
mod thesis;

use data::Data;
pub use experiment::{Arm, Evidence, Study};
pub use memory::budgets;
pub use observation::{Figures, Observations, Plot, Remark, Shape};
pub use rule::{FEWEST_TRACES, Verdict};

use crate::results::Results;

impl Study {
    /// Every study.
    pub const ALL: &'static [Self] = &[
        thesis::SHARING,
        thesis::CACHE_SIZE,
        thesis::GC,
        thesis::COMPLEMENT_EDGES,
        thesis::BFS_LOCALITY,
        thesis::GROUPING,
        thesis::REORDER_ONCE,
        initial_order::STUDY,
        construction::BFS_THRESHOLD,
        construction::COMPLETE_VS_ITE,
        construction::MORE_VS_ITE,
        construction::SCHEDULES,
        memory::STUDY,
    ];

    /// The study of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|study| study.name == name)
    }

    /// Its backends, the baseline first. Unless `full`, a large experiment has a part of the paper's.
    pub fn arms(&self, full: bool) -> Vec<Arm> {
        (self.arms)(full)
    }

    /// What some results of it show.
    pub(crate) fn observe(&self, results: &Results) -> Observations {
        let data = Data::new(results, self.least_work);
        let mut observations = (self.conclude)(&data);
        observations.remarks.extend(data.gaps());
        observations.remarks.push(data.sizes());
        observations
    }
}
