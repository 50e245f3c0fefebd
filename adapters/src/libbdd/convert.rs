//! Between libbdd's arrays of nodes and our snapshots.

use bddtrace_ddi::{Backend, Node, Reference, ReferenceBdd, Result, Var};
use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable};

use crate::shared::{Diagram, Plain};

/// The most variables that libbdd takes. Every diagram says that it has this many, since operands
/// must agree on the number and a client may add variables at any time.
pub(super) const WIDTH: u16 = u16::MAX - 2;

pub(super) fn variable(var: Var) -> BddVariable {
    BddVariable::from_index(var.index())
}

pub(super) fn var(variable: BddVariable) -> Var {
    Var::new(variable.to_index() as u32)
}

fn from_nodes(nodes: &[BddNode]) -> Bdd {
    Bdd::from_nodes(nodes).expect("the nodes are in order, after the terminals")
}

fn terminals() -> Vec<BddNode> {
    vec![BddNode::mk_zero(WIDTH), BddNode::mk_one(WIDTH)]
}

pub(super) fn constant(value: bool) -> Bdd {
    from_nodes(&terminals()[..1 + usize::from(value)])
}

/// The conjunction of literals, which are given from the top.
pub(super) fn cube(literals: impl DoubleEndedIterator<Item = (BddVariable, bool)>) -> Bdd {
    let mut nodes = terminals();
    for (variable, value) in literals.rev() {
        let (no, rest) = (BddPointer::zero(), BddPointer::from_index(nodes.len() - 1));
        let (low, high) = if value { (no, rest) } else { (rest, no) };
        nodes.push(BddNode::mk_node(variable, low, high));
    }
    from_nodes(&nodes)
}

/// The literals of a cube, from the top.
pub(super) fn literals(cube: &Bdd) -> Vec<(BddVariable, bool)> {
    cube.first_clause()
        .map_or(Vec::new(), |clause| clause.to_values())
}

/// Several diagrams. An edge is the position of one of them and a node within it.
pub(super) struct Forest<'a>(pub(super) &'a [&'a Bdd]);

impl Forest<'_> {
    pub(super) fn roots(&self) -> impl Iterator<Item = (usize, BddPointer)> {
        self.0.iter().map(|f| f.root_pointer()).enumerate()
    }
}

impl Diagram for Forest<'_> {
    type Edge = (usize, BddPointer);

    const COMPLEMENT_EDGES: bool = false;

    fn root(&self, (tree, at): Self::Edge) -> Node<Self::Edge> {
        let f = self.0[tree];
        at.as_bool().map_or_else(
            || Node::Branch {
                var: var(f.var_of(at)),
                low: (tree, f.low_link_of(at)),
                high: (tree, f.high_link_of(at)),
            },
            Node::Constant,
        )
    }
}

fn from_plain(plain: &Plain) -> Bdd {
    if plain.nodes.is_empty() {
        return constant(plain.root == 1);
    }
    let mut nodes = terminals();
    nodes.extend(plain.nodes.iter().map(|&(var, children)| {
        let [low, high] = children.map(BddPointer::from_index);
        BddNode::mk_node(variable(var), low, high)
    }));
    from_nodes(&nodes)
}

/// Does an operation that libbdd lacks in a package whose diagrams share nodes. The general
/// fallbacks make a call for each node, and here every call copies its operands.
pub(super) fn through_reference(
    variables: u32,
    operands: &[&Bdd],
    operation: impl FnOnce(&mut Reference, &[ReferenceBdd]) -> Result<ReferenceBdd>,
) -> Result<Bdd> {
    let mut shared = Reference::default();
    shared.add_variables(variables)?;
    let mut copies = Vec::new();
    for f in operands {
        let mut nodes = vec![shared.constant(false), shared.constant(true)];
        for at in f.pointers().skip(2) {
            let test = shared.variable(var(f.var_of(at)))?;
            let [low, high] = [f.low_link_of(at), f.high_link_of(at)].map(|p| &nodes[p.to_index()]);
            nodes.push(shared.ite(&test, high, low)?);
        }
        copies.push(nodes.swap_remove(f.root_pointer().to_index()));
    }
    let result = operation(&mut shared, &copies)?;
    let snapshot = shared.snapshot(&[&result])?;
    Ok(from_plain(&Plain::of(&snapshot, snapshot.roots()[0])))
}
