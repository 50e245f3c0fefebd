//! The operations of [`Backend`], as methods of a function.

use super::Function;
use crate::{
    Annotation, Backend, BigUint, BinaryOp, Convention, Node, Renaming, Result, Snapshot, Var,
};

impl<'b, B: Backend> Function<'b, B> {
    fn call(&self, operation: impl FnOnce(&mut B, &B::Bdd) -> Result<B::Bdd>) -> Result<Self> {
        self.manager().call(|b| operation(b, self.handle()?))
    }

    fn own<'f>(&self, other: &'f Self) -> Result<&'f B::Bdd> {
        self.manager().own(other)
    }

    /// The negation.
    pub fn not(&self) -> Result<Self> {
        self.call(B::not)
    }

    /// A binary operator, with this function on its left.
    pub fn apply(&self, op: BinaryOp, other: &Self) -> Result<Self> {
        self.call(|b, f| b.apply(op, f, self.own(other)?))
    }

    /// Both hold.
    pub fn and(&self, other: &Self) -> Result<Self> {
        self.apply(BinaryOp::And, other)
    }

    /// One holds, or both.
    pub fn or(&self, other: &Self) -> Result<Self> {
        self.apply(BinaryOp::Or, other)
    }

    /// Exactly one holds.
    pub fn xor(&self, other: &Self) -> Result<Self> {
        self.apply(BinaryOp::Xor, other)
    }

    /// Both hold, or neither.
    pub fn iff(&self, other: &Self) -> Result<Self> {
        self.apply(BinaryOp::Xnor, other)
    }

    /// This holds, and the other does not.
    pub fn without(&self, other: &Self) -> Result<Self> {
        self.apply(BinaryOp::Diff, other)
    }

    /// `high` where this holds, and `low` elsewhere.
    pub fn ite(&self, high: &Self, low: &Self) -> Result<Self> {
        self.call(|b, f| b.ite(f, self.own(high)?, self.own(low)?))
    }

    /// It holds for some values of `vars`, which is a conjunction of variables.
    pub fn exists(&self, vars: &Self) -> Result<Self> {
        self.call(|b, f| b.exists(self.own(vars)?, f))
    }

    /// It holds for all values of `vars`.
    pub fn forall(&self, vars: &Self) -> Result<Self> {
        self.call(|b, f| b.forall(self.own(vars)?, f))
    }

    /// Both hold for some values of `vars`: the relational product.
    pub fn and_exists(&self, other: &Self, vars: &Self) -> Result<Self> {
        self.call(|b, f| b.rel_prod(self.own(vars)?, f, self.own(other)?))
    }

    /// See [`Backend::cofactor`].
    pub fn cofactor(&self, cube: &Self) -> Result<Self> {
        self.call(|b, f| b.cofactor(f, self.own(cube)?))
    }

    /// See [`Backend::restrict`].
    pub fn restrict(&self, care: &Self) -> Result<Self> {
        self.call(|b, f| b.restrict(f, self.own(care)?))
    }

    /// See [`Backend::constrain`].
    pub fn constrain(&self, care: &Self) -> Result<Self> {
        self.call(|b, f| b.constrain(f, self.own(care)?))
    }

    /// This function and all that the other says of its variables: the other's remaining variables
    /// are quantified away. The product of the two stays the same, and this one gains no variable.
    pub fn strengthen(&self, other: &Self) -> Result<Self> {
        let foreign = other.support()?.exists(&self.support()?)?;
        self.and(&other.exists(&foreign)?)
    }

    /// Variables replaced by variables, all at once.
    pub fn rename(&self, renaming: &Renaming) -> Result<Self> {
        self.call(|b, f| b.rename(f, renaming))
    }

    /// A function in the place of a variable.
    pub fn compose(&self, var: Var, other: &Self) -> Result<Self> {
        self.call(|b, f| b.compose(f, var, self.own(other)?))
    }

    /// Functions in the place of distinct variables, all at once.
    pub fn substitute(&self, map: &[(Var, Self)]) -> Result<Self> {
        let map = map.iter().map(|(var, g)| Ok((*var, self.own(g)?)));
        let map = map.collect::<Result<Vec<_>>>()?;
        self.call(|b, f| b.vector_compose(f, &map))
    }

    /// The conjunction of the variables that it depends on.
    pub fn support(&self) -> Result<Self> {
        self.call(B::support)
    }

    /// Some cube that implies it, or false if it is false.
    pub fn one_sat(&self) -> Result<Self> {
        self.call(B::one_sat)
    }

    /// Its top variable and the two cofactors by that, or its constant value.
    pub fn node(&self) -> Result<Node<Self>> {
        let node = self.manager().backend().node(self.handle()?)?;
        Ok(match node {
            Node::Constant(value) => Node::Constant(value),
            Node::Branch { var, low, high } => {
                let [low, high] = [low, high].map(|child| self.manager().adopt(child));
                Node::Branch { var, low, high }
            }
        })
    }

    /// Whether the two are the same function.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        let mut backend = self.manager().backend();
        backend.equal(self.handle()?, self.own(other)?)
    }

    /// Whether it is this constant.
    pub fn is(&self, value: bool) -> Result<bool> {
        self.equals(&self.manager().constant(value))
    }

    /// Whether the other holds wherever this does.
    pub fn implies(&self, other: &Self) -> Result<bool> {
        let mut backend = self.manager().backend();
        backend.implies(self.handle()?, self.own(other)?)
    }

    /// The number of its nodes.
    pub fn size(&self, convention: Convention) -> Result<u64> {
        self.manager().backend().size(self.handle()?, convention)
    }

    /// The number of assignments to all of the manager's variables that satisfy it.
    pub fn sat_count(&self) -> Result<BigUint> {
        self.manager().backend().sat_count(self.handle()?)
    }

    /// A copy of its diagram. Looking at it is no operation of a trace.
    pub fn snapshot(&self) -> Result<Snapshot> {
        self.manager().snapshot(std::slice::from_ref(self))
    }

    /// Its nodes, with complement edges. It is no operation of a trace.
    pub fn nodes(&self) -> Result<u64> {
        self.manager().nodes(std::slice::from_ref(self))
    }

    /// The satisfying assignments to so many variables, which must include all that it depends on.
    /// It is no operation of a trace.
    pub fn count(&self, variables: usize) -> Result<BigUint> {
        let (copy, variables) = (self.snapshot()?, u32::try_from(variables));
        let variables = variables.map_err(|_| crate::OperandFault::TooManyVariables)?;
        match copy.support().get(variables as usize) {
            Some(&var) => Err(crate::OperandFault::UnknownVariable(var).into()),
            None => Ok(copy.sat_counts(variables).swap_remove(0)),
        }
    }

    /// Tells a recorder that this is a named result of the whole computation.
    pub fn output(&self, name: &str) -> Result<()> {
        let output = Annotation::Output(name, self.handle()?);
        self.manager().backend().annotate(output)
    }
}
