//! The operations, as members of the table or else emulated.

use std::ffi::CString;

use bddtrace_ddi::{
    Backend, BigUint, BinaryOp, Convention, Counter, Counters, Error, NaryOp, Node, NodeKey,
    Operation, OperationSet, Renaming, ReorderMethod, Result, Settings, Snapshot, Unit, Value, Var,
    check_order, fallback, grown_count,
};

use super::abi::{self, Raw, Status};
use super::manager::{Bdd, Plugin, call, optional, required};
use crate::shared::{Diagram, Shape};

/// Calls an optional member that returns a function, or else the fallback.
macro_rules! operation {
    ($plugin:expr, $member:ident($($argument:expr),*), $fallback:expr) => {{
        let mut result = 0;
        let status = optional!($plugin, $member($($argument,)* &raw mut result));
        $plugin.or_emulate(status, |plugin| plugin.owner.wrap(result), $fallback)
    }};
}

/// A fallback that walks its operands, `$fs`, in the plug-in or else in copies of them.
macro_rules! walk {
    ($name:expr, $operands:expr, |$b:ident, $fs:ident| $fallback:expr) => {
        |$b: &mut Plugin| {
            let $fs: &[&Bdd] = &$operands;
            match $b.works_on_copies {
                true => $b.on_copies($name, $fs, |$b, $fs| $fallback),
                false => $fallback,
            }
        }
    };
}

fn numbers(vars: impl IntoIterator<Item = Var>) -> Vec<u32> {
    vars.into_iter().map(Var::number).collect()
}

fn figure(counter: Counter, text: &str) -> Option<Value> {
    match counter.unit() {
        Unit::Seconds | Unit::Ratio => {
            let real = text.parse::<f64>().ok();
            real.filter(|real| real.is_finite() && *real >= 0.0)
                .map(Value::Real)
        }
        _ => text.parse().ok().map(Value::Integer),
    }
}

fn method_name(method: ReorderMethod) -> CString {
    CString::new(method.name()).unwrap_or_default()
}

impl Plugin {
    fn or_emulate<T>(
        &mut self,
        status: Status,
        native: impl FnOnce(&Self) -> T,
        emulate: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if status != Status::UNSUPPORTED {
            return self.check(status).map(|()| native(self));
        }
        self.in_still_order(emulate)
    }

    /// A fallback walks diagrams, so the order must hold still.
    fn in_still_order<T>(&mut self, emulate: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let Some(method) = self.automatic else {
            return emulate(self);
        };
        self.set_auto_reorder(None)?;
        let result = emulate(self);
        self.set_auto_reorder(Some(method)).and(result)
    }

    /// Checks a cube or variable set. A failure of the plug-in on the way is not remembered.
    fn learn_shape(&mut self, f: &Bdd) -> Result<Shape> {
        if let Some(shape) = f.known_shape() {
            return Ok(shape);
        }
        if self.works_on_copies {
            return self.snapshot(&[f]).map(|copy| copy.shape(copy.roots()[0]));
        }
        match fallback::cube_literals(self, f) {
            Ok(literals) if literals.iter().all(|&(_, value)| value) => Ok(Shape::VariableSet),
            Ok(_) => Ok(Shape::Cube),
            Err(Error::Operand(_)) => Ok(Shape::Other),
            Err(error) => Err(error),
        }
    }

    fn variable_set(&mut self, vars: &Bdd) -> Result<Raw> {
        let shape = self.learn_shape(vars)?;
        vars.check_set(|| shape)?;
        Ok(self.raw(vars))
    }

    fn substitute(&mut self, name: Operation, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        fallback::check_substitution(map, self.variables)?;
        let pairs = map.iter().map(|&(var, g)| (var.number(), self.raw(g)));
        let (vars, images): (Vec<_>, Vec<_>) = pairs.unzip();
        let operands = || Vec::from_iter(map.iter().map(|pair| pair.1).chain([f]));
        let emulate = walk!(name, operands(), |b, fs| match name {
            Operation::Compose => fallback::compose(b, fs[1], map[0].0, fs[0]),
            _ => {
                let map = Vec::from_iter(map.iter().zip(fs).map(|(pair, &g)| (pair.0, g)));
                fallback::vector_compose(b, fs[map.len()], &map)
            }
        });
        operation!(
            self,
            compose(self.raw(f), map.len(), vars.as_ptr(), images.as_ptr()),
            emulate
        )
    }
}

