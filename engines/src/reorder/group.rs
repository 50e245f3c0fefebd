//! Searching among groups: they are sifted as blocks, then each is searched within itself.

use std::ops::Range;

use bddtrace_ddi::{ReorderMethod, Result, Var, fallback};

use super::blocks::Blocks;
use super::sift::Sifting;
use crate::exchange::Levels;

/// Variables that stay together.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub vars: Vec<Var>,
    /// Whether its parts keep their order.
    pub is_fixed: bool,
}

impl Group {
    /// A group of distinct variables among the first `count`.
    pub fn checked(vars: &[Var], is_fixed: bool, count: u32) -> Result<Self> {
        let members: Vec<_> = vars.iter().map(|&var| (var, ())).collect();
        fallback::check_substitution(&members, count)?;
        let vars = vars.to_vec();
        Ok(Self { vars, is_fixed })
    }

    fn levels(&self, levels: &Levels<'_>) -> impl Iterator<Item = usize> {
        let known = (self.vars.iter()).filter(|var| var.index() < levels.order().len());
        known.map(|&var| levels.level_of(var))
    }
}

/// A search of some levels that knows of no groups.
pub(super) type Search =
    fn(&mut Levels<'_>, Range<usize>, ReorderMethod, Sifting<'_>) -> Result<()>;

/// A group that reaches out of `range` is left as it is.
pub(super) fn search(
    levels: &mut Levels<'_>,
    mut range: Range<usize>,
    groups: &[Group],
    how: (ReorderMethod, Sifting<'_>),
    ungrouped: Search,
) -> Result<()> {
    let whole = range.clone();
    for group in groups {
        let inside = || group.levels(levels).filter(|level| whole.contains(level));
        if group.levels(levels).any(|level| level < whole.start) {
            range.start = inside().fold(range.start, |start, level| start.max(level + 1));
        }
        if group.levels(levels).any(|level| level >= whole.end) {
            range.end = inside().fold(range.end, usize::min);
        }
    }
    range.end = range.end.max(range.start);
    search_within(levels, range, &Vec::from_iter(groups), how, ungrouped)
}

fn search_within(
    levels: &mut Levels<'_>,
    range: Range<usize>,
    groups: &[&Group],
    how: (ReorderMethod, Sifting<'_>),
    ungrouped: Search,
) -> Result<()> {
    let (method, sifting) = how;
    let is_inside = |group: &&Group| {
        group.levels(levels).count() > 1 && group.levels(levels).all(|level| range.contains(&level))
    };
    let (same, inner): (Vec<_>, Vec<_>) = (groups.iter().copied().filter(is_inside))
        .partition(|group| group.levels(levels).count() == range.len());
    let has_fixed = |groups: &[&Group]| groups.iter().any(|group| group.is_fixed);
    let blocks = blocks(levels, range.clone(), &inner);
    if inner.is_empty() || blocks.len() == 1 {
        let is_fixed = has_fixed(&same) || has_fixed(&inner);
        return if is_fixed {
            Ok(())
        } else {
            ungrouped(levels, range, method, sifting)
        };
    }
    levels.arrange(range.start, &blocks.concat())?;
    let mut is_worth_a_pass = !has_fixed(&same);
    while is_worth_a_pass {
        let (before, mut sorted) = (levels.size(), Vec::from_iter(&blocks));
        sorted.sort_by_key(|block| levels.level_of(block[0]));
        let widths = sorted.iter().map(|block| block.len());
        sifting.pass(levels, Blocks::new(range.start, widths))?;
        is_worth_a_pass = method == ReorderMethod::SiftConverge && levels.size() < before;
    }
    for block in blocks.iter().filter(|block| block.len() > 1) {
        let top = levels.level_of(block[0]);
        search_within(levels, top..top + block.len(), &inner, how, ungrouped)?;
    }
    Ok(())
}

/// The variables of `range` in blocks, each at the place of its topmost member. Groups that
/// overlap are one block.
fn blocks(levels: &Levels<'_>, range: Range<usize>, groups: &[&Group]) -> Vec<Vec<Var>> {
    // A union-find forest over the levels, in which each points to one that is not below it.
    let mut leader: Vec<_> = (0..range.end).collect();
    let find = |leader: &mut [usize], mut level: usize| {
        while leader[level] != level {
            leader[level] = leader[leader[level]];
            level = leader[level];
        }
        level
    };
    for group in groups {
        let members: Vec<_> = group.levels(levels).collect();
        for pair in members.windows(2) {
            let (a, b) = (find(&mut leader, pair[0]), find(&mut leader, pair[1]));
            leader[a.max(b)] = a.min(b);
        }
    }
    let mut blocks = vec![Vec::new(); range.end];
    for level in range {
        blocks[find(&mut leader, level)].push(levels.order()[level]);
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}
