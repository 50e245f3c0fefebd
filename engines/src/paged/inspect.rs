//! Reading diagrams, and copying them out of and into a store.

use bddtrace_ddi::{Convention, Link, Snapshot, SnapshotBuilder, Var};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::collect::Marks;
use super::edge::{Edge, Level, Node};
use super::stack::with_stack;
use super::stop::Stop;
use super::store::Store;

/// Levels and their values, top first. The few of a small operation take no allocation.
pub type Literals = SmallVec<[(Level, bool); 32]>;

/// A reusable set of visited edges, one bit each.
#[derive(Default)]
pub struct Walker {
    bits: Vec<u64>,
    visited: Vec<Edge>,
}

impl Walker {
    /// The distinct edges that the roots reach, constants included; by the complement convention,
    /// the regular ones.
    pub fn reach(
        &mut self,
        store: &Store,
        roots: impl IntoIterator<Item = Edge>,
        convention: Convention,
    ) -> &[Edge] {
        for edge in self.visited.drain(..) {
            self.bits[edge.word() as usize / 64] = 0;
        }
        roots
            .into_iter()
            .for_each(|root| self.visit(store, root, convention));
        let mut next = 0;
        while let Some(&edge) = self.visited.get(next) {
            let node = store.children(edge);
            self.visit(store, node.low, convention);
            self.visit(store, node.high, convention);
            next += 1;
        }
        &self.visited
    }

    /// The variables that a function depends on.
    pub fn support(&mut self, store: &Store, f: Edge) -> Literals {
        let mut occurs: SmallVec<[u64; 16]> = smallvec![0; store.levels().div_ceil(64) as usize];
        for &edge in self.reach(store, [f], Convention::Complement) {
            let level = store.level(edge);
            if level != Level::TERMINAL {
                occurs[level.index() / 64] |= 1 << (level.0 % 64);
            }
        }
        let mut literals = Literals::new();
        for (at, mut word) in (0..).zip(occurs) {
            while word != 0 {
                literals.push((Level(64 * at + word.trailing_zeros()), true));
                word &= word - 1;
            }
        }
        literals
    }

    #[inline(always)]
    fn visit(&mut self, store: &Store, edge: Edge, convention: Convention) {
        let edge = if convention == Convention::Plain {
            edge
        } else {
            edge.regular()
        };
        let (at, bit) = (edge.word() as usize / 64, 1 << (edge.word() % 64));
        if at >= self.bits.len() {
            self.bits.resize(at + 1, 0);
        }
        let word = &mut self.bits[at];
        if *word & bit == 0 {
            *word |= bit;
            store.prefetch(edge);
            self.visited.push(edge);
        }
    }
}

/// The literals of the path to true that prefers low edges, top first, and whether there is no
/// other such path. `f` is not false.
pub fn first_path(store: &Store, mut f: Edge) -> (Literals, bool) {
    let (mut literals, mut is_only) = (Literals::new(), true);
    while !f.is_constant() {
        let node = store.children(f);
        let value = node.low == Edge::FALSE;
        is_only &= value || node.high == Edge::FALSE;
        literals.push((store.level(f), value));
        f = if value { node.high } else { node.low };
    }
    (literals, is_only)
}

/// Copies the roots' diagram, where `order` gives each level's variable.
pub fn export(store: &Store, order: &[Var], roots: impl IntoIterator<Item = Edge>) -> Snapshot {
    let mut copier = Copier {
        store,
        order,
        builder: SnapshotBuilder::default(),
        done: FxHashMap::default(),
    };
    let links = roots.into_iter().map(|root| copier.copy(root));
    let links = with_stack(store.levels(), || links.collect());
    copier.builder.finish(links)
}

/// The same for most of a store, in time that follows the store's size.
pub fn export_most(store: &Store, order: &[Var], roots: &[Edge]) -> Snapshot {
    let mut marks = Marks::new(store, roots.iter().copied());
    marks.trace(store, 1);
    let (mut builder, mut links) = (
        SnapshotBuilder::default(),
        vec![Link::constant(true); store.index_bound()],
    );
    let link = |links: &[Link], edge: Edge| links[edge.index()].negated_if(edge.is_complemented());
    marks.for_each_upwards(|level, edge| {
        let Node { low, high } = store.node(edge);
        let children = [link(&links, low), link(&links, high)];
        links[edge.index()] = copy_node(store, &mut builder, order[level.index()], children);
    });
    builder.finish(roots.iter().map(|&root| link(&links, root)).collect())
}

/// Without complement edges, two nodes of a store may be one in a snapshot.
#[inline]
fn copy_node(
    store: &Store,
    builder: &mut SnapshotBuilder,
    var: Var,
    [low, high]: [Link; 2],
) -> Link {
    if store.complement {
        builder.distinct_node(var, low, high)
    } else {
        builder.node(var, low, high)
    }
}

struct Copier<'a> {
    store: &'a Store,
    order: &'a [Var],
    builder: SnapshotBuilder,
    done: FxHashMap<Edge, Link>,
}

impl Copier<'_> {
    fn copy(&mut self, edge: Edge) -> Link {
        if edge.is_constant() {
            return Link::constant(edge == Edge::TRUE);
        }
        if let Some(link) = self.done.get(&edge.regular()) {
            return link.negated_if(edge.is_complemented());
        }
        let node = self.store.node(edge);
        self.store.prefetch(node.high);
        let (low, high) = (self.copy(node.low), self.copy(node.high));
        let var = self.order[self.store.level(edge).index()];
        let link = copy_node(self.store, &mut self.builder, var, [low, high]);
        self.done.insert(edge.regular(), link);
        link.negated_if(edge.is_complemented())
    }
}

/// Builds a snapshot's functions in a store, where `levels` gives each variable's level.
pub fn import(store: &mut Store, levels: &[Level], snapshot: &Snapshot) -> Result<Vec<Edge>, Stop> {
    let mut builder = Builder {
        store,
        levels,
        snapshot,
        done: vec![[None; 2]; snapshot.nodes().len()],
    };
    let roots = snapshot.roots().iter();
    with_stack(levels.len() as u32, || {
        roots.map(|&root| builder.build(root)).collect()
    })
}

struct Builder<'a> {
    store: &'a mut Store,
    levels: &'a [Level],
    snapshot: &'a Snapshot,
    /// For each node, the edges to it and to its negation.
    done: Vec<[Option<Edge>; 2]>,
}

impl Builder<'_> {
    fn build(&mut self, link: Link) -> Result<Edge, Stop> {
        let negate = link.is_complemented();
        let Some(index) = link.node() else {
            return Ok(Edge::constant(!negate));
        };
        if let Some(edge) = self.done[index][usize::from(negate)] {
            return Ok(edge);
        }
        let node = self.snapshot.nodes()[index];
        let low = self.build(node.low.negated_if(negate))?;
        let high = self.build(node.high.negated_if(negate))?;
        let edge = self
            .store
            .make(self.levels[node.var.index()], Node { low, high })?;
        self.done[index][usize::from(negate)] = Some(edge);
        if self.store.complement {
            self.done[index][usize::from(!negate)] = Some(!edge);
        }
        Ok(edge)
    }
}
