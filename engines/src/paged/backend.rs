//! The interface, on a manager of any strategy.

use bddtrace_ddi::{
    self as ddi, Backend, BigUint, BinaryOp, Config, Convention, Counters, Description, NodeKey,
    Open, OpenError, OperationSet, Renaming, ReorderMethod, Result, Settings, Snapshot, Var,
};

use super::manager::{Engine, Manager};
use super::roots::Handle;
use super::stack::with_stack;
use super::strategy::OpenStrategy;
use crate::common;

impl<S: OpenStrategy> Open for Manager<S> {
    const DESCRIPTION: Description = S::DESCRIPTION;

    fn open(config: &Config) -> Result<Self, OpenError> {
        Self::new(config)
    }

    fn version(_config: &Config) -> Result<String, OpenError> {
        common::version()
    }
}

/// Methods that take `&mut self`, and only call the [`Engine`]'s of the same name.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline]
        fn $name(&mut self, $($argument: $type),*) $(-> $result)? {
            Engine::$name(self, $($argument),*)
        }
    )*};
}

impl<S: OpenStrategy> Backend for Manager<S> {
    type Bdd = Handle;

    forward! {
        fn add_variables(count: u32) -> Result<()>;
        fn constant(value: bool) -> Handle;
        fn variable(var: Var) -> Result<Handle>;
        fn duplicate(f: &Handle) -> Handle;
        fn release(f: Handle);
        fn ite(f: &Handle, g: &Handle, h: &Handle) -> Result<Handle>;
        fn node(f: &Handle) -> Result<ddi::Node<Handle>>;
        fn key(f: &Handle) -> NodeKey;
        fn equal(f: &Handle, g: &Handle) -> Result<bool>;
        fn not(f: &Handle) -> Result<Handle>;
        fn apply(op: BinaryOp, f: &Handle, g: &Handle) -> Result<Handle>;
        fn exists(vars: &Handle, f: &Handle) -> Result<Handle>;
        fn forall(vars: &Handle, f: &Handle) -> Result<Handle>;
        fn rel_prod(vars: &Handle, f: &Handle, g: &Handle) -> Result<Handle>;
        fn cofactor(f: &Handle, cube: &Handle) -> Result<Handle>;
        fn restrict(f: &Handle, care: &Handle) -> Result<Handle>;
        fn constrain(f: &Handle, care: &Handle) -> Result<Handle>;
        fn rename(f: &Handle, renaming: &Renaming) -> Result<Handle>;
        fn compose(f: &Handle, var: Var, g: &Handle) -> Result<Handle>;
        fn vector_compose(f: &Handle, map: &[(Var, &Handle)]) -> Result<Handle>;
        fn support(f: &Handle) -> Result<Handle>;
        fn implies(f: &Handle, g: &Handle) -> Result<bool>;
        fn size(f: &Handle, convention: Convention) -> Result<u64>;
        fn one_sat(f: &Handle) -> Result<Handle>;
        fn snapshot(roots: &[&Handle]) -> Result<Snapshot>;
        fn group(vars: &[Var]) -> Result<()>;
        fn fix_group(vars: &[Var]) -> Result<()>;
        fn clear_groups() -> Result<()>;
        fn set_order(order: &[Var]) -> Result<()>;
        fn reorder(method: ReorderMethod) -> Result<()>;
        fn set_auto_reorder(method: Option<ReorderMethod>) -> Result<()>;
        fn counters() -> Counters;
    }

    fn variable_count(&self) -> u32 {
        Engine::variable_count(self)
    }

    fn level(&self, var: Var) -> u32 {
        Engine::level(self, var)
    }

    fn order(&self) -> Vec<Var> {
        Engine::order(self)
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn sat_count(&mut self, f: &Handle) -> Result<BigUint> {
        common::sat_count(self, f)
    }

    fn host<R: Send>(&mut self, client: impl FnOnce(&mut Self) -> R + Send) -> R {
        // The client is passed as a trait object, so that none instantiates the thread pool.
        let (team, levels) = (self.strategy.team().cloned(), self.variable_count());
        let (mut client, mut result) = (Some(client), None);
        let mut run = || result = client.take().map(|client| client(self));
        match team {
            Some(team) => team.host(&mut run),
            // With a large stack in place, no operation has to map one.
            None => with_stack(levels, run),
        }
        result.expect("the client has run")
    }

    fn settings(&self) -> Settings {
        Engine::settings(self, &S::DESCRIPTION)
    }
}