impl Backend for Plugin {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.variables
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        let total = grown_count(self.variables, count)?;
        self.check(required!(self, add_variables(count)))?;
        self.variables = total;
        Ok(())
    }

    fn constant(&mut self, value: bool) -> Bdd {
        self.owner.wrap(required!(self, constant(value.into())))
    }

    fn variable(&mut self, var: Var) -> Result<Bdd> {
        let (var, mut result) = (var.checked(self.variables)?.number(), 0);
        self.check(required!(self, variable(var, &raw mut result)))?;
        Ok(self.owner.wrap(result))
    }

    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        f.twin(required!(self, duplicate(self.raw(f))))
    }

    fn release(&mut self, f: Bdd) {
        let f = self.owner.unwrap(f);
        if self.works_on_copies {
            self.keys.remove(&f);
        }
        required!(self, release(f));
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        let ([f, g, h], mut result) = ([f, g, h].map(|f| self.raw(f)), 0);
        self.check(required!(self, ite(f, g, h, &raw mut result)))?;
        Ok(self.owner.wrap(result))
    }

    fn node(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        let mut root = abi::Node::default();
        match optional!(self, root(self.raw(f), &raw mut root)) {
            Status::UNSUPPORTED if self.works_on_copies => return self.root_of_copy(f),
            status => self.check(status)?,
        }
        match root.var {
            abi::FALSE_VAR => Ok(Node::Constant(false)),
            abi::TRUE_VAR => Ok(Node::Constant(true)),
            number if number < self.variables => Ok(Node::Branch {
                var: Var::new(number),
                low: self.owner.wrap(root.low),
                high: self.owner.wrap(root.high),
            }),
            number => Err(Error::Other(
                format!("the plug-in's root gives variable {number}, which does not exist").into(),
            )),
        }
    }

    fn key(&mut self, f: &Bdd) -> NodeKey {
        if !self.table.is_canonical() {
            return self.key_of_copy(f);
        }
        let f = self.raw(f);
        NodeKey(self.table.key.map_or(f, |key| call!(self, key, f)))
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn not(&mut self, f: &Bdd) -> Result<Bdd> {
        operation!(self, negate(self.raw(f)), |b| fallback::not(b, f))
    }

    fn apply(&mut self, op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let emulate = |b: &mut Self| fallback::apply(b, op, f, g);
        operation!(
            self,
            apply(abi::operator(op), self.raw(f), self.raw(g)),
            emulate
        )
    }

    fn nary(&mut self, op: NaryOp, operands: &[&Bdd]) -> Result<Bdd> {
        let mut fold = 0;
        let mut status = Status::UNSUPPORTED;
        if operands.len() > 2 && self.table.nary.is_some() {
            let raws: Vec<_> = operands.iter().map(|f| self.raw(f)).collect();
            let plain = abi::operator(op.plain());
            status = optional!(self, nary(plain, raws.len(), raws.as_ptr(), &raw mut fold));
        }
        if status == Status::UNSUPPORTED {
            return fallback::nary(self, op, operands);
        }
        self.check(status)?;
        let fold = self.owner.wrap(fold);
        if !op.is_negated() {
            return Ok(fold);
        }
        let result = self.not(&fold);
        self.release(fold);
        result
    }

    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let set = self.variable_set(vars)?;
        let emulate = walk!(Operation::Exists, [vars, f], |b, fs| fallback::exists(
            b, fs[0], fs[1]
        ));
        operation!(self, exists(set, self.raw(f)), emulate)
    }

    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        let set = self.variable_set(vars)?;
        let emulate = walk!(Operation::Forall, [vars, f], |b, fs| fallback::forall(
            b, fs[0], fs[1]
        ));
        operation!(self, forall(set, self.raw(f)), emulate)
    }

    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let set = self.variable_set(vars)?;
        let emulate = |b: &mut Self| fallback::rel_prod(b, vars, f, g);
        operation!(self, rel_prod(set, self.raw(f), self.raw(g)), emulate)
    }

    fn cofactor(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        let shape = self.learn_shape(cube)?;
        cube.check_cube(|| shape)?;
        let emulate = walk!(Operation::Cofactor, [f, cube], |b, fs| fallback::cofactor(
            b, fs[0], fs[1]
        ));
        operation!(self, cofactor(self.raw(f), self.raw(cube)), emulate)
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        let emulate = walk!(Operation::Restrict, [f, care], |b, fs| fallback::restrict(
            b, fs[0], fs[1]
        ));
        operation!(self, simplify(self.raw(f), self.raw(care)), emulate)
    }

    fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        let emulate = walk!(
            Operation::Constrain,
            [f, care],
            |b, fs| fallback::constrain(b, fs[0], fs[1])
        );
        operation!(self, constrain(self.raw(f), self.raw(care)), emulate)
    }

    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        renaming.check(self.variables)?;
        let pairs = renaming
            .pairs()
            .iter()
            .map(|(old, new)| (old.number(), new.number()));
        let (old, new) = self.renamings.get(renaming, || Ok(pairs.unzip()), drop)?;
        let (count, old, new) = (old.len(), old.as_ptr(), new.as_ptr());
        let emulate = walk!(Operation::Rename, [f], |b, fs| fallback::rename(
            b, fs[0], renaming
        ));
        operation!(
            self,
            rename(self.raw(f), renaming.id(), count, old, new),
            emulate
        )
    }

    fn compose(&mut self, f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> {
        self.substitute(Operation::Compose, f, &[(var, g)])
    }

    fn vector_compose(&mut self, f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        self.substitute(Operation::VectorCompose, f, map)
    }

    fn support(&mut self, f: &Bdd) -> Result<Bdd> {
        operation!(self, support(self.raw(f)), |b| fallback::support(b, f))
    }

    fn equal(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        let mut holds = 0;
        match optional!(self, equal(self.raw(f), self.raw(g), &raw mut holds)) {
            Status::UNSUPPORTED if self.table.is_canonical() => {}
            Status::UNSUPPORTED => self.emulated.insert(Operation::Equal),
            status => return self.check(status).map(|()| holds != 0),
        }
        Ok(self.key(f) == self.key(g))
    }

    fn implies(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        let mut holds = 0;
        let status = optional!(self, implies(self.raw(f), self.raw(g), &raw mut holds));
        self.or_emulate(status, |_| holds != 0, |b| fallback::implies(b, f, g))
    }

    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        let (complement, mut size) = (u32::from(convention == Convention::Complement), 0);
        let status = optional!(self, node_count(self.raw(f), complement, &raw mut size));
        self.or_emulate(status, |_| size, |b| fallback::size(b, f, convention))
    }

    fn sat_count(&mut self, f: &Bdd) -> Result<BigUint> {
        let mut digits = vec![0; self.variables as usize / 32 + 1];
        let status = optional!(
            self,
            sat_count(self.raw(f), digits.len(), digits.as_mut_ptr())
        );
        self.or_emulate(
            status,
            |_| BigUint::new(digits),
            |b| fallback::sat_count(b, f),
        )
    }

    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        let emulate = walk!(Operation::OneSat, [f], |b, fs| fallback::one_sat(b, fs[0]));
        operation!(self, one_sat(self.raw(f)), emulate)
    }

    fn snapshot(&mut self, roots: &[&Bdd]) -> Result<Snapshot> {
        match self.export(roots)? {
            Some(snapshot) => Ok(snapshot),
            None => self.in_still_order(|b| fallback::snapshot(b, roots)),
        }
    }

    fn level(&self, var: Var) -> u32 {
        let level = self.table.level.filter(|_| var.number() < self.variables);
        level.map_or(var.number(), |level| call!(self, level, var.number()))
    }

    fn group(&mut self, vars: &[Var]) -> Result<()> {
        let members: Vec<_> = vars.iter().map(|&var| (var, ())).collect();
        fallback::check_substitution(&members, self.variables)?;
        let vars = numbers(vars.iter().copied());
        match optional!(self, group(vars.len(), vars.as_ptr())) {
            Status::UNSUPPORTED => self.emulated.insert(Operation::Group),
            status => self.check(status)?,
        }
        Ok(())
    }

    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        check_order(order, self.variables)?;
        if order == self.order() {
            return Ok(());
        }
        let order = numbers(order.iter().copied());
        let status = optional!(self, set_order(order.len(), order.as_ptr()));
        self.supported(status, Operation::SetOrder)
    }

    fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        let name = method_name(method);
        self.supported(optional!(self, reorder(name.as_ptr())), Operation::Reorder)
    }

    fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        if method != self.automatic {
            let name = method.map(method_name);
            let name = name.as_ref().map_or(std::ptr::null(), |name| name.as_ptr());
            self.supported(optional!(self, auto_reorder(name)), Operation::Reorder)?;
            self.automatic = method;
        }
        Ok(())
    }

    /// A counter with an unknown name, or a value that is no number of its kind, stays absent.
    fn counters(&mut self) -> Counters {
        let mut counters = Counters::default();
        // SAFETY: the manager is open.
        for (name, value) in unsafe { abi::reported(self.table.counters, self.manager) } {
            let counter = Counter::ALL.iter().find(|counter| counter.name() == name);
            let warning = match counter.map(|&counter| (counter, figure(counter, &value))) {
                Some((counter, Some(value))) => {
                    counters.set(counter, value);
                    continue;
                }
                Some(_) => format!("the plug-in's counter {name} is no number of its kind"),
                None => format!(
                    "the plug-in's counter {name:?} is not in `bddtrace backends --metrics`"
                ),
            };
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        counters
    }

    fn settings(&self) -> Settings {
        // SAFETY: the manager is open.
        let theirs = unsafe { abi::reported(self.table.settings, self.manager) };
        self.settings.clone().into_iter().chain(theirs).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
