//! The multi-way method, as Krauss, Goli and Drechsler sketch it: Shannon's expansion of a whole
//! expression at once, so that only the nodes of the result are made.
//!
//! The expansion is the client's work. The backend gets one if-then-else for each node.

use std::cmp::Reverse;

use bddtrace_ddi::{Backend, BinaryOp, Function, Manager, NaryOp, Result, Var};
use rustc_hash::FxHashMap;

use super::circuit::{Netlist, Signal};
use super::expression::{Expressions, constant};

/// What one expression is.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// A root with all its gates.
    Whole,
    /// A tree of gates. A gate with several uses becomes a diagram, and is a leaf for its users.
    Tree,
}

struct Expansion {
    table: Expressions,
    /// The diagrams of the roots, and then of the gates that were cut.
    diagrams: Vec<Signal>,
}

/// Builds `roots`, where `vars` has each leaf's variable.
pub(super) fn build<'b, B: Backend>(
    manager: &Manager<'b, B>,
    netlist: &Netlist,
    vars: &[Var],
    roots: &[Signal],
) -> Result<Vec<Function<'b, B>>> {
    let expansion = expand(netlist, vars, roots, Extent::Whole).or_else(|_| {
        manager.phase("gates, cut where they are shared")?;
        expand(netlist, vars, roots, Extent::Tree)
    });
    let mut functions = expansion?.make(manager)?;
    functions.truncate(roots.len());
    Ok(functions)
}

fn gate(table: &mut Expressions, op: NaryOp, mut operands: Vec<Signal>) -> Result<Signal> {
    let is_sum = op.plain() == BinaryOp::Or;
    operands.iter_mut().for_each(|s| *s = s.negated_if(is_sum));
    let plain = match op.plain() {
        BinaryOp::Xor => table.xor(operands)?,
        _ => table.and(operands)?,
    };
    Ok(plain.negated_if(is_sum != op.is_negated()))
}

fn expand(netlist: &Netlist, vars: &[Var], roots: &[Signal], extent: Extent) -> Result<Expansion> {
    let mut table = Expressions::with_limit(match extent {
        Extent::Whole => 1 << 24,
        Extent::Tree => 1 << 26,
    });
    let values = [false, true].map(constant);
    let leaves = vars.iter().map(|&var| table.branch(var, values));
    let mut nets = leaves.collect::<Result<Vec<_>>>()?;
    let (uses, mut cut) = (netlist.uses(roots), Vec::new());
    for (net, op, operands) in netlist.each_gate() {
        let mut operands = operands.to_vec();
        nets.push(if uses[net] == 0 {
            constant(false)
        } else if netlist.is_flat(net) {
            // As a chain, a cube or a clause loses its top literal in one step.
            operands.sort_by_key(|operand| Reverse(vars[operand.net()]));
            let empty = gate(&mut table, op, Vec::new())?.negated_if(op.is_negated());
            let chain = operands.iter().try_fold(empty, |below, literal| {
                let link = gate(&mut table, op, vec![literal.through(&nets), below])?;
                table.diagram(link.negated_if(op.is_negated()))
            });
            chain?.negated_if(op.is_negated())
        } else {
            operands.iter_mut().for_each(|s| *s = s.through(&nets));
            let mut expression = gate(&mut table, op, operands)?;
            if extent == Extent::Tree && uses[net] > 1 {
                expression = table.diagram(expression)?;
                cut.push(expression);
            }
            expression
        });
    }
    let diagrams = roots.iter().map(|root| table.diagram(root.through(&nets)));
    let diagrams = diagrams.chain(cut.into_iter().map(Ok));
    let diagrams = diagrams.collect::<Result<_>>()?;
    Ok(Expansion { table, diagrams })
}

impl Expansion {
    /// Makes each node after its children, and releases it once its parents are made.
    fn make<'b, B: Backend>(&self, manager: &Manager<'b, B>) -> Result<Vec<Function<'b, B>>> {
        let (mut uses, mut pending) = (FxHashMap::<_, u32>::default(), self.diagrams.clone());
        while let Some(diagram) = pending.pop() {
            if *uses.entry(diagram).and_modify(|n| *n += 1).or_insert(1) == 1 {
                pending.extend(self.table.node(diagram).into_iter().flat_map(|node| node.1));
            }
        }
        let mut nodes = Vec::from_iter(uses);
        nodes.sort_unstable();
        let (mut made, mut tests) = (Made(FxHashMap::default()), FxHashMap::default());
        let mut variables = Vec::new();
        for (diagram, uses) in nodes {
            let function = match self.table.node(diagram) {
                None => manager.constant(diagram == constant(true)),
                Some((var, children)) => {
                    let test = *tests.entry(var).or_insert(variables.len());
                    if test == variables.len() {
                        variables.push(manager.variable(var)?);
                    }
                    let [low, high] = children.map(|child| made.take(child));
                    variables[test].ite(&high, &low)?
                }
            };
            made.0.insert(diagram, (function, uses));
        }
        Ok(self.diagrams.iter().map(|&root| made.take(root)).collect())
    }
}

/// The nodes that are still needed, each with the number of uses to come.
struct Made<'b, B: Backend>(FxHashMap<Signal, (Function<'b, B>, u32)>);

impl<'b, B: Backend> Made<'b, B> {
    fn take(&mut self, diagram: Signal) -> Function<'b, B> {
        let (function, uses) = self.0.remove(&diagram).expect("its uses were counted");
        if uses > 1 {
            self.0.insert(diagram, (function.clone(), uses - 1));
        }
        function
    }
}

#[cfg(test)]
mod tests {
    use bddtrace_ddi::Reference;

    use super::*;
    use crate::Format;

    #[test]
    fn cutting_at_shared_gates_gives_the_same_diagrams_and_theirs() {
        let text = "INPUT(a, b, c)\nOUTPUT(f, g)\np = NAND(a, b)\ns = XOR(p, c)\n\
                    f = OR(s, a)\nt = NOR(s, b)\ng = XNOR(t, a, p)\n";
        let netlist = Format::Bench.parse(text.as_bytes()).unwrap();
        let (mut backend, roots) = (Reference::default(), Vec::from_iter(netlist.roots()));
        let manager = Manager::new(&mut backend);
        let vars = manager.declare(&netlist.leaves).unwrap();
        let [a, b, c] = manager.variables(&vars).unwrap().try_into().unwrap();
        let p = !(&a & &b);
        let s = &p ^ c;
        let expected = [&s | &a, (&s | b) ^ a ^ p, s];
        for (extent, count) in [(Extent::Whole, 2), (Extent::Tree, 3)] {
            let expansion = expand(&netlist, &vars, &roots, extent).unwrap();
            let made = expansion.make(&manager).unwrap();
            assert_eq!(made.len(), count);
            assert!(
                made.iter()
                    .zip(&expected)
                    .all(|(f, g)| f.equals(g).unwrap())
            );
        }
    }
}
