//! The operations, in OxiDD's terms.

use std::time::Duration;

use bddtrace_ddi::{
    Backend, BigUint, BinaryOp, Config, Convention, Counter, Counters, Description, Error, Node,
    NodeKey, Open, OpenError, Operation, OperationSet, Renaming, Result, Settings, Snapshot, Var,
    check_order, fallback, grown_count,
};
use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::util::num::Natural;
use oxidd::util::{AllocResult, SatCountCache};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, FunctionSubst, HasWorkers,
    Manager, ManagerRef, Subst, WorkerPool,
};
use rustc_hash::FxBuildHasher;

use super::edges::{self, Nodes};
use super::options::{self, Options};
use crate::shared::{Diagram, Handle, Meter, Owner, Prepared, Shape, departures, map_children};

type Bdd = Handle<BCDDFunction>;

/// The pause before each further try of an operation that ran out of slots. OxiDD's collector hands
/// back the slots that it freed only after it has let go of the manager, so no lock waits for them.
const PAUSES_MS: [u64; 4] = [0, 1, 10, 100];

/// The [OxiDD](https://oxidd.net) package.
pub struct Oxidd {
    manager: BCDDManagerRef,
    options: Options,
    owner: Owner,
    variables: u32,
    renamings: Prepared<Subst<BCDDFunction>>,
    /// The number of nodes at which we next collect between operations.
    next_collection: Option<usize>,
    meter: Meter,
    warnings: Vec<String>,
    emulated: OperationSet,
}

impl Open for Oxidd {
    const DESCRIPTION: Description = options::DESCRIPTION;

    fn open(config: &Config) -> Result<Self, OpenError> {
        let options = Options::read(config)?;
        let manager = oxidd::bcdd::new_manager(options.nodes, options.cache, options.threads);
        manager.workers().set_split_depth(options.split);
        let used = options.settings(manager.workers().split_depth());
        Ok(Self {
            warnings: departures(config, &used, options::SIZE_RULE),
            manager,
            options,
            owner: Owner::new(),
            variables: 0,
            renamings: Prepared::default(),
            next_collection: options.collect_from,
            meter: Meter::default(),
            emulated: OperationSet::default(),
        })
    }

    fn version(config: &Config) -> Result<String, OpenError> {
        Options::read(config).map(|_| "0.13".into())
    }
}

impl Oxidd {
    /// Runs an operation. OxiDD's own collector works in the background and may come too late, so
    /// an operation that runs out of slots is tried again after a collection, and further while
    /// some slots are not held by nodes.
    fn run<T>(&mut self, operation: impl Fn(&BCDDManagerRef) -> AllocResult<T>) -> Result<T> {
        if let Some(due) = self.next_collection
            && self
                .manager
                .with_manager_shared(|m| m.approx_num_inner_nodes())
                >= due
        {
            self.collect();
        }
        if let Ok(result) = operation(&self.manager) {
            return Ok(result);
        }
        for pause in PAUSES_MS {
            std::thread::sleep(Duration::from_millis(pause));
            self.collect();
            if let Ok(result) = operation(&self.manager) {
                return Ok(result);
            }
            if self.manager.with_manager_shared(|m| m.num_inner_nodes()) >= self.options.nodes {
                break;
            }
        }
        Err(if self.options.limited {
            Error::NodeLimit
        } else {
            Error::Memory
        })
    }

    fn make(&mut self, operation: impl Fn() -> AllocResult<BCDDFunction>) -> Result<Bdd> {
        self.run(|_| operation()).map(|f| self.owner.wrap(f))
    }

