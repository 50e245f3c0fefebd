//! Ordering and merging the conjuncts of a transition relation: chapter 5 of Yang's thesis.
//!
//! Where this departs from the thesis: the interface cannot abort an operation, so a tentative
//! conjunction is refused beforehand if it could take too long. The thesis does not give the
//! rounds in which the merging conditions are relaxed, so those are ours.

use bddtrace_ddi::{Backend, Convention, Function, NaryOp, Result, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::space::Space;
use crate::Schedule;
use crate::choice::choice;

choice! {
    /// The form of a transition relation.
    Partitioning {
        /// One diagram
        Monolithic = "monolithic",
        /// Conjuncts ordered for early quantification, neighbours merged up to the size limit
        Greedy = "greedy",
        /// Yang's pre-merging, growth-aware ordering and post-merging
        Yang = "yang",
    }
}

/// The rounds of pre-merging: the least share of common variables, and the most growth.
const PRE_MERGING: [(f64, f64); 3] = [(0.9, 1.0), (0.75, 1.0), (0.5, 1.25)];
/// The rounds of post-merging: the divisor of the size limit, and the most growth.
const POST_MERGING: [(u64, f64); 3] = [(4, 1.0), (2, 2.0), (1, f64::INFINITY)];
/// The thesis's weights W2, W3 and W6. The other three are 0.
const EARLY_WEIGHT: f64 = 8.0;
const KEPT_WEIGHT: f64 = -4.0;
const GROWTH_WEIGHT: f64 = -1.0;
/// The most sub-operations, at worst, of a tentative conjunction, per node of the size limit.
const WORK_PER_NODE: u64 = 4096;

struct Part<'b, B: Backend> {
    function: Function<'b, B>,
    /// Sorted.
    support: Vec<Var>,
    size: u64,
}

impl<'b, B: Backend> Part<'b, B> {
    fn new(function: Function<'b, B>) -> Result<Self> {
        let snapshot = function.snapshot()?;
        Ok(Self {
            function,
            support: snapshot.support(),
            size: snapshot.size(Convention::Complement),
        })
    }

    /// The conjunction with its growth, unless it could be too much work.
    fn tentative_and(&self, other: &Self, limit: u64) -> Result<Option<(Self, f64)>> {
        if self.size.saturating_mul(other.size) > limit.saturating_mul(WORK_PER_NODE) {
            return Ok(None);
        }
        let merged = Self::new(self.function.and(&other.function)?)?;
        let growth = merged.size as f64 / (self.size + other.size) as f64;
        Ok(Some((merged, growth)))
    }

    /// The conjunction, if it keeps within both limits.
    fn merged(&self, other: &Self, limit: u64, most_growth: f64) -> Result<Option<Self>> {
        if self.size.max(other.size) > limit {
            return Ok(None);
        }
        let merged = self.tentative_and(other, limit)?;
        let kept = merged.filter(|(part, growth)| part.size <= limit && *growth <= most_growth);
        Ok(kept.map(|(part, _)| part))
    }

    /// The share of the smaller support that is in the other too.
    fn shared(&self, other: &Self) -> f64 {
        let in_other = |var: &&Var| other.support.binary_search(var).is_ok();
        let smaller = self.support.len().min(other.support.len()).max(1);
        self.support.iter().filter(in_other).count() as f64 / smaller as f64
    }
}

/// The clusters of the product of `parts`, in the order of their use: at least one.
pub(crate) fn conjuncts<'b, B: Backend>(
    space: &Space<'b, B>,
    parts: Vec<Function<'b, B>>,
    partitioning: Partitioning,
    limit: u64,
    schedule: Schedule,
) -> Result<Vec<Function<'b, B>>> {
    if partitioning == Partitioning::Monolithic || parts.is_empty() {
        return Ok(vec![schedule.fold(&space.manager, NaryOp::And, parts)?]);
    }
    let quantified = space.state.iter().chain(&space.inputs).copied().collect();
    let mut parts = parts.into_iter().map(Part::new).collect::<Result<_>>()?;
    if partitioning == Partitioning::Yang {
        for (least_shared, most_growth) in PRE_MERGING {
            parts = pre_merge(parts, least_shared, most_growth, limit)?;
        }
        parts = order(parts, &quantified, Some(limit))?;
        for (divisor, most_growth) in POST_MERGING {
            parts = post_merge(parts, most_growth, limit / divisor)?;
        }
    } else {
        parts = post_merge(order(parts, &quantified, None)?, f64::INFINITY, limit)?;
    }
    Ok(parts.into_iter().map(|part| part.function).collect())
}

/// Figure 5.1: merges the pairs that interact strongly.
fn pre_merge<B: Backend>(
    parts: Vec<Part<'_, B>>,
    least_shared: f64,
    most_growth: f64,
    limit: u64,
) -> Result<Vec<Part<'_, B>>> {
    let mut kept: Vec<Part<'_, B>> = Vec::new();
    'parts: for part in parts {
        for earlier in &mut kept {
            if part.shared(earlier) >= least_shared
                && let Some(merged) = earlier.merged(&part, limit, most_growth)?
            {
                *earlier = merged;
                continue 'parts;
            }
        }
        kept.push(part);
    }
    Ok(kept)
}

