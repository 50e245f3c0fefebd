//! A running CUDD: its references, errors and nodes.

use std::ffi::c_int;

use bddtrace_ddi::{Error, Node, OperationSet, Result, Settings, Var};

use super::api::{self, Api, Edge, Manager};
use super::hooks;
use crate::shared::{Diagram, Handle, Meter, Owner, Prepared};

/// Calls a function whose first parameter is the manager.
macro_rules! call {
    ($cudd:expr, $function:ident($($argument:expr),*)) => {{
        // SAFETY: the manager lives as long as the adapter. Every edge passed comes from a handle
        // that `Owner` has checked, or has just been returned; every variable has been checked;
        // and every array has an entry for each variable.
        unsafe { ($cudd.api.$function)($cudd.manager, $($argument),*) }
    }};
}
pub(super) use call;

pub(super) type Bdd = Handle<Edge>;

/// Fabio Somenzi's CUDD package, version 3.
pub struct Cudd {
    pub(super) api: Api,
    pub(super) manager: Manager,
    pub(super) owner: Owner,
    pub(super) one: Edge,
    pub(super) variables: u32,
    pub(super) memory: u64,
    /// Each renaming as the target of every variable.
    pub(super) renamings: Prepared<Vec<c_int>>,
    /// The groups in CUDD's tree, with their flags.
    pub(super) groups: Vec<(Vec<Var>, std::ffi::c_uint)>,
    pub(super) settings: Settings,
    pub(super) warnings: Vec<String>,
    pub(super) emulated: OperationSet,
}

impl Cudd {
    pub(super) fn raw(&self, f: &Bdd) -> Edge {
        *self.owner.raw(f)
    }

    pub(super) fn refer(&self, f: Edge) -> Edge {
        // SAFETY: `f` has just been returned, or is below a held handle.
        unsafe { (self.api.Cudd_Ref)(f) };
        f
    }

    pub(super) fn hold(&self, f: Edge) -> Bdd {
        self.owner.wrap(self.refer(f))
    }

    /// Takes a reference to a result, or explains why there is none.
    pub(super) fn result(&self, f: Edge) -> Result<Bdd> {
        if f.0 == 0 {
            Err(self.failure())
        } else {
            Ok(self.hold(f))
        }
    }

    pub(super) fn failure(&self) -> Error {
        // A reordering that fails does not run its last hook.
        hooks::meter(self.manager, Meter::end_reordering);
        let code = call!(self, Cudd_ReadErrorCode());
        call!(self, Cudd_ClearErrorCode());
        match code {
            api::MEMORY_OUT | api::MAX_MEM_EXCEEDED => Error::Memory,
            api::TOO_MANY_NODES => Error::NodeLimit,
            _ => Error::Other(format!("CUDD failed with error code {code}").into()),
        }
    }

    pub(super) fn succeeded(&self, status: c_int) -> Result<()> {
        if status == 0 {
            Err(self.failure())
        } else {
            Ok(())
        }
    }

    pub(super) fn index(&self, var: Var) -> Result<c_int> {
        Ok(var.checked(self.variables)?.number() as c_int)
    }

    pub(super) fn variable_set(&self, vars: &Bdd) -> Result<Edge> {
        vars.check_set(|| self.shape(self.raw(vars)))?;
        Ok(self.raw(vars))
    }
}

impl Diagram for Cudd {
    type Edge = Edge;

    const COMPLEMENT_EDGES: bool = true;

    fn root(&self, f: Edge) -> Node<Edge> {
        let (f, negate) = self.regular(f);
        if f == self.one {
            return Node::Constant(!negate);
        }
        // SAFETY: `f` is an inner node below a held handle.
        unsafe {
            Node::Branch {
                var: Var::new((self.api.Cudd_NodeReadIndex)(f)),
                low: (self.api.Cudd_E)(f).negated_if(negate),
                high: (self.api.Cudd_T)(f).negated_if(negate),
            }
        }
    }

    fn regular(&self, f: Edge) -> (Edge, bool) {
        (Edge(f.0 & !1), f.0 & 1 == 1)
    }
}

impl Drop for Cudd {
    fn drop(&mut self) {
        hooks::forget(self.manager);
        call!(self, Cudd_Quit());
    }
}
