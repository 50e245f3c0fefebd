//! Counting the models of a formula, or deciding it.

use std::borrow::Cow;

use bddtrace_ddi::{Backend, Manager, Result};

use super::options::Solve;
use super::prefix::first_use;
use super::quantify::Quantified;
use super::simplify::simplify;
use crate::facts::{Fact, Facts};
use crate::layout::Hypergraph;
use crate::model::{Depth, Formula, Question};
use crate::netlist::{Arranged, Heuristic, Netlist, Order};
use crate::progress::Progress;
use crate::schedule::Schedule;

/// The order for a product of constraints, each of which ties its variables together.
pub(super) fn order_of_product(product: &Netlist, solve: &Solve) -> Order {
    solve.order.clone().unwrap_or_else(|| {
        let factors = product
            .gate(product.outputs[0].signal.net())
            .map_or(&[][..], |gate| gate.1);
        let edges = product.supports(factors.iter().copied());
        let order = solve.arrange(&Hypergraph::distinct(product.leaves.len(), edges));
        order.map_or_else(|| product.order(solve.heuristic, solve.seed), Order)
    })
}

pub(super) fn solve<B: Backend>(
    manager: &Manager<'_, B>,
    formula: &Formula,
    solve: &Solve,
    progress: &Progress,
) -> Result<Facts> {
    let mut matrix = Cow::Borrowed(&formula.matrix);
    let order = if formula.is_clausal() {
        if solve.simplify {
            matrix = Cow::Owned(simplify(&matrix, &formula.depths));
        }
        order_of_product(&matrix, solve)
    } else {
        solve
            .order
            .clone()
            .unwrap_or_else(|| match solve.heuristic {
                Heuristic::FirstUse => first_use(formula),
                heuristic => matrix.order(heuristic, solve.seed),
            })
    };
    // Sortify renumbers the gates, among them those of the binders.
    let schedule = if formula.binders.is_empty() {
        solve.schedule
    } else {
        Schedule::Linear
    };
    let arranged = Arranged::new(&matrix, &order, schedule)?;
    let quantified = Quantified {
        matrix: &arranged.netlist,
        vars: &arranged.declare(manager)?,
        depths: &formula.depths,
        binders: &formula.binders,
    };
    progress.begin("formula");
    manager.phase("formula")?;
    let result = quantified.build(manager, solve, progress)?;
    result.output(&matrix.outputs[0].name)?;
    let facts = Facts::default();
    if formula.question == Question::Truth {
        return Ok(facts.with("truth", Fact::Truth(!result.is(false)?)));
    }
    progress.begin("counting");
    let counted = formula
        .depths
        .iter()
        .filter(|&&depth| depth == Depth::FREE)
        .count();
    Ok(facts
        .with("models", Fact::Count(result.count(counted)?))
        .with("counted_variables", Fact::Number(counted as u64))
        .with("nodes_complement", Fact::Number(result.nodes()?)))
}
