//! The interface's operations, on operands that are brought to one depth.

use std::collections::hash_map::Entry;
use std::time::Duration;

use bddtrace_ddi::{
    Backend, BigUint, BinaryOp, Config, Convention, Counter, Counters, Description, NaryOp, Node,
    NodeKey, Open, OpenError, OperandFault, OperationSet, OptionDoc, Renaming, Result, Settings,
    Snapshot, Var, fallback,
};
use rustc_hash::FxHashMap;

use super::computed::ComputedTable;
use super::operation::CompleteBdd;
use super::quantify::Care;
use super::reduced::Placed;
use super::state::{Collector, Complete};
use super::store::Store;
use super::substitute::Image;
use crate::common;
use crate::owner::Owner;

impl Open for Complete {
    const DESCRIPTION: Description = Description::new(
        "complete",
        "complete (quasi-reduced) diagrams built by NAND alone",
        &[
            OptionDoc::new(
                "nodes",
                "the most nodes held, dead ones included (default: no limit)",
            ),
            OptionDoc::new(
                "gc",
                "off (default) frees nothing; on collects between operations",
            ),
            OptionDoc::new(
                "cache",
                "the most entries of a computed table, from 2^10; by default they grow with the nodes",
            ),
            OptionDoc::new(
                "completed",
                "a function that begins below this many variables has no nodes for them; default 1024",
            ),
        ],
    );

    fn open(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&Self::DESCRIPTION)?;
        let node_limit = config.number("nodes", 1..=u64::from(u32::MAX))?;
        let collects = config.choice("gc", &[("on", true), ("off", false)])?;
        // An entry of both computed tables takes 28 bytes, so this is under an eighth of the budget.
        let affordable = config.memory / 256;
        let fixed = config.number("cache", 1 << 10..=affordable.max(1 << 10))?;
        let least_entries = fixed.unwrap_or(1 << 20).min(affordable);
        Ok(Self {
            owner: Owner::default(),
            store: Store::new(config.memory - 28 * least_entries, node_limit),
            nands: ComputedTable::new(),
            others: ComputedTable::new(),
            least_entries: least_entries as usize,
            cache_grows: fixed.is_none(),
            handles: FxHashMap::default(),
            completed: config
                .number("completed", 1..=u32::MAX.into())?
                .unwrap_or(1024) as u32,
            node_limit,
            collector: (collects == Some(true)).then(Collector::default),
            emulated: OperationSet::default(),
        })
    }

    fn version(_: &Config) -> Result<String, OpenError> {
        common::version()
    }
}

impl Backend for Complete {
    type Bdd = CompleteBdd;

    fn variable_count(&self) -> u32 {
        self.store.variables()
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.operation(|complete| complete.store.add_variables(count))
    }

    fn constant(&mut self, value: bool) -> CompleteBdd {
        self.handle(self.root_constant(value))
    }

    fn variable(&mut self, var: Var) -> Result<CompleteBdd> {
        let var = var.checked(self.variable_count())?;
        self.function(|complete| complete.cube(&[(var, true)]))
    }

    fn duplicate(&mut self, f: &CompleteBdd) -> CompleteBdd {
        self.handle(self.placed(f))
    }

    fn release(&mut self, f: CompleteBdd) {
        if let Entry::Occupied(mut handles) = self.handles.entry(self.placed(&f).id) {
            *handles.get_mut() -= 1;
            if *handles.get() == 0 {
                handles.remove();
            }
        }
    }

    fn ite(&mut self, f: &CompleteBdd, g: &CompleteBdd, h: &CompleteBdd) -> Result<CompleteBdd> {
        self.combine([f, g, h], |complete, [f, g, h], depth| {
            complete.choose(f, g, h, depth)
        })
    }

