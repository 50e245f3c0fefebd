//! A backend that builds nothing.

use bddtrace_ddi::{
    Backend, BinaryOp, Error, NaryOp, Node, NodeKey, Operation, OperationSet, Result, Var,
    fallback, grown_count,
};

/// Answers each Boolean operator and substitution with a fresh name, in constant time.
///
/// Under a recorder it turns a netlist into a trace without building one node. It cannot tell
/// whether two functions are equal, and fails whenever it is asked about one.
#[derive(Debug, Default)]
pub struct Names {
    variables: u32,
    given: u64,
    emulated: OperationSet,
}

impl Names {
    fn fresh(&mut self) -> NodeKey {
        self.given += 1;
        NodeKey(self.given)
    }
}

impl Backend for Names {
    type Bdd = NodeKey;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.variables = grown_count(self.variables, count)?;
        Ok(())
    }

    fn constant(&mut self, _value: bool) -> NodeKey {
        self.fresh()
    }

    fn variable(&mut self, var: Var) -> Result<NodeKey> {
        var.checked(self.variables)?;
        Ok(self.fresh())
    }

    fn duplicate(&mut self, f: &NodeKey) -> NodeKey {
        *f
    }

    fn release(&mut self, _f: NodeKey) {}

    fn ite(&mut self, _f: &NodeKey, _g: &NodeKey, _h: &NodeKey) -> Result<NodeKey> {
        Ok(self.fresh())
    }

    fn not(&mut self, _f: &NodeKey) -> Result<NodeKey> {
        Ok(self.fresh())
    }

    fn apply(&mut self, _op: BinaryOp, _f: &NodeKey, _g: &NodeKey) -> Result<NodeKey> {
        Ok(self.fresh())
    }

    fn nary(&mut self, _op: NaryOp, _operands: &[&NodeKey]) -> Result<NodeKey> {
        Ok(self.fresh())
    }

    fn vector_compose(&mut self, _f: &NodeKey, map: &[(Var, &NodeKey)]) -> Result<NodeKey> {
        fallback::check_substitution(map, self.variables)?;
        Ok(self.fresh())
    }

    fn node(&mut self, _f: &NodeKey) -> Result<Node<NodeKey>> {
        Err(Error::Unsupported(Operation::Children))
    }

    fn equal(&mut self, _f: &NodeKey, _g: &NodeKey) -> Result<bool> {
        Err(Error::Unsupported(Operation::Equal))
    }

    fn implies(&mut self, _f: &NodeKey, _g: &NodeKey) -> Result<bool> {
        Err(Error::Unsupported(Operation::Implies))
    }

    fn key(&mut self, f: &NodeKey) -> NodeKey {
        *f
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }
}
