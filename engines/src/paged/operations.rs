//! The interface's operations, as steps for a strategy.

use bddtrace_ddi::{
    self as ddi, BinaryOp, Convention, NodeKey, OperandFault, Renaming, ReorderMethod, Result,
    Snapshot, Var,
};

use super::boolean::{self, Solver};
use super::edge::{Edge, Level, Node};
use super::inspect::{self, Literals};
use super::manager::Engine;
use super::problem::Kind;
use super::roots::Handle;
use super::rules;
use super::stop::Stop;
use crate::reorder::{Goal, Group};

impl Engine {
    #[inline]
    fn edge(&self, f: &Handle) -> Edge {
        self.roots.edge(f)
    }

    #[inline]
    fn handle(&mut self, edge: Edge) -> Handle {
        self.core.hold(edge);
        self.roots.acquire(edge)
    }

    /// Builds and holds the conjunction of literals, which are given top first.
    fn cube(&mut self, literals: &[(Level, bool)]) -> Result<Edge, Stop> {
        let mut rest = Edge::TRUE;
        let built = literals.iter().rev().try_for_each(|&(level, value)| {
            let (low, high) = if value {
                (Edge::FALSE, rest)
            } else {
                (rest, Edge::FALSE)
            };
            rest = self.core.store.make(level, Node { low, high })?;
            Ok(())
        });
        self.core.hold(rest);
        built.map(|()| rest).inspect_err(|_| self.salvage(rest))
    }

    /// The literals of a cube, or `None` for any other function.
    fn literals(&self, cube: &Handle) -> Option<Literals> {
        let (literals, is_only) = inspect::first_path(&self.core.store, self.edge(cube));
        (is_only && self.edge(cube) != Edge::FALSE).then_some(literals)
    }

    fn check_variable_set(&mut self, vars: &Handle) -> Result<()> {
        if !*self.roots.known_variable_set(vars) {
            if !self
                .literals(vars)
                .is_some_and(|literals| literals.iter().all(|&(_, value)| value))
            {
                return Err(OperandFault::NotAVariableSet.into());
            }
            *self.roots.known_variable_set(vars) = true;
        }
        Ok(())
    }

    fn simplify(&mut self, kind: Kind, f: &Handle, care: &Handle) -> Result<Handle> {
        self.run(|m| m.solve(rules::simplify(kind, m.edge(f), m.edge(care))))
    }

    fn substitute(&mut self, f: &Handle) -> Result<Edge, Stop> {
        self.solve(rules::substitute(&self.core, self.edge(f)))
    }
}

/// Each of these is the method of [`Backend`](ddi::Backend) that has its name.
impl Engine {
    pub(super) fn variable_count(&self) -> u32 {
        self.core.store.levels()
    }

    pub(super) fn add_variables(&mut self, count: u32) -> Result<()> {
        let old = self.variable_count();
        let new = ddi::grown_count(old, count)?;
        self.add_levels(count)?;
        self.order.extend((old..new).map(Var::new));
        self.levels.extend((old..new).map(Level));
        Ok(())
    }

    #[inline]
    pub(super) fn constant(&mut self, value: bool) -> Handle {
        self.handle(Edge::constant(value))
    }

    pub(super) fn variable(&mut self, var: Var) -> Result<Handle> {
        var.checked(self.variable_count())?;
        self.run(|m| m.cube(&[(m.levels[var.index()], true)]))
    }

    #[inline]
    pub(super) fn duplicate(&mut self, f: &Handle) -> Handle {
        self.roots.duplicate(f)
    }

    #[inline]
    pub(super) fn release(&mut self, f: Handle) {
        if let Some(edge) = self.roots.release(f) {
            self.core.release(edge);
        }
    }

    pub(super) fn ite(&mut self, f: &Handle, g: &Handle, h: &Handle) -> Result<Handle> {
        self.run(|m| boolean::ite(m, m.edge(f), m.edge(g), m.edge(h)))
    }

    pub(super) fn node(&mut self, f: &Handle) -> Result<ddi::Node<Handle>> {
        let edge = self.edge(f);
        if edge.is_constant() {
            return Ok(ddi::Node::Constant(edge == Edge::TRUE));
        }
        let Node { low, high } = self.core.store.children(edge);
        let var = self.order[self.core.store.level(edge).index()];
        Ok(ddi::Node::Branch {
            var,
            low: self.handle(low),
            high: self.handle(high),
        })
    }

    pub(super) fn key(&mut self, f: &Handle) -> NodeKey {
        self.roots.key(f)
    }

    #[inline]
    pub(super) fn equal(&mut self, f: &Handle, g: &Handle) -> Result<bool> {
        Ok(self.edge(f) == self.edge(g))
    }

    pub(super) fn not(&mut self, f: &Handle) -> Result<Handle> {
        self.run(
            #[inline(always)]
            |m| boolean::not(m, m.edge(f)),
        )
    }

    pub(super) fn apply(&mut self, op: BinaryOp, f: &Handle, g: &Handle) -> Result<Handle> {
        self.run(
            #[inline(always)]
            |m| boolean::apply(m, op, m.edge(f), m.edge(g)),
        )
    }

