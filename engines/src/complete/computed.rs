//! The computed table: a direct-mapped cache that grows with the diagram.

use super::store::Id;
use crate::exchange::{hash_pair, memory};
use crate::prefetch::prefetch;

/// Results by `N` operands.
#[derive(Debug)]
pub(super) struct ComputedTable<const N: usize> {
    entries: Vec<([Id; N], Id)>,
    insertions: usize,
    pub(super) lookups: u64,
    pub(super) hits: u64,
}

impl<const N: usize> ComputedTable<N> {
    const EMPTY: ([Id; N], Id) = ([Id::NONE; N], Id::NONE);
    const FIRST_ENTRIES: usize = 1 << 10;

    pub(super) fn new() -> Self {
        Self {
            entries: vec![Self::EMPTY; Self::FIRST_ENTRIES],
            insertions: 0,
            lookups: 0,
            hits: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(super) fn get(&mut self, operands: [Id; N]) -> Option<Id> {
        let (known, result) = self.entries[self.position(operands)];
        self.lookups += 1;
        self.hits += u64::from(known == operands);
        (known == operands).then_some(result)
    }

    #[inline]
    pub(super) fn prefetch(&self, operands: [Id; N]) {
        prefetch(&raw const self.entries[self.position(operands)]);
    }

    /// Stores a result. The table doubles, up to `most` entries, when it has taken in as many
    /// results as it has entries.
    #[inline]
    pub(super) fn insert(&mut self, operands: [Id; N], result: Id, most: usize) {
        self.insertions += 1;
        if self.insertions > self.len() && 2 * self.len() <= most {
            self.double();
        }
        let position = self.position(operands);
        self.entries[position] = (operands, result);
    }

    /// Forgets the entries that name a node which is not marked.
    pub(super) fn sweep(&mut self, is_kept: impl Fn(Id) -> bool) {
        for entry in &mut self.entries {
            if !(entry.0.into_iter().all(&is_kept) && is_kept(entry.1)) {
                *entry = Self::EMPTY;
            }
        }
    }

    /// An entry's new position is its old one in either half, and its copy in the other half is
    /// never asked for.
    #[cold]
    fn double(&mut self) {
        let mut doubled = memory::with_capacity(2 * self.len());
        doubled.extend_from_slice(&self.entries);
        doubled.extend_from_within(..);
        self.entries = doubled;
        self.insertions = 0;
    }

    #[inline]
    fn position(&self, operands: [Id; N]) -> usize {
        let hash = (operands[1..].iter()).fold(operands[0].0, |hash, id| hash_pair(hash, id.0));
        hash as usize & (self.len() - 1)
    }
}
