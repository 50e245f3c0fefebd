//! The trait between clients and BDD packages.

use crate::{
    BigUint, BinaryOp, Config, Convention, Counters, Description, Error, NaryOp, OpenError,
    Operation, OperationSet, Renaming, ReorderMethod, Result, Settings, Snapshot, Var, fallback,
};

/// The identity of a function; see [`Backend::key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeKey(pub u64);

/// What a function is at its root; see [`Backend::node`].
#[derive(Debug)]
pub enum Node<F> {
    /// A constant.
    Constant(bool),
    /// `if var then high else low`, where `var` is the topmost variable that the function depends on.
    Branch {
        /// The top variable.
        var: Var,
        /// The cofactor where `var` is false.
        low: F,
        /// The cofactor where `var` is true.
        high: F,
    },
}

/// Something a client says about its work. It changes no function; a recorder writes it down.
#[derive(Debug)]
#[non_exhaustive]
pub enum Annotation<'a, F> {
    /// A phase with this label begins.
    Phase(&'a str),
    /// This is a good place to reorder.
    Checkpoint,
    /// The variable has this name.
    VariableName(Var, &'a str),
    /// This function is a named result of the whole computation.
    Output(&'a str, &'a F),
}

/// A BDD manager.
///
/// Every handle that a method returns is owned by the caller, stays valid across collection and
/// reordering, and is given back with [`release`](Self::release). A handle that is merely dropped
/// may keep its nodes for the life of the manager. Handles belong to the manager that made them.
///
/// The methods without a body are the core. The Boolean operations with a body use [`fallback`],
/// which notes each use in [`emulated`](Self::emulated).
pub trait Backend: Sized {
    /// An owned reference to a function.
    type Bdd;

    /// The number of variables.
    fn variable_count(&self) -> u32;

    /// Adds variables below all others. Allowed at any time.
    fn add_variables(&mut self, count: u32) -> Result<()>;

    /// A constant function.
    fn constant(&mut self, value: bool) -> Self::Bdd;

    /// The function that is true where `var` is.
    fn variable(&mut self, var: Var) -> Result<Self::Bdd>;

    /// Another handle to the same function.
    fn duplicate(&mut self, f: &Self::Bdd) -> Self::Bdd;

    /// Gives a handle back.
    fn release(&mut self, f: Self::Bdd);

    /// `if f then g else h`.
    fn ite(&mut self, f: &Self::Bdd, g: &Self::Bdd, h: &Self::Bdd) -> Result<Self::Bdd>;

    /// The root of `f`, with complement marks pushed down into the children.
    fn node(&mut self, f: &Self::Bdd) -> Result<Node<Self::Bdd>>;

    /// A key that two held handles share exactly when they are the same function.
    ///
    /// It stays the same while `f` is held and the order is unchanged, even across collection.
    fn key(&mut self, f: &Self::Bdd) -> NodeKey;

    /// The inherited operations that have been used. A backend only stores this set.
    fn emulated(&mut self) -> &mut OperationSet;

    /// `¬f`.
    fn not(&mut self, f: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::not(self, f)
    }

    /// A binary operator.
    fn apply(&mut self, op: BinaryOp, f: &Self::Bdd, g: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::apply(self, op, f, g)
    }

    /// An operator over any number of operands.
    fn nary(&mut self, op: NaryOp, operands: &[&Self::Bdd]) -> Result<Self::Bdd> {
        fallback::nary(self, op, operands)
    }

    /// `∃ vars. f`. A variable set is a conjunction of variables; anything else is
    /// [`NotAVariableSet`](crate::OperandFault::NotAVariableSet).
    fn exists(&mut self, vars: &Self::Bdd, f: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::exists(self, vars, f)
    }

    /// `∀ vars. f`.
    fn forall(&mut self, vars: &Self::Bdd, f: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::forall(self, vars, f)
    }

    /// The relational product `∃ vars. f ∧ g`.
    fn rel_prod(&mut self, vars: &Self::Bdd, f: &Self::Bdd, g: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::rel_prod(self, vars, f, g)
    }

    /// `f` with the variables of `cube` fixed. A cube is a conjunction of literals; anything else,
    /// false included, is [`NotACube`](crate::OperandFault::NotACube).
    fn cofactor(&mut self, f: &Self::Bdd, cube: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::cofactor(self, f, cube)
    }

    /// Coudert and Madre's restrict: some function that equals `f` wherever `care` holds.
    /// Which one depends on the package and the order. It is `f` when `care` is true.
    fn restrict(&mut self, f: &Self::Bdd, care: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::restrict(self, f, care)
    }

    /// The generalised cofactor: a function that equals `f` wherever `care` holds.
    /// Which one depends on the order. It is `f` when `care` is true.
    fn constrain(&mut self, f: &Self::Bdd, care: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::constrain(self, f, care)
    }

    /// `f` with variables replaced by variables, all at once.
    fn rename(&mut self, f: &Self::Bdd, renaming: &Renaming) -> Result<Self::Bdd> {
        fallback::rename(self, f, renaming)
    }

    /// `f` with `g` in the place of `var`.
    fn compose(&mut self, f: &Self::Bdd, var: Var, g: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::compose(self, f, var, g)
    }

    /// `f` with functions in the place of distinct variables, all at once.
    fn vector_compose(&mut self, f: &Self::Bdd, map: &[(Var, &Self::Bdd)]) -> Result<Self::Bdd> {
        fallback::vector_compose(self, f, map)
    }

    /// The conjunction of the variables that `f` depends on: true for a constant.
    fn support(&mut self, f: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::support(self, f)
    }

    /// Whether `f` and `g` are the same function.
    fn equal(&mut self, f: &Self::Bdd, g: &Self::Bdd) -> Result<bool> {
        Ok(self.key(f) == self.key(g))
    }

    /// Whether `g` holds wherever `f` does.
    fn implies(&mut self, f: &Self::Bdd, g: &Self::Bdd) -> Result<bool> {
        fallback::implies(self, f, g)
    }

    /// The number of nodes of the reduced diagram of `f`.
    fn size(&mut self, f: &Self::Bdd, convention: Convention) -> Result<u64> {
        fallback::size(self, f, convention)
    }

    /// The exact number of assignments to all variables that satisfy `f`.
    fn sat_count(&mut self, f: &Self::Bdd) -> Result<BigUint> {
        fallback::sat_count(self, f)
    }

    /// Some cube that implies `f`, or false if `f` is false. Which one is the backend's choice.
    fn one_sat(&mut self, f: &Self::Bdd) -> Result<Self::Bdd> {
        fallback::one_sat(self, f)
    }

    /// A copy of the shared diagram of `roots`, for checks. It is not an operation of a trace, and
    /// should leave the counters as they are.
    fn snapshot(&mut self, roots: &[&Self::Bdd]) -> Result<Snapshot> {
        fallback::snapshot(self, roots)
    }

    /// The position of an existing variable in the current order, 0 at the top.
    fn level(&self, var: Var) -> u32 {
        var.number()
    }

    /// The variables from top to bottom.
    fn order(&self) -> Vec<Var> {
        let mut order: Vec<_> = (0..self.variable_count()).map(Var::new).collect();
        order.sort_by_cached_key(|&var| self.level(var));
        order
    }

    /// Asks that these variables stay together in every search for an order. Groups may nest. A
    /// backend that does not heed the group notes that in [`emulated`](Self::emulated).
    fn group(&mut self, _vars: &[Var]) -> Result<()> {
        self.emulated().insert(Operation::Group);
        Ok(())
    }

    /// A [`group`](Self::group) whose parts also keep their order. Its parts are the groups within
    /// it, which may still change inside, and its other variables.
    fn fix_group(&mut self, vars: &[Var]) -> Result<()> {
        self.emulated().insert(Operation::Group);
        self.group(vars)
    }

    /// Dissolves every group.
    fn clear_groups(&mut self) -> Result<()> {
        self.emulated().insert(Operation::Group);
        Ok(())
    }

    /// Imposes an order: every variable once, top first. A backend with a fixed order refuses any
    /// other as [`Error::Unsupported`].
    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        crate::check_order(order, self.variable_count())?;
        if order == self.order() {
            Ok(())
        } else {
            Err(Error::Unsupported(Operation::SetOrder))
        }
    }

    /// Searches for a better order now. [`Error::Unsupported`] leaves the order as it is.
    fn reorder(&mut self, _method: ReorderMethod) -> Result<()> {
        Err(Error::Unsupported(Operation::Reorder))
    }

    /// Lets the backend reorder whenever it sees fit, or with `None` forbids it, as at the start.
    fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        method.map_or(Ok(()), |_| Err(Error::Unsupported(Operation::Reorder)))
    }

    /// Takes note of something that the client says.
    fn annotate(&mut self, _annotation: Annotation<'_, Self::Bdd>) -> Result<()> {
        Ok(())
    }

    /// Runs a client where its calls are cheapest. A backend with a thread pool runs it on a
    /// thread of that pool, which spares every call a hand-over between threads.
    fn host<R: Send>(&mut self, client: impl FnOnce(&mut Self) -> R + Send) -> R {
        client(self)
    }

    /// What the backend has counted so far.
    fn counters(&mut self) -> Counters {
        Counters::default()
    }

    /// The settings really in use, defaults included.
    fn settings(&self) -> Settings {
        Settings::default()
    }

    /// What was asked of the backend so far and not done, such as an option that had no effect.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A backend that can be chosen by name.
pub trait Open: Backend {
    /// Its name and options.
    const DESCRIPTION: Description;

    /// Starts a manager with no variables.
    fn open(config: &Config) -> Result<Self, OpenError>;

    /// The version of the package that `open` would use, or why there is none.
    fn version(config: &Config) -> Result<String, OpenError>;
}
