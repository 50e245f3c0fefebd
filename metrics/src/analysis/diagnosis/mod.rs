//! Where a difference between two runs comes from.
//!
//! It follows the dependence graph in figure 3.1 of Yang's thesis from the top, and shares the
//! difference out among its leaves. The cache's hit rate is never used: a miss can raise it
//! (section 3.1.1).

pub mod limit;
mod memory;
mod operations;
mod pair;
mod reason;
mod time;

pub use operations::{Placement, Rise};
pub use pair::Pair;
pub use reason::{CauseKind, Dearer, Extra, Part, Reason};

use crate::Metric;
use crate::analysis::cell::Cell;
use crate::statistics::{CONFIDENCE, Estimate};

/// A ratio is explained from this size on if it is significant, and from the second anyway.
const NOTABLE: [f64; 2] = [1.05, 1.25];

/// A notable difference in time or memory.
pub struct Difference<'a> {
    pub metric: Metric,
    pub pair: Pair<'a>,
    /// The worse over the better.
    pub ratio: Estimate,
    /// The largest first.
    pub parts: Vec<Part>,
    /// For time, where in the trace it lies.
    pub placement: Option<Placement<'a>>,
}

/// The notable differences between two named cells of one trace.
pub fn differences<'a>(
    sides: [(&'a str, &'a Cell<'a>); 2],
    interleaved: bool,
) -> Vec<Difference<'a>> {
    let diagnose = |(metric, least): (Metric, f64)| {
        let [first, second] = sides;
        let is_swapped = first.1.ratio(second.1, metric, interleaved)?.value() < 1.0;
        let [worse, better] = if is_swapped { [second, first] } else { sides };
        let ratio = worse
            .1
            .ratio(better.1, metric, interleaved)?
            .estimate(CONFIDENCE);
        let pair = Pair {
            names: [worse.0, better.0],
            cells: [worse.1, better.1],
        };
        let [more, less] = pair.both(metric)?;
        let is_notable = ratio.value >= NOTABLE[usize::from(!ratio.differs_from_one())];
        (is_notable && more - less >= least).then(|| explain(pair, metric, ratio))
    };
    let least = [(Metric::TIME, 0.001), (Metric::MEMORY, f64::from(8 << 20))];
    least.into_iter().filter_map(diagnose).collect()
}

fn explain(pair: Pair<'_>, metric: Metric, ratio: Estimate) -> Difference<'_> {
    let (mut parts, placement) = match metric {
        Metric::TIME => (time::parts(pair), Some(operations::placement(pair))),
        _ => (memory::parts(pair), None),
    };
    parts.sort_by(|a, b| b.share.unwrap_or(0.0).total_cmp(&a.share.unwrap_or(0.0)));
    Difference {
        metric,
        pair,
        ratio,
        parts,
        placement,
    }
}