/// Figures 5.2 and 5.3: takes the part with the highest score next. Growth counts if there is a
/// size limit to try conjunctions under.
fn order<'b, B: Backend>(
    mut parts: Vec<Part<'b, B>>,
    quantified: &FxHashSet<Var>,
    limit: Option<u64>,
) -> Result<Vec<Part<'b, B>>> {
    let mut occurrences: FxHashMap<Var, usize> = FxHashMap::default();
    for &var in parts.iter().flat_map(|part| &part.support) {
        *occurrences.entry(var).or_default() += 1;
    }
    let mut ordered: Vec<Part<'b, B>> = Vec::new();
    while !parts.is_empty() {
        let weight = |var: &Var| match (quantified.contains(var), occurrences[var]) {
            (false, _) => KEPT_WEIGHT,
            (true, 1) => EARLY_WEIGHT,
            (true, _) => 0.0,
        };
        let scores = parts.iter().map(|p| p.support.iter().map(weight).sum());
        let mut scores: Vec<(usize, f64)> = scores.enumerate().collect();
        scores.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut best = (scores[0].0, f64::NEG_INFINITY);
        if let (Some(last), Some(limit)) = (ordered.last(), limit) {
            // Growth only lowers a score, so the search ends at a part that cannot win.
            for (position, score) in scores {
                if score <= best.1 {
                    break;
                }
                let part = &parts[position];
                let worst = last.size as f64 * part.size as f64 / (last.size + part.size) as f64;
                let growth = last.tentative_and(part, limit)?.map_or(worst, |m| m.1);
                if score + GROWTH_WEIGHT * growth > best.1 {
                    best = (position, score + GROWTH_WEIGHT * growth);
                }
            }
        }
        let chosen = parts.remove(best.0);
        for var in &chosen.support {
            occurrences.entry(*var).and_modify(|count| *count -= 1);
        }
        ordered.push(chosen);
    }
    Ok(ordered)
}

/// Figure 5.4: merges neighbours.
fn post_merge<B: Backend>(
    parts: Vec<Part<'_, B>>,
    most_growth: f64,
    limit: u64,
) -> Result<Vec<Part<'_, B>>> {
    let mut clusters: Vec<Part<'_, B>> = Vec::new();
    for part in parts {
        if let Some(last) = clusters.last_mut()
            && let Some(merged) = last.merged(&part, limit, most_growth)?
        {
            *last = merged;
        } else {
            clusters.push(part);
        }
    }
    Ok(clusters)
}

#[cfg(test)]
mod tests {
    use bddtrace_ddi::{Manager, Reference};

    use super::*;

    /// The supports after `step`, of parts that are conjunctions of these variables.
    fn supports(
        cubes: &[&[u32]],
        step: impl for<'b> Fn(Vec<Part<'b, Reference>>) -> Result<Vec<Part<'b, Reference>>>,
    ) -> Vec<Vec<u32>> {
        let mut backend = Reference::default();
        backend.add_variables(10).unwrap();
        let manager = Manager::new(&mut backend);
        let cube = |vars: &&[u32]| manager.variable_set(vars.iter().copied().map(Var::new));
        let parts = cubes.iter().map(|v| Part::new(cube(v).unwrap()).unwrap());
        let parts = step(parts.collect()).unwrap();
        let numbers = |part: &Part<'_, _>| part.support.iter().map(|v| v.number()).collect();
        parts.iter().map(numbers).collect()
    }

    #[test]
    fn pre_merging_joins_distant_parts_that_share_variables() {
        let parts: &[&[u32]] = &[&[0, 1, 2], &[5, 6], &[1, 2, 3]];
        let loose = supports(parts, |parts| pre_merge(parts, 0.5, 1.0, 100));
        assert_eq!(loose, [&[0, 1, 2, 3][..], &[5, 6]]);
        assert_eq!(supports(parts, |p| pre_merge(p, 0.9, 1.0, 100)), parts);
        assert_eq!(supports(parts, |p| pre_merge(p, 0.5, 0.5, 100)), parts);
        assert_eq!(supports(parts, |p| pre_merge(p, 0.5, 1.0, 4)), parts);
    }

    #[test]
    fn ordering_frees_variables_early_and_breaks_ties_by_growth() {
        let quantified = (0..6).map(Var::new).collect();
        let parts: &[&[u32]] = &[&[2, 3, 7], &[0, 1, 2, 3, 9], &[2, 3, 9]];
        let greedy = supports(parts, |parts| order(parts, &quantified, None));
        assert_eq!(greedy, [parts[1], parts[0], parts[2]]);
        let with_growth = supports(parts, |parts| order(parts, &quantified, Some(100)));
        assert_eq!(with_growth, [parts[1], parts[2], parts[0]]);
    }

    #[test]
    fn post_merging_stops_at_the_size_limit() {
        let parts: &[&[u32]] = &[&[0], &[1], &[2], &[3]];
        let merged = supports(parts, |parts| post_merge(parts, f64::INFINITY, 4));
        assert_eq!(merged, [&[0, 1, 2][..], &[3]]);
    }
}
