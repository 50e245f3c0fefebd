//! Where one manager's time went.

use std::cmp::Reverse;
use std::time::Duration;

use bddtrace_ddi::{Fidelity, Unrecorded};
use bddtrace_traces::Totals;

use super::message::{Message, kind, wide};
use crate::tally::Tally;

#[derive(Default)]
pub(super) struct Ledger {
    /// Its functions are in the order of their numbers, and its operations are not yet counted.
    fidelity: Fidelity,
    rebuilt_operands: u64,
}

impl Ledger {
    /// Whether a message of this kind is for the ledger, and not for the trace.
    pub fn takes(kind: u8) -> bool {
        (kind::REBUILT..=kind::STOP).contains(&kind)
    }

    /// Gives `None` for nonsense.
    pub fn enter(&mut self, message: Message<'_>) -> Option<()> {
        let fidelity = &mut self.fidelity;
        let time = |low, high| Duration::from_nanos(wide(low, high));
        match (message.kind, message.words) {
            (kind::RECORDED, &[low, high]) => {
                fidelity.recorded = fidelity.recorded.checked_add(time(low, high))?;
            }
            (kind::UNRECORDED, &[function, low, high]) => {
                let entry = fidelity.unrecorded.get_mut(function as usize)?;
                entry.calls += 1;
                entry.time = entry.time.checked_add(time(low, high))?;
            }
            (kind::FUNCTION, _) => {
                (fidelity.unrecorded).push(Unrecorded::new(message.text(), 0, Duration::ZERO));
            }
            (kind::REBUILT, &[operations]) => {
                self.rebuilt_operands += 1;
                fidelity.rebuilt_operations += u64::from(operations);
            }
            (kind::STOP, _) => self.stop(message.text()),
            _ => return None,
        }
        Some(())
    }

    pub fn stop(&mut self, reason: String) {
        self.fidelity.stopped = Some(reason);
    }

    pub fn has_unrecorded(&self) -> bool {
        !self.fidelity.unrecorded.is_empty()
    }

    /// That of a trace with so many operations.
    pub fn fidelity(&self, operations: u64) -> Fidelity {
        let mut fidelity = self.fidelity.clone();
        fidelity.operations = operations;
        // The shim tells names apart by their addresses, so one may have several numbers.
        let functions = &mut fidelity.unrecorded;
        functions.sort_by(|one, other| one.function.cmp(&other.function));
        functions.dedup_by(|twin, first| {
            let is_twin = twin.function == first.function;
            if is_twin {
                first.calls += twin.calls;
                first.time = first.time.saturating_add(twin.time);
            }
            is_twin
        });
        functions.sort_by_key(|entry| Reverse(entry.time));
        fidelity
    }

    pub fn tally(&self, totals: Totals) -> Tally {
        let entries = self.fidelity.unrecorded.iter();
        Tally {
            totals,
            rebuilt_operands: self.rebuilt_operands,
            rebuilt_nodes: self.fidelity.rebuilt_operations,
            skipped_calls: entries.map(|entry| entry.calls).sum(),
        }
    }
}
