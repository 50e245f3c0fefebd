//! The nodes of complete BDDs: two children and nothing else.

use bddtrace_ddi::{Error, Result, grown_count};

use crate::exchange::{UniqueTable, hash_pair, memory};
use crate::prefetch::prefetch;

/// The node, its share of the unique table while that doubles, and of the computed tables.
pub(super) const BYTES_PER_NODE: u64 = 64;

/// A node. Its variable is not stored: that is its depth, the number of edges from any root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(pub(super) u32);

impl Id {
    /// No node. The numbers up to [`Store::FIRST`] are free for other uses too.
    pub(super) const NONE: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// All nodes. Children determine their parent's depth, so one unique table serves all variables.
#[derive(Debug)]
pub(super) struct Store {
    children: Vec<[Id; 2]>,
    unique: UniqueTable,
    /// False and true at each depth. The last two are the terminals.
    constants: Vec<[Id; 2]>,
    free: Vec<Id>,
    /// Inner nodes, reachable or not.
    held: u64,
    node_limit: u64,
    budget: u64,
    pub(super) created: u64,
}

impl Store {
    /// The number of the first node.
    pub(super) const FIRST: u32 = 4;

    pub(super) fn new(memory: u64, node_limit: Option<u64>) -> Self {
        Self {
            children: vec![[Id::NONE; 2]; Self::FIRST as usize + 2],
            unique: UniqueTable::default(),
            constants: vec![[Id(Self::FIRST), Id(Self::FIRST + 1)]],
            free: Vec::new(),
            held: 0,
            node_limit: node_limit.unwrap_or(u64::MAX),
            budget: (memory / BYTES_PER_NODE).min(1 << 31),
            created: 0,
        }
    }

    pub(super) fn variables(&self) -> u32 {
        self.constants.len() as u32 - 1
    }

    pub(super) fn held(&self) -> u64 {
        self.held
    }

    /// The most inner nodes ever held. Freed ones are used again first.
    pub(super) fn peak(&self) -> u64 {
        self.children.len() as u64 - u64::from(Self::FIRST) - 2
    }

    /// Lengthens every path: the terminals become the constants of the first new variable. So each
    /// variable adds two nodes, as in table 1 of the paper.
    pub(super) fn add_variables(&mut self, count: u32) -> Result<()> {
        grown_count(self.variables(), count)?;
        self.reserve(2 * u64::from(count))?;
        for _ in 0..count {
            let old = self.constants(self.variables());
            let terminals = old.map(|old| {
                let terminal = self.add([Id::NONE; 2]);
                self.children[old.index()] = [terminal; 2];
                self.unique.insert(hash([terminal; 2]), old.0);
                terminal
            });
            self.constants.push(terminals);
        }
        Ok(())
    }

    /// False and true, over the variables from `depth` down.
    #[inline]
    pub(super) fn constants(&self, depth: u32) -> [Id; 2] {
        self.constants[depth as usize]
    }

    /// The low and high children.
    #[inline]
    pub(super) fn children(&self, f: Id) -> [Id; 2] {
        self.children[f.index()]
    }

    #[inline]
    pub(super) fn prefetch(&self, f: Id) {
        prefetch(self.children.as_ptr().wrapping_add(f.index()));
    }

    /// `Find_or_add_unique_table`. The children may be the same node.
    #[inline]
    pub(super) fn find_or_add(&mut self, low: Id, high: Id) -> Result<Id> {
        let hash = hash([low, high]);
        let is_twin = |id| self.children(Id(id)) == [low, high];
        if let Some(id) = self.unique.find(hash, is_twin) {
            return Ok(Id(id));
        }
        self.reserve(1)?;
        let id = self.add([low, high]);
        self.unique.insert(hash, id.0);
        Ok(id)
    }

    /// For each node, whether the roots or the constants reach it.
    pub(super) fn reachable(&self, roots: impl Iterator<Item = Id>) -> Vec<bool> {
        let mut marks = vec![false; self.children.len()];
        let mut pending: Vec<_> = roots.chain(self.constants(0)).collect();
        while let Some(id) = pending.pop() {
            if id != Id::NONE && !std::mem::replace(&mut marks[id.index()], true) {
                pending.extend(self.children(id));
            }
        }
        marks
    }

    /// Frees the nodes that are not marked.
    pub(super) fn sweep(&mut self, marks: &[bool]) {
        self.unique = UniqueTable::default();
        self.free.clear();
        self.held = 0;
        for id in (Self::FIRST..self.children.len() as u32).rev().map(Id) {
            if !marks[id.index()] {
                self.free.push(id);
            } else if self.children(id) != [Id::NONE; 2] {
                self.unique.insert(hash(self.children(id)), id.0);
                self.held += 1;
            }
        }
    }

    #[inline]
    fn reserve(&mut self, count: u64) -> Result<()> {
        if self.held + count > self.node_limit {
            Err(Error::NodeLimit)
        } else if self.held + count > self.budget {
            Err(Error::Memory)
        } else {
            memory::reserve(&mut self.children, count as usize)
        }
    }

    #[inline]
    fn add(&mut self, children: [Id; 2]) -> Id {
        self.held += 1;
        self.created += 1;
        if let Some(id) = self.free.pop() {
            self.children[id.index()] = children;
            return id;
        }
        self.children.push(children);
        Id(self.children.len() as u32 - 1)
    }
}

#[inline]
fn hash([low, high]: [Id; 2]) -> u32 {
    hash_pair(low.0, high.0)
}