    pub(super) fn exists(&mut self, vars: &Handle, f: &Handle) -> Result<Handle> {
        self.rel_prod(vars, f, f)
    }

    pub(super) fn forall(&mut self, vars: &Handle, f: &Handle) -> Result<Handle> {
        self.check_variable_set(vars)?;
        self.run(|m| boolean::forall(m, m.edge(vars), m.edge(f)))
    }

    pub(super) fn rel_prod(&mut self, vars: &Handle, f: &Handle, g: &Handle) -> Result<Handle> {
        self.check_variable_set(vars)?;
        self.run(|m| boolean::rel_prod(m, m.edge(vars), m.edge(f), m.edge(g)))
    }

    pub(super) fn cofactor(&mut self, f: &Handle, cube: &Handle) -> Result<Handle> {
        self.literals(cube).ok_or(OperandFault::NotACube)?;
        self.simplify(Kind::Constrain, f, cube)
    }

    pub(super) fn restrict(&mut self, f: &Handle, care: &Handle) -> Result<Handle> {
        self.simplify(Kind::Restrict, f, care)
    }

    pub(super) fn constrain(&mut self, f: &Handle, care: &Handle) -> Result<Handle> {
        self.simplify(Kind::Constrain, f, care)
    }

    pub(super) fn rename(&mut self, f: &Handle, renaming: &Renaming) -> Result<Handle> {
        renaming.check(self.variable_count())?;
        self.run(|m| {
            m.prepared.rename(&mut m.core, &m.levels, renaming);
            m.substitute(f)
        })
    }

    pub(super) fn compose(&mut self, f: &Handle, var: Var, g: &Handle) -> Result<Handle> {
        var.checked(self.variable_count())?;
        self.run(|m| {
            let var = m.cube(&[(m.levels[var.index()], true)])?;
            boolean::then(m, var, |m| {
                m.solve(rules::compose(&m.core.store, m.edge(f), m.edge(g), var))
            })
        })
    }

    pub(super) fn vector_compose(&mut self, f: &Handle, map: &[(Var, &Handle)]) -> Result<Handle> {
        ddi::fallback::check_substitution(map, self.variable_count())?;
        self.run(|m| {
            let map = map.iter().map(|&(var, g)| (var, m.roots.edge(g)));
            m.prepared.compose(&mut m.core, &m.levels, map);
            m.substitute(f)
        })
    }

    pub(super) fn support(&mut self, f: &Handle) -> Result<Handle> {
        self.run(|m| {
            let literals = m.walker.support(&m.core.store, m.roots.edge(f));
            m.cube(&literals)
        })
    }

    pub(super) fn implies(&mut self, f: &Handle, g: &Handle) -> Result<bool> {
        let answer = self.run(|m| m.solve(rules::disjoint(m.edge(f), !m.edge(g))))?;
        Ok(self.roots.edge(&answer) == Edge::TRUE).inspect(|_| self.release(answer))
    }

    pub(super) fn size(&mut self, f: &Handle, convention: Convention) -> Result<u64> {
        if convention == Convention::Complement && !self.core.store.complement {
            return Ok(self.snapshot(&[f])?.size(convention));
        }
        Ok(self
            .walker
            .reach(&self.core.store, [self.roots.edge(f)], convention)
            .len() as u64)
    }

    pub(super) fn one_sat(&mut self, f: &Handle) -> Result<Handle> {
        self.run(|m| match m.edge(f) {
            Edge::FALSE => Ok(Edge::FALSE),
            edge => m.cube(&inspect::first_path(&m.core.store, edge).0),
        })
    }

    pub(super) fn snapshot(&mut self, roots: &[&Handle]) -> Result<Snapshot> {
        let edges = roots.iter().map(|root| self.edge(root));
        Ok(inspect::export(&self.core.store, &self.order, edges))
    }

    pub(super) fn level(&self, var: Var) -> u32 {
        self.levels[var.index()].0
    }

    pub(super) fn order(&self) -> Vec<Var> {
        self.order.clone()
    }

    pub(super) fn group(&mut self, vars: &[Var]) -> Result<()> {
        self.groups
            .push(Group::checked(vars, false, self.variable_count())?);
        Ok(())
    }

    pub(super) fn fix_group(&mut self, vars: &[Var]) -> Result<()> {
        self.groups
            .push(Group::checked(vars, true, self.variable_count())?);
        Ok(())
    }

    pub(super) fn clear_groups(&mut self) -> Result<()> {
        self.groups.clear();
        Ok(())
    }

    pub(super) fn set_order(&mut self, order: &[Var]) -> Result<()> {
        ddi::check_order(order, self.variable_count())?;
        if order == self.order {
            Ok(())
        } else {
            self.change_order(Goal::Order(order))
        }
    }

    pub(super) fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        self.change_order(Goal::Search(method))
    }

    pub(super) fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        (self.auto_reorder, self.calm_below) = (method, 0);
        Ok(())
    }
}
