//! The operations, in BuDDy's terms.

use std::ffi::c_int;

use bddtrace_ddi::{
    Backend, BinaryOp, Convention, Counter, Counters, Error, Node, NodeKey, OperationSet, Renaming,
    ReorderMethod, Result, Settings, Snapshot, Var, fallback, grown_count,
};

use super::api::{self, Id};
use super::manager::{Bdd, Buddy, Replacement, call};
use super::{hooks, options};
use crate::shared::{Diagram, map_children};

impl Backend for Buddy {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let total = grown_count(self.variables, count)?;
        if total > api::MAX_VARIABLES {
            let text = format!("BuDDy takes at most {} variables", api::MAX_VARIABLES);
            return Err(Error::Other(text.into()));
        }
        self.declare(total)?;
        self.add_single_blocks(self.variables..total);
        self.variables = total;
        self.check().and_then(|()| self.renew_guard())
    }

    fn constant(&mut self, value: bool) -> Bdd {
        self.owner.wrap(Id(value.into()))
    }

    fn variable(&mut self, var: Var) -> Result<Bdd> {
        self.result(call!(self, bdd_ithvar(self.index(var)?)))
    }

    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        f.twin(call!(self, bdd_addref(self.raw(f))))
    }

    fn release(&mut self, f: Bdd) {
        call!(self, bdd_delref(self.raw(&f)));
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        self.result(call!(self, bdd_ite(self.raw(f), self.raw(g), self.raw(h))))
    }

    fn node(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        Ok(map_children(self.root(self.raw(f)), |child| {
            self.hold(child)
        }))
    }

    fn key(&mut self, f: &Bdd) -> NodeKey {
        NodeKey(self.raw(f).0 as u64)
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn not(&mut self, f: &Bdd) -> Result<Bdd> {
        self.result(call!(self, bdd_not(self.raw(f))))
    }

    fn apply(&mut self, op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (f, g) = (self.raw(f), self.raw(g));
        self.result(call!(self, bdd_apply(f, g, api::operator(op))))
    }

    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let vars = self.variable_set(vars)?;
        self.result(call!(self, bdd_exist(self.raw(f), vars)))
    }

    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let vars = self.variable_set(vars)?;
        self.result(call!(self, bdd_forall(self.raw(f), vars)))
    }

    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (vars, and) = (self.variable_set(vars)?, api::operator(BinaryOp::And));
        self.result(call!(self, bdd_appex(self.raw(f), self.raw(g), and, vars)))
    }

    /// What BuDDy calls restrict is the cofactor.
    fn cofactor(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        cube.check_cube(|| self.shape(self.raw(cube)))?;
        self.result(call!(self, bdd_restrict(self.raw(f), self.raw(cube))))
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        self.result(call!(self, bdd_simplify(self.raw(f), self.raw(care))))
    }

    fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        self.result(call!(self, bdd_constrain(self.raw(f), self.raw(care))))
    }

    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        renaming.check(self.variables)?;
        let mut renamings = std::mem::take(&mut self.renamings);
        let prepare = || {
            let pair = self.new_pair()?;
            for &(old, new) in renaming.pairs() {
                call!(self, bdd_setpair(pair, self.index(old)?, self.index(new)?));
            }
            let collided = false;
            Ok(Replacement { pair, collided })
        };
        let replacement =
            renamings.get(renaming, prepare, |old| call!(self, bdd_freepair(old.pair)));
        let result = replacement.and_then(|replacement| self.replace(self.raw(f), replacement));
        self.renamings = renamings;
        result
    }

    fn compose(&mut self, f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> {
        let (f, g, var) = (self.raw(f), self.raw(g), self.index(var)?);
        self.result(call!(self, bdd_compose(f, g, var)))
    }

    fn vector_compose(&mut self, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        fallback::check_substitution(map, self.variables)?;
        let pair = self.new_pair()?;
        for &(var, g) in map {
            call!(
                self,
                bdd_setbddpair(pair, var.number() as c_int, self.raw(g))
            );
        }
        let result = self.result(call!(self, bdd_veccompose(self.raw(f), pair)));
        call!(self, bdd_freepair(pair));
        result
    }

    fn implies(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        match self.implies {
            // SAFETY: BuDDy is running, and both nodes are held. The call makes no node.
            Some(implies) => Ok(unsafe { implies(self.raw(f), self.raw(g)) } != 0),
            None => fallback::implies(self, f, g),
        }
    }

    fn support(&mut self, f: &Bdd) -> Result<Bdd> {
        if self.raw(f).is_constant() {
            // BuDDy would say false.
            Ok(self.constant(true))
        } else if self.api.library.is_fresh {
            self.result(call!(self, bdd_support(self.raw(f))))
        } else {
            // `bdd_support` would trust the size of a buffer that an earlier `bdd_done` freed.
            fallback::support(self, f)
        }
    }

    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        match convention {
            Convention::Plain if self.raw(f).is_constant() => Ok(1),
            Convention::Plain => Ok(call!(self, bdd_nodecount(self.raw(f))) as u64 + 2),
            Convention::Complement => fallback::size(self, f, convention),
        }
    }

    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        self.result(call!(self, bdd_satone(self.raw(f))))
    }

    fn snapshot(&mut self, roots: &[&Bdd]) -> Result<Snapshot> {
        Ok(self.copy(roots.iter().map(|f| self.raw(f))))
    }

    fn level(&self, var: Var) -> u32 {
        self.index(var)
            .map_or(var.number(), |i| call!(self, bdd_var2level(i)) as u32)
    }

    fn group(&mut self, vars: &[Var]) -> Result<()> {
        self.add_group(vars, api::REORDER_FREE)
    }

    fn fix_group(&mut self, vars: &[Var]) -> Result<()> {
        self.add_group(vars, api::REORDER_FIXED)
    }

    fn clear_groups(&mut self) -> Result<()> {
        self.dissolve_groups()
    }

    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        self.impose(order)
    }

    fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        self.improve(method)
    }

    fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        self.automate(method)
    }

    fn counters(&mut self) -> Counters {
        let mut counters = Counters::default();
        hooks::meter(|meter, nodes| meter.report(nodes, &mut counters));
        let slots = call!(self, bdd_getallocnum()) as u64;
        counters.set(
            Counter::CacheEntries,
            options::cache_entries(slots, self.options.cache_ratio),
        );
        let mut cache = api::CacheStatistics::default();
        call!(self, bdd_cachestats(&raw mut cache));
        if cache.unique_accesses > 0 {
            counters.set(Counter::CacheLookups, cache.hits + cache.misses);
            counters.set(Counter::CacheHits, cache.hits);
        }
        counters
    }

    fn settings(&self) -> Settings {
        self.settings.clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings
            .iter()
            .cloned()
            .chain(self.reordering_warning())
            .collect()
    }
}
