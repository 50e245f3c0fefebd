//! A backend with the handles that a trace holds, and what may be asked of it off the clock.

use bddtrace_ddi::{Backend, Counters, OperationSet, Result, Settings, Snapshot, Var};
use bddtrace_traces::Slot;

use super::slots::Slots;

pub struct Stage<'a, B: Backend> {
    pub backend: &'a mut B,
    pub slots: Slots<B::Bdd>,
    /// The named results, held to the end.
    pub outputs: Vec<B::Bdd>,
}

/// A [`Stage`] of any backend.
pub trait View {
    fn snapshot(&mut self, slots: &[Slot]) -> Result<Snapshot>;
    fn snapshot_outputs(&mut self) -> Result<Snapshot>;
    fn is_constant(&mut self, slot: Slot, value: bool) -> Result<bool>;
    fn level(&self, var: Var) -> u32;
    fn order(&self) -> Vec<Var>;
    fn variable_count(&self) -> u32;
    fn emulated(&mut self) -> &mut OperationSet;
    fn counters(&mut self) -> Counters;
    fn settings(&self) -> Settings;
    fn warnings(&self) -> Vec<String>;
    fn release_slots(&mut self);
    fn release_outputs(&mut self);
    /// Gives up all handles without dropping them, which could call a backend that has panicked.
    fn abandon(&mut self);
}

impl<B: Backend> View for Stage<'_, B> {
    fn snapshot(&mut self, slots: &[Slot]) -> Result<Snapshot> {
        let roots: Vec<_> = slots.iter().map(|&slot| &self.slots[slot]).collect();
        self.backend.snapshot(&roots)
    }

    fn snapshot_outputs(&mut self) -> Result<Snapshot> {
        self.backend.snapshot(&Vec::from_iter(&self.outputs))
    }

    fn is_constant(&mut self, slot: Slot, value: bool) -> Result<bool> {
        let constant = self.backend.constant(value);
        let is_equal = self.backend.equal(&self.slots[slot], &constant);
        self.backend.release(constant);
        is_equal
    }

    fn level(&self, var: Var) -> u32 {
        self.backend.level(var)
    }

    fn order(&self) -> Vec<Var> {
        self.backend.order()
    }

    fn variable_count(&self) -> u32 {
        self.backend.variable_count()
    }

    fn emulated(&mut self) -> &mut OperationSet {
        self.backend.emulated()
    }

    fn counters(&mut self) -> Counters {
        self.backend.counters()
    }

    fn settings(&self) -> Settings {
        self.backend.settings()
    }

    fn warnings(&self) -> Vec<String> {
        self.backend.warnings()
    }

    fn release_slots(&mut self) {
        self.slots.release_all(self.backend);
    }

    fn release_outputs(&mut self) {
        self.outputs.drain(..).for_each(|f| self.backend.release(f));
    }

    fn abandon(&mut self) {
        std::mem::forget(std::mem::take(&mut self.slots));
        std::mem::forget(std::mem::take(&mut self.outputs));
    }
}
