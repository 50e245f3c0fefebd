//! The order of a machine's bits.

use std::cmp::Reverse;

use bddtrace_ddi::Result;

use super::partition::Partition;
use crate::layout::Hypergraph;
use crate::model::{Domain, Machine, Variable};
use crate::netlist::{Heuristic, Netlist};
use crate::solve::options::Solve;

/// Numbers of more bits are interleaved with those that they meet, as a sum or a comparison of two
/// that lie apart takes a node for each value.
const MOST_ADJACENT: usize = 4;

/// Top first. `gates` has all that will be built as its outputs.
pub(super) fn order(
    machine: &Machine,
    partition: &Partition,
    gates: &Netlist,
    solve: &Solve,
) -> Result<Vec<usize>> {
    if let Some(given) = solve.given(machine.bit_count())? {
        return Ok(given.to_vec());
    }
    let (variables, owners) = (&machine.variables, machine.owners());
    let is_selector = |variable: usize| variables[variable].name == Machine::SELECTOR;
    let variables_of = |leaves: Vec<usize>| -> Vec<usize> {
        let all = leaves.into_iter().map(|leaf| owners[leaf / 2]);
        all.filter(|&variable| !is_selector(variable)).collect()
    };
    let roots = partition
        .conjuncts()
        .chain(partition.invariants.iter().copied());
    let mut edges: Vec<_> = gates
        .supports(roots)
        .into_iter()
        .map(variables_of)
        .collect();
    let graph = Hypergraph::distinct(variables.len(), edges.clone());
    let mut order = solve
        .arrange(&graph)
        .unwrap_or_else(|| variables_of(gates.order(solve.heuristic, solve.seed).0));
    if partition.choices.len() > 1
        && !matches!(solve.heuristic, Heuristic::Declared | Heuristic::Random)
        && order.len() == variables.len()
    {
        graph.sink(&mut order);
    }
    let conditions = machine
        .specifications
        .iter()
        .flat_map(|s| &s.conditions)
        .chain(&machine.initial);
    edges.extend(
        gates
            .supports(conditions.copied())
            .into_iter()
            .map(variables_of),
    );
    let leaders = interleaved(variables, &edges);

    // The selector comes first, and interleaved numbers where the last of them would.
    let mut ranks = vec![None; variables.len()];
    for (rank, variable) in (1..).zip(order) {
        ranks[variable].get_or_insert(if is_selector(variable) { 0 } else { rank });
    }
    let mut shared = ranks.clone();
    for (variable, &leader) in leaders.iter().enumerate() {
        shared[leader] = shared[leader].max(ranks[variable]);
    }
    let mut bits: Vec<_> = (0..owners.len()).collect();
    bits.sort_by_key(|&bit| {
        let owner = owners[bit];
        (
            shared[leaders[owner]],
            Reverse(bit - variables[owner].bits.start),
            ranks[owner],
        )
    });
    Ok(bits)
}

/// For each variable, the first of those that it is interleaved with.
fn interleaved(variables: &[Variable], edges: &[Vec<usize>]) -> Vec<usize> {
    let is_wide = |&&at: &&usize| {
        let Variable { domain, bits, .. } = &variables[at];
        bits.len() > MOST_ADJACENT && !matches!(domain, Domain::Enumeration(_))
    };
    let mut leaders: Vec<_> = (0..variables.len()).collect();
    let find = |leaders: &mut [usize], mut at: usize| {
        while leaders[at] != at {
            leaders[at] = leaders[leaders[at]];
            at = leaders[at];
        }
        at
    };
    for edge in edges {
        let wide: Vec<_> = edge.iter().filter(is_wide).collect();
        for pair in wide.windows(2) {
            let [a, b] = [pair[0], pair[1]].map(|&at| find(&mut leaders, at));
            leaders[a.max(b)] = a.min(b);
        }
    }
    (0..leaders.len())
        .map(|at| find(&mut leaders, at))
        .collect()
}
