//! What a manager makes from nothing, or from many functions at once.

use super::{Function, Manager};
use crate::{Annotation, Backend, BinaryOp, Convention, NaryOp, Result, Snapshot, Var};

impl<'b, B: Backend> Manager<'b, B> {
    /// Adds variables below all others, the first on top, and gives the function of each.
    pub fn new_variables(&self, count: usize) -> Result<Vec<Function<'b, B>>> {
        self.variables(&self.add(count)?)
    }

    /// Adds a variable for each name, the first on top. A recorder writes the names down.
    pub fn declare(&self, names: &[impl AsRef<str>]) -> Result<Vec<Var>> {
        let vars = self.add(names.len())?;
        for (&var, name) in vars.iter().zip(names) {
            let name = Annotation::VariableName(var, name.as_ref());
            self.backend().annotate(name)?;
        }
        Ok(vars)
    }

    fn add(&self, count: usize) -> Result<Vec<Var>> {
        let mut backend = self.backend();
        let first = backend.variable_count();
        backend.add_variables(u32::try_from(count).unwrap_or(u32::MAX))?;
        Ok((first..backend.variable_count()).map(Var::new).collect())
    }

    /// Tells a recorder that a phase with this label begins.
    pub fn phase(&self, label: &str) -> Result<()> {
        self.backend().annotate(Annotation::Phase(label))
    }

    /// Tells a recorder that this is a good place to reorder.
    pub fn checkpoint(&self) -> Result<()> {
        self.backend().annotate(Annotation::Checkpoint)
    }

    /// A constant function.
    pub fn constant(&self, value: bool) -> Function<'b, B> {
        let handle = self.backend().constant(value);
        self.adopt(handle)
    }

    /// The function that is true where `var` is.
    pub fn variable(&self, var: Var) -> Result<Function<'b, B>> {
        self.call(|backend| backend.variable(var))
    }

    /// The function of each variable.
    pub fn variables(&self, vars: &[Var]) -> Result<Vec<Function<'b, B>>> {
        vars.iter().map(|&var| self.variable(var)).collect()
    }

    /// The conjunction of literals, each a variable and its value.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Result<Function<'b, B>> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        let mut upwards = literals.into_iter().rev();
        upwards.try_fold(self.constant(true), |rest, (var, value)| {
            let op = if value { BinaryOp::And } else { BinaryOp::Less };
            self.variable(var)?.apply(op, &rest)
        })
    }

    /// The conjunction of variables, which is how quantifiers take a set of them.
    pub fn variable_set(&self, vars: impl IntoIterator<Item = Var>) -> Result<Function<'b, B>> {
        self.cube(vars.into_iter().map(|var| (var, true)))
    }

    fn all<'f>(&self, functions: &'f [Function<'b, B>]) -> Result<Vec<&'f B::Bdd>> {
        functions.iter().map(|f| self.own(f)).collect()
    }

    /// An operator over any number of operands.
    pub fn nary(&self, op: NaryOp, operands: &[Function<'b, B>]) -> Result<Function<'b, B>> {
        self.call(|backend| backend.nary(op, &self.all(operands)?))
    }

    /// A copy of the shared diagram. Looking at it is no operation of a trace.
    pub fn snapshot(&self, roots: &[Function<'b, B>]) -> Result<Snapshot> {
        self.backend().snapshot(&self.all(roots)?)
    }

    /// The nodes of the shared diagram, with complement edges. It is no operation of a trace.
    pub fn nodes(&self, roots: &[Function<'b, B>]) -> Result<u64> {
        Ok(self.snapshot(roots)?.size(Convention::Complement))
    }
}
