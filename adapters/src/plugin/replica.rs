//! A package of our own in a plug-in's variable order, for emulation on copies of its diagrams.

use bddtrace_ddi::{Backend, Node, NodeKey, OperationSet, Reference, ReferenceBdd, Result, Var};

/// The variables of the inner package are the levels.
pub(super) struct Replica {
    inner: Reference,
    order: Vec<Var>,
    levels: Vec<u32>,
}

impl Replica {
    /// `order` lists each variable once.
    pub(super) fn new(order: Vec<Var>) -> Result<Self> {
        let (mut inner, mut levels) = (Reference::default(), vec![0; order.len()]);
        inner.add_variables(order.len() as u32)?;
        (0..)
            .zip(&order)
            .for_each(|(level, var)| levels[var.index()] = level);
        Ok(Self {
            inner,
            order,
            levels,
        })
    }
}

impl Backend for Replica {
    type Bdd = ReferenceBdd;

    fn variable_count(&self) -> u32 {
        self.inner.variable_count()
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let first = self.variable_count();
        self.inner.add_variables(count)?;
        self.levels.extend(first..first + count);
        self.order.extend((first..first + count).map(Var::new));
        Ok(())
    }

    fn constant(&mut self, value: bool) -> ReferenceBdd {
        self.inner.constant(value)
    }

    fn variable(&mut self, var: Var) -> Result<ReferenceBdd> {
        let level = self.level(var.checked(self.variable_count())?);
        self.inner.variable(Var::new(level))
    }

    fn duplicate(&mut self, f: &ReferenceBdd) -> ReferenceBdd {
        self.inner.duplicate(f)
    }

    fn release(&mut self, f: ReferenceBdd) {
        self.inner.release(f);
    }

    fn ite(&mut self, f: &Self::Bdd, g: &Self::Bdd, h: &Self::Bdd) -> Result<ReferenceBdd> {
        self.inner.ite(f, g, h)
    }

    fn node(&mut self, f: &ReferenceBdd) -> Result<Node<ReferenceBdd>> {
        let mut root = self.inner.node(f)?;
        if let Node::Branch { var, .. } = &mut root {
            *var = self.order[var.index()];
        }
        Ok(root)
    }

    fn key(&mut self, f: &ReferenceBdd) -> NodeKey {
        self.inner.key(f)
    }

    fn emulated(&mut self) -> &mut OperationSet {
        self.inner.emulated()
    }

    fn level(&self, var: Var) -> u32 {
        self.levels[var.index()]
    }
}
