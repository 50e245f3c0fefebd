//! A backend under test, with the truth table of every handle that the suite holds.

use rustc_hash::FxHashMap;

use super::table::{self, Table, Width};
use super::verdict::{Checked, Stop, ensure, expect};
use crate::{Backend, Convention, Link, Node, NodeKey, Snapshot, Var, fallback};

pub(super) const CONVENTIONS: [Convention; 2] = [Convention::Plain, Convention::Complement];

/// A handle and the function that it must stand for.
pub(super) struct Known<F> {
    pub(super) bdd: F,
    pub(super) table: Table,
}

/// The position of a function in [`Rig::held`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot(pub(super) usize);

pub(super) struct Rig<'a, B: Backend> {
    pub(super) backend: &'a mut B,
    pub(super) width: Width,
    pub(super) held: Vec<Known<B::Bdd>>,
    /// Whether the backend may change the order by itself.
    pub(super) automatic: bool,
    /// The table of each variable that there may ever be.
    pub(super) projections: Vec<Table>,
    by_table: FxHashMap<Table, Slot>,
}

impl<'a, B: Backend> Rig<'a, B> {
    /// Adds `variables` variables, of at most `most` in the end.
    pub(super) fn new(backend: &'a mut B, variables: u32, most: u32) -> Checked<Self> {
        expect("the first variable_count", backend.variable_count(), 0)?;
        let width = Width::at_least(most);
        let mut rig = Self {
            backend,
            width,
            held: Vec::new(),
            automatic: false,
            projections: (0..most).map(|v| width.variable(Var::new(v))).collect(),
            by_table: FxHashMap::default(),
        };
        rig.add_variables(variables)?;
        Ok(rig)
    }

    pub(super) fn add_variables(&mut self, count: u32) -> Checked {
        let (before, mut order) = (self.backend.variable_count(), self.backend.order());
        self.backend.add_variables(count)?;
        let after = before + count;
        expect("variable_count", self.backend.variable_count(), after)?;
        order.extend((before..after).map(Var::new));
        ensure(self.automatic || self.backend.order() == order, || {
            "add_variables must add below all others, and keep the order".into()
        })
    }

    /// The variables by number.
    pub(super) fn vars(&self) -> Vec<Var> {
        (0..self.backend.variable_count()).map(Var::new).collect()
    }

    pub(super) fn slots(&self) -> Vec<Slot> {
        (0..self.held.len()).map(Slot).collect()
    }

    pub(super) fn table(&self, slot: Slot) -> &Table {
        &self.held[slot.0].table
    }

    pub(super) fn keep(&mut self, known: Known<B::Bdd>) -> Slot {
        let slot = Slot(self.held.len());
        self.by_table.insert(known.table.clone(), slot);
        self.held.push(known);
        slot
    }

    /// Releases a function. The last one takes its slot.
    pub(super) fn release(&mut self, slot: Slot) {
        let gone = self.held.swap_remove(slot.0);
        self.by_table.remove(&gone.table);
        self.backend.release(gone.bdd);
        if let Some(moved) = self.held.get(slot.0) {
            self.by_table.insert(moved.table.clone(), slot);
        }
    }

    /// Holds the function with this table, built from the core operations unless already held.
    pub(super) fn build(&mut self, table: &Table) -> Checked<Slot> {
        if let Some(&slot) = self.by_table.get(table) {
            return Ok(slot);
        }
        let bdd = self.expand(table, &table.support())?;
        let known = self.verify(bdd, table.clone());
        let known = known.map_err(|stop| stop.within("a function built by ite"))?;
        Ok(self.keep(known))
    }

    fn expand(&mut self, table: &Table, vars: &[Var]) -> Checked<B::Bdd> {
        let (&[var, ref rest @ ..], false) = (vars, table.is(false) || table.is(true)) else {
            return Ok(self.backend.constant(table.is(true)));
        };
        let low = self.expand(&table.cofactor(&[(var, false)]), rest)?;
        let high = self.expand(&table.cofactor(&[(var, true)]), rest)?;
        let test = self.backend.variable(var)?;
        let result = self.backend.ite(&test, &high, &low);
        for f in [low, high, test] {
            self.backend.release(f);
        }
        Ok(result?)
    }

    /// Checks that a result is the expected function, and shares its key with a held twin.
    pub(super) fn verify(&mut self, bdd: B::Bdd, table: Table) -> Checked<Known<B::Bdd>> {
        let twin = self.by_table.get(&table).map(|slot| &self.held[slot.0].bdd);
        let same_key = twin.map(|twin| self.backend.key(twin) == self.backend.key(&bdd));
        if same_key != Some(true) {
            expect("the result", &self.read(&bdd)?, &table)?;
            ensure(same_key.is_none(), || {
                format!("two handles to {table:?} have different keys")
            })?;
        }
        Ok(Known { bdd, table })
    }

    pub(super) fn read(&mut self, f: &B::Bdd) -> Checked<Table> {
        let snapshot = self.backend.snapshot(&[f])?;
        expect("the number of roots", snapshot.roots().len(), 1)?;
        Ok(self.evaluate(&snapshot)?.swap_remove(0))
    }

