//! The operations, in CUDD's terms.

use std::ffi::{c_int, c_uint};

use bddtrace_ddi::{
    Backend, BigUint, BinaryOp, Convention, Counter, Counters, Error, Node, NodeKey, Operation,
    OperationSet, Renaming, ReorderMethod, Result, Settings, Snapshot, Var, check_order, fallback,
    grown_count,
};

use super::api::{self, Edge};
use super::hooks;
use super::manager::{Bdd, Cudd, call};
use crate::shared::{Diagram, Meter, and_or_xor, map_children, span};

fn reordering_type(method: ReorderMethod) -> Result<c_int> {
    api::reordering_type(method).ok_or(Error::Unsupported(Operation::Reorder))
}

impl Cudd {
    fn add_group(&mut self, vars: &[Var], flags: c_uint) -> Result<()> {
        let adjacent = span(self, vars)?.is_some();
        let top = vars.iter().min_by_key(|&&var| self.level(var));
        if let (Some(top), size @ 2..) = (top, vars.len() as u32) {
            // CUDD refuses a group that crosses another.
            let make = || call!(self, Cudd_MakeTreeNode(top.number(), size, flags));
            if adjacent && !make().is_null() {
                self.groups.push((vars.to_vec(), flags));
            } else {
                self.emulated.insert(Operation::Group);
            }
        }
        Ok(())
    }
}

