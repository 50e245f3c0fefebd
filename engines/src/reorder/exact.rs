//! The exact ordering algorithm (Somenzi, section 6.1), from the top down, with branch and bound.
//!
//! By Lemma 5, the number of nodes labelled x depends only on the set of variables above x. So it is
//! enough to know the cheapest order of each set of top variables, for sets of growing size.

use std::collections::BTreeMap;
use std::ops::Range;

use bddtrace_ddi::{Error, Operation, Result, Var};

use super::sift::Sifting;
use crate::exchange::{Levels, Member};

/// The work doubles with each variable. Those that interact with no other are not counted.
const MOST_VARIABLES: usize = 16;

/// A set of positions in the list of variables being ordered.
type Set = u32;

/// The cheapest order found for a set of top variables.
struct Prefix {
    /// The number of nodes that they label.
    cost: usize,
    order: Vec<Var>,
}

pub(super) fn minimise(
    levels: &mut Levels<'_>,
    range: Range<usize>,
    sifting: Sifting<'_>,
) -> Result<()> {
    let vars: Vec<_> = (range.clone())
        .filter(|&level| levels.interact(level, level))
        .map(|level| levels.order()[level])
        .collect();
    if vars.len() > MOST_VARIABLES {
        return Err(Error::Unsupported(Operation::Reorder));
    }
    levels.arrange(range.start, &vars)?;
    let range = range.start..range.start + vars.len();

    sifting.converge(levels, range.clone())?;
    let upper_bound = Prefix {
        cost: range.clone().map(|level| levels.at(level).len()).sum(),
        order: levels.order()[range.clone()].to_vec(),
    };
    let empty = Prefix {
        cost: 0,
        order: Vec::new(),
    };
    let mut prefixes = BTreeMap::from([(0, empty)]);
    let mut cut = Cut::default();
    for size in 0..vars.len() {
        let mut longer = BTreeMap::<Set, Prefix>::new();
        for (set, prefix) in prefixes {
            // Any order of the top variables gives the same cut, so the nearest one is taken.
            let mut top = prefix.order.clone();
            top.sort_by_key(|&var| levels.level_of(var));
            levels.arrange(range.start, &top)?;
            let supports = cut.supports(levels, range.start + size..range.end, &vars);
            let lower_bound = prefix.cost + supports.len().max(vars.len() - size);
            if lower_bound >= upper_bound.cost {
                continue;
            }
            for (i, &var) in vars.iter().enumerate().filter(|(i, _)| set >> i & 1 == 0) {
                let labelled = supports.iter().filter(|&support| support >> i & 1 == 1);
                let cost = prefix.cost + labelled.count();
                let known = longer.get(&(set | 1 << i)).unwrap_or(&upper_bound);
                if cost < known.cost {
                    let order = [&prefix.order[..], &[var]].concat();
                    longer.insert(set | 1 << i, Prefix { cost, order });
                }
            }
        }
        prefixes = longer;
    }
    let best = prefixes.into_values().next().unwrap_or(upper_bound);
    levels.arrange(range.start, &best.order)
}

/// Finds the cofactors by all assignments to the top variables.
#[derive(Default)]
struct Cut {
    /// By node: its support, and its parents below the cut.
    below: Vec<(Set, u32)>,
}

impl Cut {
    /// The support, among `vars`, of each node on the `bottom` levels that is held from above them.
    fn supports(&mut self, levels: &Levels<'_>, bottom: Range<usize>, vars: &[Var]) -> Vec<Set> {
        let nodes = levels.nodes();
        self.below.clear();
        self.below.resize(nodes.extent(), (0, 0));
        for level in bottom.clone().rev() {
            let own = vars.iter().position(|&var| var == levels.order()[level]);
            for &Member { id, low, high } in levels.at(level) {
                let mut support = own.map_or(0, |i| 1 << i);
                for child in [low, high] {
                    let (child_support, parents) = &mut self.below[child.node().index()];
                    support |= *child_support;
                    *parents += 1;
                }
                self.below[id.index()].0 = support;
            }
        }
        (bottom.flat_map(|level| levels.at(level)))
            .map(|member| member.id)
            .filter(|&id| nodes[id].references > self.below[id.index()].1)
            .map(|id| self.below[id.index()].0)
            .collect()
    }
}
