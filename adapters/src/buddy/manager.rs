//! A running BuDDy: its references, errors and nodes.

use std::ffi::{CStr, c_int};
use std::ops::Range;

use bddtrace_ddi::{Error, Node, OperationSet, Result, Settings, Var};

use super::api::{self, Api, Id, Pair};
use super::hooks;
use super::options::Options;
use crate::shared::{Diagram, Handle, Owner, Prepared};

/// Calls a function of the running BuDDy.
macro_rules! call {
    ($buddy:expr, $function:ident($($argument:expr),*)) => {{
        // SAFETY: BuDDy runs as long as the adapter, which holds the claim to it and cannot leave
        // its thread. Every node passed comes from a handle that `Owner` has checked, every
        // variable has been checked, and every pair is alive. No `longjmp` leaves the call.
        unsafe { ($buddy.api.$function)($($argument),*) }
    }};
}
pub(super) use call;

pub(super) type Bdd = Handle<Id>;

/// Jørn Lind-Nielsen's BuDDy package. A process can have only one open at a time.
pub struct Buddy {
    /// It comes first so that it is dropped before the library.
    pub(super) claim: hooks::Claim,
    pub(super) api: Api,
    pub(super) implies: Option<api::Implies>,
    pub(super) owner: Owner,
    pub(super) variables: u32,
    pub(super) options: Options,
    pub(super) renamings: Prepared<Replacement>,
    pub(super) blocks: Blocks,
    pub(super) settings: Settings,
    pub(super) warnings: Vec<String>,
    pub(super) emulated: OperationSet,
}

#[derive(Default)]
pub(super) struct Blocks {
    /// The client's groups, no two of which cross, and whether BuDDy may reorder within each.
    pub(super) groups: Vec<(Range<u32>, c_int)>,
    /// Whether BuDDy has the groups, and a block for each variable.
    pub(super) declared: bool,
    pub(super) automatic: bool,
    pub(super) was_automatic: bool,
    /// A cube of all variables, held while BuDDy may reorder.
    pub(super) guard: Option<Bdd>,
}

pub(super) struct Replacement {
    pub(super) pair: Pair,
    /// Whether `bdd_replace` has met a target that was in the function already. It cannot do
    /// that, and leaves wrong results for this pair in its cache.
    pub(super) collided: bool,
}

impl Buddy {
    pub(super) fn raw(&self, f: &Bdd) -> Id {
        *self.owner.raw(f)
    }

    pub(super) fn hold(&self, f: Id) -> Bdd {
        self.owner.wrap(call!(self, bdd_addref(f)))
    }

    /// Takes a reference to a result. After an error BuDDy returns false, or worse.
    pub(super) fn result(&self, f: Id) -> Result<Bdd> {
        self.check().map(|()| self.hold(f))
    }

    pub(super) fn check(&self) -> Result<()> {
        match hooks::take_error() {
            Some(code) => Err(self.failure(code)),
            None if hooks::take_reordered() => self.audit(),
            None => Ok(()),
        }
    }

    pub(super) fn failure(&self, code: c_int) -> Error {
        call!(self, bdd_clear_error());
        match code {
            api::NODENUM if self.options.limited => Error::NodeLimit,
            api::NODENUM | api::MEMORY => Error::Memory,
            _ => {
                let text = call!(self, bdd_errstring(code));
                // SAFETY: it is a static string, or null for an unknown code.
                let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) });
                let text = text.unwrap_or_default().to_string_lossy();
                Error::Other(format!("BuDDy failed with error {code}: {text}").into())
            }
        }
    }

    /// Sees to it that BuDDy has this many variables.
    pub(super) fn declare(&mut self, total: u32) -> Result<()> {
        if total as c_int > call!(self, bdd_varnum()) {
            call!(self, bdd_setvarnum(total as c_int));
            // It stays disabled after a failure.
            call!(self, bdd_enable_reorder());
            // SAFETY: no operation is running.
            unsafe { self.api.widen_stack(total) };
        }
        self.check()
    }

    pub(super) fn index(&self, var: Var) -> Result<c_int> {
        Ok(var.checked(self.variables)?.number() as c_int)
    }

    pub(super) fn variable_set(&self, vars: &Bdd) -> Result<Id> {
        vars.check_set(|| self.shape(self.raw(vars)))?;
        Ok(self.raw(vars))
    }

    pub(super) fn new_pair(&self) -> Result<Pair> {
        let pair = call!(self, bdd_newpair());
        self.check().map(|()| pair)
    }

    pub(super) fn replace(&self, f: Id, replacement: &mut Replacement) -> Result<Bdd> {
        if !replacement.collided {
            let result = call!(self, bdd_replace(f, replacement.pair));
            match hooks::take_error() {
                None => return self.result(result),
                Some(api::REPLACE) => replacement.collided = true,
                Some(code) => return Err(self.failure(code)),
            }
        }
        self.result(call!(self, bdd_veccompose(f, replacement.pair)))
    }

    /// Checks after a reordering that every node lies above its children.
    pub(super) fn audit(&self) -> Result<()> {
        let level = |f: Id| match f.is_constant() {
            true => c_int::MAX,
            false => {
                let var = call!(self, bdd_var(f));
                call!(self, bdd_var2level(var))
            }
        };
        // A free slot gives an error, and a negative number for a child.
        let mut slots = (2..call!(self, bdd_getallocnum())).map(Id);
        let ordered = slots.all(|f| {
            let low = call!(self, bdd_low(f));
            low.0 < 0 || level(f) < level(low).min(level(call!(self, bdd_high(f))))
        });
        hooks::take_error();
        if ordered {
            Ok(())
        } else {
            Err(Error::Other(
                "BuDDy's reordering has corrupted its diagrams".into(),
            ))
        }
    }
}

impl Diagram for Buddy {
    type Edge = Id;

    const COMPLEMENT_EDGES: bool = false;

    fn root(&self, f: Id) -> Node<Id> {
        if f.is_constant() {
            return Node::Constant(f.0 == 1);
        }
        Node::Branch {
            var: Var::new(call!(self, bdd_var(f)) as u32),
            low: call!(self, bdd_low(f)),
            high: call!(self, bdd_high(f)),
        }
    }
}

impl Drop for Buddy {
    fn drop(&mut self) {
        call!(self, bdd_done());
    }
}
