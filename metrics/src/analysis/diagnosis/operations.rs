//! Which operators, phases and single operations of the trace account for a difference in time.

use super::Pair;
use crate::profile::{Profile, Total};

/// The most operators, and the most operations, that are named.
const MOST_NAMED: usize = 3;

/// Where in the trace a difference lies.
pub enum Placement<'a> {
    NoProfile,
    /// The profiles do not show the difference.
    NotShown,
    Found {
        /// Whether the profiles are those of the checked runs.
        is_checked: bool,
        /// The seconds by which they differ.
        extra: f64,
        operators: Vec<Rise<'a>>,
        phases: Vec<Rise<'a>>,
        operations: Vec<Rise<'a>>,
    },
}

/// An operator, a phase or a single operation that takes longer.
pub struct Rise<'a> {
    pub name: &'a str,
    pub place: Option<&'a str>,
    pub seconds: [f64; 2],
    /// Whether the better side's time is only an upper bound.
    pub is_bound: bool,
}

pub(super) fn placement(pair: Pair<'_>) -> Placement<'_> {
    let [Some((slow, is_checked)), Some((fast, other))] = pair.cells.map(|cell| cell.profile())
    else {
        return Placement::NoProfile;
    };
    let total = |profile: &Profile| {
        profile
            .operators
            .iter()
            .map(|t| t.cost.seconds)
            .sum::<f64>()
    };
    let extra = total(slow) - total(fast);
    if is_checked != other || extra <= 0.0 {
        return Placement::NotShown;
    }
    // An operation that is not among the costliest took no longer than the last of them.
    let bound = fast.costliest.last().map_or(0.0, |span| span.cost.seconds);
    let operations = slow.costliest.iter().map(|own| {
        let partner = fast.costliest.iter().find(|other| other.place == own.place);
        Rise {
            name: &own.name,
            place: Some(&own.place),
            seconds: [
                own.cost.seconds,
                partner.map_or(bound, |span| span.cost.seconds),
            ],
            is_bound: partner.is_none(),
        }
    });
    Placement::Found {
        is_checked,
        extra,
        operators: largest(rises(&slow.operators, &fast.operators), 0.1 * extra),
        phases: largest(rises(&slow.phases, &fast.phases), 0.1 * extra),
        operations: largest(operations.collect(), 0.03 * extra),
    }
}

fn rises<'a>(slow: &'a [Total], fast: &[Total]) -> Vec<Rise<'a>> {
    let rise = |own: &'a Total| {
        let partner = fast.iter().find(|other| other.name == own.name);
        Rise {
            name: &own.name,
            place: None,
            seconds: [own.cost.seconds, partner.map_or(0.0, |t| t.cost.seconds)],
            is_bound: false,
        }
    };
    slow.iter().map(rise).collect()
}

/// The largest rises that reach `least`.
fn largest(mut rises: Vec<Rise<'_>>, least: f64) -> Vec<Rise<'_>> {
    let size = |rise: &Rise<'_>| rise.seconds[0] - rise.seconds[1];
    rises.retain(|rise| size(rise) >= least);
    rises.sort_by(|a, b| size(b).total_cmp(&size(a)));
    rises.truncate(MOST_NAMED);
    rises
}
