//! Window permutation: all permutations of a few adjacent variables, for each place of the window
//! from the top down (Somenzi, section 6.2).

use std::ops::Range;

use bddtrace_ddi::Result;

use super::best::Best;
use crate::exchange::Levels;

pub(super) fn permute(levels: &mut Levels<'_>, range: Range<usize>, width: usize) -> Result<()> {
    let width = width.min(range.len());
    let exchanges = plain_changes(width);
    for top in range.start..=range.end - width {
        let mut best = Best::new(levels, top..top + width);
        for offset in &exchanges {
            levels.exchange(top + offset)?;
            best.consider(levels);
        }
        levels.arrange(top, &best.order)?;
    }
    Ok(())
}

/// The `width! - 1` exchanges of neighbours that pass through every permutation: the last element
/// sweeps to and fro, and the others take one step of their own sequence at each turn.
fn plain_changes(width: usize) -> Vec<usize> {
    if width < 2 {
        return Vec::new();
    }
    let mut exchanges: Vec<_> = (0..width - 1).rev().collect();
    for (turn, inner) in plain_changes(width - 1).into_iter().enumerate() {
        if turn % 2 == 0 {
            exchanges.push(inner + 1);
            exchanges.extend(0..width - 1);
        } else {
            exchanges.push(inner);
            exchanges.extend((0..width - 1).rev());
        }
    }
    exchanges
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn plain_changes_visit_every_permutation_once() {
        for (width, permutations) in [(2, 2), (3, 6), (4, 24)] {
            let mut order: Vec<_> = (0..width).collect();
            let mut seen = HashSet::from([order.clone()]);
            for at in super::plain_changes(width) {
                order.swap(at, at + 1);
                assert!(seen.insert(order.clone()));
            }
            assert_eq!(seen.len(), permutations);
        }
    }
}
