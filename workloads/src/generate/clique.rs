//! The maximum clique of a random graph, as Bogomolov and Zholtkevych compute it.

use bddtrace_ddi::{Backend, Link, Manager, NaryOp, Result, Snapshot};

use crate::dice::Dice;
use crate::netlist::{Arranged, Draft, Role};
use crate::{Fact, Facts};

/// The pairs without an edge, in a graph that has each edge with probability one half.
fn missing_edges(vertices: usize, seed: u64) -> Vec<[usize; 2]> {
    let mut dice = Dice::new(seed);
    let pairs = (0..vertices).flat_map(|j| (0..j).map(move |i| [i, j]));
    pairs.filter(|_| dice.flip()).collect()
}

/// The set of all cliques: no two of the chosen vertices lack an edge.
pub(super) fn formula(vertices: usize, seed: u64) -> Draft {
    let mut draft = Draft::default();
    let chosen: Vec<_> = (0..vertices)
        .map(|i| draft.input(format!("v{i}")))
        .collect();
    let missing = missing_edges(vertices, seed).into_iter();
    let clauses = missing.map(|pair| draft.gate(NaryOp::Or, &pair.map(|i| !chosen[i])));
    let clauses: Vec<_> = clauses.collect();
    let cliques = draft.gate(NaryOp::And, &clauses);
    draft.output("cliques", cliques, Role::Plain);
    draft
}

pub(super) fn run<B: Backend>(backend: &mut B, formula: &Arranged<'_>) -> Result<Facts> {
    let cliques = formula.build_roots(&Manager::new(backend))?.swap_remove(0);
    cliques.output("cliques")?;
    let vertices = formula.order.len();
    let largest = vertices as u64 - fewest_zeros(&cliques.snapshot()?);
    Ok(Facts::default()
        .with("cliques", Fact::Count(cliques.count(vertices)?))
        .with("maximum_clique", Fact::Number(largest)))
}

/// The fewest low edges on a path from the root to true.
fn fewest_zeros(diagram: &Snapshot) -> u64 {
    // For each node, the answer for it and for its complement.
    let mut costs: Vec<[u64; 2]> = Vec::new();
    let cost = |costs: &[[u64; 2]], link: Link| {
        link.node().map_or([0, u64::MAX], |i| costs[i])[usize::from(link.is_complemented())]
    };
    for node in diagram.nodes() {
        costs.push([false, true].map(|negate| {
            let low = cost(&costs, node.low.negated_if(negate)).saturating_add(1);
            low.min(cost(&costs, node.high.negated_if(negate)))
        }));
    }
    cost(&costs, diagram.roots()[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Generator, Parameters};

    #[test]
    fn it_agrees_with_trying_every_subset() {
        for seed in 0..20 {
            let missing = missing_edges(11, seed);
            let is_clique = |set: &u32| missing.iter().all(|[i, j]| set >> i & set >> j & 1 == 0);
            let cliques: Vec<_> = (0..1 << 11).filter(is_clique).collect();
            let largest = cliques.iter().map(|set| set.count_ones()).max().unwrap();
            let mut parameters = Parameters::new(11);
            parameters.seed = seed;
            let mut backend = bddtrace_ddi::Reference::default();
            let report = Generator::Clique.run(&mut backend, &parameters).unwrap();
            let expected = Facts::default()
                .with("cliques", Fact::Count(cliques.len().into()))
                .with("maximum_clique", Fact::Number(largest.into()));
            assert_eq!(report, expected);
        }
    }
}
