//! Substitutions that a client has used before. One keeps its number, and so finds its earlier
//! results in the computed cache.

use bddtrace_ddi::{Renaming, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::core::Core;
use super::edge::{Edge, Level, Node};
use super::substitution::{Image, Substitution};

/// The renamings that stay prepared. A client with more pays for preparing them again.
const MOST_RENAMINGS: usize = 1024;
/// The same for vector compositions, as the variables that they replace in all.
const MOST_REPLACED: usize = 1 << 17;

#[derive(Default)]
pub struct Prepared {
    /// For the current order, by their id.
    renamings: FxHashMap<u64, Substitution>,
    /// The numbers of vector compositions, while their nodes stay where they are.
    compositions: FxHashMap<Box<[(Var, Edge)]>, u32>,
    replaced: usize,
    numbers_given: u32,
}

impl Prepared {
    /// A number that no substitution in the computed cache has.
    fn number(&mut self, core: &mut Core) -> u32 {
        if self.numbers_given == Substitution::NUMBERS - 1 {
            *self = Self::default();
            core.substitution = Substitution::default();
            core.flush_cache();
        }
        self.numbers_given += 1;
        self.numbers_given
    }

    pub fn nodes_moved(&mut self) {
        self.compositions.clear();
        self.replaced = 0;
    }

    pub fn order_changed(&mut self) {
        self.renamings.clear();
    }

    /// Makes a renaming the core's substitution, where `levels` has each variable's.
    #[inline]
    pub fn rename(&mut self, core: &mut Core, levels: &[Level], renaming: &Renaming) {
        if let Some(substitution) = self.renamings.get(&renaming.id()) {
            if substitution.number() != core.substitution.number() {
                core.substitution = substitution.clone();
            }
            return;
        }
        if self.renamings.len() == MOST_RENAMINGS {
            self.renamings.clear();
        }
        let pairs = renaming.pairs().iter();
        let changes =
            pairs.map(|&(old, new)| (levels[old.index()], Image::Variable(levels[new.index()])));
        core.substitution = Substitution::new(self.number(core), changes);
        self.renamings
            .insert(renaming.id(), core.substitution.clone());
    }

    /// The same for a vector composition.
    pub fn compose(
        &mut self,
        core: &mut Core,
        levels: &[Level],
        map: impl Iterator<Item = (Var, Edge)>,
    ) {
        let map = SmallVec::<[_; 32]>::from_iter(map);
        let number = self.compositions.get(&map[..]).copied().unwrap_or_else(|| {
            if self.replaced > MOST_REPLACED {
                self.nodes_moved();
            }
            let number = self.number(core);
            self.compositions.insert(map[..].into(), number);
            self.replaced += map.len() + 1;
            number
        });
        if core.substitution.number().word() != number {
            let image = |edge| match core.store.children(edge) {
                Node::VARIABLE => Image::Variable(core.store.level(edge)),
                _ => Image::Function(edge),
            };
            let changes = map
                .iter()
                .map(|&(var, edge)| (levels[var.index()], image(edge)));
            core.substitution = Substitution::new(number, changes);
        }
    }
}
