//! The operations, in Sylvan's terms.

use bddtrace_ddi::{
    Backend, BinaryOp, Config, Convention, Counters, Description, Error, Node, NodeKey, Open,
    OpenError, OperationSet, Renaming, Result, Settings, Snapshot, Var, fallback, grown_count,
};

use super::api::{Api, Edge};
use super::collector::{self, Place};
use super::manager::{Bdd, Sylvan};
use super::options;
use crate::shared::{Diagram, and_or_xor, map_children};

/// A composition nests an if-then-else, which nests a collection; each queues a task a level.
const TASKS_A_VARIABLE: usize = 4;

/// Calls a function that gives an edge. `task` passes the worker and its head first.
macro_rules! call {
    ($sylvan:expr, task $function:ident($($argument:expr),*)) => {
        // SAFETY: this is on a worker. Every edge passed is held in the roots, and every variable
        // has been checked.
        $sylvan.run(|api, worker, head| unsafe { (api.$function)(worker, head, $($argument),*) })
    };
    ($sylvan:expr, $function:ident($($argument:expr),*)) => {
        // SAFETY: as above.
        $sylvan.run(|api, _, _| unsafe { (api.$function)($($argument),*) })
    };
}

impl Open for Sylvan {
    const DESCRIPTION: Description = options::DESCRIPTION;

    fn open(config: &Config) -> Result<Self, OpenError> {
        Self::start(config)
    }

    fn version(config: &Config) -> Result<String, OpenError> {
        Ok(Api::load(config)?.version().into())
    }
}

impl Sylvan {
    fn variable_set(&self, vars: &Bdd) -> Result<Edge> {
        vars.check_set(|| self.shape(self.raw(vars)))?;
        Ok(self.raw(vars))
    }

    /// `∃ vars. f` between complement marks, as Sylvan's own `∀` is.
    fn quantify(&mut self, vars: &Bdd, f: &Bdd, negate: bool) -> Result<Bdd> {
        let (vars, f) = (self.variable_set(vars)?, self.raw(f).negated_if(negate));
        let result = call!(self, task sylvan_exists_CALL(f, vars, 0))?;
        Ok(self.hold(result.negated_if(negate)))
    }

    /// Holds a map with these pairs, which are sorted by variable. Each is put in front, because
    /// `mtbdd_map_add` does not protect its operands when it has to recurse.
    fn map<T: Copy>(
        &mut self,
        pairs: &[(Var, T)],
        image: impl Fn(&mut Self, T) -> Result<Edge>,
    ) -> Result<Place> {
        let mut place = self.roots.hold(Edge::FALSE);
        for &(var, to) in pairs.iter().rev() {
            let rest = self.roots.get(place);
            let longer = image(self, to)
                .and_then(|image| call!(self, mtbdd_map_add(rest, var.number(), image)));
            self.roots.release(place);
            place = self.roots.hold(longer?);
        }
        Ok(place)
    }

    fn substitute(&mut self, f: Edge, map: Place) -> Result<Bdd> {
        let map = self.roots.get(map);
        call!(self, task sylvan_compose_CALL(f, map, 0)).map(|result| self.hold(result))
    }
}