    /// The table of each root of a snapshot, which must follow the backend's order.
    fn evaluate(&self, snapshot: &Snapshot) -> Checked<Vec<Table>> {
        let at = |tables: &[Table], link: Link| match link.node() {
            None => self.width.constant(!link.is_complemented()),
            Some(i) if link.is_complemented() => tables[i].not(),
            Some(i) => tables[i].clone(),
        };
        let mut tables = Vec::new();
        for node in snapshot.nodes() {
            let var = node.var;
            ensure(var.number() < self.backend.variable_count(), || {
                format!("a diagram tests x{var}, which does not exist")
            })?;
            for child in [node.low, node.high].iter().filter_map(|link| link.node()) {
                let below = snapshot.nodes()[child].var;
                ensure(self.backend.level(var) < self.backend.level(below), || {
                    format!("a diagram tests x{var} above x{below}, against the order")
                })?;
            }
            let (high, low) = (at(&tables, node.high), at(&tables, node.low));
            tables.push(self.projections[var.index()].ite(&high, &low));
        }
        Ok(snapshot.roots().iter().map(|&r| at(&tables, r)).collect())
    }

    /// Checks every query about one function.
    pub(super) fn inspect(&mut self, slot: Slot) -> Checked {
        self.counts(slot)
            .and_then(|()| self.root(slot))
            .map_err(|stop| stop.within(format_args!("f = {:?}", self.table(slot))))
    }

    fn counts(&mut self, slot: Slot) -> Checked {
        let Known { bdd, table } = &self.held[slot.0];
        for convention in CONVENTIONS {
            let size = self.backend.size(bdd, convention)?;
            let expected = table::size(&[table], &self.backend.order(), convention);
            expect(&format!("size(f, {convention:?})"), size, expected)?;
        }
        let count = table.count(self.backend.variable_count());
        expect("sat_count(f)", self.backend.sat_count(bdd)?, count.into())?;
        let fingerprints = self.backend.snapshot(&[bdd])?.fingerprints();
        expect("the fingerprint", fingerprints, vec![table.fingerprint()])
    }

    fn root(&mut self, slot: Slot) -> Checked {
        let table = self.table(slot).clone();
        let support = table.support().into_iter();
        let top = support.min_by_key(|&var| self.backend.level(var));
        match self.backend.node(&self.held[slot.0].bdd)? {
            Node::Constant(value) => expect("node(f)", &self.width.constant(value), &table),
            Node::Branch { var, low, high } => {
                expect("the variable of node(f)", Some(var), top)?;
                for (child, value) in [(low, false), (high, true)] {
                    let child = self.verify(child, table.cofactor(&[(var, value)]));
                    let child = child.map_err(|stop| stop.within("a child from node(f)"))?;
                    self.backend.release(child.bdd);
                }
                Ok(())
            }
        }
    }

    /// Checks the two tests that compare functions.
    pub(super) fn compare(&mut self, f: Slot, g: Slot) -> Checked {
        let (f, g) = (&self.held[f.0], &self.held[g.0]);
        let place = |stop: Stop| stop.within(format_args!("f = {:?}, g = {:?}", f.table, g.table));
        let equal = self.backend.equal(&f.bdd, &g.bdd)?;
        expect("equal(f, g)", equal, f.table == g.table).map_err(place)?;
        let implies = self.backend.implies(&f.bdd, &g.bdd)?;
        expect("implies(f, g)", implies, f.table.implies(&g.table)).map_err(place)
    }

    pub(super) fn keys(&mut self) -> Vec<NodeKey> {
        self.held.iter().map(|f| self.backend.key(&f.bdd)).collect()
    }

    /// Checks the order, and that every held handle still is what it was.
    pub(super) fn audit(&mut self) -> Checked {
        let order = self.backend.order();
        let valid = crate::check_order(&order, self.backend.variable_count());
        expect("the validity of order()", valid, Ok(()))?;
        for (level, &var) in (0..).zip(&order) {
            expect(&format!("level(x{var})"), self.backend.level(var), level)?;
        }
        let (mut by_key, mut by_table) = (FxHashMap::default(), FxHashMap::default());
        for (key, Known { table, .. }) in self.keys().into_iter().zip(&self.held) {
            let other = *by_key.entry(key).or_insert(table);
            ensure(other == table, || {
                format!("{table:?} and {other:?} have the same key")
            })?;
            ensure(*by_table.entry(table).or_insert(key) == key, || {
                format!("two handles to {table:?} have different keys")
            })?;
        }
        let (roots, tables): (Vec<_>, Vec<_>) =
            self.held.iter().map(|f| (&f.bdd, &f.table)).unzip();
        let sizes = CONVENTIONS.map(|convention| table::size(&tables, &order, convention));
        for (source, snapshot) in [
            ("snapshot", self.backend.snapshot(&roots)?),
            (
                "a walk with node",
                fallback::snapshot(self.backend, &roots)?,
            ),
        ] {
            let actual = self.evaluate(&snapshot)?;
            expect("the number of roots", actual.len(), tables.len())?;
            for (actual, &table) in actual.iter().zip(&tables) {
                expect(
                    &format!("a held function, read by {source},"),
                    actual,
                    table,
                )?;
            }
            let actual = CONVENTIONS.map(|convention| snapshot.size(convention));
            expect(&format!("the shared size from {source}"), actual, sizes)?;
            let nodes = snapshot.nodes().len() as u64;
            ensure(nodes == sizes[1].saturating_sub(1), || {
                format!("{source} has nodes that no root reaches")
            })?;
        }
        Ok(())
    }
}

impl<B: Backend> Drop for Rig<'_, B> {
    fn drop(&mut self) {
        // A backend that has just panicked may well panic again, which would abort the process.
        if !std::thread::panicking() {
            self.held
                .drain(..)
                .for_each(|f| self.backend.release(f.bdd));
        }
    }
}
