//! The operations, in libbdd's terms.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use bddtrace_ddi::{
    Backend, BigUint, BinaryOp, Config, Convention, Counter, Counters, Description, Error, Node,
    NodeKey, Open, OpenError, Operation, OperationSet, Reference, ReferenceBdd, Renaming, Result,
    Snapshot, Var, fallback, grown_count,
};
use biodivine_lib_bdd::{Bdd as Array, BddNode, BddVariable, op_function};

use super::convert::{self, Forest, WIDTH};
use crate::shared::{Diagram, Handle, Owner, Shape, map_children};

type Bdd = Handle<Arc<Function>>;

/// A diagram, which duplicates of a handle share.
pub struct Function {
    array: Array,
    key: OnceLock<NodeKey>,
}

/// The [biodivine-lib-bdd](https://crates.io/crates/biodivine-lib-bdd) package.
pub struct LibBdd {
    owner: Owner,
    variables: u32,
    /// The inner nodes of all held diagrams, and the most that the memory budget holds.
    nodes: u64,
    room: u64,
    emulated: OperationSet,
}

impl Open for LibBdd {
    const DESCRIPTION: Description = Description::new(
        "libbdd",
        "biodivine-lib-bdd, whose diagrams share no nodes",
        &[],
    );

    fn open(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&Self::DESCRIPTION)?;
        Ok(Self {
            owner: Owner::new(),
            variables: 0,
            nodes: 0,
            room: config.memory / size_of::<BddNode>() as u64,
            emulated: OperationSet::default(),
        })
    }

    fn version(_: &Config) -> Result<String, OpenError> {
        Ok("0.6".into())
    }
}

fn inner_nodes(array: &Array) -> u64 {
    array.size().saturating_sub(2) as u64
}

fn shape(f: &Array) -> Shape {
    Forest(&[f]).shape((0, f.root_pointer()))
}

fn sorted_support(f: &Array) -> Vec<BddVariable> {
    let mut support = Vec::from_iter(f.support_set());
    support.sort_unstable();
    support
}

impl LibBdd {
    fn array<'a>(&self, f: &'a Bdd) -> &'a Array {
        &self.owner.raw(f).array
    }

    fn variable_set(&self, set: &Bdd) -> Result<Vec<BddVariable>> {
        let vars = self.array(set);
        set.check_set(|| shape(vars))?;
        Ok(vars.pointers().skip(2).map(|at| vars.var_of(at)).collect())
    }

    fn hold(&mut self, array: Array) -> Bdd {
        self.nodes += inner_nodes(&array);
        let key = OnceLock::new();
        self.owner.wrap(Arc::new(Function { array, key }))
    }

    /// Holds a result if it fits. The package itself knows no limit.
    fn result(&mut self, array: Array) -> Result<Bdd> {
        if self.nodes + inner_nodes(&array) > self.room {
            return Err(Error::Memory);
        }
        Ok(self.hold(array))
    }

    fn emulate(
        &mut self,
        name: Operation,
        operands: &[&Array],
        operation: impl FnOnce(&mut Reference, &[ReferenceBdd]) -> Result<ReferenceBdd>,
    ) -> Result<Bdd> {
        self.emulated.insert(name);
        self.result(convert::through_reference(
            self.variables,
            operands,
            operation,
        )?)
    }
}

