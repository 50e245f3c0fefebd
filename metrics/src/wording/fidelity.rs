//! What to do about a trace that is not its client's work.

use std::collections::BTreeMap;

use bddtrace_ddi::Fidelity;

/// The functions under which a search for an order is counted.
const SEARCHES: [&str; 2] = ["Cudd_ReduceHeap", "bdd_reorder"];
const OTHER_DIAGRAMS: [&str; 7] = [
    "Cudd_add",
    "cuddAdd",
    "cudd_add",
    "Cudd_BddToAdd",
    "Cudd_zdd",
    "cuddZdd",
    "Cudd_RecursiveDerefZdd",
];

/// What the user can do, unless the trace is faithful.
pub fn advice(fidelity: &Fidelity) -> Option<String> {
    if fidelity.is_faithful() {
        return None;
    }
    let mut remedies = vec!["do not publish its figures as the client's"];
    let mut suggest = |remedy| {
        if !remedies.contains(&remedy) {
            remedies.push(remedy);
        }
    };
    if fidelity.stopped.is_some() {
        suggest("have the client keep its variables as they are, as with plain sifting");
    } else {
        // A function with under a tenth of the missing time is not what went wrong.
        let least = (fidelity.package_time() - fidelity.recorded) / 10;
        let weighty = fidelity
            .costliest()
            .iter()
            .filter(|calls| calls.time >= least);
        for function in weighty.map(|calls| calls.function.as_str()) {
            suggest(if SEARCHES.contains(&function) {
                "record with `--reordering requests` and a method that traces have, or give the client a fixed order"
            } else if OTHER_DIAGRAMS
                .iter()
                .any(|start| function.starts_with(start))
            {
                "traces hold no ADDs or ZDDs, so choose an input or a mode in which the client works in BDDs"
            } else {
                "choose an input or a mode in which the client spends less in the functions that the trace lacks"
            });
        }
    }
    if fidelity.rebuilds_too_much() {
        suggest("a longer run may outweigh the rebuilding");
    }
    Some(remedies.join("; "))
}

/// The fidelity and the advice, unless the trace is faithful.
pub fn warning(trace: &str, fidelity: &Fidelity) -> Option<String> {
    Some(format!(
        "{trace}: {fidelity}. Advice: {}.",
        advice(fidelity)?
    ))
}

/// A warning for each of these traces that is not faithful.
pub fn warnings(fidelities: &BTreeMap<String, Fidelity>) -> impl Iterator<Item = String> {
    (fidelities.iter()).filter_map(|(trace, fidelity)| warning(trace, fidelity))
}