    fn raw<'a>(&self, f: &'a Bdd) -> &'a BCDDFunction {
        self.owner.raw(f)
    }

    fn variable_set<'a>(&self, vars: &'a Bdd) -> Result<&'a BCDDFunction> {
        vars.check_set(|| shape(self.raw(vars)))?;
        Ok(self.raw(vars))
    }

    fn collect(&mut self) {
        // The exclusive lock waits for a collection in the background.
        let left = self.manager.with_manager_exclusive(|manager| {
            self.meter
                .begin_collection(manager.num_inner_nodes() as u64);
            manager.gc();
            manager.num_inner_nodes()
        });
        self.meter.end_collection(left as u64);
        self.next_collection = self.options.collect_from.map(|least| least.max(2 * left));
    }

    fn projection(&mut self, var: Var) -> Result<BCDDFunction> {
        let number = var.checked(self.variables)?.number();
        self.run(|manager| manager.with_manager_shared(|m| BCDDFunction::var(m, number)))
    }
}

fn shape(f: &BCDDFunction) -> Shape {
    f.with_manager_shared(|m, edge| Nodes(m).shape(edge))
}

impl Backend for Oxidd {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.variables = grown_count(self.variables, count)?;
        self.manager.with_manager_exclusive(|m| m.add_vars(count));
        Ok(())
    }

    fn constant(&mut self, value: bool) -> Bdd {
        self.owner.wrap(self.manager.with_manager_shared(|m| {
            if value {
                BCDDFunction::t(m)
            } else {
                BCDDFunction::f(m)
            }
        }))
    }

    fn variable(&mut self, var: Var) -> Result<Bdd> {
        self.projection(var).map(|f| self.owner.wrap(f))
    }

    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        f.twin(self.raw(f).clone())
    }

    fn release(&mut self, f: Bdd) {
        self.owner.unwrap(f);
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        let [f, g, h] = [f, g, h].map(|f| self.raw(f));
        self.make(|| f.ite(g, h))
    }

    fn node(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        Ok(self.raw(f).with_manager_shared(|m, edge| {
            map_children(Nodes(m).root(edge), |child| {
                self.owner.wrap(BCDDFunction::from_edge_ref(m, child))
            })
        }))
    }

    fn key(&mut self, f: &Bdd) -> NodeKey {
        self.raw(f).with_manager_shared(|m, edge| {
            NodeKey((edge.node_id() as u64) << 1 | u64::from(Nodes(m).regular(edge).1))
        })
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn not(&mut self, f: &Bdd) -> Result<Bdd> {
        let f = self.raw(f);
        self.make(|| f.not())
    }

    fn apply(&mut self, op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (f, g) = (self.raw(f), self.raw(g));
        self.make(|| match op {
            BinaryOp::And => f.and(g),
            BinaryOp::Or => f.or(g),
            BinaryOp::Xor => f.xor(g),
            BinaryOp::Nand => f.nand(g),
            BinaryOp::Nor => f.nor(g),
            BinaryOp::Xnor => f.equiv(g),
            BinaryOp::Imp => f.imp(g),
            BinaryOp::InvImp => g.imp(f),
            BinaryOp::Diff => g.imp_strict(f),
            BinaryOp::Less => f.imp_strict(g),
        })
    }

    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let (vars, f) = (self.variable_set(vars)?, self.raw(f));
        self.make(|| f.exists(vars))
    }

    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let (vars, f) = (self.variable_set(vars)?, self.raw(f));
        self.make(|| f.forall(vars))
    }

    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (vars, f, g) = (self.variable_set(vars)?, self.raw(f), self.raw(g));
        self.make(|| f.apply_exists(BooleanOperator::And, g, vars))
    }

    fn cofactor(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        cube.check_cube(|| shape(self.raw(cube)))?;
        let (f, cube) = (self.raw(f), self.raw(cube));
        // What OxiDD calls restrict is the cofactor.
        self.make(|| f.restrict(cube))
    }

    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        renaming.check(self.variables)?;
        let f = self.raw(f);
        let mut renamings = std::mem::take(&mut self.renamings);
        let prepare = || {
            let pairs = renaming.pairs().iter();
            let images = pairs.clone().map(|&(_, new)| self.projection(new));
            let images = images.collect::<Result<Vec<_>>>()?;
            Ok(Subst::new(
                pairs.map(|(old, _)| old.number()).collect(),
                images,
            ))
        };
        let substitution = renamings.get(renaming, prepare, drop);
        let result = substitution.and_then(|map| self.make(|| f.substitute(&*map)));
        self.renamings = renamings;
        result
    }

    fn compose(&mut self, f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> {
        self.vector_compose(f, &[(var, g)])
    }

    fn vector_compose(&mut self, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        fallback::check_substitution(map, self.variables)?;
        let pairs = map
            .iter()
            .map(|(var, g)| (var.number(), self.raw(g).clone()));
        let (vars, images): (Vec<_>, Vec<_>) = pairs.unzip();
        let (f, substitution) = (self.raw(f), Subst::new(vars, images));
        self.make(|| f.substitute(&substitution))
    }

    fn support(&mut self, f: &Bdd) -> Result<Bdd> {
        self.emulated.insert(Operation::Support);
        let f = self.raw(f);
        self.make(|| f.with_manager_shared(|m, _| edges::support(m, f)))
    }

    fn equal(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        Ok(self.raw(f) == self.raw(g))
    }

    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        match convention {
            Convention::Complement => Ok(self.raw(f).node_count() as u64),
            Convention::Plain => fallback::size(self, f, convention),
        }
    }

    fn sat_count(&mut self, f: &Bdd) -> Result<BigUint> {
        let mut cache = SatCountCache::<Natural, FxBuildHasher>::default();
        let count = self.raw(f).sat_count(self.variables, &mut cache);
        let bytes: Vec<_> = count
            .mantissa()
            .iter()
            .flat_map(|d| d.to_le_bytes())
            .collect();
        Ok(BigUint::from_bytes_le(&bytes) << count.exp())
    }

    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        let f = self.raw(f);
        self.make(|| f.pick_cube_dd(|_, _, _| false))
    }

    fn snapshot(&mut self, roots: &[&Bdd]) -> Result<Snapshot> {
        Ok(self
            .manager
            .with_manager_shared(|m| Nodes(m).copy(roots.iter().map(|f| self.raw(f).as_edge(m)))))
    }

    fn level(&self, var: Var) -> u32 {
        let known = var.checked(self.variables);
        known.map_or(var.number(), |var| {
            self.manager
                .with_manager_shared(|m| m.var_to_level(var.number()))
        })
    }

    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        check_order(order, self.variables)?;
        if order != self.order() {
            let order: Vec<_> = order.iter().map(|var| var.number()).collect();
            self.manager.with_manager_exclusive(|m| {
                self.meter.begin_reordering(m.num_inner_nodes() as u64);
                // Dead nodes would be exchanged along with the live ones.
                m.reorder(|m| {
                    m.gc();
                    oxidd_reorder::set_var_order(m, &order);
                });
                self.meter.end_reordering(m.num_inner_nodes() as u64);
            });
        }
        Ok(())
    }

    fn host<R: Send>(&mut self, client: impl FnOnce(&mut Self) -> R + Send) -> R {
        self.manager.clone().workers().install(|| client(self))
    }

    fn counters(&mut self) -> Counters {
        let mut counters = Counters::default();
        counters.set(Counter::CacheEntries, self.options.cache as u64);
        self.manager.with_manager_exclusive(|m| {
            // OxiDD counts each reordering as a collection, and we begin each with another.
            let collections = m.gc_count().saturating_sub(2 * m.reorder_count());
            if collections == self.meter.collections() {
                self.meter.report(m.num_inner_nodes() as u64, &mut counters);
            } else {
                // Collections in the background can be counted, but not watched.
                counters.set(Counter::GcRuns, collections);
                self.meter.report_reordering(&mut counters);
            }
        });
        counters
    }

    fn settings(&self) -> Settings {
        self.options.settings(self.manager.workers().split_depth())
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