impl Backend for LibBdd {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let total = grown_count(self.variables, count)?;
        if total > WIDTH.into() {
            let text = format!("libbdd takes at most {WIDTH} variables");
            return Err(Error::Other(text.into()));
        }
        self.variables = total;
        Ok(())
    }

    fn constant(&mut self, value: bool) -> Bdd {
        self.hold(convert::constant(value))
    }

    fn variable(&mut self, var: Var) -> Result<Bdd> {
        let variable = convert::variable(var.checked(self.variables)?);
        self.result(convert::cube([(variable, true)].into_iter()))
    }

    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        f.twin(Arc::clone(self.owner.raw(f)))
    }

    fn release(&mut self, f: Bdd) {
        if let Some(function) = Arc::into_inner(self.owner.unwrap(f)) {
            self.nodes -= inner_nodes(&function.array);
        }
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        self.result(Array::if_then_else(
            self.array(f),
            self.array(g),
            self.array(h),
        ))
    }

    fn node(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        let f = self.array(f);
        let (top, mut value) = (f.var_of(f.root_pointer()), true);
        let root = Forest(&[f]).root((0, f.root_pointer()));
        Ok(map_children(root, |_| {
            value = !value;
            self.hold(f.var_restrict(top, value))
        }))
    }

    /// Equal functions have no node in common, so the key is the 61-bit fingerprint.
    fn key(&mut self, f: &Bdd) -> NodeKey {
        *self.owner.raw(f).key.get_or_init(|| {
            let forest = Forest(&[self.array(f)]);
            NodeKey(forest.copy(forest.roots()).fingerprints()[0].bits())
        })
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn not(&mut self, f: &Bdd) -> Result<Bdd> {
        self.result(self.array(f).not())
    }

    fn apply(&mut self, op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (f, g) = (self.array(f), self.array(g));
        self.result(match op {
            BinaryOp::And => f.and(g),
            BinaryOp::Or => f.or(g),
            BinaryOp::Xor => f.xor(g),
            BinaryOp::Nand => f.and(g).into_not(),
            BinaryOp::Nor => f.or(g).into_not(),
            BinaryOp::Xnor => f.iff(g),
            BinaryOp::Imp => f.imp(g),
            BinaryOp::InvImp => g.imp(f),
            BinaryOp::Diff => f.and_not(g),
            BinaryOp::Less => g.and_not(f),
        })
    }

    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        self.result(self.array(f).exists(&self.variable_set(vars)?))
    }

    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        self.result(self.array(f).for_all(&self.variable_set(vars)?))
    }

    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let (vars, f, g) = (self.variable_set(vars)?, self.array(f), self.array(g));
        self.result(Array::binary_op_with_exists(f, g, op_function::and, &vars))
    }

    /// What libbdd calls restrict is the cofactor.
    fn cofactor(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        cube.check_cube(|| shape(self.array(cube)))?;
        self.result(self.array(f).restrict(&convert::literals(self.array(cube))))
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        let operands = [self.array(f), self.array(care)];
        self.emulate(Operation::Restrict, &operands, |b, fs| {
            b.restrict(&fs[0], &fs[1])
        })
    }

    fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        let operands = [self.array(f), self.array(care)];
        self.emulate(Operation::Constrain, &operands, |b, fs| {
            b.constrain(&fs[0], &fs[1])
        })
    }

    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        renaming.check(self.variables)?;
        let (support, pairs) = (sorted_support(self.array(f)), renaming.pairs());
        let target = |&old| {
            let found = pairs.binary_search_by_key(&convert::var(old), |pair| pair.0);
            found.map_or(old, |i| convert::variable(pairs[i].1))
        };
        let targets: Vec<_> = support.iter().map(target).collect();
        if !targets.is_sorted_by(|upper, lower| upper < lower) {
            return self.emulate(Operation::Rename, &[self.array(f)], |b, fs| {
                b.rename(&fs[0], renaming)
            });
        }
        let mut renamed = self.array(f).clone();
        // SAFETY: it asks only that the variables keep their order.
        unsafe { renamed.rename_variables(&HashMap::from_iter(support.into_iter().zip(targets))) };
        self.result(renamed)
    }

    fn compose(&mut self, f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> {
        let (f, g) = (self.array(f), self.array(g));
        let variable = convert::variable(var.checked(self.variables)?);
        if g.support_set_contains(&variable) {
            // `substitute` would shift the variables of `f` onto those that only `g` has.
            self.emulated.insert(Operation::Compose);
            let [low, high] = [false, true].map(|value| f.var_restrict(variable, value));
            return self.result(Array::if_then_else(g, &high, &low));
        }
        self.result(f.substitute(variable, g))
    }

    fn vector_compose(&mut self, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        let operands: Vec<_> = map
            .iter()
            .map(|(_, g)| self.array(g))
            .chain([self.array(f)])
            .collect();
        self.emulate(Operation::VectorCompose, &operands, |b, fs| {
            let map: Vec<_> = map.iter().map(|pair| pair.0).zip(fs).collect();
            b.vector_compose(&fs[map.len()], &map)
        })
    }

    fn support(&mut self, f: &Bdd) -> Result<Bdd> {
        let support = sorted_support(self.array(f)).into_iter();
        self.result(convert::cube(support.map(|variable| (variable, true))))
    }

    /// Two operations may list the nodes of one function in different orders.
    fn equal(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        let (f, g) = (self.array(f), self.array(g));
        Ok(f.size() == g.size() && (f == g || is_empty(f, g, op_function::xor)))
    }

    fn implies(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        Ok(is_empty(self.array(f), self.array(g), op_function::and_not))
    }

    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        match convention {
            Convention::Plain if self.array(f).is_true() => Ok(1),
            Convention::Plain => Ok(self.array(f).size() as u64),
            Convention::Complement => fallback::size(self, f, convention),
        }
    }

    fn sat_count(&mut self, f: &Bdd) -> Result<BigUint> {
        let mut narrowed = self.array(f).clone();
        // SAFETY: it asks only that every variable in the diagram is below the number.
        unsafe { narrowed.set_num_vars(self.variables as u16) };
        Ok(narrowed.exact_cardinality())
    }

    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        if self.array(f).is_false() {
            return Ok(self.duplicate(f));
        }
        self.result(convert::cube(convert::literals(self.array(f)).into_iter()))
    }

    fn snapshot(&mut self, roots: &[&Bdd]) -> Result<Snapshot> {
        let arrays: Vec<_> = roots.iter().map(|f| self.array(f)).collect();
        let forest = Forest(&arrays);
        Ok(forest.copy(forest.roots()))
    }

    fn counters(&mut self) -> Counters {
        let mut counters = Counters::default();
        counters.set(Counter::LiveNodes, self.nodes);
        counters
    }
}

/// Whether an operator gives false. It stops at the first node of the result.
fn is_empty(f: &Array, g: &Array, op: fn(Option<bool>, Option<bool>) -> Option<bool>) -> bool {
    Array::binary_op_with_limit(1, f, g, op).is_some_and(|result| result.is_false())
}
