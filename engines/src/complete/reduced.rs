//! Between complete and reduced diagrams: skipping redundant nodes, and completing paths.

use bddtrace_ddi::{Link, Result, Snapshot, SnapshotBuilder, Var};
use rustc_hash::FxHashMap;

use super::descend::descend;
use super::state::Complete;
use super::store::Id;

/// A function as a node at some depth. It depends on no variable above.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub(super) id: Id,
    pub(super) depth: u32,
}

/// One path of a diagram to true.
pub(super) struct Path {
    /// The variables that matter on it, top first, with their values.
    pub(super) literals: Vec<(Var, bool)>,
    /// Whether the function is just this cube.
    pub(super) is_only: bool,
}

impl Complete {
    pub(super) fn root_constant(&self, value: bool) -> Placed {
        let id = self.store.constants(0)[usize::from(value)];
        Placed { id, depth: 0 }
    }

    /// The one form in which handles have a function.
    pub(super) fn root(&mut self, f: Placed) -> Result<Placed> {
        if self.store.variables() > self.completed {
            let top = self.skip_redundant(f.id, f.depth);
            if (self.completed..self.store.variables()).contains(&top.depth) {
                return Ok(top);
            }
        }
        self.lift(f, 0).map(|id| Placed { id, depth: 0 })
    }

    /// Runs `body` on the operands, completed up to the highest that is not a constant.
    pub(super) fn aligned<const N: usize>(
        &mut self,
        operands: [Placed; N],
        body: impl Fn(&mut Self, [Id; N], u32) -> Result<Id>,
    ) -> Result<Placed> {
        let varies = |f: &&Placed| !self.store.constants(f.depth).contains(&f.id);
        let depth = operands
            .iter()
            .filter(varies)
            .map(|f| f.depth)
            .min()
            .unwrap_or(0);
        let mut ids = [Id::NONE; N];
        for (id, f) in ids.iter_mut().zip(operands) {
            *id = self.lift(f, depth)?;
        }
        body(self, ids, depth).map(|id| Placed { id, depth })
    }

    /// The first node of `f` whose children differ, or its terminal.
    pub(super) fn skip_redundant(&self, mut id: Id, mut depth: u32) -> Placed {
        loop {
            if let Some(value) = self.store.constants(depth).iter().position(|&c| c == id) {
                let depth = self.store.variables();
                let id = self.store.constants(depth)[value];
                return Placed { id, depth };
            }
            match self.store.children(id) {
                [low, high] if low == high => (id, depth) = (low, depth + 1),
                _ => return Placed { id, depth },
            }
        }
    }

    /// Path completion: `f` as a node at `depth`, which is not below its own unless it
    /// is a constant.
    pub(super) fn lift(&mut self, f: Placed, depth: u32) -> Result<Id> {
        match self
            .store
            .constants(f.depth)
            .iter()
            .position(|&c| c == f.id)
        {
            Some(value) => Ok(self.store.constants(depth)[value]),
            None => (depth..f.depth).try_fold(f.id, |id, _| self.store.find_or_add(id, id)),
        }
    }

    /// The conjunction of literals that are listed top first.
    pub(super) fn cube(&mut self, literals: &[(Var, bool)]) -> Result<Placed> {
        let depth = self.store.variables();
        let id = self.store.constants(depth)[1];
        let mut rising = literals.iter().rev();
        rising.try_fold(Placed { id, depth }, |rest, &(var, value)| {
            let depth = var.number();
            let (rest, [zero, _]) = (self.lift(rest, depth + 1)?, self.store.constants(depth + 1));
            let (low, high) = if value { (zero, rest) } else { (rest, zero) };
            let id = self.store.find_or_add(low, high)?;
            Ok(Placed { id, depth })
        })
    }

    /// The path from a root that takes the low branch wherever it can, unless the root is false.
    pub(super) fn first_path(&self, root: Placed) -> Option<Path> {
        let mut path = Path {
            literals: Vec::new(),
            is_only: true,
        };
        let mut at = self.skip_redundant(root.id, root.depth);
        while at.depth < self.store.variables() {
            let [low, high] = self.store.children(at.id);
            let [zero, _] = self.store.constants(at.depth + 1);
            path.is_only &= low == zero || high == zero;
            path.literals.push((Var::new(at.depth), low == zero));
            at = self.skip_redundant(if low == zero { high } else { low }, at.depth + 1);
        }
        (at.id == self.store.constants(at.depth)[1]).then_some(path)
    }

    /// The reduced diagram of some roots.
    pub(super) fn reduced(&self, roots: impl IntoIterator<Item = Placed>) -> Snapshot {
        let (mut builder, mut links) = (SnapshotBuilder::default(), FxHashMap::default());
        let roots = roots.into_iter();
        let roots = roots
            .map(|root| self.reduce(root.id, root.depth, &mut builder, &mut links))
            .collect();
        builder.finish(roots)
    }

    fn reduce(
        &self,
        id: Id,
        depth: u32,
        builder: &mut SnapshotBuilder,
        links: &mut FxHashMap<Id, Link>,
    ) -> Link {
        let [zero, one] = self.store.constants(depth);
        if id == zero || id == one {
            return Link::constant(id == one);
        }
        if let Some(&link) = links.get(&id) {
            return link;
        }
        let [low, high] = (self.store.children(id))
            .map(|child| descend(depth, || self.reduce(child, depth + 1, builder, links)));
        let link = builder.node(Var::new(depth), low, high);
        links.insert(id, link);
        link
    }
}