impl Backend for Cudd {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let total = grown_count(self.variables, count)?;
        // CUDD gives each variable a table without a look at its limit.
        if u64::from(total) * u64::from(api::UNIQUE_SLOTS) * size_of::<Edge>() as u64 > self.memory
        {
            return Err(Error::Memory);
        }
        if count > 0 && call!(self, Cudd_bddIthVar(total as c_int - 1)).0 == 0 {
            return Err(self.failure());
        }
        self.variables = total;
        Ok(())
    }

    fn constant(&mut self, value: bool) -> Bdd {
        self.hold(self.one.negated_if(!value))
    }

    fn variable(&mut self, var: Var) -> Result<Bdd> {
        self.result(call!(self, Cudd_bddIthVar(self.index(var)?)))
    }

    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        f.twin(self.refer(self.raw(f)))
    }

    fn release(&mut self, f: Bdd) {
        call!(self, Cudd_IterDerefBdd(self.raw(&f)));
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        self.result(call!(
            self,
            Cudd_bddIte(self.raw(f), self.raw(g), self.raw(h))
        ))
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
        Ok(self.hold(self.raw(f).negated_if(true)))
    }

    fn apply(&mut self, op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (is_xor, [not_f, not_g, not_result]) = and_or_xor(op);
        let (f, g) = (self.raw(f).negated_if(not_f), self.raw(g).negated_if(not_g));
        let result = match is_xor {
            true => call!(self, Cudd_bddXor(f, g)),
            false => call!(self, Cudd_bddAnd(f, g)),
        };
        self.result(result.negated_if(not_result))
    }

    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let vars = self.variable_set(vars)?;
        self.result(call!(self, Cudd_bddExistAbstract(self.raw(f), vars)))
    }

    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let vars = self.variable_set(vars)?;
        self.result(call!(self, Cudd_bddUnivAbstract(self.raw(f), vars)))
    }

    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (vars, f, g) = (self.variable_set(vars)?, self.raw(f), self.raw(g));
        self.result(call!(self, Cudd_bddAndAbstract(f, g, vars)))
    }

    fn cofactor(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        cube.check_cube(|| self.shape(self.raw(cube)))?;
        self.result(call!(self, Cudd_Cofactor(self.raw(f), self.raw(cube))))
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        self.result(call!(self, Cudd_bddRestrict(self.raw(f), self.raw(care))))
    }

    fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        self.result(call!(self, Cudd_bddConstrain(self.raw(f), self.raw(care))))
    }

    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        renaming.check(self.variables)?;
        let (f, count) = (self.raw(f), self.variables as c_int);
        let prepare = || {
            let mut targets: Vec<_> = (0..count).collect();
            for (old, new) in renaming.pairs() {
                targets[old.index()] = new.number() as c_int;
            }
            Ok(targets)
        };
        let targets = self.renamings.get(renaming, prepare, drop)?;
        targets.extend(targets.len() as c_int..count);
        // It makes an ite of each node, so the map need not be a permutation.
        let result = call!(self, Cudd_bddPermute(f, targets.as_ptr()));
        self.result(result)
    }

    fn compose(&mut self, f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> {
        let (f, g, var) = (self.raw(f), self.raw(g), self.index(var)?);
        self.result(call!(self, Cudd_bddCompose(f, g, var)))
    }

    fn vector_compose(&mut self, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        fallback::check_substitution(map, self.variables)?;
        let indices = 0..self.variables as c_int;
        let mut images: Vec<_> = indices.map(|i| call!(self, Cudd_bddIthVar(i))).collect();
        for (var, g) in map {
            images[var.index()] = self.raw(g);
        }
        self.result(call!(
            self,
            Cudd_bddVectorCompose(self.raw(f), images.as_ptr())
        ))
    }

    fn support(&mut self, f: &Bdd) -> Result<Bdd> {
        self.result(call!(self, Cudd_Support(self.raw(f))))
    }

    fn implies(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        Ok(call!(self, Cudd_bddLeq(self.raw(f), self.raw(g))) != 0)
    }

    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        match convention {
            // SAFETY: the node is held.
            Convention::Complement => Ok(unsafe { (self.api.Cudd_DagSize)(self.raw(f)) } as u64),
            Convention::Plain => fallback::size(self, f, convention),
        }
    }

    fn sat_count(&mut self, f: &Bdd) -> Result<BigUint> {
        let (mut length, count) = (0, self.variables as c_int);
        let number = call!(
            self,
            Cudd_ApaCountMinterm(self.raw(f), count, &raw mut length)
        );
        if number.is_null() {
            return Err(Error::Memory);
        }
        // SAFETY: the number has `length` digits, the most significant first, and is ours to free.
        unsafe {
            let digits = std::slice::from_raw_parts(number, length as usize);
            let count = BigUint::new(digits.iter().rev().copied().collect());
            (self.api.Cudd_FreeApaNumber)(number);
            Ok(count)
        }
    }

    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        if self.regular(self.raw(f)).0 == self.one {
            return Ok(self.duplicate(f));
        }
        let mut values = vec![0; self.variables as usize];
        self.succeeded(call!(
            self,
            Cudd_bddPickOneCube(self.raw(f), values.as_mut_ptr())
        ))?;
        let values: Vec<_> = values.into_iter().map(c_int::from).collect();
        self.result(call!(self, Cudd_CubeArrayToBdd(values.as_ptr())))
    }

    fn snapshot(&mut self, roots: &[&Bdd]) -> Result<Snapshot> {
        Ok(self.copy(roots.iter().map(|f| self.raw(f))))
    }

    fn level(&self, var: Var) -> u32 {
        // It checks the index itself.
        call!(self, Cudd_ReadPerm(var.number() as c_int)) as u32
    }

    fn group(&mut self, vars: &[Var]) -> Result<()> {
        self.add_group(vars, api::MTR_DEFAULT)
    }

    fn fix_group(&mut self, vars: &[Var]) -> Result<()> {
        self.add_group(vars, api::MTR_FIXED)
    }

    fn clear_groups(&mut self) -> Result<()> {
        call!(self, Cudd_FreeTree());
        self.groups.clear();
        Ok(())
    }

    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        check_order(order, self.variables)?;
        if order == self.order() {
            return Ok(());
        }
        // CUDD refuses an order that parts a group. Those that stay whole are declared again.
        call!(self, Cudd_FreeTree());
        let order: Vec<_> = order.iter().map(|var| var.number() as c_int).collect();
        hooks::meter(self.manager, Meter::begin_reordering);
        let outcome = self.succeeded(call!(self, Cudd_ShuffleHeap(order.as_ptr())));
        hooks::meter(self.manager, Meter::end_reordering);
        for (group, flags) in std::mem::take(&mut self.groups) {
            self.add_group(&group, flags)?;
        }
        outcome
    }

    fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        let method = reordering_type(method)?;
        if self.variables < 2 {
            return Ok(());
        }
        self.succeeded(call!(self, Cudd_ReduceHeap(method, 0)))
    }

    fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        match method.map(reordering_type).transpose()? {
            Some(method) => call!(self, Cudd_AutodynEnable(method)),
            None => call!(self, Cudd_AutodynDisable()),
        }
        Ok(())
    }

    fn counters(&mut self) -> Counters {
        let mut counters = Counters::default();
        // `Cudd_ReadPeakNodeCount` counts whole chunks, and CUDD's times are in ticks.
        hooks::meter(self.manager, |meter, nodes| {
            meter.report(nodes, &mut counters)
        });
        let peak = call!(self, Cudd_ReadPeakLiveNodeCount()) as u64;
        for (counter, value) in [
            (
                Counter::CacheLookups,
                call!(self, Cudd_ReadCacheLookUps()) as u64,
            ),
            (Counter::CacheHits, call!(self, Cudd_ReadCacheHits()) as u64),
            (
                Counter::CacheEntries,
                call!(self, Cudd_ReadCacheSlots()).into(),
            ),
            (
                Counter::LiveNodes,
                call!(self, Cudd_ReadNodeCount()) as u64 - 1,
            ),
            (Counter::PeakLiveNodes, peak - hooks::CONSTANTS),
        ] {
            counters.set(counter, value);
        }
        // It is negative unless CUDD was compiled with DD_COUNT.
        let swapped = call!(self, Cudd_ReadSwapSteps());
        if swapped >= 0.0 {
            counters.set(Counter::NodesSifted, swapped as u64);
        }
        counters
    }

    fn settings(&self) -> Settings {
        self.settings.clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