impl Backend for Sylvan {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let (total, deque) = (grown_count(self.variables, count)?, self.options.deque);
        // Lace would end the process on a full deque.
        if total as usize > deque / TASKS_A_VARIABLE {
            let needed = (total as usize * TASKS_A_VARIABLE).next_power_of_two();
            let text = format!("{total} variables need sylvan:deque={needed}");
            return Err(Error::Other(text.into()));
        }
        self.variables = total;
        Ok(())
    }

    fn constant(&mut self, value: bool) -> Bdd {
        self.hold(Edge::FALSE.negated_if(value))
    }

    fn variable(&mut self, var: Var) -> Result<Bdd> {
        let number = var.checked(self.variables)?.number();
        call!(self, mtbdd_ithvar(number)).map(|result| self.hold(result))
    }

    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        f.twin(self.root_at(self.raw(f)))
    }

    fn release(&mut self, f: Bdd) {
        self.roots.release(self.owner.unwrap(f).place);
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        let [f, g, h] = [f, g, h].map(|f| self.raw(f));
        call!(self, task sylvan_ite_CALL(f, g, h, 0)).map(|result| self.hold(result))
    }

    fn node(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        let root = self.root(self.raw(f));
        Ok(map_children(root, |child| self.hold(child)))
    }

    fn key(&mut self, f: &Bdd) -> NodeKey {
        NodeKey(self.raw(f).0)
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
            true => call!(self, task sylvan_xor_CALL(f, g, 0)),
            false => call!(self, task sylvan_and_CALL(f, g, 0)),
        };
        Ok(self.hold(result?.negated_if(not_result)))
    }

    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        self.quantify(vars, f, false)
    }

    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        self.quantify(vars, f, true)
    }

    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (vars, f, g) = (self.variable_set(vars)?, self.raw(f), self.raw(g));
        call!(self, task sylvan_and_exists_CALL(f, g, vars, 0)).map(|result| self.hold(result))
    }

    /// The generalised cofactor by a cube is the cofactor, and Sylvan has no other.
    fn cofactor(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        cube.check_cube(|| self.shape(self.raw(cube)))?;
        self.constrain(f, cube)
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        let (f, care) = (self.raw(f), self.raw(care));
        call!(self, task sylvan_restrict_CALL(f, care, 0)).map(|result| self.hold(result))
    }

    fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        let (f, care) = (self.raw(f), self.raw(care));
        call!(self, task sylvan_constrain_CALL(f, care, 0)).map(|result| self.hold(result))
    }

    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        renaming.check(self.variables)?;
        let (f, mut discarded) = (self.raw(f), None);
        let mut renamings = std::mem::take(&mut self.renamings);
        let prepare = || {
            self.map(renaming.pairs(), |b, new| {
                call!(b, mtbdd_ithvar(new.number()))
            })
        };
        let map = renamings.get(renaming, prepare, |old| discarded = Some(old));
        let map = map.map(|place| *place);
        self.renamings = renamings;
        discarded
            .into_iter()
            .for_each(|old| self.roots.release(old));
        self.substitute(f, map?)
    }

    fn compose(&mut self, f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> {
        self.vector_compose(f, &[(var, g)])
    }

    fn vector_compose(&mut self, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        fallback::check_substitution(map, self.variables)?;
        let mut pairs = Vec::from_iter(map.iter().map(|&(var, g)| (var, self.raw(g))));
        pairs.sort_unstable_by_key(|&(var, _)| var);
        let (f, map) = (self.raw(f), self.map(&pairs, |_, image| Ok(image))?);
        let result = self.substitute(f, map);
        self.roots.release(map);
        result
    }

    fn support(&mut self, f: &Bdd) -> Result<Bdd> {
        let f = self.raw(f);
        call!(self, task mtbdd_support_CALL(f)).map(|result| self.hold(result))
    }

    fn implies(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        let Some(disjoint) = self.disjoint else {
            return fallback::implies(self, f, g);
        };
        let (f, not_g) = (self.raw(f), self.raw(g).negated_if(true));
        // SAFETY: this is on a worker, and both edges are held.
        self.run(|_, worker, head| unsafe { disjoint(worker, head, f, not_g, 0) } != 0)
    }

    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        let edge = self.raw(f);
        match convention {
            Convention::Complement => {
                // SAFETY: the node is held, and no operation is running to see the marks.
                Ok(unsafe { (self.api.mtbdd_nodecount_more)(&edge, 1) } as u64)
            }
            Convention::Plain => fallback::size(self, f, convention),
        }
    }

    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        let f = self.raw(f);
        call!(self, sylvan_sat_one_bdd(f)).map(|result| self.hold(result))
    }

    fn snapshot(&mut self, roots: &[&Bdd]) -> Result<Snapshot> {
        Ok(self.copy(roots.iter().map(|f| self.raw(f))))
    }

    fn host<R: Send>(&mut self, client: impl FnOnce(&mut Self) -> R + Send) -> R {
        // SAFETY: the client is `Send`, and nothing in the manager is tied to a thread.
        unsafe { self.lace.door().enter(|| client(self)) }
    }

    fn counters(&mut self) -> Counters {
        let counters = self.run(|_, worker, head| collector::counters(worker, head));
        counters
            .ok()
            .or_else(collector::last_counters)
            .unwrap_or_default()
    }

    fn settings(&self) -> Settings {
        self.options.settings(&self.api.library.name)
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