    fn node(&mut self, f: &CompleteBdd) -> Result<Node<CompleteBdd>> {
        let f = self.placed(f);
        let top = self.skip_redundant(f.id, f.depth);
        if top.depth == self.variable_count() {
            return Ok(Node::Constant(f.id == self.root_constant(true).id));
        }
        let [low, high] = self.operation(|complete| {
            let depth = top.depth + 1;
            let children = complete.store.children(top.id);
            let [low, high] = children.map(|id| complete.root(Placed { id, depth }));
            Ok([low?, high?])
        })?;
        Ok(Node::Branch {
            var: Var::new(top.depth),
            low: self.handle(low),
            high: self.handle(high),
        })
    }

    fn key(&mut self, f: &CompleteBdd) -> NodeKey {
        NodeKey(self.placed(f).id.0.into())
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn not(&mut self, f: &CompleteBdd) -> Result<CompleteBdd> {
        self.combine([f], |complete, [f], depth| complete.negate(f, depth))
    }

    fn apply(&mut self, op: BinaryOp, f: &CompleteBdd, g: &CompleteBdd) -> Result<CompleteBdd> {
        self.combine([f, g], |complete, pair, depth| {
            complete.binary(op, pair, depth)
        })
    }

    fn nary(&mut self, op: NaryOp, operands: &[&CompleteBdd]) -> Result<CompleteBdd> {
        // Deep operands go first, so that their paths are completed only once.
        let mut operands = operands.to_vec();
        operands.sort_by_key(|f| std::cmp::Reverse(self.placed(f).depth));
        match &operands[..] {
            [] => Ok(self.constant((op.plain() == BinaryOp::And) != op.is_negated())),
            [f] if op.is_negated() => self.not(f),
            [f] => Ok(self.duplicate(f)),
            [first, middle @ .., last] => self.function(|complete| {
                let first = complete.placed(first);
                let mut join = |op, sum, f: &CompleteBdd| {
                    complete.aligned([sum, complete.placed(f)], |complete, pair, depth| {
                        complete.binary(op, pair, depth)
                    })
                };
                let sum = middle
                    .iter()
                    .try_fold(first, |sum, f| join(op.plain(), sum, f))?;
                join(op.binary(), sum, last)
            }),
        }
    }

    fn exists(&mut self, vars: &CompleteBdd, f: &CompleteBdd) -> Result<CompleteBdd> {
        self.rel_prod(vars, f, f)
    }

    fn forall(&mut self, vars: &CompleteBdd, f: &CompleteBdd) -> Result<CompleteBdd> {
        self.check_set(vars)?;
        self.combine([vars, f], |complete, [vars, f], depth| {
            let not_f = complete.negate(f, depth)?;
            let fails = complete.and_exists(vars, not_f, not_f, depth)?;
            complete.negate(fails, depth)
        })
    }

    fn rel_prod(
        &mut self,
        vars: &CompleteBdd,
        f: &CompleteBdd,
        g: &CompleteBdd,
    ) -> Result<CompleteBdd> {
        self.check_set(vars)?;
        self.combine([vars, f, g], |complete, [vars, f, g], depth| {
            complete.and_exists(vars, f, g, depth)
        })
    }

    fn cofactor(&mut self, f: &CompleteBdd, cube: &CompleteBdd) -> Result<CompleteBdd> {
        let path = self
            .first_path(self.placed(cube))
            .filter(|path| path.is_only);
        path.ok_or(OperandFault::NotACube)?;
        self.constrain(f, cube)
    }

    fn restrict(&mut self, f: &CompleteBdd, care: &CompleteBdd) -> Result<CompleteBdd> {
        self.combine([f, care], |complete, [f, care], depth| {
            complete.simplify(Care::Restrict, f, care, depth)
        })
    }

    fn constrain(&mut self, f: &CompleteBdd, care: &CompleteBdd) -> Result<CompleteBdd> {
        self.combine([f, care], |complete, [f, care], depth| {
            complete.simplify(Care::Constrain, f, care, depth)
        })
    }

    fn rename(&mut self, f: &CompleteBdd, renaming: &Renaming) -> Result<CompleteBdd> {
        renaming.check(self.variable_count())?;
        let image = |var| Image::Variable(common::renamed(renaming, var));
        self.function(|complete| complete.substitute(complete.placed(f), image))
    }

    fn compose(&mut self, f: &CompleteBdd, var: Var, g: &CompleteBdd) -> Result<CompleteBdd> {
        self.vector_compose(f, &[(var, g)])
    }

    fn vector_compose(
        &mut self,
        f: &CompleteBdd,
        map: &[(Var, &CompleteBdd)],
    ) -> Result<CompleteBdd> {
        fallback::check_substitution(map, self.variable_count())?;
        let images: FxHashMap<_, _> = (map.iter())
            .map(|&(var, g)| (var, self.placed(g)))
            .map(|(var, g)| (var, Image::Function(self.skip_redundant(g.id, g.depth))))
            .collect();
        let image = |var| images.get(&var).copied().unwrap_or(Image::Variable(var));
        self.function(|complete| complete.substitute(complete.placed(f), image))
    }

    fn support(&mut self, f: &CompleteBdd) -> Result<CompleteBdd> {
        let vars = self.reduced([self.placed(f)]).support();
        let literals: Vec<_> = vars.into_iter().map(|var| (var, true)).collect();
        self.function(|complete| complete.cube(&literals))
    }

    fn implies(&mut self, f: &CompleteBdd, g: &CompleteBdd) -> Result<bool> {
        let implication = self.apply(BinaryOp::Imp, f, g)?;
        let holds = self.placed(&implication).id == self.root_constant(true).id;
        self.release(implication);
        Ok(holds)
    }

    fn size(&mut self, f: &CompleteBdd, convention: Convention) -> Result<u64> {
        Ok(self.reduced([self.placed(f)]).size(convention))
    }

    fn sat_count(&mut self, f: &CompleteBdd) -> Result<BigUint> {
        common::sat_count(self, f)
    }

    fn one_sat(&mut self, f: &CompleteBdd) -> Result<CompleteBdd> {
        match self.first_path(self.placed(f)) {
            Some(path) => self.function(|complete| complete.cube(&path.literals)),
            None => Ok(self.constant(false)),
        }
    }

    fn snapshot(&mut self, roots: &[&CompleteBdd]) -> Result<Snapshot> {
        Ok(self.reduced(roots.iter().map(|f| self.placed(f))))
    }

    fn counters(&mut self) -> Counters {
        let marks = self.store.reachable(self.handles.keys().copied());
        let live = marks.into_iter().filter(|&is_live| is_live).count() as u64 - 2;
        let (store, collector) = (&self.store, self.collector.as_ref());
        let lookups = self.nands.lookups + self.others.lookups;
        let mut counters = Counters::default();
        for (counter, count) in [
            (Counter::SubOperations, lookups),
            (Counter::CacheLookups, lookups),
            (Counter::CacheHits, self.nands.hits + self.others.hits),
            (
                Counter::CacheEntries,
                (self.nands.len() + self.others.len()) as u64,
            ),
            (Counter::NodesCreated, store.created),
            (Counter::NodesFreed, store.created - store.held()),
            (Counter::PeakNodes, store.peak()),
            (Counter::LiveNodes, live),
            (Counter::HeldNodes, store.held()),
            (Counter::DeadNodes, store.held() - live),
            (Counter::GcRuns, collector.map_or(0, |c| c.runs)),
        ] {
            counters.set(counter, count);
        }
        counters.set(
            Counter::GcSeconds,
            collector.map_or(Duration::ZERO, |c| c.time),
        );
        counters
    }

    fn settings(&self) -> Settings {
        let gc = if self.collector.is_some() {
            "on"
        } else {
            "off"
        };
        let nodes = self
            .node_limit
            .map(|limit| ("nodes".to_owned(), limit.to_string()));
        let entries = self.least_entries.max(1 << 10).ilog2();
        let cache =
            (!self.cache_grows).then(|| ("cache".to_owned(), (1u64 << entries).to_string()));
        nodes
            .into_iter()
            .chain(cache)
            .chain([
                ("gc".to_owned(), gc.to_owned()),
                ("completed".to_owned(), self.completed.to_string()),
            ])
            .collect()
    }
}
