//! XTop, as Krauss, Goli and Drechsler sketch it: a search from each root for a cut-set. The gates
//! on either side of it are built on their own, and then composed.
//!
//! The sketch asks for few compositions and few variables. Here that is the fewest points for each
//! binary operation above them.

use std::collections::BTreeSet;

use bddtrace_ddi::{Backend, Function, Manager, Result, Var};

use super::circuit::{Netlist, Signal};
use super::gates;
use crate::schedule::Schedule;

/// The most points of a cut-set, which bounds the diagram above it.
const MOST_POINTS: usize = 8;
/// The search from a root ends after so many gates, or once it is so wide.
const MOST_SEARCHED: usize = 64;

/// The logic between a cut-set and a root.
struct Top {
    /// Every path from a leaf to the root has one of these nets. There are no more than leaves.
    points: Vec<Signal>,
    /// Its leaves stand for the points.
    gates: Netlist,
    root: Signal,
}

/// Builds `roots`, where `vars` has each leaf's variable.
///
/// Some of those variables stand for the points in a top, and are all replaced at once. So the trace
/// has no more variables than under any other schedule.
pub(super) fn build<'b, B: Backend>(
    manager: &Manager<'b, B>,
    netlist: &Netlist,
    vars: &[Var],
    roots: &[Signal],
) -> Result<Vec<Function<'b, B>>> {
    let tops = tops(netlist, roots);
    let below = tops.iter().zip(roots).flat_map(|(top, root)| match top {
        Some(top) => &top.points[..],
        None => std::slice::from_ref(root),
    });
    let below: Vec<_> = below.copied().collect();
    let mut below = gates::build(manager, netlist, vars, &below, Schedule::Linear)?.into_iter();
    let mut stand_ins = vars.to_vec();
    stand_ins.sort_unstable();
    let mut functions = Vec::new();
    for top in tops {
        let Some(Top {
            points,
            gates,
            root,
        }) = top
        else {
            functions.extend(below.next());
            continue;
        };
        let vars = &stand_ins[..points.len()];
        let above = gates::build(manager, &gates, vars, &[root], Schedule::Linear)?.swap_remove(0);
        let map: Vec<_> = vars.iter().copied().zip(&mut below).collect();
        functions.push(above.substitute(&map)?);
    }
    Ok(functions)
}

/// For each root, its top unless every cut-set has as many points as there are operations above it.
fn tops(netlist: &Netlist, roots: &[Signal]) -> Vec<Option<Top>> {
    let mut depths = vec![0u32; netlist.net_count()];
    for (net, ..) in netlist.each_gate() {
        depths[net] = 1 + netlist
            .fan_in(net)
            .map(|used| depths[used])
            .max()
            .unwrap_or(0);
    }
    let top = |&root: &Signal| {
        let (points, gates) = cut_set(netlist, &depths, root.net())?;
        Some(Top::new(netlist, root, &points, &gates))
    };
    roots.iter().map(top).collect()
}

/// Moves a front from the root towards the leaves, deepest gate first. It gives the best front,
/// deepest first, and the gates above it, each after its operands.
fn cut_set(netlist: &Netlist, depths: &[u32], root: usize) -> Option<(Vec<usize>, Vec<usize>)> {
    let (mut front, mut gates) = (BTreeSet::from([(depths[root], root)]), Vec::new());
    let (mut best, mut operations, mut found) = (1.0, 0, None);
    while let Some((_, net)) = front.pop_last()
        && let Some((_, operands)) = netlist.gate(net)
    {
        gates.push(net);
        if gates.len().max(front.len() + operands.len()) > MOST_SEARCHED {
            break;
        }
        operations += operands.len().saturating_sub(1);
        front.extend(operands.iter().map(|s| (depths[s.net()], s.net())));
        let ratio = front.len() as f64 / operations as f64;
        // Above the leaves alone, there would be nothing to compose.
        let has_gate = front.last().is_some_and(|&(depth, _)| depth > 0);
        if ratio < best && has_gate && front.len() <= MOST_POINTS.min(netlist.leaves.len()) {
            let points = front.iter().rev().map(|&(_, net)| net).collect();
            (best, found) = (ratio, Some((points, gates.iter().rev().copied().collect())));
        }
    }
    found
}

impl Top {
    fn new(netlist: &Netlist, root: Signal, points: &[usize], gates: &[usize]) -> Self {
        let mut top = Netlist::over(vec![Box::default(); points.len()]);
        let moved = |signal: &Signal| {
            let net = points.iter().chain(gates).position(|&n| n == signal.net());
            let net = net.expect("every operand above a cut-set is in it or above it");
            Signal::of(net).negated_if(signal.is_negated())
        };
        for (op, operands) in gates.iter().filter_map(|&net| netlist.gate(net)) {
            top.push_gate(op, operands.iter().map(moved));
        }
        Self {
            points: points.iter().copied().map(Signal::of).collect(),
            gates: top,
            root: moved(&root),
        }
    }
}
